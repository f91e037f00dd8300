"""An algebra's value on a smooth circuit that mentions every variable."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from fptkc._native import circuit as native
from fptkc.algebra.base import Algebra, Best, Derivatives, Loose, Models, Sums, Value
from fptkc.algebra.polynomials import plus_polynomial, times_polynomial
from fptkc.arithmetic.wire import Number, ratio, whole_weights
from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.circuit.gates import Gates
from fptkc.record import Record

if TYPE_CHECKING:
    from random import Random

_BITS_WORTH_ROUNDING = 4096  # Up to here exact derivatives cost little more than rounded ones.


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


class OnGates(Record):
    """A smooth circuit as a route, for the models that have the `assumed` literals."""

    gates: Gates
    algebra: Algebra[Any]
    assumed: Sequence[int]
    budget: Budget

    def sums(self) -> Sums:
        gates, algebra, assumed, budget = self.gates, self.algebra, self.assumed, self.budget
        if not algebra.weights and max(algebra.degrees.values(), default=0) == 1:
            return dict(enumerate(queries.count_by_size(gates, algebra.degrees, assumed, budget)))
        if not algebra.needs_gates():
            semiring = algebra.semiring(budget).assuming(assumed)
            return semiring.sums(native.evaluate(gates, semiring, budget))
        whole, scale = whole_weights(algebra.weights, budget, assumed)  # Degrees beyond a word.

        def leaf(literal: int) -> Sums:
            return {algebra.degrees.get(literal, 0): whole.get(literal, 1)}

        times = partial(times_polynomial, budget=budget)
        sums = queries.evaluate(gates, leaf, plus_polynomial, times, {}, {0: 1}, budget)
        return {degree: ratio(total, scale) for degree, total in sums.items()}

    def circuit(self, visible: int) -> tuple[Gates, None]:
        return self.gates, None

    def gradient(self) -> Derivatives:
        gates, algebra, assumed, budget = self.gates, self.algebra, self.assumed, self.budget
        digits = sum(weight.denominator.bit_length() for weight in algebra.weights.values())
        short = digits <= _BITS_WORTH_ROUNDING
        semiring = algebra.integers(budget) if short else algebra.semiring(budget)
        total, found = native.gradient(gates, semiring.assuming(assumed), budget)
        found.update({-literal: b"" for literal in assumed})
        return Derivatives.read(semiring, total, found, algebra.marked(), budget)

    def models(self) -> Models | None:
        gates, algebra, assumed, budget = self.gates, self.algebra, self.assumed, self.budget
        whole, _ = whole_weights(algebra.weights, budget, assumed)
        total = queries.count(gates, (), budget, whole)
        return _ModelsOfGates(gates, whole, budget) if total else None

    def cheapest(self) -> Best | None:
        gates, algebra, assumed, budget = self.gates, self.algebra, self.assumed, self.budget
        if (kept := queries.cheapest(gates, algebra.costs, assumed, budget)) is None:
            return None
        model = next(queries.models(kept, (), budget))
        cost = sum(cost for x, cost in algebra.costs.items() if model[abs(x) - 1] == (x > 0))
        return Best(cost, queries.count(kept, (), budget), model)

    def heaviest(self) -> Best | None:
        gates, algebra, assumed, budget = self.gates, self.algebra, self.assumed, self.budget
        whole, _ = whole_weights(algebra.gains, budget, assumed)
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
