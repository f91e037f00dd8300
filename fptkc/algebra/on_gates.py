"""An algebra's value on a smooth circuit that mentions every variable."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from fptkc._native import circuit as native
from fptkc.algebra.base import Algebra, Best, Derivatives, Loose, Models, Sums, Value
from fptkc.algebra.polynomials import plus_polynomial, times_polynomial
from fptkc.arithmetic.wire import ratio, whole_weights
from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.circuit.gates import Gates
from fptkc.record import Record

if TYPE_CHECKING:
    from random import Random


def evaluate(
    gates: Gates, own: Sequence[int], algebra: Algebra[Value], assumed: list[int], budget: Budget
) -> Value:
    """The sum over the models that have the assumed literals. Variable i is `own[i - 1]`."""
    part = algebra.on(own)
    value = part.read(OnGates(gates, part, assumed, budget))
    if part.is_zero(value):
        return algebra.zero()
    return algebra.multiply([value], Loose((), 0, [own]), budget)


class OnGates(Record):
    """A smooth circuit as a route, for the models that have the `assumed` literals."""

    gates: Gates
    algebra: Algebra[Any]
    assumed: Sequence[int]
    budget: Budget

    def sums(self) -> Sums:
        gates, algebra, assumed, budget = self.gates, self.algebra, self.assumed, self.budget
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
        semiring = algebra.semiring(budget)
        total, found = native.gradient(gates, semiring.assuming(assumed), budget)
        found.update({-literal: b"" for literal in assumed})
        return Derivatives.read(semiring, total, found, algebra.marked(), budget)

    def models(self) -> Models | None:
        return self if queries.count(self.gates, (), self.budget, self._whole) else None

    @cached_property
    def _whole(self) -> dict[int, int]:
        return whole_weights(self.algebra.weights, self.budget, self.assumed)[0]

    def draw(self, n: int, random: "Random") -> list[bytes]:
        seed = random.getrandbits(256)
        return list(islice(queries.samples(self.gates, self._whole, seed, self.budget), n))

    def __iter__(self) -> Iterator[bytes]:
        return queries.models(self.gates, self.assumed, self.budget)

    def cheapest(self) -> Best | None:
        costs, budget = self.algebra.costs, self.budget
        kept = queries.cheapest(self.gates, costs, self.assumed, budget)
        if (model := next(queries.models(kept, (), budget), None)) is None:
            return None
        cost = sum(cost for x, cost in costs.items() if model[abs(x) - 1] == (x > 0))
        return Best(cost, queries.count(kept, (), budget), model)

    def heaviest(self) -> Best | None:
        """If all models weigh nothing, any is one."""
        gates, gains, assumed, budget = self.gates, self.algebra.gains, self.assumed, self.budget
        semiring = self.algebra.semiring(budget).assuming(assumed)
        best = native.heaviest_model(gates, semiring, budget)
        if (model := best or next(queries.models(gates, assumed, budget), None)) is None:
            return None
        return Best.weighed(model, gains, budget)
