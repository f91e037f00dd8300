"""Inequalities, where pairs are counted without being listed. All models must be worth the same."""

import math
from array import array
from collections import Counter
from collections.abc import Sequence

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra
from fptkc.budget import Budget
from fptkc.engines.halves.base import Way
from fptkc.engines.halves.estimates import axes_of, ends_of
from fptkc.engines.halves.lists import Block, Prices, cuts, dealt, is_in_reach
from fptkc.engines.pieces import Totals
from fptkc.engines.slacks import as_words
from fptkc.structure.sums import Sum
from fptkc.tuning import Tuning

_PRICES = Prices(sum=22, entry=25, entry_bytes=24)
_MOST_AXES, _MOST_FIXED = 64, 40
_PER_COMPARISON, _PER_COORDINATE = 0.12, 6


class OneSum(Way):
    """A piece is a range of what the right half leaves to the left, for each end of a range."""

    def __init__(
        self, row: Sum, algebra: Algebra[object], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(algebra)
        blocks = [Block([v]) for v in range(1, size + 1)]
        if row.span >> 124 or not is_in_reach(blocks):
            return
        self._lists = lists = dealt(blocks, _PRICES, tuning, budget)
        self._weights = list(map(abs, row.coefficients(lists.order)))
        self._whole, self._bounds = ends_of(row, size)
        work = lists.work * max(len(self._bounds), 1)
        self.pieces = math.ceil(work / tuning.halves_piece)
        self.work_per_piece, self.bytes = work / self.pieces, lists.bytes

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        lists, total = self._lists, 0 if start else self._whole
        given = as_words(self._weights, 2), lists.sizes, lists.capacity
        self.kernel = self.kernel or native.Threshold(*given, budget)
        for bound, sign in budget.watch(self._bounds):
            low = max(bound - sum(self._weights[sum(lists.sizes[:2]) :]), 0)
            ends = as_words([bound, *cuts(low, bound + 1, self.pieces, start, stop)], 2)
            total += sign * int.from_bytes(self.kernel.count(ends, cores, budget), "little")
        return {0: total}


class SeveralSums(Way):
    """A piece fixes some variables. Each end of a row's range is an axis on which pairs compare.

    The kernel tallies its right half, so a gradient takes a second run with the halves exchanged.
    """

    def __init__(
        self, rows: list[Sum], algebra: Algebra[object], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(algebra)
        if any(len(row.ranges) != 1 or row.span >> 60 for row in rows):
            return
        axes = axes_of(rows, size)
        width, room = len(axes), budget.bytes_left() / 2 / budget.jobs
        free = min(size - 2 * (size > 26), tuning.halves_compared)
        while free > 20 and 2 ** (free / 2) * (20 * width + 10) > room:
            free -= 1
        if not 0 < width <= _MOST_AXES or size - free > _MOST_FIXED:
            return
        # The tightest axis is split first: it leaves the fewest pairs for the others.
        axes.sort(key=lambda axis: (2 * axis[1] - sum(axis[0])) / (math.hypot(*axis[0]) or 1))
        self._columns = [[coefficients[v] for coefficients, _ in axes] for v in range(size)]
        self._bounds, self._free = [bound for _, bound in axes], free
        points = 2 ** (free / 2)
        self.bytes = points * (20 * width + 10) * min(budget.jobs, 1 << size - free)
        listing = 6 * points
        points = max(points * min(_share_alive(*axis, free / 2 / size) for axis in axes), 1)
        levels = max(math.log2(points) - 7, 0)
        visits = (levels + 1) ** min(width, 2) * 0.45
        by_splitting = 2 * points * visits * _PER_COORDINATE
        by_pairs = points * (points * _PER_COMPARISON + 4 * _PER_COORDINATE)
        self.pieces = 1 << size - free
        self._runs = 1 + (algebra.reads == "gradient")
        self.work_per_piece = self._runs * width * (listing + min(by_splitting, by_pairs))

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        free, fixed, bounds = self._columns[: self._free], self._columns[self._free :], array("q")
        for piece in range(start, stop):
            true = [column for v, column in enumerate(fixed) if piece >> v & 1]
            bounds.extend(
                bound - sum(terms) for bound, *terms in zip(self._bounds, *true, strict=True)
            )
        totals, middle = Counter[int](), len(free) - len(free) // 2
        variables = [*range(1, len(free) + 1)]
        for order in [variables, variables[middle:] + variables[:middle]][: self._runs]:
            columns = array("q", [c for v in order for c in free[v - 1]])
            asked = len(self._bounds), self._runs > 1, self.vector_unit, cores, budget
            found = native.count_within(columns, bounds, *asked)
            for piece, (count, *tallies) in enumerate(found, start):
                right = order[len(free) // 2 :]
                if order is variables:
                    ones = (v for v in range(len(fixed) * (self._runs > 1)) if piece >> v & 1)
                    totals.update({0: count, **{len(free) + 1 + v: count for v in ones}})
                pairs = zip(right, tallies, strict=False)
                totals.update({v: n for v, n in pairs if order is variables or v <= len(free) // 2})
        return totals


def _share_alive(coefficients: Sequence[int], bound: int, part: float) -> float:
    """About how many assignments to that part of the variables can still keep the bound."""
    room = bound - sum(min(c, 0) for c in coefficients)
    mean, deviation = part * sum(map(abs, coefficients)) / 2, math.hypot(*coefficients) / 2
    return math.erfc((mean - room) / (deviation * math.sqrt(2 * part) or 1)) / 2
