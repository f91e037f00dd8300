"""Attempts whose work is a known number of equal, independent pieces, such as listing a code.

Their forecast is exact. They pause between pieces, and are sliced by ranges of pieces.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

from fptkc.algebra.base import Algebra, Sums, Value
from fptkc.budget import Budget
from fptkc.engines.base import WORK_BETWEEN_REPORTS, Attempt, Count, Cutter, Slice, Status

Totals: TypeAlias = Mapping[Any, int]
"""What some pieces have found. The totals of two ranges add, key by key."""


class Pieces(ABC):
    """A job of `pieces` pieces, each of about `work_per_piece`. It can be pickled."""

    pieces: int
    work_per_piece: float
    bytes: float = 0
    reason = ""
    kernel: Any = None  # Each process makes its own, so it is not pickled.

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"kernel": None}

    @abstractmethod
    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        """The totals of the pieces from `start` up to `stop`."""

    @abstractmethod
    def sums(self, totals: Totals, budget: Budget) -> Sums:
        """The answer, from the totals of all pieces. Other methods of `Route` take the same."""


class InPieces(Attempt):
    """Runs a job's pieces in order.

    Their work includes the reading, for which other attempts pay `price` times their own. So it is
    divided by that.
    """

    needs_trials = False

    def __init__(
        self, engine: str, reason: str, job: Pieces, budget: Budget, price: float = 1
    ) -> None:
        self._each = job.work_per_piece / price
        self.engine, self.reason, self._job, self._budget = engine, reason, job, budget
        self.estimate = self._each * job.pieces if job.pieces < 1 << 200 else math.inf
        self.bytes_estimate = job.bytes
        self._next, self._totals = 0, Counter[Hashable]()

    def advance(self, work: float, cores: int) -> Status:
        job, end = self._job, self.work + work
        self._budget.afford(int(job.bytes - self.bytes))
        while self._next < job.pieces and self.work < end:
            self._budget.report(self._budget.stage, self.progress)
            step = min(end - self.work, cores * WORK_BETWEEN_REPORTS) / self._each
            stop = min(self._next + cores * math.ceil(step / cores), job.pieces)
            self._totals.update(job.run(self._next, stop, cores, self._budget))
            self._next, self.bytes = stop, job.bytes
            self.work, self.progress = stop * self._each, stop / job.pieces
        return Status.DONE if self._next == job.pieces else Status.RUNNING

    def value(self, algebra: Algebra[Value]) -> Value:
        if algebra.reads == "sums":
            return super().value(algebra)
        value: Value = getattr(self._job, algebra.reads)(self._totals, self._budget)
        return value

    def sums(self) -> Sums:
        return self._job.sums(self._totals, self._budget)

    def cutter(self, count: Count, room: int) -> Cutter | None:
        return _Ranges(self._job, self) if self._job.bytes <= room else None

    def finish(self, parts: Iterable[Totals]) -> None:
        """Take the totals of all pieces from elsewhere."""
        self._totals.clear()
        for totals in parts:
            self._totals.update(totals)


class _Ranges(Cutter):
    """A key halves the range of pieces again and again: 1 takes the upper half, -1 the lower."""

    def __init__(self, pieces: Pieces, attempt: InPieces) -> None:
        self._pieces, self._attempt = pieces, attempt
        self.job = partial(_run_range, pieces)

    def slice(self, key: tuple[int, ...]) -> Slice | None:
        start, stop = _range_of(key, self._pieces.pieces)
        return Slice(key, (stop - start) * self._pieces.work_per_piece, [1] * (stop - start > 1))

    def halves(self, whole: Slice, *, for_memory: bool) -> list[Slice]:
        return self.both(whole, 1)

    def total(self, values: Sequence[Any], algebra: Algebra[Value]) -> Value:
        self._attempt.finish(values)
        return self._attempt.value(algebra)


def _range_of(key: tuple[int, ...], pieces: int) -> tuple[int, int]:
    start, stop = 0, pieces
    for side in key:
        middle = (start + stop) // 2
        start, stop = (middle, stop) if side > 0 else (start, middle)
    return start, stop


def _run_range(job: Pieces, key: tuple[int, ...], budget: Budget) -> tuple[Totals, float]:
    return job.run(*_range_of(key, job.pieces), budget.jobs, budget), job.bytes
