"""The time still to go, as users are told it. It goes by the clock, so no decision may use it."""

import math
from time import monotonic

from fptkc.engines.base import Attempt, Status
from fptkc.errors import MemoryLimitError

_LEAST_WORK = 3e7  # Before that, an attempt has mostly been setting up.
_MOST_SPREAD = 1.5


class Timer:
    """Advances an attempt, and notes its work, its seconds so far and the total that it expects."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._seconds = attempt, 0.0
        self._started: float | None = None  # of the advance that is under way, or was stopped
        self._notes: list[tuple[float, float, float]] = []

    def advance(self, work: float, cores: int) -> Status:
        """A failed allocation is a status, since its traceback holds the memory."""
        attempt, self._started = self._attempt, (started := monotonic())
        try:
            status = attempt.advance(work, cores)
        except (MemoryLimitError, MemoryError):
            status = Status.TOO_LARGE
        self._seconds, self._started = self._seconds + monotonic() - started, None
        last = self._notes[-1][0] if self._notes else 0
        # Tables that began far sparser than their estimate may still grow beyond reach.
        ahead = attempt.forecast() if status is Status.RUNNING else 0
        is_doubtful = 5 * attempt.work < ahead < attempt.estimate / 1e6 < math.inf
        if attempt.work < last or status is not Status.RUNNING or is_doubtful:
            self._notes = []
        elif attempt.work > max(1.02 * last, _LEAST_WORK):
            self._notes.append((attempt.work, self._seconds, attempt.work + _left(attempt, ahead)))
        return status

    def seconds_left(self) -> float:
        """Infinite, for unknown, unless the expected total has held while the work doubled."""
        notes = self._notes
        if not (early := sum(2 * work <= notes[-1][0] for work, _, _ in notes)):
            return math.inf
        works, seconds, totals = zip(*notes[early - 1 :], strict=True)
        left: float = (totals[-1] - works[-1]) * (seconds[-1] - seconds[0]) / (works[-1] - works[0])
        left -= monotonic() - self._started if self._started else 0
        return left if left > 0 and max(totals) < _MOST_SPREAD * min(totals) else math.inf


def _left(attempt: Attempt, own: float) -> float:
    """The tables' `own` forecast tends to be too high, and what their progress implies too low."""
    done = attempt.progress
    implied = attempt.work * max(1 - done, 0) / done if done else own
    return implied if own == math.inf else min(max(math.sqrt(own * implied), own / 4), 4 * own)
