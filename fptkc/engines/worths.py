"""Weights as whole numbers, and degrees, for the engines that count in integers."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fptkc.algebra.base import Algebra, Sums
from fptkc.arithmetic.wire import whole_weights
from fptkc.budget import Budget
from fptkc.record import Record


class Worth(Record):
    """A variable's whole weight and its degree, when it is false and when it is true."""

    weights: tuple[int, int] = (1, 1)
    degrees: tuple[int, int] = (0, 0)


def worths_of(algebra: Algebra[Any], variables: Iterable[int], budget: Budget) -> dict[int, Worth]:
    """The weights of each variable are scaled to integers."""
    whole, degrees = whole_weights(algebra.weights, budget)[0], algebra.degrees
    return {
        v: Worth((whole.get(-v, 1), whole.get(v, 1)), (degrees.get(-v, 0), degrees.get(v, 0)))
        for v in variables
    }


def unscaled(totals: Mapping[int, int], algebra: Algebra[Any], budget: Budget) -> Sums:
    """The answer, from the total of the whole weights at each degree."""
    if not algebra.weights:
        return dict(totals)
    integers = algebra.integers(budget)
    return {degree: integers.unscaled(total) for degree, total in totals.items()}


class Tallies:
    """A few sums that give a model's degree and weight, for a kernel to report with each model.

    `terms` has each sum's pairs of a positive weight and a literal. The first gives the degree.
    Variables that weigh the same form a class, whose sum is the number of its heavier literals.
    """

    def __init__(self, algebra: Algebra[Any], budget: Budget) -> None:
        gains = [(algebra.degrees[x], x) for x in sorted(algebra.degrees, key=abs)]
        whole, _ = whole_weights(algebra.weights, budget)
        classes: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for v in sorted(x for x in whole if x > 0):
            no, yes = whole[-v], whole[v]
            if (no, yes) != (1, 1):
                heavier = v if yes >= no else -v
                classes.setdefault((max(no, yes), min(no, yes)), []).append((1, heavier))
        self.terms = [gains, *classes.values()]
        self._classes = [(*weights, len(members)) for weights, members in classes.items()]
        self.sizes = [sum(weight for weight, _ in terms) + 1 for terms in self.terms]
        self.most_keys = 2 ** min(sum(map(math.log2, self.sizes)), 65)

    def totals(
        self, counts: Iterable[tuple[int, int]], radices: Sequence[int], budget: Budget
    ) -> Counter[int]:
        """The whole weight at each degree, from keys with their numbers of models.

        The sums are the digits of a key, with these radices.
        """
        totals: Counter[int] = Counter()
        first, *others = radices
        for key, weight in budget.watch(counts):
            rest, gain = divmod(key, first)
            for (heavy, light, size), radix in zip(self._classes, others, strict=True):
                rest, true = divmod(rest, radix)
                weight *= heavy**true * light ** (size - true)
            totals[gain] += weight
        return totals
