"""The attempt that counts a component slice by slice, here or on an executor."""

import math
import sys
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any

from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.wire import Enclosure, has_signs
from fptkc.budget import Allotment, Budget
from fptkc.engines.base import Attempt, Count, Cutter, Form, Slice, Status
from fptkc.engines.question import Method, Question
from fptkc.engines.slices.queue import Slices
from fptkc.engines.slices.root import RootCutter
from fptkc.engines.slices.workers import Outcome, Unfinished, Workers
from fptkc.errors import MemoryLimitError

_SECONDS_BETWEEN_POLLS = 0.005


class Sliced(Attempt):
    """Does in slices what the attempt `whole` would do, or else whatever suits each slice."""

    engine = "slices"

    def __init__(
        self, whole: Attempt, form: Form, question: Question, count: Count, budget: Budget
    ) -> None:
        self._whole, self._simplest, self._question = whole, form, question
        self._count, self._budget, self._values = count, budget, dict[tuple[int, ...], Any]()
        self.width, self.bytes_estimate = whole.width, whole.bytes_estimate
        place = "to fit in memory" if question.method.executor is None else "for the executor"
        self.reason, self.panels = f"{whole.reason}, cut {place}", whole.panels  # type: ignore[method-assign]
        self._counted = self._count_all()

    def advance(self, work: float, cores: int) -> Status:
        end = self.work + work
        for one, value in self._counted:
            self._values[one.key] = value
            self.progress = min(self.progress + one.share, 1)
            self.work += max(one.work, one.share * min(self.estimate, 1e18))
            if self.work >= end:
                return Status.RUNNING
        return Status.DONE

    def bounds(self) -> "Enclosure | None":
        """The finished slices, if their values add up to the count."""
        algebra, values = self._question.algebra, list(self._values.values())
        if not values or not isinstance(algebra, Exact) or has_signs(algebra.weights):
            return None
        return (algebra.add(values), math.inf) if type(self._cutter).total is Cutter.total else None

    def release(self) -> None:
        self._counted.close()

    def value(self, algebra: Any) -> Any:
        if algebra.reads != "models" or not isinstance(self._cutter, RootCutter):
            return self._cutter.total(list(self._values.values()), algebra)
        from fptkc.engines.slices.draws import SliceModels

        form, question, count, budget = self._simplest, self._question, self._count, self._budget
        weights = sorted(item for item in self._values.items() if item[1])
        # A slice that does not fit must not send this attempt to other cuts.
        plain = question.replace(algebra=algebra.numbers).by(engine="dp")
        in_slices = partial(Sliced, form=form, question=plain, count=count, budget=budget)
        job = RootCutter.job_for(form, question, count)
        return SliceModels(weights, job, in_slices, budget) if weights else None

    def _count_all(self) -> Generator[tuple[Slice, Any], None, None]:
        method, budget = self._question.method, self._budget
        budget.report("slicing")
        workers = None if method.executor is None else workers_for(method, budget)
        room = workers.memory if workers else budget.bytes_left()
        # If slices fail here, the portfolio turns to other engines. On workers each slice must.
        free = workers is not None and not method.is_forced and method.forest is None
        if cutter := self._whole.cutter(self._count, room):
            whole = cutter.slice(())
            self.form = self._whole.form or self._simplest
            if not free or not whole:
                return (yield from self._count_by(cutter, whole, room, workers))
            if whole.work > method.tuning.worth_choosing_again:
                cutter.choose_again()
            if whole.work < method.tuning.infeasible:
                with suppress(MemoryLimitError):
                    return (yield from self._count_by(cutter, whole, room, workers))
        self._values.clear()
        self.form, question = self._simplest, self._question
        if question.algebra.reads == "models":
            question = question.replace(algebra=question.algebra.numbers)
        cutter = RootCutter(self.form, question, self._count, budget)
        yield from self._count_by(cutter, cutter.slice(()), room, workers)

    def _count_by(
        self, cutter: Cutter, whole: Slice | None, room: int, workers: Workers | None
    ) -> Iterator[tuple[Slice, Any]]:
        self._cutter, budget = cutter, self._budget
        if whole is None:
            return
        with ExitStack() as stack:
            if not workers and not cutter.foresees and budget.jobs > 1:
                workers = Workers(stack.enter_context(ThreadPoolExecutor(budget.jobs)), budget)
            slices = Slices(cutter, whole, room, self._question.method.tuning, budget)
            counted = _on_workers(slices, workers, budget) if workers else _here(slices, budget)
            yield from stack.enter_context(closing(counted))


def workers_for(method: Method, budget: Budget) -> Workers:
    """Those of the method's executor."""
    executor = method.executor
    if (dask := sys.modules.get("distributed")) and isinstance(executor, dask.Client):
        from fptkc.engines.slices.cluster import Cluster

        return Cluster(executor, budget, method.tuning)
    return Workers(executor, budget)


def _here(slices: Slices, budget: Budget) -> Generator[tuple[Slice, Any], None, None]:
    """One slice at a time with all the cores and memory, which makes for the fewest slices."""
    done = share = shown = 0.0

    def report(stage: str, fraction: float | None) -> None:
        nonlocal shown  # It never goes back, though a slice may have to be cut and begun again.
        shown = max(shown, done + share * (fraction or 0) * (stage != "planning"))
        budget.report("counting in slices", min(shown, 1))

    while one := slices.take():
        counted, share = None, one.share
        with suppress(MemoryLimitError):  # The traceback holds the tables, so it has to go first.
            counted = slices.job(one.key, Allotment(budget, listener=report))
        if counted is None:
            slices.did_not_fit(one)
        else:
            slices.fitted(one, counted[1])
            done += one.share
            yield one, counted[0]


def _on_workers(
    slices: Slices, workers: Workers, budget: Budget
) -> Generator[tuple[Slice, Any], None, None]:
    """A slice for each thread is out at a time, so that none waits behind a slow one."""
    slices.spread(workers.threads)
    running: dict[Future[Outcome], Slice] = {}
    done, upcoming = 0.0, slices.take()
    with workers.failures(), workers.running(slices.job) as submit:
        try:
            while running or upcoming:
                budget.report("counting in slices", min(done, 1))
                workers.watch()
                if upcoming and len(running) < workers.threads:
                    running[submit(upcoming.key)], upcoming = upcoming, None
                elif future := next((future for future in running if future.done()), None):
                    one = running.pop(future)
                    match future.result():
                        case Unfinished.TOO_LARGE:
                            slices.did_not_fit(one)
                        case Unfinished.STOPPED:
                            running[submit(one.key)] = one
                        case value, used:
                            slices.fitted(one, used)
                            done += one.share
                            yield one, value
                else:
                    time.sleep(_SECONDS_BETWEEN_POLLS)
                upcoming = upcoming or slices.take()
        finally:
            workers.cancel(list(running))
