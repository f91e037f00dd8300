"""Answers rows by a program, a chunk at a time, here or on an executor."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from time import sleep
from typing import Any, TypeAlias

import numpy as np

from fptkc._native import batches as native
from fptkc.batches.program import Array, Program
from fptkc.batches.schedule import Request, Schedule
from fptkc.budget import Budget
from fptkc.progress import ProgressBar

Inputs: TypeAlias = tuple["Array | None", "Array | None", "Array | None"]
"""By row: the weights of true, those of false, and the given bits."""
_Chunk: TypeAlias = tuple[Request, int, int, Inputs]  # with the number of rows, and the first seed

BYTES_PER_LANE = 16  # of a cell, if doubles do not suffice
_FEW_LANES, _LANES = 2, 16  # as in the kernel
_WORK_PER_NUMBER = 8  # to read or write it, in products
_THREADED_WORK = 10**6  # products that make up for starting a thread
_WORK_PER_CHUNK, _NUMBERS_PER_CHUNK = 2 * 10**8, 1 << 17  # for each core
_KEPT_BYTES, _KEPT_REQUESTS = 1 << 25, 8  # between calls
_TASKS_AHEAD = 64
_STAGE = "answering the rows"


class Runner:
    """A program with the variables that are weighed and given. Threads may share it."""

    def __init__(self, program: Program, inputs: tuple[tuple[int, ...], tuple[int, ...]]) -> None:
        self.program, self._inputs = program, inputs
        self._known: dict[Request, tuple[Any, int, dict[int, list[Any]]]] = {}

    def __reduce__(self) -> Any:
        return Runner, (self.program, self._inputs)

    def answer(
        self,
        request: Request,
        rows: Callable[[int, int], Inputs],
        count: int,
        width: int,
        finish: Callable[[Array], Array] = np.asarray,
        seed: int = 0,
        /,
        **limits: Any,
    ) -> Array:
        """`width` numbers for each of `count` rows, which `finish` makes of the kernel's."""
        numbers = self._numbers(request)
        if (
            not limits
            and 0 < count * (self.program.cost + _WORK_PER_NUMBER * numbers) < _THREADED_WORK
        ):
            return finish(self._chunk((request, count, seed, rows(0, count)), None))
        own = [limits.pop(name, None) for name in ("timeout", "memory", "jobs")]
        budget, executor = limits.pop("budget", None), limits.pop("executor", None)
        for name in limits:
            raise TypeError(
                f"there is no option {name!r}; there are timeout, memory, jobs, executor"
            )
        bar = ProgressBar(sys.stderr, sys.stderr is not None)
        budget = budget or Budget(own[0], own[1], own[2], bar.show)
        size = min(_WORK_PER_CHUNK // self.program.cost, _NUMBERS_PER_CHUNK // numbers)
        size = (size // _LANES + 1) * _LANES * (budget.jobs if executor is None else 1)
        spans = ((first, min(first + size, count)) for first in range(0, count, size))
        chunks = ((request, last - first, seed + first, rows(first, last)) for first, last in spans)
        with budget, closing(bar), closing(self._chunks(chunks, executor, budget)) as answers:
            budget.report(_STAGE, 0)
            budget.afford(8 * count * width)
            found = np.empty((count, width))
            for first, part in zip(range(0, count, size), answers, strict=True):
                found[first : first + size] = finish(part).reshape(len(part), width)
                budget.report(_STAGE, (first + len(part)) / count)
        return found

    def _numbers(self, request: Request) -> int:
        """How many a row reads and writes."""
        return len(request[1]) + 2 * len(self._inputs[0]) + len(self._inputs[1]) + 2

    def _chunks(
        self, chunks: Iterator[Any], executor: Any, budget: Budget
    ) -> Generator[Array, None, None]:
        """Their answers in order. At the end, tasks are cancelled and large workspaces freed."""
        running = deque[Any]()
        try:
            while executor is not None:
                budget.check()
                if running and running[0].done():
                    yield running.popleft().result()
                elif len(running) < _TASKS_AHEAD and (chunk := next(chunks, None)):
                    limits = max(budget.seconds_left(), 1e-3), budget.memory
                    running.append(executor.submit(self._task, chunk, *limits))
                elif running:
                    sleep(0.002)
                else:
                    return
            yield from (self._chunk(chunk, budget) for chunk in chunks)
        finally:
            for future in running:
                future.cancel()
            for _, cells, idle in list(self._known.values()):
                for lanes, spaces in idle.items():
                    del spaces[_KEPT_BYTES // (BYTES_PER_LANE * lanes * cells) :]

    def _task(self, chunk: _Chunk, seconds: float, memory: int) -> Array:
        with Budget(seconds, memory, jobs=1) as budget:
            return self._chunk(chunk, budget)

    def _chunk(self, chunk: _Chunk, budget: Budget | None) -> Array:
        request, count, seed, inputs = chunk
        if not (known := self._known.get(request)):
            if len(self._known) >= _KEPT_REQUESTS:
                self._known = {}
            schedule = Schedule(self.program, self._inputs, request)
            known = native.Replay(schedule), schedule.cells, {_FEW_LANES: [], _LANES: []}
            self._known[request] = known
        (replay, cells, idle), lanes, jobs = known, _LANES if count > 4 else _FEW_LANES, 1
        if budget:
            size, left = BYTES_PER_LANE * cells, budget.bytes_left()
            lanes = lanes if idle[lanes] or size * lanes <= left else _FEW_LANES
            budget.afford(0 if idle[lanes] else size * lanes)
            work = count * (self.program.cost + _WORK_PER_NUMBER * self._numbers(request))
            room = len(idle[lanes]) + left // (size * lanes)
            jobs = max(min(budget.jobs, 2 * work // _THREADED_WORK, room), 1)
        spaces = [_taken(idle[lanes]) for _ in range(jobs)]
        answers = np.empty((count, len(request[1]) + request[2]))
        replay.run(lanes, spaces, count, (*inputs, answers), seed, budget)
        idle[lanes] += spaces
        return answers


def _taken(idle: list[Any]) -> Any:
    try:
        return idle.pop()
    except IndexError:  # Another thread may take the last one at any time.
        return native.Workspace()
