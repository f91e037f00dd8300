"""The algebras whose value is one number: exact, or rounded where nothing can cancel."""

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import mul
from typing import TYPE_CHECKING

from fptkc.algebra.base import Algebra, Loose, Route, renumbered
from fptkc.arithmetic.wire import Number, Wire, in_pairs, integer_wire
from fptkc.budget import Budget
from fptkc.record import EMPTY

if TYPE_CHECKING:
    from fractions import Fraction


class Exact(Algebra[Number]):
    """The number of models, or with weights their total weight, times each of the `factors`."""

    def __init__(
        self, weights: "Mapping[int, Fraction]" = EMPTY, factors: Sequence[Number] = ()
    ) -> None:
        self.weights, self.factors = weights, factors

    def on(self, variables: Sequence[int]) -> "Exact":
        return Exact(renumbered(self.weights, variables))

    def read(self, route: Route) -> Number:
        return route.sums().get(0, 0)

    def zero(self) -> Number:
        return 0

    def multiply(self, parts: Sequence[Number], loose: Loose, budget: Budget) -> Number:
        factors, doublings = self._loose_factors(loose, budget)
        return in_pairs([1, *parts, *factors], mul, budget) * (1 << doublings)

    def add(self, values: Sequence[Number]) -> Number:
        return sum(values)

    def _loose_factors(self, loose: Loose, budget: Budget) -> tuple[list[Number], int]:
        """The factors outside the parts, and how many more are 2."""
        weights, weighed = self.weights, loose.free_among(self.marked())
        fixed = [weights[x] for x in loose.fixed if x in weights] if weights else []
        free = [weights[v] + weights[-v] for v in budget.watch(weighed)]
        return [*self.factors, *fixed, *free], loose.free - len(weighed)


class Rounded(Exact):
    """The total weight as a Decimal, within 1e-12 of the truth.

    Only terms of one sign are ever added after rounding. So a part with a negative weight gets the
    exact algebra, for all its slices too, and is rounded when it is multiplied.
    """

    def __init__(
        self, weights: "Mapping[int, Fraction]" = EMPTY, factors: Sequence[Number] = ()
    ) -> None:
        super().__init__(weights, factors)
        self.rounds = bool(weights)

    def on(self, variables: Sequence[int]) -> Exact:
        weights = renumbered(self.weights, variables)
        return (Exact if any(w.numerator < 0 for w in weights.values()) else Rounded)(weights)

    def wire(self, budget: Budget, *, exact: bool = False) -> Wire:
        from fptkc.arithmetic import reals

        if exact or not self.weights:
            return integer_wire(self.weights, budget, reals.to_decimal)
        words = {x: reals.to_words(weight) for x, weight in budget.watch(self.weights.items())}
        return Wire("FLOATS", words, 0, lambda result, _: reals.from_words(result))

    def multiply(self, parts: Sequence[Number], loose: Loose, budget: Budget) -> Number:
        from fptkc.arithmetic.reals import context, rounded

        factors, doublings = self._loose_factors(loose, budget)
        terms = map(rounded, budget.watch([*parts, *factors]))
        return reduce(context().multiply, terms, context().power(2, doublings))

    def add(self, values: Sequence[Number]) -> Number:
        """In sorted order, so that the sum does not depend on which slice finished first."""
        from fptkc.arithmetic.reals import context, rounded

        return reduce(context().add, sorted(map(rounded, values)), rounded(0))


def uneven(
    weights: "Mapping[int, Fraction]", show: Collection[int] | None, budget: Budget
) -> "tuple[dict[int, Fraction], list[Fraction]]":
    """The weights that tell the two values of a shown variable apart, and the others' factors."""
    kept, factors = {}, []
    for literal, weight in budget.watch(weights.items()):
        if show is not None and abs(literal) not in show:
            continue
        if weight != weights[-literal]:
            kept[literal] = weight
        elif literal > 0 and weight != 1:
            factors.append(weight)
    return kept, factors
