"""Inequalities, where pairs are counted without being listed. All models must be worth the same."""

import math
from array import array
from collections.abc import Sequence

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra
from fptkc.arithmetic.wire import from_words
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
        self.kernel = self.kernel or native.Threshold(
            as_words(self._weights, 2), lists.sizes, lists.capacity, budget
        )
        right = sum(self._weights[sum(lists.sizes[:2]) :])
        for bound, sign in budget.watch(self._bounds):
            ends = cuts(max(bound - right, 0), bound + 1, self.pieces, start, stop)
            found = self.kernel.count(as_words([bound, *ends], 2), cores, budget)
            total += sign * from_words(found)
        return {0: total}


class SeveralSums(Way):
    """A piece fixes some variables. Each end of a row's range is an axis on which pairs compare."""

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
        self.work_per_piece = width * (listing + min(by_splitting, by_pairs))

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        free, fixed, bounds = self._columns[: self._free], self._columns[self._free :], array("q")
        for piece in range(start, stop):
            true = [column for v, column in enumerate(fixed) if piece >> v & 1]
            bounds.extend(
                bound - sum(terms) for bound, *terms in zip(self._bounds, *true, strict=True)
            )
        columns = array("q", [c for column in free for c in column])
        found = native.count_within(
            columns, bounds, len(self._bounds), self.vector_unit, cores, budget
        )
        return {0: sum(found)}


def _share_alive(coefficients: Sequence[int], bound: int, part: float) -> float:
    """About how many assignments to that part of the variables can still keep the bound."""
    room = bound - sum(min(c, 0) for c in coefficients)
    mean, deviation = part * sum(map(abs, coefficients)) / 2, math.hypot(*coefficients) / 2
    return math.erfc((mean - room) / (deviation * math.sqrt(2 * part) or 1)) / 2
