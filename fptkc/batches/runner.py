"""Answers rows by a program, here or on an executor."""

from collections import defaultdict, deque
from collections.abc import Generator, Iterable
from time import sleep
from typing import Any, TypeAlias

import numpy as np

from fptkc._native import batches as native
from fptkc.batches.program import Array, Program
from fptkc.batches.schedule import Schedule
from fptkc.budget import Budget

Request: TypeAlias = tuple[int, tuple[int, ...], tuple[int, ...]]
"""A question, the cells that it asks about, and a partition; see `Schedule`."""
Rows: TypeAlias = tuple[int, int, "Array | None", "Array | None", "Array | None"]
"""How many, the first one's seed, the weights of true and of false, and the given bits."""

BYTES_PER_LANE = 16  # of a cell, if doubles do not suffice
THREADED_WORK = 10**6  # products that make up for starting a thread
_CACHE_BYTES = 1 << 19
_KEPT_BYTES = 1 << 25  # A larger workspace is not kept between calls.
_KEPT_REQUESTS = 8
_TASKS_AHEAD = 64


class Runner:
    """A program with the variables that are weighed and given. Threads may share it."""

    def __init__(self, program: Program, inputs: tuple[tuple[int, ...], tuple[int, ...]]) -> None:
        self.program, self._inputs = program, inputs
        self._known: dict[Request, tuple[Any, int, defaultdict[int, list[Any]]]] = {}

    def __reduce__(self) -> Any:
        return Runner, (self.program, self._inputs)

    def answer(self, request: Request, rows: Rows, budget: Budget | None) -> tuple[Array, Array]:
        """Each row's count with its logarithm, and its answers. No budget means one thread."""
        if not (known := self._known.get(request)):
            if len(self._known) >= _KEPT_REQUESTS:
                self._known = {}
            schedule = Schedule(self.program, self._inputs, *request)
            known = self._known[request] = (
                native.Replay(schedule),
                schedule.cells,
                defaultdict(list),
            )
        (replay, cells, idle), (count, seed, *arrays), jobs = known, rows, 1
        lanes = 2 if count <= 2 else 16 if count > 32 and 128 * cells < _CACHE_BYTES else 8
        if budget:
            size, left = BYTES_PER_LANE * cells, budget.bytes_left()
            lanes = lanes if idle[lanes] or size * lanes <= left else 2
            budget.afford(0 if idle[lanes] else size * lanes)
            worth = count * self.program.cost // THREADED_WORK
            jobs = max(min(budget.jobs, worth, len(idle[lanes]) + left // (size * lanes)), 1)
        spaces = [_taken(idle[lanes]) for _ in range(jobs)]
        totals = np.empty((count, 2))
        answers = np.empty((count, len(request[1])))
        replay.run(lanes, spaces, count, (*arrays, totals, answers), seed % 2**64, budget)
        idle[lanes] += spaces
        return totals, answers

    def release(self) -> None:
        """Free the large workspaces."""
        for _, cells, idle in list(self._known.values()):
            for lanes, spaces in list(idle.items()):
                del spaces[_KEPT_BYTES // (BYTES_PER_LANE * lanes * cells) :]

    def spread(
        self, request: Request, chunks: Iterable[Rows], executor: Any, budget: Budget
    ) -> Generator[tuple[Array, Array], None, None]:
        """The answers to the chunks in order, each from a task."""
        running, chunks = deque[Any](), iter(chunks)
        try:
            while True:
                budget.check()
                if running and running[0].done():
                    yield running.popleft().result()
                elif len(running) < _TASKS_AHEAD and (rows := next(chunks, None)):
                    limits = max(budget.seconds_left(), 1e-3), budget.memory
                    running.append(executor.submit(self._task, request, rows, *limits))
                elif running:
                    sleep(0.002)
                else:
                    return
        finally:
            for future in running:
                future.cancel()

    def _task(self, request: Request, rows: Rows, seconds: float, memory: int) -> Any:
        with Budget(seconds, memory, jobs=1) as budget:
            return self.answer(request, rows, budget)


def _taken(idle: list[Any]) -> Any:
    try:
        return idle.pop()
    except IndexError:  # Another thread may take the last one at any time.
        return native.Workspace()
