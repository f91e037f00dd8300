"""Gradients, models and optima, by going back through a run that has kept its checkpoints."""

from array import array
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from fptkc._native import dp as native
from fptkc.algebra.base import Best, Derivatives, Models
from fptkc.algebra.models import Ranked
from fptkc.arithmetic.semirings import Integers, Semiring
from fptkc.arithmetic.wire import from_words, to_words
from fptkc.budget import Budget
from fptkc.engines.tables.plans import TablePlan

if TYPE_CHECKING:
    from random import Random

# The models of one walk. They do not depend on the memory limit, so neither do a seed's samples.
_LARGEST_BATCH, _BATCH_BYTES = 1 << 16, 1 << 24


class Readings:
    """The `Route` of a finished run."""

    def __init__(
        self, plan: TablePlan, run: native.Run, semiring: Semiring, budget: Budget
    ) -> None:
        self._run, self._semiring, self._budget = run, semiring, budget
        self._algebra, self._variables = plan.task.algebra, plan.task.formula.variables
        self._batch = max(min(_BATCH_BYTES // max(self._variables, 1), _LARGEST_BATCH), 1)
        self._result = run.result().get(0, b"")
        self._total = from_words(self._result)

    def gradient(self) -> Derivatives:
        marked, found = self._algebra.marked(), self._run.gradient() if self._result else {}
        if isinstance(self._semiring, Integers):  # The kernel leaves out what a difference gives.
            for v in self._budget.watch(marked):
                if -v not in found:
                    found[-v] = to_words(self._total - from_words(found.get(v, b"")))
        return Derivatives.read(self._semiring, self._result, found, marked, self._budget)

    def cheapest(self) -> Best | None:
        if not self._result:
            return None
        cost, count = self._semiring.value(self._result)
        return Best(cost, count, self._walk(1)[0])

    def heaviest(self) -> Best | None:
        if not self._result:
            return None
        return Best.weighed(self._walk(1)[0], self._algebra.gains, self._budget)

    def models(self) -> Models | None:
        return self if self._total else None

    def draw(self, n: int, random: "Random") -> list[bytes]:
        """All the samples of a batch walk back together."""
        drawn: list[bytes] = []
        for start in range(0, n, self._batch):
            drawn += self._walk(min(self._batch, n - start), seed=random.randbytes(32))
        return drawn

    def __iter__(self) -> Iterator[bytes]:
        return iter(Ranked(self._total, lambda ranks: self._walk(len(ranks), ranks)))

    def _walk(self, count: int, ranks: Sequence[int] = (), seed: bytes = b"") -> list[bytes]:
        joined, size = self._run.walk(count, array("q", ranks), seed), self._variables
        return [joined[i * size : (i + 1) * size] for i in range(count)]
