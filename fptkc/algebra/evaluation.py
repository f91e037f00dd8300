"""An algebra's value on a smooth circuit that mentions every variable."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from fptkc._native.circuit import count
from fptkc.algebra.base import Algebra, Loose, Sums, Value
from fptkc.algebra.polynomials import plus_polynomial, times_polynomial
from fptkc.arithmetic.wire import ratio
from fptkc.budget import Budget
from fptkc.circuit import queries, weighted
from fptkc.circuit.gates import Gates


def evaluate(
    gates: Gates, algebra: Algebra[Value], assumed: Sequence[int], budget: Budget
) -> Value:
    """The sum over the models that have the assumed literals."""
    everything = range(1, gates.variables + 1)
    own = algebra.on(everything)
    value = own.read(_OnGates(gates, own, assumed, budget))
    return algebra.multiply([value], Loose((), 0, [everything]), budget)


class _OnGates(NamedTuple):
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
