"""The algebras whose value is one number: exact, or rounded within a known error."""

from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager, nullcontext
from operator import mul

from fptkc.algebra.base import Algebra, Loose, Route, renumbered
from fptkc.arithmetic.semirings import Integers, Semiring
from fptkc.arithmetic.wire import Number, Weights, has_signs, in_pairs
from fptkc.budget import Budget
from fptkc.record import EMPTY


class Exact(Algebra[Number]):
    """The number of models, or with weights their total weight, times each of the `factors`."""

    def __init__(self, weights: Weights = EMPTY, factors: Sequence[Number] = ()) -> None:
        self.weights, self.factors = weights, factors

    def on(self, variables: Sequence[int]) -> "Exact":
        return Exact(renumbered(self.weights, variables))

    def read(self, route: Route) -> Number:
        return route.sums().get(0, 0)

    def zero(self) -> Number:
        return 0

    def multiply(self, parts: Sequence[Number], loose: Loose, budget: Budget) -> Number:
        weights, weighed = self.weights, loose.free_among(self.marked())
        fixed = [weights[x] for x in loose.fixed if x in weights] if weights else []
        free = [weights[v] + weights[-v] for v in budget.watch(weighed)]
        factors = budget.watch([1, *parts, *self.factors, *fixed, *free])
        with self.arithmetic():
            product = in_pairs(list(map(self.number, factors)), mul, budget)
            return product * self._power_of_two(loose.free - len(weighed))

    def add(self, values: Sequence[Number]) -> Number:
        return sum(values)

    def number(self, number: Number) -> Number:
        """Any number, as one that this algebra computes with."""
        return number

    def arithmetic(self) -> AbstractContextManager[object]:
        """The context in which Python's operators are right for such numbers."""
        return nullcontext()

    def _power_of_two(self, exponent: int) -> Number:
        return 1 << exponent


class Rounded(Exact):
    """The total weight as a Decimal, within 1e-12 of the truth.

    Its floats are never negative, so nothing cancels. A part with a negative weight is `Signed`.
    """

    def __init__(self, weights: Weights = EMPTY, factors: Sequence[Number] = ()) -> None:
        super().__init__(weights, factors)
        self.rounds = bool(weights)

    def on(self, variables: Sequence[int]) -> Exact:
        weights = renumbered(self.weights, variables)
        return (Signed if has_signs(weights) else Rounded)(weights)

    def integers(self, budget: Budget) -> Integers:
        from fptkc.arithmetic.reals import to_decimal

        return Integers(self.weights, budget, to_decimal)

    def add(self, values: Sequence[Number]) -> Number:
        """In sorted order, so that the sum does not depend on which slice finished first."""
        with self.arithmetic():
            return sum(sorted(map(self.number, values)), self.number(0))

    def number(self, number: Number) -> Number:
        from fptkc.arithmetic.reals import rounded

        return rounded(number)

    def arithmetic(self) -> AbstractContextManager[object]:
        from decimal import localcontext

        from fptkc.arithmetic.reals import context

        return localcontext(context())

    def _power_of_two(self, exponent: int) -> Number:
        return self.number(2) ** exponent


class Signed(Exact):
    """A part of a `Rounded` count whose terms may cancel: exact, or a Decimal within 2^-60.

    Its slices may cancel each other, so they are `Exact`.
    """

    def first_precision(self, budget: Budget) -> Semiring:
        from fptkc.arithmetic.balls import at_least

        return at_least(1, self.integers(budget), budget)


def total_weight(
    weights: Weights, multiplier: int, show: Collection[int] | None, exact: bool, budget: Budget
) -> Exact:
    """Under the shown variables' weights. One that both values share becomes a factor."""
    kept, factors = {}, []
    for literal, weight in budget.watch(weights.items()):
        if show is not None and abs(literal) not in show:
            continue
        if weight != weights[-literal]:
            kept[literal] = weight
        elif literal > 0 and weight != 1:
            factors.append(weight)
    return (Exact if exact else Rounded)(kept, [*factors, multiplier])
