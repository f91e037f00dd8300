"""A formula as congruences over symbols: small groups of variables, such as an integer's bits.

The constraints that are not congruences tie the variables into groups. A group's models are listed,
and each adds a column to the congruences' sums. A sum that would make a group too large is a side
sum: like the degree it is kept as an exponent, and is checked at the end.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress
from math import gcd, lcm, prod
from typing import NamedTuple, TypeAlias

from fptkc.budget import Budget
from fptkc.circuit.union_find import leader
from fptkc.constraints import Clause, Constraint, Formula, Linear, Modulo, Xor
from fptkc.constraints.sums import FALSE, TRUE
from fptkc.simplify.modular import Row, added, congruence, single
from fptkc.tuning import Tuning

Polynomial: TypeAlias = tuple[tuple[tuple[int, ...], int], ...]
"""Sorted pairs of exponents, the degree and then each side sum, and a coefficient."""

Bits: TypeAlias = tuple[bool, ...]


class Group(NamedTuple):
    """For each model, as its true literals, the index of its column. The rest is as in `Symbol`."""

    basis: list[Row]
    spanned: int
    models: dict[tuple[int, ...], int]


class Symbol(NamedTuple):
    """It adds the `basis` columns, each times a letter. The letters are the digits of an index.

    `values` has the total of the models at each index that has any.
    """

    basis: list[Row]
    values: tuple[tuple[int, Polynomial], ...]
    spanned: int

    @property
    def even(self) -> bool:
        """Whether it has the same value at each of the `spanned` columns of its subgroup."""
        return len(self.values) == self.spanned and len({v for _, v in self.values}) == 1


class Congruences(NamedTuple):
    """The symbols' columns must add up to `target`, and the side sums must be allowed."""

    modulus: int
    rows: int
    target: Row
    symbols: list[Symbol]
    sides: list[Linear]


class Reader:
    """Reads one formula under whole `weights` and `degrees`, both by literal."""

    def __init__(
        self, weights: Mapping[int, int], degrees: Mapping[int, int], tuning: Tuning, budget: Budget
    ) -> None:
        self._weights, self._degrees, self._tuning, self._budget = weights, degrees, tuning, budget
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
                rows.append(congruence(c))
            else:
                local.append(c)
        m = lcm(*(modulus for _, modulus, _, _ in rows))
        if m > self._tuning.modular_most_values or not all(c.variables for c in local):
            return None
        columns: dict[int, Row] = {v: {} for v in range(1, n + 1)}
        for i, (row, modulus, _, _) in enumerate(self._budget.watch(rows)):
            for v, coefficient in row.items():
                columns[v][i] = coefficient * (m // modulus)
        if (found := self._groups(columns, local, m)) is None:
            return None
        groups, sides = found
        exponents = [self._degrees, *({x: w for w, x in side.terms} for side in sides)]
        symbols = [self._symbol(group, exponents) for group in self._budget.watch(groups)]
        one, target = (((0,) * len(exponents), 1),), dict[int, int]()
        for i, (_, modulus, ranges, term) in enumerate(self._budget.watch(rows)):
            residue = single(ranges)
            if wanted := ((residue or 0) - term) % modulus:
                target[i] = wanted * (m // modulus)
            if residue is None:  # A further symbol takes away whichever allowed residue is reached.
                allowed = tuple((r, one) for low, high in ranges for r in range(low, high + 1))
                symbols.append(Symbol([{i: m - m // modulus}], allowed, modulus))
        return Congruences(m, len(rows), target, symbols, sides)

    def _groups(
        self, columns: dict[int, Row], local: list[Constraint], m: int
    ) -> tuple[list[Group], list[Linear]] | None:
        groups, sides = list[Group](), list[Linear]()
        pending = _connected(list(columns), local)
        while pending:
            variables, constraints = pending.pop()
            if group := self._group({v: columns[v] for v in variables}, constraints, m):
                groups.append(group)
                continue
            sums = [c for c in constraints if isinstance(c, Linear | Clause)]
            if not sums or len(sides) == self._tuning.modular_most_sides:
                return None
            constraints.remove(side := max(sums, key=lambda c: len(c.literals)))
            if isinstance(side, Clause):
                length = len(side.literals)
                side = Linear(side.literals, (1,) * length, ((1, length),))
            sides.append(side)
            pending += _connected(variables, constraints)
        return groups, sides

    def _group(self, columns: dict[int, Row], local: list[Constraint], m: int) -> Group | None:
        """None if it has too many models, or its columns need too many letters."""
        most, basis, span = self._tuning.modular_most_values, list[Row](), [dict[int, int]()]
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
        if n in self._listed and self._listed[n][0] == shape:
            return self._listed[n][1]
        models: list[Bits] = []
        pending: list[tuple[Bits, list[Constraint]]] = [((), shape)]
        for _ in self._budget.watch(range(self._tuning.modular_listing_steps)):
            bits, rest = pending.pop()
            if len(bits) == n:
                models.append(bits)
            for bit in (False, True) if len(bits) < n else ():
                if (left := _conditioned(rest, len(bits) + 1, bit)) is not None:
                    pending.append(((*bits, bit), left))
            if not pending:
                self._listed[n] = shape, models
                return models
        return None

    def _symbol(self, group: Group, exponents: Sequence[Mapping[int, int]]) -> Symbol:
        totals: dict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
        for model, index in self._budget.watch(group.models.items()):
            key = tuple(sum(by_literal.get(x, 0) for x in model) for by_literal in exponents)
            totals[index][key] += prod(self._weights.get(x, 1) for x in model)
        values = tuple((i, tuple(sorted(total.items()))) for i, total in sorted(totals.items()))
        return Symbol(group.basis, values, group.spanned)


def _conditioned(constraints: list[Constraint], v: int, bit: bool) -> list[Constraint] | None:
    """What is left of them if the variable has that value; None if one fails."""
    left = []
    for c in constraints:
        if v in c.variables:
            if len(c.variables) > 1:
                c = c.conditioned({v: bit})
            else:
                c = TRUE if c.holds({v: bit}) else FALSE
        if c.variables:
            left.append(c)
        elif not c.holds({}):
            return None
    return left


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
