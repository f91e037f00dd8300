"""The algebras that keep only the best models: of the least cost, or of the greatest weight."""

import math
from array import array
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import Any

from fptkc.algebra.base import Best, Loose
from fptkc.algebra.models import OfModels, assembled
from fptkc.algebra.numbers import Exact
from fptkc.algebra.polynomials import Polynomials
from fptkc.arithmetic.semirings import Costs, Semiring, each_labelled, labelled
from fptkc.arithmetic.wire import Number, Weights, from_words, to_words, whole_weights
from fptkc.budget import Budget
from fptkc.simplify.result import Step, restored


class _Optimal(OfModels[Best]):
    def witnessed(self, budget: Budget) -> Semiring:
        return _Optima(self, self._variables, budget)

    def restored(self, value: Best | None, steps: Sequence[Step], budget: Budget) -> Best | None:
        return value and value.replace(model=restored(steps, [value.model], budget)[0])


class Cheapest(_Optimal):
    """The least sum of `costs`, how many models reach it, and one of them.

    The costs are positive, on at most one literal of a variable, and only on `wanted` variables.
    """

    reads = "cheapest"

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


class Heaviest(_Optimal):
    """The greatest weight of a model and such a model, with a count of 1.

    No weight may be negative. If all models weigh nothing, any is one.
    """

    reads = "heaviest"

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


class _Optima(Semiring):
    """A count, a cost, a gain and the true variables of one model; see `Optimum` in the kernels."""

    def __init__(self, algebra: _Optimal, variables: int, budget: Budget) -> None:
        super().__init__("optima")
        self._algebra, self._variables, self._budget = algebra, variables, budget
        gains = whole_weights(algebra.gains, budget)[0]
        for x in (x for v in budget.watch(algebra.marked()) for x in (v, -v)):
            numbers = 1, algebra.costs.get(x, 0), gains.get(x, 1)
            self.weights[x] = b"".join(labelled(0, to_words(number)) for number in numbers)
            self.weights[x] += to_words(x) * (x > 0)

    def value(self, words: bytes) -> Best | None:
        numbers = [number for _, number in islice(each_labelled(words), 3)]
        if not (count := from_words(numbers[0])):
            return None
        model = assembled(self._variables, array("q", words[24 + sum(map(len, numbers)) :]), ())
        if self._algebra.reads == "heaviest":
            return Best.weighed(model, self._algebra.gains, self._budget)
        return Best(from_words(numbers[1]), count, model)


def _rank(best: Best) -> tuple[Number, int, bytes]:
    """Ties go by the models, so that the order in which slices end does not matter."""
    return best.value, best.count, best.model
