"""The value of congruences as a sum over words: their solutions, or the combinations of their rows.

Let D be the combinations (y | b) of the rows, w a primitive m-th root of unity, and F_s(y) the sum
over the letters t of symbol s of its value times w^(t y). Then the value of the system is the sum
over D of w^-b times the product of the F_s(y_s), divided by |D|. That is Theorem 9's transform,
taken over all the rows at once. An even symbol has F_s(y) = 0 unless y = 0, so it only shrinks D.
"""

from array import array
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from fptkc.budget import Budget
from fptkc.engines.modular.plain import Code
from fptkc.engines.modular.points import Ring
from fptkc.engines.modular.symbols import Congruences, Polynomial
from fptkc.simplify.modular import Row, added, combinations, echelon

Table = tuple[Polynomial, ...]


class Listing(NamedTuple):
    """The value is `scale`, times the `constants`, times the sum of the words' products."""

    code: Code
    tables: list[Table]
    constants: Counter[Polynomial]
    scale: int
    dual: bool


class Reduced:
    """The independent `rows` that are left once the even symbols are summed out.

    Their columns are the letters of the other `symbols`, and last the target.
    """

    def __init__(self, system: Congruences, budget: Budget) -> None:
        self.modulus = m = system.modulus
        self._even = [s for s in system.symbols if s.even]
        self.symbols = [s for s in system.symbols if not s.even]
        self._letters = sum(len(s.basis) for s in self.symbols)
        columns = [column for s in self._even + self.symbols for column in s.basis]
        rows = _transposed([*columns, system.target], system.rows, self._letters - len(columns))
        basis = echelon(rows, m, budget)
        self.rows = {first: row for first, row in basis.items() if first >= 0}
        self.solvable = self._letters not in basis
        self._all_duals, self.duals = combinations(basis, m), combinations(self.rows, m)
        self.solutions: int = m**self._letters // self.duals

    def listing(self, ring: Ring, budget: Budget) -> Listing:
        """The shorter of the two lists."""
        m, dual = self.modulus, self.duals < self.solutions
        widths = [len(s.basis) for s in self.symbols]
        tabulate = cache(lambda width, values: _table(width, values, dual, ring, budget))
        tables = [tabulate(len(s.basis), s.values) for s in budget.watch(self.symbols)]
        if dual:
            zero = self._no_exponents()
            tables.append(tuple(((zero, ring.roots[-b]),) for b in range(m)))
            code = _code(m, [*widths, 1], {}, self.rows)
        else:
            code = _code(m, widths, *self._solved(budget))
        scale = prod(s.spanned for s in self._even) * (1 if dual else self.duals)
        scale *= pow(self._all_duals, -1, ring.size)
        return Listing(code, tables, Counter(s.values[0][1] for s in self._even), scale, dual)

    def _no_exponents(self) -> tuple[int, ...]:
        return (0,) * len(self.symbols[0].values[0][1][0][0])

    def _solved(self, budget: Budget) -> tuple[Row, dict[int, Row]]:
        """One solution, and a basis of the differences: the relations among the columns."""
        m, n, rows = self.modulus, self._letters, list(self.rows.values())
        *columns, target = _transposed(rows, n + 1, -1 - len(rows))
        marked = [column | {i: 1} for i, column in enumerate(columns)]
        basis = echelon([*marked, added({-1: 1}, -1, target, m)], m, budget)
        assert basis[-1][-1] == 1, "the rows have a solution"
        return basis[-1], {first: row for first, row in basis.items() if first >= 0}


def _transposed(rows: Sequence[Row], columns: int, first: int) -> list[Row]:
    """The columns as rows, whose own columns are numbered from `first`."""
    found: list[Row] = [{} for _ in range(columns)]
    for i, row in enumerate(rows, first):
        for column, c in row.items():
            found[column][i] = c
    return found


def _code(m: int, widths: list[int], offset: Row, basis: dict[int, Row]) -> Code:
    letters = range(sum(widths))
    return Code(
        m,
        array("i", widths),
        array("i", [offset.get(i, 0) for i in letters]),
        array("i", [row.get(i, 0) for row in basis.values() for i in letters]),
        array("i", [m // row[first] for first, row in basis.items()]),
    )


def _table(
    width: int, values: Sequence[tuple[int, Polynomial]], dual: bool, ring: Ring, budget: Budget
) -> Table:
    """A symbol's value at each index, or if `dual` its Fourier transform."""
    m, table = len(ring.roots), []
    if not dual:
        return tuple(map(dict(values).get, range(m**width), [()] * m**width))
    digits = [letters[::-1] for letters in product(range(m), repeat=width)]
    for frequency in digits:
        budget.check()
        total: Counter[tuple[int, ...]] = Counter()
        for index, value in values:
            root = ring.roots[sum(t * y for t, y in zip(digits[index], frequency, strict=True)) % m]
            for exponents, c in value:
                total[exponents] += c * root
        table.append(tuple((e, c % ring.size) for e, c in sorted(total.items()) if c % ring.size))
    return tuple(table)
