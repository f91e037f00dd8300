"""Weights as whole numbers, and degrees, for the engines that count in integers.

An optimum's costs stand in for degrees, and its gains for weights.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from operator import mul
from typing import Any

from fptkc.algebra.base import Algebra, Derivatives, Sums
from fptkc.arithmetic.wire import to_words, whole_weights
from fptkc.budget import Budget
from fptkc.record import Record

_LOW_BITS = (1 << 32) - 1


class Worth(Record):
    """A variable's whole weight and its degree, when it is false and when it is true."""

    weights: tuple[int, int] = (1, 1)
    degrees: tuple[int, int] = (0, 0)


def is_uniform(algebra: Algebra[Any]) -> bool:
    """Whether all models are worth the same."""
    return not (algebra.weights or algebra.degrees or algebra.costs or algebra.gains)


def worths_of(algebra: Algebra[Any], variables: Iterable[int], budget: Budget) -> dict[int, Worth]:
    """The weights of each variable are scaled to integers.

    A model that weighs 0 still has derivatives, and may be the heaviest. For those questions, such
    a literal weighs 1 and has the degree 1 instead.
    """
    whole = whole_weights(algebra.weights or algebra.gains, budget)[0]
    degrees = algebra.degrees or algebra.costs
    if algebra.reads in ("gradient", "heaviest"):
        degrees = {x: 1 for x, weight in whole.items() if not weight}
        whole |= degrees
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


def derivatives_of(totals: Mapping[int, int], algebra: Algebra[Any], budget: Budget) -> Derivatives:
    """The answer, from the derivatives under whole weights by literal, and their total at 0."""
    words = {x: to_words(total) for x, total in budget.watch(totals.items())}
    total, marked = words.get(0, b""), algebra.marked()
    return Derivatives.read(algebra.integers(budget), total, words, marked, budget)


def losses_of(algebra: Algebra[Any]) -> tuple[dict[int, int], int]:
    """For an optimum, small whole losses by literal, and how far a best model's sum may be off.

    Costs lose their low bits, and gains are taken by their logarithms.
    """
    if costs := algebra.costs:
        shift = max(max(costs.values()).bit_length() - 24, 0)
        return {x: c >> shift for x, c in costs.items() if c >> shift}, len(costs) * (shift > 0)
    gains = algebra.gains
    if not all(gains.values()):
        return {}, 0
    logs = {x: math.log2(w.numerator) - math.log2(w.denominator) for x, w in gains.items()}
    losses = {x: int((logs[-x] - log) * 2**12) for x, log in logs.items()}
    return {x: loss for x, loss in losses.items() if loss > 0}, len(gains)


class Keys:
    """A few sums that give a model's degree and weight. They are the digits of its key.

    `terms` has each sum's pairs of a positive weight and a literal. The first ones give the degree,
    32 bits of each literal's at a time. Variables that weigh the same form a class, whose sum is
    the number of its heavier literals.
    """

    def __init__(self, algebra: Algebra[Any], budget: Budget) -> None:
        degrees = algebra.degrees or algebra.costs
        whole, _ = whole_weights(algebra.weights or algebra.gains, budget)
        self._classes: dict[tuple[int, int], list[int]] = {}
        for v in sorted(x for x in whole if x > 0):
            no, yes = whole[-v], whole[v]
            if (no, yes) != (1, 1):
                heavier = v if yes >= no else -v
                self._classes.setdefault((max(no, yes), min(no, yes)), []).append(heavier)
        self._parts = max(degrees.values(), default=0).bit_length() // 32 + 1
        self.terms = [
            [
                (part, x)
                for x in sorted(degrees, key=abs)
                if (part := degrees[x] >> shift & _LOW_BITS)
            ]
            for shift in range(0, 32 * self._parts, 32)
        ]
        self.terms += ([(1, x) for x in members] for members in self._classes.values())
        self.sizes = [sum(weight for weight, _ in terms) + 1 for terms in self.terms]
        self.most = 2 ** min(sum(map(math.log2, self.sizes)), 65)

    def worth(self, digits: Sequence[int]) -> tuple[int, int]:
        """A model's degree and weight."""
        parts = enumerate(digits[: self._parts])
        return sum(part << 32 * i for i, part in parts), math.prod(self._factors(digits))

    def cofactors(self, digits: Sequence[int]) -> dict[int, int]:
        """For each literal that has a weight, that of the others in a model that has it."""
        factors, found = list(self._factors(digits)), {}
        before, after = [*accumulate(factors, mul, initial=1)], 1
        for i, ((heavy, light), members) in reversed([*enumerate(self._classes.items())]):
            true, others = digits[self._parts + i], before[i] * after
            false = len(members) - true
            with_heavy = true and others * heavy ** (true - 1) * light**false
            with_light = false and others * heavy**true * light ** (false - 1)
            for x in members:
                found[x], found[-x] = with_heavy, with_light
            after *= factors[i]
        return found

    def _factors(self, digits: Sequence[int]) -> Iterator[int]:
        tallied = zip(self._classes.items(), digits[self._parts :], strict=True)
        for ((heavy, light), members), true in tallied:
            yield heavy**true * light ** (len(members) - true)
