"""An attempt without a forecast works in turns: on the caller's thread, or on one of its own."""

from threading import Lock, Thread

from fptkc.budget import Allotment
from fptkc.engines.base import Attempt, Status
from fptkc.errors import CancelledError, MemoryLimitError
from fptkc.tuning import Tuning


def advance(attempt: Attempt, work: float, cores: int) -> Status:
    """Advance an attempt. A failed allocation is a status, since its traceback holds the memory."""
    try:
        return attempt.advance(work, cores)
    except (MemoryLimitError, MemoryError):
        return Status.TOO_LARGE


class Turns:
    """Lets an attempt work up to a total of `allowed`.

    If it ends on its own thread, the work on the portfolio's `budget` is cancelled.
    """

    def __init__(self, attempt: Attempt, tuning: Tuning, budget: Allotment) -> None:
        assert attempt.terms
        self.attempt, self.terms, self._tuning, self._budget = (
            attempt,
            attempt.terms,
            tuning,
            budget,
        )
        self.status, self.allowed = Status.RUNNING, 0.0
        self.failure: BaseException | None = None
        self._working = Lock()
        self._thread: object = None  # stands for the thread that may go on
        self._spare_cores = 1

    def take(self, work: float, cores: int) -> None:
        """Work here for about as long as one core takes for that much."""
        self.pause()
        self._spare_cores = max(cores - 1, 1)
        while work > 0 and self._may_work():
            self._budget.report("searching", self.attempt.progress)
            self._turn(cores)
            work -= self._tuning.turn

    def go_on(self) -> None:
        """Work on a thread of its own, while more is allowed."""
        if self._thread is None and self._may_work():
            self._thread = own = object()
            Thread(target=self._work, args=(own,), daemon=True).start()

    def pause(self) -> None:
        """Wait for the end of the turn. A thread that has not begun yet never will."""
        self._thread = None
        with self._working:
            pass

    def _may_work(self) -> bool:
        running = self.status is Status.RUNNING and not self.failure
        return running and self.attempt.work < self.allowed

    def _turn(self, cores: int) -> None:
        cores = cores if self.attempt.work > self._tuning.worth_all_cores else 1
        self.status = advance(self.attempt, cores * self._tuning.turn, cores)

    def _work(self, own: object) -> None:
        with self._working:
            try:
                while self._thread is own and self._may_work():
                    self._turn(self._spare_cores)
            except CancelledError:
                pass
            except BaseException as error:  # The portfolio raises it.
                self.failure = error
            if self._thread is own:
                self._thread = None
            if self.failure or self.status is Status.DONE:
                self._budget.cancelled = True
