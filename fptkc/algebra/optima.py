"""The algebras that keep only the best models: of the least cost, or of the greatest weight."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fptkc.algebra.base import Algebra, Best, Loose, Route, renumbered, renumbered_set
from fptkc.algebra.models import assembled
from fptkc.algebra.numbers import Exact
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.tuning import TUNING

if TYPE_CHECKING:
    from fractions import Fraction


class Cheapest(Algebra[Best | None]):
    """The least sum of `costs`, how many models reach it, and one of them; None without a model.

    The costs are positive, on at most one literal of a variable, and only on `wanted` variables.
    """

    reads = "cheapest"
    subtracts = False
    price = TUNING.reverse_price

    def __init__(self, variables: int, wanted: Collection[int], costs: Mapping[int, int]) -> None:
        self._variables, self._wanted, self.costs = variables, wanted, costs
        self.numbers = Polynomials(costs)

    def marked(self) -> Collection[int]:
        return self._wanted

    def on(self, variables: Sequence[int]) -> "Cheapest":
        wanted = renumbered_set(self._wanted, variables)
        return Cheapest(len(variables), wanted, renumbered(self.costs, variables))

    def read(self, route: Route) -> Best | None:
        return route.cheapest()

    def zero(self) -> None:
        return None

    def multiply(self, parts: Sequence[Any], loose: Loose, budget: Budget) -> Best:
        free = loose.free_among({abs(literal) for literal in self.costs})
        true = [*loose.fixed, *(-v if v in self.costs else v for v in free)]
        cost = sum(part.value for part in parts) + sum(self.costs.get(x, 0) for x in loose.fixed)
        count = math.prod(part.count for part in parts) << loose.free - len(free)
        models = zip(loose.parts, (part.model for part in parts), strict=True)
        return Best(cost, count, assembled(self._variables, true, models))

    def add(self, values: Sequence[Best | None]) -> Best | None:
        found = sorted(value for value in values if value)
        count = sum(value.count for value in found if value.value == found[0].value)
        return found[0]._replace(count=count) if found else None


class Heaviest(Algebra[Best | None]):
    """The greatest weight of a model and such a model, with a count of 1; None without a model.

    No weight may be negative. If all models weigh nothing, any is one.
    """

    reads = "heaviest"
    subtracts = False
    price = TUNING.reverse_price

    def __init__(
        self, variables: int, wanted: Collection[int], weights: "Mapping[int, Fraction]"
    ) -> None:
        self._variables, self._wanted, self.gains = variables, wanted, weights
        self.numbers = Exact()

    def marked(self) -> Collection[int]:
        return self._wanted

    def on(self, variables: Sequence[int]) -> "Heaviest":
        wanted = renumbered_set(self._wanted, variables)
        return Heaviest(len(variables), wanted, renumbered(self.gains, variables))

    def read(self, route: Route) -> Best | None:
        return route.heaviest()

    def zero(self) -> None:
        return None

    def multiply(self, parts: Sequence[Any], loose: Loose, budget: Budget) -> Best:
        gains = self.gains
        free = loose.free_among({abs(literal) for literal in gains})
        true = [*loose.fixed, *(v if gains[v] > gains[-v] else -v for v in free)]
        factors = [*(part.value for part in parts), *(gains.get(x, 1) for x in true)]
        models = zip(loose.parts, (part.model for part in parts), strict=True)
        return Best(math.prod(budget.watch(factors)), 1, assembled(self._variables, true, models))

    def add(self, values: Sequence[Best | None]) -> Best | None:
        return max((value for value in values if value), default=None)
