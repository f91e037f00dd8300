"""Slicing: trade time for memory, or for more cores, by fixing variables.

The slices are the leaves of a decision tree that grows only as they are asked for. Its heavier
branch comes first, so a formula that cannot be cut small enough is found out before any counting.
"""

import math

from fptkc.budget import Budget
from fptkc.engines.base import Cutter, Slice
from fptkc.errors import MemoryLimitError
from fptkc.tuning import Tuning

_LONGEST_KEY = 256


class Slices:
    """The slices still to count, each of which should fit in `memory`.

    If no reasonable number of slices would, the methods raise `MemoryLimitError`.
    """

    def __init__(
        self, cutter: Cutter, whole: Slice, memory: float, tuning: Tuning, budget: Budget
    ) -> None:
        self.job = cutter.job
        self._cutter, self._whole, self._tuning, self._budget = cutter, whole, tuning, budget
        self._target = tuning.slice_margin * memory
        self._room = self._target  # The largest estimate that is taken to mean no more than that.
        self._least_failed = math.inf
        self._waiting = [whole]

    def spread(self, threads: int) -> None:
        """Cut up to a few slices for each thread, as long as that should bring the end nearer."""
        try:
            self.take()
        except MemoryLimitError:
            # The estimates may be far too high, and nothing has yet been tried on these workers.
            self._budget.afford(0)
            self._room = math.inf
        slices = best = [self._whole]
        most = self._tuning.slices_per_thread * threads
        for _ in range(most + _LONGEST_KEY):
            heaviest = next((one for one in reversed(slices) if one.candidates), None)
            if not heaviest or len(slices) >= min(most, 2 * len(best) + 1):
                break
            self._budget.report("slicing")
            halves = self._cutter.halves(heaviest, for_memory=heaviest.bytes > self._room)
            slices = [one for one in slices if one is not heaviest] + halves
            slices.sort(key=lambda one: one.work)
            if (
                not self._cutter.foresees
                or len(best) < min(threads, 2)
                or _cost(slices, threads) <= _cost(best, threads)
            ):
                best = slices
        self._waiting = best

    def take(self) -> Slice | None:
        """The next slice, if any is left."""
        while self._waiting:
            self._budget.check()
            first = self._waiting.pop()
            if first.bytes <= self._room:
                return first
            self._cut(first)
        return None

    def fitted(self, counted: Slice, used: float) -> None:
        """Learn from a slice that took `used` bytes (0: unknown) to cut less finely."""
        likely = counted.bytes * min(self._target / used, 4) if used else 0
        self._room = min(max(self._room, likely), self._tuning.slice_margin * self._least_failed)

    def did_not_fit(self, failed: Slice) -> None:
        """Take a slice back to cut it again, and trust no other estimate as high as its own."""
        self._least_failed = min(self._least_failed, failed.bytes)
        self._room = min(self._room, self._tuning.slice_margin * failed.bytes)
        self._cut(failed)

    def _cut(self, large: Slice) -> None:
        spare = self._tuning.most_slices / large.parts
        if (
            not large.candidates
            or spare < 2
            or len(large.key) > _LONGEST_KEY
            or large.parts * large.work > self._tuning.most_extra_work * self._whole.work
            # Even with propagation, a cut seldom takes more than three quarters off a table.
            or large.bytes > self._room * spare**2
        ):
            raise MemoryLimitError("no reasonable number of slices would fit")
        self._waiting += reversed(self._cutter.halves(large, for_memory=True))


def _cost(slices: list[Slice], threads: int) -> float:
    """When the threads should be done, with a margin for a large slice that runs late.

    Twice the work in all must bring the end a tenth nearer.
    """
    loads = [0.0] * threads
    for one in reversed(slices):
        loads[loads.index(min(loads))] += one.work
    return (max(loads) + slices[-1].work / 4) * math.pow(sum(loads), 0.15) if slices else 0
