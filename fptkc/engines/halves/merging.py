"""Meet in the middle in plain Python, for any rows, weights and degrees.

Assignments with equal sums are merged as they are reached, so it is also the fastest way where
huge coefficients have few sums. Equal variables stand together, which gives their binomials.
The same steps on gates instead of numbers give a circuit, which answers the other questions.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from operator import add
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc.algebra.base import Algebra
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.halves.base import Way
from fptkc.engines.halves.estimates import log_selectivity, log_sums
from fptkc.engines.pieces import Totals
from fptkc.engines.worths import Worth, worths_of
from fptkc.structure.sums import Sum

if TYPE_CHECKING:
    from fptkc.circuit.gates import GateList, Gates

Table: TypeAlias = dict[tuple[tuple[int, ...], int], int]
"""The weight of the assignments that have these sums and this degree."""

_STEP, _STEP_PER_ROW, _ENTRY_BYTES, _FOR_GATES = 700, 150, 400, 4


class Merging(Way):
    """One piece, which holds both halves."""

    pieces = 1

    def __init__(self, rows: list[Sum], algebra: Algebra[object], size: int, budget: Budget):
        super().__init__(algebra)
        self._sums, every = algebra.reads == "sums", range(1, size + 1)
        self._worths = worths = worths_of(algebra if self._sums else Exact(), every, budget)
        rows = sorted(rows, key=lambda row: -len(row.terms))
        order = sorted(worths, key=lambda v: [row.terms.get(v, 0) for row in rows])
        self._rows, self._halves = rows, (order[: size // 2], order[size // 2 :])
        gains = {v: gain for v, x in worths.items() if (gain := abs(x.degrees[1] - x.degrees[0]))}
        degree = Sum(gains, ())
        sizes = [2 ** min(log_sums([*rows, degree], half), 300) for half in self._halves]
        steps = sum(
            min(2.0 ** min(len(half), 300) * 2, len(half) * entries)
            for half, entries in zip(self._halves, sizes, strict=True)
        )
        others = [row for row in rows if not row.is_equation]
        pairs = min(sizes[0] * sizes[1], sizes[0] * 2 ** log_sums([degree], self._halves[1]))
        if len(others) > 1:
            exact = [row for row in rows if row.is_equation and not row.modulus]
            pairs = sizes[0] * sizes[1] / 2 ** min(log_selectivity(exact, budget), 600)
        steps += 2 * sum(sizes) + pairs * max((len(row.ranges) for row in others), default=1)
        bits = size + sum(max(map(abs, worth.weights)).bit_length() for worth in worths.values())
        self.work_per_piece = steps * (_STEP + _STEP_PER_ROW * len(rows) + bits / 8)
        self.work_per_piece *= 1 if self._sums else _FOR_GATES
        self.bytes = sum(sizes) * (_ENTRY_BYTES + 50 * len(rows) + bits / 8)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        return self._totals(self._worths, budget) if self._sums else {}

    def gates(self, budget: Budget) -> "Gates":
        """A smooth d-DNNF."""
        from fptkc.circuit.gates import GateList

        gates = GateList()
        leaves: Any = {x: _Gate(gates, gates.literal(x)) for v in self._worths for x in (v, -v)}
        worths = {v: Worth((leaves[-v], leaves[v])) for v in self._worths}
        root: Any = self._totals(worths, budget)[0]
        constant = gates.conjoin(()) if root else gates.disjoin(())
        return gates.finish(len(worths), getattr(root, "number", constant), budget)

    def _totals(self, worths: dict[int, Worth], budget: Budget) -> Counter[int]:
        left, right = (_table_of(self._rows, half, worths, budget) for half in self._halves)
        return _paired(self._rows, left, right, budget)


class _Gate:
    """A gate that adds and multiplies like a weight. The other side may be 0 or 1."""

    def __init__(self, gates: "GateList", number: int) -> None:
        self._gates, self.number = gates, number

    def __add__(self, other: Any) -> "_Gate":
        return (
            _Gate(self._gates, self._gates.disjoin((self.number, other.number))) if other else self
        )

    def __mul__(self, other: Any) -> "_Gate | int":
        if isinstance(other, int):
            return other and self
        return _Gate(self._gates, self._gates.conjoin((self.number, other.number)))

    __radd__, __rmul__ = __add__, __mul__


def _table_of(
    rows: Sequence[Sum], variables: Sequence[int], worths: dict[int, Worth], budget: Budget
) -> Table:
    """All assignments to the variables, merged."""
    table: Table = {((0,) * len(rows), 0): 1}
    has_moduli = any(row.modulus for row in rows)
    for v in variables:
        column = [row.terms.get(v, 0) for row in rows]
        weights, degrees = worths[v].weights, worths[v].degrees
        after: Table = defaultdict(int)
        for (sums, degree), weight in budget.watch(table.items()):
            more = tuple(map(add, sums, column))
            more = tuple(map(Sum.reduced, rows, more)) if has_moduli else more
            after[sums, degree + degrees[0]] += weight * weights[0]
            after[more, degree + degrees[1]] += weight * weights[1]
        table = after
    return table


def _paired(rows: Sequence[Sum], left: Table, right: Table, budget: Budget) -> Counter[int]:
    """The equations pick a group of the right, which is sorted by the first other row."""
    equations = [(i, row) for i, row in enumerate(rows) if row.is_equation]
    others = [(i, row) for i, row in enumerate(rows) if not row.is_equation]
    groups: dict[tuple[int, ...], dict[int, _Group]] = defaultdict(lambda: defaultdict(_Group))
    for (sums, degree), weight in budget.watch(right.items()):
        entry = sums[others[0][0]] if others else 0, sums, weight
        groups[tuple(sums[i] for i, _ in equations)][degree].entries.append(entry)
    totals = Counter[int]()
    for (sums, degree), weight in budget.watch(left.items()):
        key = tuple(row.reduced(row.high - sums[i]) for i, row in equations)
        for more, group in groups.get(key, {}).items():
            totals[degree + more] += weight * group.weight_beside(sums, others, budget)
    return totals


class _Group:
    def __init__(self) -> None:
        self.entries: list[tuple[int, tuple[int, ...], int]] = []
        self._keys: list[int] = []
        self._blocks: dict[tuple[int, int], int] = {}

    def weight_beside(
        self, sums: tuple[int, ...], rows: Sequence[tuple[int, Sum]], budget: Budget
    ) -> int:
        """The weight of the entries that satisfy the rows together with these sums."""
        if not self._keys:
            self.entries.sort(key=lambda entry: entry[0])
            self._keys = [entry[0] for entry in self.entries]
            self._before = [0, *accumulate(entry[2] for entry in self.entries)]
        if not rows:
            return self._before[-1]
        (place, first), rest, total = rows[0], rows[1:], 0
        own = first.reduced(sums[place])
        for shift in {own, own - first.modulus}:
            for low, high in first.ranges:
                start = bisect_left(self._keys, low - shift)
                stop = bisect_right(self._keys, high - shift)
                if not rest:
                    total += self._between(start, stop)
                    continue
                for _, more, weight in budget.watch(self.entries[start:stop]):
                    total += weight * all(row.holds(sums[i] + more[i]) for i, row in rest)
        return total

    def _between(self, start: int, stop: int) -> int:
        """Gates cannot be subtracted, so their ranges are sums of aligned blocks."""
        if not start or isinstance(self._before[-1], int):
            return self._before[stop] - self._before[start] if start else self._before[stop]
        if stop - start < 2:
            return self.entries[start][2] if start < stop else 0
        if (start, stop) not in self._blocks:
            shift = (start ^ stop - 1).bit_length() - 1
            middle = stop - 1 >> shift << shift
            self._blocks[start, stop] = self._between(start, middle) + self._between(middle, stop)
        return self._blocks[start, stop]
