"""The attempt that walks a network's tree. Under a projection it notes each projection it meets."""

from array import array

from fptkc._native import domains as kernel
from fptkc.algebra.base import Sums
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Form, Status
from fptkc.engines.domains.network import Network
from fptkc.engines.question import Question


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
        self._show = form.show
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
        self._ends = inner[self._top] if inner else 1
        seen = min(leaves, 2.0 ** min(len(form.show), 1000)) if form.show is not None else 0
        self.bytes_estimate = self._native.bytes + min(seen, work / 1000) * (32 + 8 * self._words)
        self._walk: kernel.Walk | None = None

    def advance(self, work: float, cores: int) -> Status:
        # An interrupted walk cannot go on, so it is kept only if this call returns.
        walk, self._walk = self._walk or self._start(cores), None
        before = walk.work
        done = walk.advance(work, cores if work > self._tuning.quantum else 1)
        self.work += walk.work - before
        self._walk, self.bytes = walk, self._native.bytes
        self.progress = 1 if done else walk.claimed / max(self._ends, 1.05 * walk.claimed)
        if done:
            self._result = walk.result()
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

    def sums(self) -> Sums:
        return self._semiring.sums(self._result)

    def _is_shown(self, lane: int) -> bool:
        network, show = self._network, self._show or frozenset()
        options = network.options[lane * network.width : (lane + 1) * network.width]
        return any(abs(x) in show for i in options if i >= 0 and show for x in network.owned[i])

    def _start(self, cores: int) -> kernel.Walk:
        budget = self._budget
        self._semiring = self._algebra.semiring(budget)
        kind, weights = self._semiring.kind, self._semiring.weights
        owned = self._network.owned if weights else []
        factors = [[weights[x] for x in each if x in weights] for each in budget.watch(owned)]
        memo = min(self._tuning.domains_memo, self.estimate / 100, budget.bytes_left() / 8 / cores)
        return self._native.walk(kind, factors, self._top, int(memo), self._marks, self._words)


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
