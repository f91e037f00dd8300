"""Runs an open-ended attempt up to its quota: on the caller's thread, or in the background."""

from threading import Lock, Thread

from fptkc.budget import Allotment
from fptkc.engines.base import Attempt, Status
from fptkc.errors import CancelledError
from fptkc.solve.timing import Timer
from fptkc.tuning import Tuning


class OpenEnded:
    """Lets an attempt work, a quantum at a time, up to a total of `quota`.

    If it ends in the background, the work on the portfolio's `budget` is cancelled.
    """

    def __init__(self, attempt: Attempt, tuning: Tuning, budget: Allotment) -> None:
        assert attempt.share
        self.attempt, self.share, self.timer = attempt, attempt.share, Timer(attempt)
        self._tuning, self._budget = tuning, budget
        self.status, self.quota = Status.RUNNING, 0.0
        self.failure: BaseException | None = None
        self._working = Lock()
        self._thread: object = None  # stands for the thread that may go on
        self._spare_cores = 1

    @property
    def may_work(self) -> bool:
        """Whether it is unfinished and below its quota."""
        running = self.status is Status.RUNNING and not self.failure
        return running and self.attempt.work < self.quota

    def run_here(self, work: float, cores: int) -> None:
        """Work for about as long as one core takes for that much."""
        self.pause()
        self._spare_cores = max(cores - 1, 1)
        while work > 0 and self.may_work:
            self._budget.report("searching", self.attempt.progress)
            self._quantum(cores)
            work -= self._tuning.quantum

    def run_in_background(self) -> None:
        """Work on a thread of its own, up to the quota."""
        if self._thread is None and self.may_work:
            self._thread = own = object()
            Thread(target=self._work, args=(own,), daemon=True).start()

    def pause(self) -> None:
        """Wait for the end of the quantum. A thread that has not begun yet never will."""
        self._thread = None
        with self._working:
            pass

    def _quantum(self, cores: int) -> None:
        cores = cores if self.attempt.work > self._tuning.long_trial else 1  # Threads pay later.
        self.status = self.timer.advance(cores * self._tuning.quantum, cores)

    def _work(self, own: object) -> None:
        with self._working:
            try:
                while self._thread is own and self.may_work:
                    self._quantum(self._spare_cores)
            except CancelledError:
                pass
            except BaseException as error:  # The portfolio raises it.
                self.failure = error
            if self._thread is own:
                self._thread = None
            if self.failure or self.status is Status.DONE:
                self._budget.cancelled = True
