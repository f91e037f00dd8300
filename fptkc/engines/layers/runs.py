"""A sweep as an attempt, whose forecast comes from sweeping a sample of each layer."""

import math
from collections import Counter
from functools import cache
from itertools import accumulate

from fptkc._native import layers as native
from fptkc.algebra.base import Algebra, Sums
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Status
from fptkc.engines.layers.packing import SIGN, Layout
from fptkc.engines.layers.steps import Step
from fptkc.engines.worths import unscaled

_WORK_BETWEEN_REPORTS, _WORK_PER_STEP, _MOST_STATES = 1e8, 2e4, 1e30
_BYTES_PER_WORD = 24  # Tables are about half full, and a part of the last layer is still there.
# Beyond the caches, misses and fresh pages make each unit that the kernel counts this much dearer.
_CACHED_BYTES, _UNCACHED = 32 << 20, 2


class Run(Attempt):
    """The estimate is infinite until `sample` has run."""

    engine = family = "layers"

    def __init__(
        self, steps: list[Step], origin: str, algebra: Algebra[object], budget: Budget
    ) -> None:
        layout = Layout(steps, budget)
        self._algebra, self._budget, self._words = algebra, budget, layout.words
        self._steps, self._packed = steps, cache(lambda time: layout.packed(steps[time]))
        sorts = " with interchangeable sums sorted" * any(step.swaps for step in steps)
        self.reason = f"a sweep in {len(steps)} layers{sorts} {origin}".strip()
        self.width = _most_open(steps)
        self._kernel: native.Sweep | None = None
        self._next, self._last_layer = 0, list[tuple[int, bytes]]()
        self._states: list[float] = []  # as expected before each step
        self._works: list[float] = []

    def sample(self, size: int, most: float = math.inf) -> None:
        """Estimate each layer from `size` states of the last. Give up above the `most` work."""
        kernel, states = native.Sweep(self._words, self._budget), 1.0
        self._states, self._works, self.estimate = [], [], math.inf
        total = 0.0
        for step in map(self._packed, range(len(self._steps))):
            self._budget.check()
            kernel.keep_sample(size)
            share, before = min(max(kernel.rows, 1) / states, 1), kernel.work
            kernel.advance(step, math.inf, 1)
            self._states.append(states)
            work = (kernel.work - before) * self._price(states)
            self._works.append(work / share + _WORK_PER_STEP)
            total += self._works[-1]
            if total > most or states > _MOST_STATES:
                return
            if kernel.rows:
                states = kernel.made / share / _merging(kernel.made / kernel.rows, share)
            elif share < 1:  # The sample has died out, which says little of the other states.
                states = max(states / 2, 1)
        self.estimate = total
        self.bytes_estimate = _BYTES_PER_WORD * (self._words + 1) * max(self._states or [1])

    def advance(self, work: float, cores: int) -> Status:
        # An interrupted kernel cannot go on, so it is kept only if this call returns.
        kernel, self._kernel, end = self._kernel, None, self.work + work
        if kernel is None:
            kernel, self._next = native.Sweep(self._words, self._budget), 0
        while self._next < len(self._steps) and self.work < end:
            self._budget.report(self._budget.stage, self.progress)
            self._budget.check()
            before, price = kernel.work, self._price(kernel.rows)
            more = min(end - self.work, cores * _WORK_BETWEEN_REPORTS) / price
            self._next += kernel.advance(self._packed(self._next), more, cores)
            self.work += (kernel.work - before) * price + _WORK_PER_STEP
            self.bytes, self.progress = kernel.bytes, (self._next + kernel.share) / len(self._steps)
        if self._next < len(self._steps):
            self._kernel = kernel
            return Status.RUNNING
        self._last_layer = kernel.entries()
        return Status.DONE

    def forecast(self) -> float:
        if not self._kernel or self.estimate == math.inf:
            return self.estimate
        left = sum(self._works[self._next :]) - self._kernel.share * self._works[self._next]
        # A sample that has fallen short so far falls shorter still in the layers to come.
        return left * self._size_ratio() * max(self._size_ratio(), 1)

    def bytes_forecast(self) -> float:
        return self.bytes_estimate * self._size_ratio()

    def _price(self, states: float) -> float:
        return _UNCACHED if _BYTES_PER_WORD * (self._words + 1) * states > _CACHED_BYTES else 1

    def _size_ratio(self) -> float:
        """How many times as large as expected the latest layer is."""
        if not self._kernel or self._next >= len(self._states):
            return 1
        return self._kernel.rows / self._states[self._next]

    def release(self) -> None:
        self._kernel, self.bytes = None, 0

    def sums(self) -> Sums:
        totals = Counter[int]()
        for label, count in self._budget.watch(self._last_layer):
            totals[label % SIGN] += int.from_bytes(count, "little") * (-1 if label >= SIGN else 1)
        return unscaled(totals, self._algebra, self._budget)


def _most_open(steps: list[Step]) -> int:
    return max(accumulate((len(step.opens) - len(step.closes) for step in steps), initial=0))


def _merging(seen: float, share: float) -> float:
    """How many ways lead to a state, if that many are `seen` from a `share` of the last layer."""
    if share == 1 or seen == 1:
        return seen
    low, high = 1.0, seen / share
    for _ in range(16):
        ways = math.sqrt(low * high)
        expected = ways * share / -math.expm1(ways * math.log1p(-share))
        low, high = (ways, high) if expected < seen else (low, ways)
    return low
