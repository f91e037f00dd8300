"""A sweep as an attempt, whose forecast comes from sweeping a sample of each layer."""

import math
from collections import Counter
from functools import cache
from itertools import accumulate
from typing import cast

from fptkc._native import layers as native
from fptkc.algebra.base import Algebra, Route, Sums, Value
from fptkc.budget import Budget
from fptkc.engines.base import WORK_BETWEEN_REPORTS, Attempt, Status
from fptkc.engines.layers.checkpoints import Checkpoints
from fptkc.engines.layers.packing import SIGN, Layout, label_of
from fptkc.engines.layers.steps import Step
from fptkc.engines.worths import unscaled

_WORK_PER_STEP, _MOST_STATES = 2e4, 1e30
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
        self.width, self.gains_by_slices = _most_open(steps), False
        self._kernel: native.Sweep | None = None
        self._next, self._last_layer = 0, dict[bytes, int]()
        self._checkpoints: Checkpoints | None = None
        self._states: list[float] = []  # as expected before each step
        self._works: list[float] = []

    def sample(self, size: int, most: float = math.inf) -> None:
        """Estimate each layer from `size` states of the last. Give up above the `most` work."""
        kernel, states = native.Sweep(self._words, False, self._budget), 1.0
        self._states, self._works, self.estimate = [], [], math.inf
        total = 0.0
        for step in map(self._packed, range(len(self._steps))):
            self._budget.check()
            kernel = kernel.copy(size) if kernel.rows > size else kernel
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
            kernel, self._next = self._start(), 0
        while self._next < len(self._steps) and self.work < end:
            self._budget.report(self._budget.stage, self.progress)
            before, price = kernel.work, self._price(kernel.rows)
            more = min(end - self.work, cores * WORK_BETWEEN_REPORTS) / price
            if kernel.advance(self._packed(self._next), more, cores):
                self._next += 1
                if self._checkpoints and self._next < len(self._steps):
                    self._checkpoints.offer(self._next, kernel)
            self.work += (kernel.work - before) * price + _WORK_PER_STEP
            self.progress = (self._next + kernel.share) / len(self._steps)
        self.bytes = kernel.bytes + (self._checkpoints.bytes if self._checkpoints else 0)
        if self._next < len(self._steps):
            self._kernel = kernel
            return Status.RUNNING
        slots, size = kernel.copy(kernel.rows).slots(), 8 * self._words
        stride = len(slots) // (kernel.rows or 1) or 1
        rows = (slots[at : at + stride] for at in range(0, len(slots), stride))
        self._last_layer = {x[:size]: int.from_bytes(x[size:], "little") for x in rows}
        return Status.DONE

    def _start(self) -> native.Sweep:
        kernel = native.Sweep(self._words, self._algebra.reads == "heaviest", self._budget)
        if self._algebra.reads != "sums":
            self._checkpoints = Checkpoints(0, self._packed, self._budget)
            self._checkpoints.offer(0, kernel)
        return kernel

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
        self._kernel, self._checkpoints, self.bytes = None, None, 0

    def value(self, algebra: Algebra[Value]) -> Value:
        if not self._checkpoints:
            return super().value(algebra)
        from fptkc.engines.layers.readings import WayBack

        sweep = self._steps, self._packed, self._checkpoints, self._last_layer
        return algebra.read(cast(Route, WayBack(*sweep, algebra, self._budget)))

    def sums(self) -> Sums:
        totals = Counter[int]()
        for state, count in self._budget.watch(self._last_layer.items()):
            negative, degree = divmod(label_of(state), SIGN)
            totals[degree] += -count if negative else count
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
