"""Gradients, models and optima, by going back through a run that has kept its checkpoints."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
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
        self._plan, self._run, self._semiring, self._budget = plan, run, semiring, budget
        self._algebra, self._variables = plan.task.algebra, plan.task.formula.variables
        self._batch = max(min(_BATCH_BYTES // max(self._variables, 1), _LARGEST_BATCH), 1)
        self._result = run.result().get(0, b"")
        # With a dense counter, the sums that are allowed. The models are ranked by those.
        self._degrees, counts = [0], [from_words(self._result)]
        if (counter := plan.task.counter) and self._result:
            assert counter.ranges
            by_degree = counter.replace(ranges=None).sums(self._result)
            self._degrees = [s for low, high in counter.ranges for s in range(low, high + 1)]
            counts = [by_degree[s] for s in self._degrees]
        self._starts = list(accumulate(counts, initial=0))
        self._total = self._starts.pop()

    def gradient(self) -> Derivatives:
        total, marked, last = self._result, self._algebra.marked(), b""
        if counter := self._plan.task.counter:
            allowed = set(self._degrees)
            last = array("Q", (s in allowed for s in reversed(range(counter.length)))).tobytes()
        found = self._run.gradient(last) if self._result else {}
        if isinstance(self._semiring, Integers):  # The kernel leaves out what a difference gives.
            total = to_words(self._total)
            for v in self._budget.watch(marked):
                if -v not in found:
                    found[-v] = to_words(self._total - from_words(found.get(v, b"")))
        return Derivatives.read(self._semiring, total, found, marked, self._budget)

    def cheapest(self) -> Best | None:
        if not self._result:
            return None
        cost, count = self._semiring.value(self._result)
        return Best(cost, count, self._walk([0])[0])

    def heaviest(self) -> Best | None:
        if not self._result:
            return None
        return Best.weighed(self._walk([0])[0], self._algebra.gains, self._budget)

    def models(self) -> Models | None:
        return self if self._total else None

    def draw(self, n: int, random: "Random") -> list[bytes]:
        """All the samples of a batch walk back together."""
        drawn: list[bytes] = []
        for start in range(0, n, self._batch):
            samples = self._budget.watch(range(min(self._batch, n - start)))
            places = [random.randrange(self._total) for _ in samples]
            degrees = [self._degrees[bisect_right(self._starts, x) - 1] for x in places]
            drawn += self._walk(degrees, seed=random.randbytes(32))
        return drawn

    def __iter__(self) -> Iterator[bytes]:
        return iter(Ranked(self._total, self._at))

    def _at(self, ranks: Sequence[int]) -> list[bytes]:
        places = [bisect_right(self._starts, rank) - 1 for rank in ranks]
        within = [rank - self._starts[i] for rank, i in zip(ranks, places, strict=True)]
        return self._walk([self._degrees[i] for i in places], within)

    def _walk(
        self, degrees: Sequence[int], ranks: Sequence[int] = (), seed: bytes = b""
    ) -> list[bytes]:
        joined, size = self._run.walk(array("q", degrees), array("q", ranks), seed), self._variables
        return [joined[i * size : (i + 1) * size] for i in range(len(degrees))]
