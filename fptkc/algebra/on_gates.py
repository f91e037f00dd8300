"""An algebra's value on a smooth circuit that mentions every variable."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, islice
from operator import mul
from typing import TYPE_CHECKING, Any, NamedTuple

from fptkc._native.circuit import CountingGraph, count
from fptkc.algebra.base import Algebra, Best, Derivatives, Loose, Models, Sums, Value
from fptkc.algebra.polynomials import plus_polynomial, times_polynomial
from fptkc.arithmetic.wire import Number, ratio
from fptkc.budget import Budget
from fptkc.circuit import queries, weighted
from fptkc.circuit.gates import AND, Gates

if TYPE_CHECKING:
    from random import Random

_BITS_WORTH_ROUNDING = 4096  # With shorter numbers, the kernel's exact pass beats one in Python.
_BYTES_PER_GATE = 250  # for two Decimals


def evaluate(
    gates: Gates, algebra: Algebra[Value], assumed: Sequence[int], budget: Budget
) -> Value:
    """The sum over the models that have the assumed literals."""
    everything = range(1, gates.variables + 1)
    own = algebra.on(everything)
    value = own.read(OnGates(gates, own, assumed, budget))
    if own.is_zero(value):
        return algebra.zero()
    return algebra.multiply([value], Loose((), 0, [everything]), budget)


class OnGates(NamedTuple):
    """A smooth circuit as a route, for the models that have the `assumed` literals."""

    gates: Gates
    algebra: Algebra[Any]
    assumed: Sequence[int]
    budget: Budget

    def sums(self) -> Sums:
        gates, algebra, assumed, budget = self
        if algebra.rounds:
            return {0: weighted.estimate(gates, algebra.weights, assumed, 1, budget)}
        whole, scale = weighted.scaled(algebra.weights, assumed, budget)
        if not algebra.degrees:
            return {0: ratio(count(gates, whole, budget), scale)}
        if not algebra.weights and max(algebra.degrees.values()) == 1:
            return dict(enumerate(queries.count_by_size(gates, algebra.degrees, assumed, budget)))

        def leaf(literal: int) -> Sums:
            return {algebra.degrees.get(literal, 0): whole.get(literal, 1)}

        times = partial(times_polynomial, budget=budget)
        sums = queries.evaluate(gates, leaf, plus_polynomial, times, {}, {0: 1}, budget)
        return {degree: ratio(total, scale) for degree, total in sums.items()}

    def circuit(self, visible: int) -> tuple[Gates, None]:
        return self.gates, None

    def gradient(self) -> Derivatives:
        gates, algebra, assumed, budget = self
        digits = sum(weight.denominator.bit_length() for weight in algebra.weights.values())
        if algebra.rounds and digits > _BITS_WORTH_ROUNDING:
            return self._rounded_gradient()
        whole, scale = weighted.scaled(algebra.weights, assumed, budget)
        graph, barred = CountingGraph(gates, whole, budget), {-literal for literal in assumed}
        found, by_literal = graph.derivatives(budget), {}
        for v in budget.watch(algebra.marked()):
            own = math.lcm(*(algebra.weights.get(x, 1).denominator for x in (v, -v)))
            for x in (v, -v):
                by_literal[x] = 0 if x in barred else ratio(found[2 * v - 1 - (x > 0)] * own, scale)
        return Derivatives(ratio(graph.total(), scale), by_literal)

    def _rounded_gradient(self) -> Derivatives:
        """Both passes in Decimals. No weight is negative, so nothing cancels."""
        from decimal import localcontext

        from fptkc.arithmetic.reals import context, rounded

        gates, algebra, assumed, budget = self
        budget.afford(_BYTES_PER_GATE * len(gates))
        barred, zero, one = {-literal for literal in assumed}, rounded(0), rounded(1)
        weights = {x: rounded(w) for x, w in algebra.weights.items()} | dict.fromkeys(barred, zero)
        found: dict[int, Any] = {x: zero for v in algebra.marked() for x in (v, -v)}
        values: list[Any] = []
        with localcontext(context()):
            for gate, label in budget.watch(enumerate(gates.labels)):
                below = map(values.__getitem__, gates.inputs(gate))
                if label:
                    values.append(weights.get(label, one))
                else:
                    values.append(math.prod(below) if gates.kinds[gate] == AND else sum(below))
            slopes = [zero] * (len(gates) - 1) + [one]
            for gate in budget.watch(reversed(range(len(gates)))):
                slope, inputs, label = slopes[gate], gates.inputs(gate), gates.labels[gate]
                if label in found and label not in barred:
                    found[label] += slope
                elif gates.kinds[gate] == AND:
                    before = list(accumulate(map(values.__getitem__, inputs), mul, initial=one))
                    for index in reversed(range(len(inputs))):
                        slopes[inputs[index]] += before[index] * slope
                        slope *= values[inputs[index]]
                else:
                    for child in inputs:
                        slopes[child] += slope
        return Derivatives(values[-1], found)

    def models(self) -> Models | None:
        gates, algebra, assumed, budget = self
        whole, _ = weighted.scaled(algebra.weights, assumed, budget)
        return _ModelsOfGates(gates, whole, budget) if count(gates, whole, budget) else None

    def cheapest(self) -> Best | None:
        gates, algebra, assumed, budget = self
        if (kept := queries.cheapest(gates, algebra.costs, assumed, budget)) is None:
            return None
        model = next(queries.models(kept, (), budget))
        cost = sum(cost for x, cost in algebra.costs.items() if model[abs(x) - 1] == (x > 0))
        return Best(cost, count(kept, {}, budget), model)

    def heaviest(self) -> Best | None:
        gates, algebra, assumed, budget = self
        whole, _ = weighted.scaled(algebra.gains, assumed, budget)
        if (model := queries.heaviest_model(gates, whole, assumed, budget)) is None:
            return None
        gains: Iterator[Number] = (
            w for x, w in algebra.gains.items() if model[abs(x) - 1] == (x > 0)
        )
        return Best(math.prod(gains), 1, model)


class _ModelsOfGates:
    def __init__(self, gates: Gates, weights: dict[int, int], budget: Budget) -> None:
        self._gates, self._weights, self._budget = gates, weights, budget

    def draw(self, n: int, random: "Random") -> list[bytes]:
        seed = random.getrandbits(256)
        return list(islice(queries.samples(self._gates, self._weights, seed, self._budget), n))

    def __iter__(self) -> Iterator[bytes]:
        needed = [-literal for literal, weight in self._weights.items() if not weight]
        return queries.models(self._gates, needed, self._budget)
