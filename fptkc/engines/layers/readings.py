"""Gradients, models and optima, by going back through the layers of a finished sweep.

A way through the sorted states stands for one model: the one that its options give once each swap
has been undone on the variables that came after it.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from fptkc._native.layers import Sweep
from fptkc.algebra.base import Algebra, Best, Derivatives, Models
from fptkc.algebra.models import Ranked
from fptkc.arithmetic.wire import whole_weights
from fptkc.budget import Budget
from fptkc.circuit.union_find import leader
from fptkc.engines.layers.checkpoints import Checkpoints
from fptkc.engines.layers.packing import SIGN, Packed, label_of
from fptkc.engines.layers.steps import Step
from fptkc.engines.worths import derivatives_of
from fptkc.record import Record


class WayBack(Record):
    """The `Route` of a sweep whose `last` layer has these states and counts."""

    steps: Sequence[Step]
    packed: Callable[[int], Packed]
    checkpoints: Checkpoints
    last: dict[bytes, int]
    algebra: Algebra[Any]
    budget: Budget

    def gradient(self) -> Derivatives:
        """All swaps must be symmetries of the formula. Then the ways give each orbit's total.

        The degree is the number of literals that weigh nothing, so the derivatives by those come
        from the degree 1.
        """
        whole, totals = whole_weights(self.algebra.weights, self.budget)[0], Counter[int]()
        tallies = Counter[tuple[int, int]]()
        for state, count in self.last.items():
            negative, degree = divmod(label_of(state), SIGN)
            if degree < 2:
                totals[degree] += -count if negative else count
                for v, weight in self._tallies(state, count).items():
                    tallies[degree, v] += -weight if negative else weight
        found = {0: totals[0]}
        for orbit in self._orbits():
            for x in (orbit[0], -orbit[0]):
                weight = whole.get(x, 1)
                true = sum(tallies[not weight, v] for v in orbit) // len(orbit)
                share = (true if x > 0 else totals[not weight] - true) // (weight or 1)
                found |= {v if x > 0 else -v: share for v in orbit}
        return derivatives_of(found, self.algebra, self.budget)

    def models(self) -> Models | None:
        for state, count in self.last.items():
            return Ranked(count, lambda ranks, state=state: self._walk(state, ranks))  # type: ignore[misc]
        return None

    def cheapest(self) -> Best | None:
        if (state := min(self.last, key=label_of, default=None)) is None:
            return None
        return Best(label_of(state), self.last[state], self._walk(state, [0])[0])

    def heaviest(self) -> Best | None:
        best = self.cheapest()
        return best and Best.weighed(best.model, self.algebra.gains, self.budget)

    def _tallies(self, state: bytes, count: int) -> Counter[int]:
        """For each variable, the weight of the ways to a last state whose options make it true."""
        size, tallies = 8 * (count.bit_length() // 64 + 1), Counter[int]()
        later = Sweep(len(state) // 8, False, self.budget)
        later.assign(state + (1).to_bytes(size, "little"), size // 8)
        for time, layer in self.checkpoints.backwards(len(self.steps)):
            through = later.retreat(step := self.packed(time), layer, self.budget.jobs)
            for i, option in enumerate(step.options):
                rest = int.from_bytes(through[i * size : (i + 1) * size], "little")
                for v in option.true:
                    tallies[v] += rest * abs(option.weight)
        return tallies

    def _orbits(self) -> list[list[int]]:
        leaders = {v: v for step in self.steps for v in step.variables}
        swaps = {id(swap): swap for step in self.steps for swap in step.exchanged}
        for v, w in (pair for swap in swaps.values() for pair in swap):
            leaders[leader(leaders, v)] = leader(leaders, w)
        orbits = defaultdict(list)
        for v in leaders:
            orbits[leader(leaders, v)].append(v)
        return list(orbits.values())

    def _walk(self, state: bytes, given: Sequence[int]) -> list[bytes]:
        """The models at these ranks. A model takes up as many ranks as it weighs."""
        size = sum(len(step.variables) for step in self.steps)
        states, ranks = [state] * len(given), list(given)
        models = [bytearray(size + 1) for _ in given]
        for time, layer in self.checkpoints.backwards(len(self.steps)):
            moves, exchanged = self._moves_into(states, time, layer), self.steps[time].exchanged
            for i, model in self.budget.watch(enumerate(models)):
                starts, own = moves[states[i]]
                place = bisect_right(starts, ranks[i]) - 1
                states[i], option, swaps = own[place]
                ranks[i] = (ranks[i] - starts[place]) // option.weight
                for swap in reversed(swaps):
                    for v, w in exchanged[swap]:
                        model[v], model[w] = model[w], model[v]
                for v in option.true:
                    model[v] = 1
        return [bytes(model[1:]) for model in models]

    def _moves_into(self, states: Sequence[bytes], time: int, layer: Sweep) -> dict[bytes, Any]:
        """For each state the moves into it, in a fixed order, with the first rank of each."""
        targets, step = list(dict.fromkeys(states)), self.packed(time)
        later = Sweep(len(targets[0]) // 8, False, self.budget)
        later.assign(b"".join(x + i.to_bytes(8, "little") for i, x in enumerate(targets, 1)), 1)
        weighed = defaultdict(list)
        for i, origin, o, count, swaps in sorted(later.moves_from(step, layer, self.budget.jobs)):
            weight = int.from_bytes(count, "little") * step.options[o].weight
            weighed[targets[i - 1]].append((weight, (origin, step.options[o], swaps)))
        for moves in weighed.values() if self.algebra.reads == "heaviest" else ():
            moves.sort(key=lambda move: -move[0])
        return {
            state: ([0, *accumulate(weight for weight, _ in moves)], [x for _, x in moves])
            for state, moves in weighed.items()
        }
