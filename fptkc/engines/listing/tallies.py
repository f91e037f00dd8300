"""Weights and degrees, from a few sums that the kernel reports for each model.

Variables that weigh the same form a class, and only the number of its true ones matters.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from fptkc.algebra.base import Algebra, Sums
from fptkc.arithmetic.wire import ratio, whole_weights
from fptkc.budget import Budget


class Tallies:
    """`terms` has each sum's pairs of a weight and a literal. The first sum is of the degrees."""

    def __init__(self, algebra: Algebra[Any], budget: Budget) -> None:
        whole, self._scale = whole_weights(algebra.weights, budget)
        classes: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for x in whole:
            if (whole[x], x) > (whole[-x], -x):
                classes.setdefault((whole[x], whole[-x]), []).append((1, x))
        self.terms = [[(degree, x) for x, degree in algebra.degrees.items()], *classes.values()]
        self._classes = [(*value, len(members)) for value, members in classes.items()]
        sizes = (sum(weight for weight, _ in terms) + 1 for terms in self.terms)
        self.most_keys = 2 ** min(sum(map(math.log2, sizes)), 64)
        self.work_per_key = 1000 + 400 * len(classes)

    def totals(
        self, counts: Mapping[bytes, int], digits: Sequence[int], budget: Budget
    ) -> Counter[int]:
        """The scaled weight at each degree, given the number of models with each key."""
        totals: Counter[int] = Counter()
        first, *widths = digits
        for key, weight in budget.watch(counts.items()):
            rest, degree = divmod(int.from_bytes(key, "little"), 1 << first)
            for (yes, no, size), width in zip(self._classes, widths, strict=True):
                rest, true = divmod(rest, 1 << width)
                weight *= yes**true * no ** (size - true)
            totals[degree] += weight
        return totals

    def sums(self, totals: Mapping[int, int]) -> Sums:
        """The totals without the scale."""
        return {degree: ratio(total, self._scale) for degree, total in totals.items()}
