"""A spell of sampling on one core, here or on a worker."""

import math
from threading import Lock, local
from time import monotonic
from typing import Any

from fptkc.budget import Allotment, Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import LimitError
from fptkc.estimates.runs import Draw, Run, Sampler, Spell
from fptkc.estimates.samplers import WAYS, Samplers
from fptkc.record import Record

_PATIENCE = 5  # times the seconds that a run should take
_GROWTH = 4


class Order(Record):
    """To draw by a `way` for some `seconds`, in runs of `run_seconds`.

    Building its sampler may take `build_seconds`. Orders that are out at the same time have
    different `slot`s.
    """

    way: str
    slot: int
    seed: int
    seconds: float
    run_seconds: float
    build_seconds: float


class _Drawing:
    """A sampler on one thread. It is `warm` once its runs have reached their size."""

    def __init__(self, draw: Draw) -> None:
        self.draw, self.size, self.is_warm = draw, 1, False
        self.took = self.quickest = math.inf  # the last run, and any


class Sampling:
    """A job for `Workers`. In its own process it keeps the samplers, and what they have learned."""

    def __init__(
        self, source: Formula | Theory, question: Question, helpers: frozenset[int]
    ) -> None:
        self._given = source, question.by(executor=None, engine="auto", without=()), helpers
        self._building, self._thread = Lock(), local()
        self._samplers: Samplers | None = None
        self._built: dict[str, Sampler | None] = {}
        self._drawing: dict[tuple[str, int], _Drawing] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Sampling, self._given

    def __call__(self, key: tuple[Any, ...], budget: Budget) -> tuple[Spell, float]:
        """Carry out the `Order` in the key. The number is the seconds that it took to begin."""
        order, self._thread.budget, self._thread.began = key[0], budget, monotonic()
        try:
            drawing = self._drawing.pop((order.way, order.slot), None) or self._begin(order)
        except LimitError:
            return Spell([]), monotonic() - self._thread.began
        ready = monotonic() - self._thread.began
        return self._draw(order, drawing) if drawing else Spell(None), ready

    def _check(self) -> None:
        self._thread.budget.check()
        if monotonic() > self._thread.deadline:
            raise LimitError("the sampler has had its time")

    def _lasting_budget(self) -> Budget:
        """For what outlives this call. It keeps to the limits of whichever call is under way."""
        room = self._thread.budget.bytes_left() // 2
        return Allotment(Budget(memory=max(room, 1), jobs=1), room=room, alarm=self._check)

    def _begin(self, order: Order) -> _Drawing | None:
        if order.way not in self._built:
            with self._building:
                self._thread.began = monotonic()  # Waiting for another way is not its fault.
                self._thread.deadline = monotonic() + order.build_seconds
                self._samplers = self._samplers or Samplers(*self._given, self._lasting_budget())
                self._built[order.way] = WAYS[order.way](self._samplers)
        self._thread.deadline = monotonic() + order.build_seconds
        sampler = self._built[order.way]
        return sampler and _Drawing(sampler(self._lasting_budget()))

    def _draw(self, order: Order, drawing: _Drawing) -> Spell:
        """Whether a run is made, and whether it counts, is settled before it begins."""
        runs, end, seed = list[Run](), monotonic() + order.seconds, order.seed
        while not runs or monotonic() + order.run_seconds / 2 < end:
            began, seed, wanted = monotonic(), seed + 1, order.run_seconds
            if drawing.took < math.inf:
                wanted = max(wanted, 2 * drawing.quickest)
                growth = wanted / drawing.took
                drawing.is_warm |= growth < _GROWTH or began > end
                drawing.size = min(max(round(drawing.size * min(growth, _GROWTH)), 1), 1 << 30)
            self._thread.deadline = began + _PATIENCE * max(order.seconds, wanted)
            try:
                run = drawing.draw(drawing.size, 2 * wanted, seed)
            except LimitError:
                return Spell([*runs, Run(0, -math.inf)], given_up=True)
            runs += [run] * drawing.is_warm
            drawing.took = max(monotonic() - began, 1e-6)
            drawing.quickest = min(drawing.quickest, drawing.took)
        self._drawing[order.way, order.slot] = drawing
        return Spell(runs)
