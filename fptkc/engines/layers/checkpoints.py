"""The layers of a sweep in reverse order, from copies of some and by making the others again."""

import math
from collections.abc import Callable, Iterator

from fptkc._native.layers import Sweep
from fptkc.budget import Budget
from fptkc.engines.layers.packing import Packed

_LEAST_ROOM = 32 << 20


class Checkpoints:
    """Evenly spaced layers from the time `first` on, in about the memory that the sweep takes."""

    def __init__(self, first: int, step: Callable[[int], Packed], budget: Budget) -> None:
        self._first, self._step, self._budget = first, step, budget
        self._kept: dict[int, Sweep] = {}
        self._stride, self._most = 1, budget.bytes_left() / 4

    @property
    def bytes(self) -> int:
        """What the copies take."""
        return sum(layer.bytes for layer in self._kept.values())

    def offer(self, time: int, sweep: Sweep) -> None:
        """Copy the layer before that step if it is due. Every second copy goes if room is short."""
        if (time - self._first) % self._stride == 0:
            self._kept[time] = sweep.copy(sweep.rows)
        while len(self._kept) > 2 and self.bytes > min(max(sweep.bytes, _LEAST_ROOM), self._most):
            self._kept, self._stride = dict([*self._kept.items()][::2]), 2 * self._stride

    def backwards(self, stop: int) -> Iterator[tuple[int, Sweep]]:
        """Each time before `stop` with its layer, the latest first."""
        for time, layer in reversed(self._kept.items()):
            self._budget.check()
            if time + 1 < stop:
                yield from self._replayed(time + 1, layer, stop).backwards(stop)
            yield (stop := time), layer

    def _replayed(self, first: int, before: Sweep, stop: int) -> "Checkpoints":
        found, sweep = Checkpoints(first, self._step, self._budget), before.copy(before.rows)
        for time in range(first, stop):
            sweep.advance(self._step(time - 1), math.inf, self._budget.jobs)
            found.offer(time, sweep)
        return found
