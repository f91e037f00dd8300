"""The value of congruences as a sum over words: their solutions, or the combinations of their rows.

Let D be the combinations (y | b) of the rows, w a primitive m-th root of unity, and F_s(y) the sum
over the letters t of symbol s of its value times w^(t y). Then the value of the system is the sum
over D of w^-b times the product of the F_s(y_s), divided by |D|. That is Theorem 9's transform,
taken over all the rows at once. A uniform symbol has F_s(y) = 0 unless y = 0, so it only shrinks D.
"""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from math import prod

from fptkc.budget import Budget
from fptkc.engines.codes.symbols import Alphabet, Congruences
from fptkc.record import Record
from fptkc.simplify.modular import Row, added, combinations, echelon


class ModularCode(Record):
    """Words as the kernels take them; see native/codes/words.hpp."""

    modulus: int
    widths: "array[int]"
    offset: "array[int]"
    generators: "array[int]"
    counts: "array[int]"
    inner: int = 0


class Reduced:
    """The system with its uniform symbols summed out, and its rows made independent.

    Its value is the sum over the `words` of the product of the entries that their `alphabets`
    select, times the `constants` and `multiplier`, over the `divisor`. They are the words of the
    `dual` if those are fewer.
    """

    def __init__(self, system: Congruences, budget: Budget) -> None:
        self.system, m = system, system.modulus
        uniform = [s for s in system.symbols if s.uniform]
        others = [s for s in system.symbols if not s.uniform]
        self._letters = n = sum(len(s.basis) for s in others)
        columns = [column for s in uniform + others for column in s.basis]
        rows = _transposed([*columns, system.target], system.rows, n - len(columns))
        basis = echelon(rows, m, budget)
        self._rows = {first: row for first, row in basis.items() if first >= 0}
        self.solvable = n not in basis and all(s.alphabet.values for s in others)
        duals = combinations(self._rows, m)
        self.words: int = min(duals, m**n // duals)
        self.dual = duals**2 < m**n
        # The last letter of a dual word is b, and w^-b is the transform of a 1 at the letter -1.
        target = Alphabet(1, ((m - 1, ((0, 1),)),))
        self.alphabets = [s.alphabet for s in others] + [target] * self.dual
        self.constants = Counter(s.alphabet.values[0][1] for s in uniform)
        self.multiplier = prod(s.spanned for s in uniform) * (1 if self.dual else duals)
        self.divisor = combinations(basis, m)

    def code(self, budget: Budget) -> ModularCode:
        """The words to list."""
        m, letters = self.system.modulus, range(self._letters + self.dual)
        offset, basis = ({}, self._rows) if self.dual else self._solved(budget)
        return ModularCode(
            m,
            array("i", [alphabet.width for alphabet in self.alphabets]),
            array("i", [offset.get(i, 0) for i in letters]),
            array("i", [row.get(i, 0) for row in basis.values() for i in letters]),
            array("i", [m // row[first] for first, row in basis.items()]),
        )

    def table(
        self, width: int, values: Iterable[tuple[int, int]], roots: Sequence[int], budget: Budget
    ) -> list[int]:
        """For each index of a symbol its value, or in the dual the Fourier transform."""
        m = self.system.modulus
        table = [0] * m**width
        for index, value in budget.watch(values):
            if not self.dual:
                table[index] += value
                continue
            phases = [0]
            for letter in (index // m**i % m for i in range(width)):
                phases = [(phase + letter * y) % m for y in range(m) for phase in phases]
            table = [x + value * roots[phase] for x, phase in zip(table, phases, strict=True)]
        return table

    def _solved(self, budget: Budget) -> tuple[Row, dict[int, Row]]:
        """One solution, and a basis of the differences: the relations among the columns."""
        m, n, rows = self.system.modulus, self._letters, list(self._rows.values())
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
