"""The attempt that walks a network's tree. Under a projection it notes each projection it meets.

For models it keeps the weight of each subtree at one depth. Only the subtrees that samples fall
into, or that a listing has come to, are then walked again and made into circuits.
"""

import math
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from fptkc._native import domains as kernel
from fptkc.algebra.base import Algebra, Models, Sums, Value
from fptkc.arithmetic.semirings import Semiring
from fptkc.arithmetic.wire import from_words
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Form, Status
from fptkc.engines.domains.network import Network
from fptkc.engines.question import Question

if TYPE_CHECKING:
    from random import Random

_SUBTREES_OF_A_WALK = 128  # Each circuit is cut out of all the gates of its walk.


class Walk(Attempt):
    """Its first estimate ignores the memo and the size of the numbers, which a trial shows."""

    engine = "domains"

    def __init__(
        self, network: Network, form: Form, question: Question, budget: Budget, unit: int = -1
    ) -> None:
        self._network, self._algebra, self._budget = network, question.algebra, budget
        self._tuning = tuning = question.method.tuning
        lanes = len(network.options) // network.width
        self.reason = f"{lanes - 1} domains with {max(len(network.owned) - 1, 0)} options"
        if form.origin:
            self.reason += f" {form.origin}"
        self._show, self._variables = form.show, form.formula.variables
        self._marks, self._words = _marks(network, form.show)
        shown = array("B", map(self._is_shown, range(lanes)))
        self._native = kernel.Network(network, shown, unit % len(kernel.vector_units()), budget)
        seed = question.method.seed % (1 << 64)
        affordable = int(tuning.domains_sampling / (len(network.owned) + 1) / (60 + lanes)) + 2
        work, leaves, inner = self._native.forecast(min(tuning.domains_sample, affordable), seed)
        self.estimate = work + (tuning.domains_projection * leaves if self._words else 0)
        # Many small subtrees even out the threads, and each thread walks all that is above them.
        enough = min(tuning.domains_ends, max(inner, default=0))
        self._top = next((depth for depth, nodes in enumerate(inner) if nodes >= enough), 0)
        self._has_parts = self._algebra.reads == "models"
        if self._has_parts and self._words:  # Subtrees may have projections in common.
            self._top = 0
        self._ends = inner[self._top] if inner else 1
        seen = min(leaves, 2.0 ** min(len(form.show), 1000)) if form.show is not None else 0
        self.bytes_estimate = self._native.bytes + min(seen, work / 1000) * (32 + 8 * self._words)
        self._walk: kernel.Walk | None = None

    def advance(self, work: float, cores: int) -> Status:
        # An interrupted walk cannot go on, so it is kept only if this call returns.
        walk, self._walk = self._walk, None
        if walk is None:
            self._semiring = self._algebra.witnessed(self._budget)
            walk = self._start(self._semiring)
        before = walk.work
        done = walk.advance(work, cores if work > self._tuning.quantum else 1)
        self.work += walk.work - before
        self._walk, self.bytes = walk, self._native.bytes + walk.bytes
        self.progress = 1 if done else walk.claimed / max(self._ends, 1.05 * walk.claimed)
        if done:
            self._result: Any = walk.parts() if self._has_parts else walk.result()
        return Status.DONE if done else Status.RUNNING

    def forecast(self) -> float:
        """The subtrees differ widely, so the estimate counts for as much as some that are done."""
        if self._walk is None:
            return self.estimate
        done, prior = self._walk.claimed, self._tuning.domains_trust * self._ends
        per_end = (self._walk.work + self._tuning.domains_trust * self.estimate) / (done + prior)
        return per_end * max(self._ends - done, done / 20)

    def release(self) -> None:
        self._walk, self.bytes = None, 0

    def value(self, algebra: Algebra[Value]) -> Value:
        if algebra.reads in ("sums", "models"):
            return super().value(algebra)
        value: Value = self._semiring.value(self._result)
        return value

    def sums(self) -> Sums:
        return self._semiring.sums(self._result)

    def models(self) -> Models | None:
        return self if any(map(from_words, self._result.values())) else None

    def draw(self, n: int, random: "Random") -> list[bytes]:
        numbers = sorted(self._result)
        ends = [*accumulate(from_words(self._result[number]) for number in numbers)]
        chosen = [numbers[bisect_right(ends, random.randrange(ends[-1]))] for _ in range(n)]
        times = Counter(chosen)
        drawn = {i: models.draw(times[i], random) for i, models in self._subtrees(sorted(times))}
        return [drawn[number].pop() for number in chosen]

    def __iter__(self) -> Iterator[bytes]:
        return (model for _, models in self._subtrees(sorted(self._result)) for model in models)

    def _subtrees(self, numbers: Sequence[int]) -> Iterator[tuple[int, Models]]:
        from fptkc.algebra.on_gates import OnGates
        from fptkc.circuit.gates import Gates

        for first in range(0, len(numbers), _SUBTREES_OF_A_WALK):
            chosen = numbers[first : first + _SUBTREES_OF_A_WALK]
            walk = self._start(Semiring("gates", size=self._variables), chosen)
            walk.advance(math.inf, 1)
            for number, arrays in sorted(walk.parts().items()):
                yield (
                    number,
                    OnGates(Gates(self._variables, *arrays), self._algebra, (), self._budget),
                )

    def _is_shown(self, lane: int) -> bool:
        network, show = self._network, self._show or frozenset()
        options = network.options[lane * network.width : (lane + 1) * network.width]
        return any(abs(x) in show for i in options if i >= 0 and show for x in network.owned[i])

    def _start(self, semiring: Semiring, chosen: Sequence[int] = ()) -> kernel.Walk:
        budget, show = self._budget, self._show
        owned = self._network.owned if semiring.weights or chosen else []
        if show is not None:
            owned = [[x for x in each if abs(x) in show] for each in budget.watch(owned)]
        room = budget.bytes_left() / 8 / budget.jobs
        memo = int(min(self._tuning.domains_memo, self.estimate / 100, room))
        parts = self._top, memo, self._has_parts, chosen
        return self._native.walk(semiring, owned, *parts, self._marks, self._words)


def _marks(network: Network, show: frozenset[int] | None) -> "tuple[array[int], int]":
    """For each option the shown variables that it makes true, as bits, and the words for one."""
    marks = array("Q")
    if show is None:
        return marks, 0
    shown = show.intersection(x for literals in network.owned for x in literals)
    places, words = {variable: place for place, variable in enumerate(shown)}, len(shown) // 64 + 1
    for literals in network.owned:
        bits = sum(1 << places[x] for x in literals if x in places)
        marks.frombytes(bits.to_bytes(8 * words, "little"))
    return marks, words
