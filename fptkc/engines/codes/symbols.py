"""A formula as congruences over symbols: small groups of variables, such as an integer's bits.

The constraints that are not congruences tie the variables into groups. A group's models are listed,
and each adds a column to the congruences' sums. A sum that would make a group too large is a side
sum: like the degree it is kept as an exponent, and is checked at the end.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import compress
from math import gcd, lcm, prod
from typing import Any, TypeAlias

from fptkc.algebra.base import Algebra
from fptkc.arithmetic.wire import whole_weights
from fptkc.budget import Budget
from fptkc.circuit.union_find import leader
from fptkc.constraints import Clause, Constraint, Formula, Linear, Modulo, Xor
from fptkc.engines.codes.enumerator import Exponents, Polynomial
from fptkc.record import Record
from fptkc.simplify.modular import Row, added
from fptkc.structure.sums import Sum, plain_sum, sum_of, values_of
from fptkc.tuning import Tuning

Bits: TypeAlias = tuple[bool, ...]

_MOST_SIDES = 4  # Each multiplies the exponents by its range, so more would never be chosen.


class Group(Record):
    """For each model, as its true literals, the index of its column. The rest is as in `Symbol`."""

    basis: list[Row]
    spanned: int
    models: dict[tuple[int, ...], int]


class Alphabet(Record):
    """An index has `width` letters as its digits. `values` has its models' total, if it has any."""

    width: int
    values: tuple[tuple[int, Polynomial], ...]

    def steps(self, m: int) -> int:
        """Those that Python takes to make its table."""
        return sum(2 * int(m**self.width) + 10 * len(value) for _, value in self.values)


class Symbol(Record):
    """It adds the `basis` columns, each times a letter. They span `spanned` different columns."""

    basis: list[Row]
    alphabet: Alphabet
    spanned: int

    @property
    def uniform(self) -> bool:
        """Whether it has the same value at each of those."""
        values = self.alphabet.values
        return len(values) == self.spanned and len({value for _, value in values}) == 1


class Congruences(Record):
    """The symbols' columns must add up to `target`, and the `exponents` must be allowed.

    The weights are whole, which makes each model `heavier` times too heavy.
    """

    modulus: int
    rows: int
    target: Row
    symbols: list[Symbol]
    exponents: Exponents
    heavier: int

    @property
    def bits(self) -> int:
        """Enough for a coefficient with its sign: none exceeds the total of all the choices."""
        totals = Counter(
            sum(abs(c) for _, value in s.alphabet.values for _, c in value) for s in self.symbols
        )
        return 2 + sum(n * (total**8).bit_length() for total, n in totals.items()) // 8

    @property
    def steps(self) -> float:
        """Those that Python takes to reduce the rows and to make the tables."""
        letters = sum(len(s.basis) for s in self.symbols)
        tables = sum(
            x.steps(self.modulus) for x in {s.alphabet for s in self.symbols if not s.uniform}
        )
        return self.rows * min(self.rows, letters) * letters / 2 + 20 * self.bits + tables


class Reader:
    """Reads one formula under an algebra's weights and degrees."""

    def __init__(self, algebra: Algebra[Any], tuning: Tuning, budget: Budget) -> None:
        self._algebra, self._most, self._budget = algebra, tuning.largest_alphabet, budget
        self._weights, self._heavier = whole_weights(algebra.weights, budget)
        self._listed: dict[int, tuple[list[Constraint], list[Bits]]] = {}

    def read(self, formula: Formula) -> Congruences | None:
        """None if it has no such shape. Short XORs may define a group's variable, or be rows."""
        constraints = list(self._budget.watch(formula))
        short = any(isinstance(c, Xor) and len(c.literals) <= 3 for c in constraints)
        found = self._read(formula.variables, constraints, 3) if short else None
        return found or self._read(formula.variables, constraints, -1)

    def _read(self, n: int, constraints: list[Constraint], longest_xor: int) -> Congruences | None:
        rows, local = [], list[Constraint]()
        for c in self._budget.watch(constraints):
            if isinstance(c, Modulo) or (isinstance(c, Xor) and len(c.literals) > longest_xor):
                rows.append(plain_sum(c))
            else:
                local.append(c)
        m = lcm(*(row.modulus for row in rows))
        if m > self._most or not all(c.variables for c in local):
            return None
        columns: dict[int, Row] = {v: {} for v in range(1, n + 1)}
        for i, row in enumerate(self._budget.watch(rows)):
            for v, coefficient in row.terms.items():
                columns[v][i] = coefficient * (m // row.modulus)
        if (found := self._groups(columns, local, m)) is None:
            return None
        groups, sides = found
        degrees = self._algebra.degrees
        exponents = Exponents(sides, degrees, self._algebra.up_to(sum(degrees.values())))
        symbols = [self._symbol(group, exponents.of) for group in self._budget.watch(groups)]
        one, target = ((0, 1),), dict[int, int]()
        for i, row in enumerate(self._budget.watch(rows)):
            step = m // row.modulus
            if not row.is_equation:  # A further symbol takes away whichever residue is reached.
                allowed = tuple((r, one) for low, high in row.ranges for r in range(low, high + 1))
                symbols.append(Symbol([{i: m - step}], Alphabet(1, allowed), row.modulus))
            elif row.high:
                target[i] = row.high * step
        return Congruences(m, len(rows), target, symbols, exponents, self._heavier)

    def _groups(
        self, columns: dict[int, Row], local: list[Constraint], m: int
    ) -> tuple[list[Group], list[Sum]] | None:
        groups, sides = list[Group](), list[Sum]()
        pending = _connected(list(columns), local)
        while pending:
            variables, constraints = pending.pop()
            if group := self._group({v: columns[v] for v in variables}, constraints, m):
                groups.append(group)
                continue
            sums = [c for c in constraints if isinstance(c, Linear | Clause)]
            if not sums or len(sides) == _MOST_SIDES:
                return None
            constraints.remove(longest := max(sums, key=lambda c: len(c.literals)))
            sides.append(plain_sum(longest))
            pending += _connected(variables, constraints)
        return groups, sides

    def _group(self, columns: dict[int, Row], local: list[Constraint], m: int) -> Group | None:
        """None if it has too many models, or its columns need too many letters."""
        most, basis, span = self._most, list[Row](), [dict[int, int]()]
        if len(columns) > most:
            return None
        first = {frozenset[tuple[int, int]](): 0}  # Several indices may have one column.
        for column in sorted(columns.values(), key=lambda column: gcd(m, *column.values())):
            if frozenset(column.items()) not in first:
                if len(span) * m > most:
                    return None
                self._budget.check()
                basis.append(column)
                span = [added(known, times, column, m) for times in range(m) for known in span]
                first = {frozenset(x.items()): i for i, x in reversed([*enumerate(span)])}
        variables, models = list(columns), {}
        if (listed := self._models(variables, local)) is None:
            return None
        at = [first[frozenset(column.items())] for column in columns.values()]
        places = [m**i for i in range(len(basis))]
        for bits in self._budget.watch(listed):
            index = sum(sum(i // place for i in compress(at, bits)) % m * place for place in places)
            literals = tuple(v if bit else -v for v, bit in zip(variables, bits, strict=True))
            models[literals] = first[frozenset(span[index].items())]
        return Group(basis, len(first), models)

    def _models(self, variables: list[int], local: list[Constraint]) -> list[Bits] | None:
        """Groups tend to be alike, so the last list for each size is kept."""
        number = {sign * v: sign * new for new, v in enumerate(variables, 1) for sign in (1, -1)}
        shape, n = [c.renamed(number.__getitem__) for c in local], len(variables)
        if n not in self._listed or self._listed[n][0] != shape:
            every, sums = range(1, n + 1), list(map(sum_of, self._budget.watch(shape)))
            most = 32 * self._most // n  # The work is about the values times the variables.
            if (values := values_of(every, list(filter(None, sums)), most)) is None:
                return None
            others = [c for c, each in zip(shape, sums, strict=True) if not each]
            models = ({v: v in true for v in every} for true in self._budget.watch(values))
            kept = [tuple(x.values()) for x in models if all(c.holds(x) for c in others)]
            self._listed[n] = shape, kept
        return self._listed[n][1]

    def _symbol(self, group: Group, exponents: Mapping[int, int]) -> Symbol:
        totals: dict[int, Counter[int]] = defaultdict(Counter)
        for model, index in self._budget.watch(group.models.items()):
            exponent = sum(exponents[x] for x in model)
            totals[index][exponent] += prod(self._weights.get(x, 1) for x in model)
        values = tuple((i, tuple(sorted(total.items()))) for i, total in sorted(totals.items()))
        return Symbol(group.basis, Alphabet(len(group.basis), values), group.spanned)


def _connected(
    variables: list[int], constraints: list[Constraint]
) -> list[tuple[list[int], list[Constraint]]]:
    leaders = {v: v for v in variables}
    for c in constraints:
        first, *others = c.variables
        for v in others:
            leaders[leader(leaders, v)] = leader(leaders, first)
    parts: dict[int, tuple[list[int], list[Constraint]]] = defaultdict(lambda: ([], []))
    for v in variables:
        parts[leader(leaders, v)][0].append(v)
    for c in constraints:
        parts[leader(leaders, c.variables[0])][1].append(c)
    return list(parts.values())
