"""The algebras that keep only the best models: of the least cost, or of the greatest weight."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fptkc.algebra.base import Best, Loose
from fptkc.algebra.models import OfModels, assembled
from fptkc.algebra.numbers import Exact
from fptkc.algebra.polynomials import Polynomials
from fptkc.arithmetic.semirings import Costs, Semiring
from fptkc.arithmetic.wire import Number, Weights, whole_weights
from fptkc.budget import Budget


class Cheapest(OfModels[Best]):
    """The least sum of `costs`, how many models reach it, and one of them.

    The costs are positive, on at most one literal of a variable, and only on `wanted` variables.
    """

    reads = "cheapest"
    subtracts = False

    def __init__(self, variables: int, wanted: Collection[int], costs: Mapping[int, int]) -> None:
        super().__init__(variables, wanted, costs)
        self.costs, self.numbers = costs, Polynomials(costs)

    def semiring(self, budget: Budget) -> Semiring:
        return Costs(self.costs)

    def multiply(self, parts: Sequence[Any], loose: Loose, budget: Budget) -> Best:
        free = loose.free_among({abs(literal) for literal in self.costs})
        true = [*loose.fixed, *(-v if v in self.costs else v for v in free)]
        cost = sum(part.value for part in parts) + sum(self.costs.get(x, 0) for x in loose.fixed)
        count = math.prod(part.count for part in parts) << loose.free - len(free)
        models = zip(loose.parts, (part.model for part in parts), strict=True)
        return Best(cost, count, assembled(self._variables, true, models))

    def add(self, values: Sequence[Best | None]) -> Best | None:
        found = sorted(filter(None, values), key=_rank)
        count = sum(value.count for value in found if value.value == found[0].value)
        return found[0].replace(count=count) if found else None


class Heaviest(OfModels[Best]):
    """The greatest weight of a model and such a model, with a count of 1.

    No weight may be negative. If all models weigh nothing, any is one.
    """

    reads = "heaviest"
    subtracts = False

    def __init__(self, variables: int, wanted: Collection[int], weights: Weights) -> None:
        super().__init__(variables, wanted, weights)
        self.gains, self.numbers = weights, Exact()

    def semiring(self, budget: Budget) -> Semiring:
        return Semiring("gains", whole_weights(self.gains, budget)[0])

    def multiply(self, parts: Sequence[Any], loose: Loose, budget: Budget) -> Best:
        gains = self.gains
        free = loose.free_among({abs(literal) for literal in gains})
        true = [*loose.fixed, *(v if gains[v] > gains[-v] else -v for v in free)]
        factors = [*(part.value for part in parts), *(gains.get(x, 1) for x in true)]
        models = zip(loose.parts, (part.model for part in parts), strict=True)
        return Best(math.prod(budget.watch(factors)), 1, assembled(self._variables, true, models))

    def add(self, values: Sequence[Best | None]) -> Best | None:
        return max(filter(None, values), key=_rank, default=None)


def _rank(best: Best) -> tuple[Number, int, bytes]:
    """Ties go by the models, so that the order in which slices end does not matter."""
    return best.value, best.count, best.model
