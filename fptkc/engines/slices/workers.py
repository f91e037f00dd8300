"""The places where slices are counted: threads, processes, or any other executor."""

import os
import pickle
from collections.abc import Callable, Iterator
from concurrent import futures
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from enum import Enum
from threading import Event
from typing import Any, TypeAlias

from fptkc import machine
from fptkc.budget import Budget
from fptkc.engines.base import Job
from fptkc.errors import CancelledError, Error, InputError, LimitError, MemoryLimitError
from fptkc.tuning import TUNING, Tuning


class Unfinished(Enum):
    """Why a slice has no counts. As an error, its traceback would keep the tables alive."""

    TOO_LARGE = 1
    STOPPED = 2


Outcome: TypeAlias = tuple[Any, float] | Unfinished

Submit: TypeAlias = Callable[[tuple[int, ...]], "Future[Outcome]"]
"""Starts a job on a slice."""


class _Share(Budget):
    """The budget of one of several threads in a process, which all draw on the same memory."""

    threads = 1

    def bytes_left(self) -> int:
        return super().bytes_left() // self.threads


def run_slice(
    job: Job,
    key: tuple[int, ...],
    seconds: float,
    ceiling: int,
    threads: int,
    wanted: Callable[[], bool],
) -> Outcome:
    """Count a slice on one core while it is wanted. The process may grow to `ceiling` bytes."""

    def look(stage: str, fraction: float | None) -> None:
        if not wanted():
            raise CancelledError

    memory = max(ceiling - machine.resident_bytes(), 1)
    try:
        with _Share(max(seconds, 1e-3), memory, 1, look) as budget:
            budget.threads = threads
            budget.report("counting")
            return job(key, budget)
    except MemoryLimitError:
        return Unfinished.TOO_LARGE
    except CancelledError:
        return Unfinished.STOPPED


def _run_apart(job: Job | str, key: tuple[int, ...], seconds: float, memory: int) -> Outcome:
    """Count in a process of its own. A job that comes as a file is wanted while the file lasts."""
    ceiling = machine.resident_bytes() + memory
    if not isinstance(job, str):
        return run_slice(job, key, seconds, ceiling, 1, lambda: True)
    with open(job, "rb") as file:
        loaded = pickle.load(file)
    return run_slice(loaded, key, seconds, ceiling, 1, lambda: os.path.exists(job))


class Workers:
    """An executor with `threads` that may each take `memory`: together, the caller's limit."""

    def __init__(self, executor: Any, budget: Budget, tuning: Tuning = TUNING) -> None:
        self._executor, self._budget, self._tuning = executor, budget, tuning
        self.threads, self.memory = self._survey()

    def _survey(self) -> tuple[int, int]:
        if not isinstance(self._executor, Executor):
            raise InputError(
                "the executor must be a dask.distributed.Client or a concurrent.futures.Executor, "
                f"not {type(self._executor).__name__}"
            )
        # Executors have no public size, but the standard ones and their imitators keep this.
        threads = getattr(self._executor, "_max_workers", None) or self._budget.jobs
        return threads, self._budget.bytes_left() // threads

    @contextmanager
    def running(self, job: Job) -> Iterator[Submit]:
        """Gives the way to submit slices. On leaving, those that still run are told to stop."""
        submit, seconds = self._executor.submit, self._budget.seconds_left
        if isinstance(self._executor, ThreadPoolExecutor):
            ceiling = machine.resident_bytes() + self.threads * self.memory
            wanted = Event()
            wanted.set()
            try:
                yield lambda key: submit(
                    run_slice, job, key, seconds(), ceiling, self.threads, wanted.is_set
                )
            finally:
                wanted.clear()
        elif isinstance(self._executor, futures.ProcessPoolExecutor):  # Its import takes 2 MB.
            from tempfile import NamedTemporaryFile

            with NamedTemporaryFile(prefix="fptkc-") as file:
                pickle.dump(job, file)
                file.flush()
                yield lambda key: submit(_run_apart, file.name, key, seconds(), self.memory)
        else:
            yield lambda key: submit(_run_apart, job, key, seconds(), self.memory)

    def watch(self) -> None:
        """Called often while slices run, to notice workers that come and go."""

    def cancel(self, running: "list[Future[Outcome]]") -> None:
        """Withdraw slices whose counts are no longer needed."""
        for future in running:
            future.cancel()

    @contextmanager
    def failures(self) -> Iterator[None]:
        """Turns the executor's own failures into errors of ours."""
        try:
            yield
        except BrokenExecutor as error:
            raise LimitError(f"the executor lost a worker and cannot go on: {error}") from error
        except futures.CancelledError as error:
            raise Error("the executor cancelled a part of the count") from error
