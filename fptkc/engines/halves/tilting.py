"""Exact samples under inequalities, by rejection from biased coins (exponential tilting).

A combination of the inequalities is one sum of positive terms with a bound. Each term's coin has
odds of at least 2^-term. So no model is less likely than 2^-bound times the empty set, and a draw
that is a model is kept with the probability that brings it down to that.
"""

import math
from array import array
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import lt, mul, ne
from random import Random
from typing import NoReturn

from fptkc.algebra.base import Models
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Status
from fptkc.engines.halves.estimates import axes_of
from fptkc.structure.sums import Sum

_SIDES, _MARGIN = 1 << 32, 1e-9  # of a coin, and for the error of a power in floats
_TRIALS, _ROUNDS, _WORK_PER_TERM = 256, 8, 50


class Tilting(Attempt):
    """It only draws, and all models must be worth the same. Each row must have one range.

    Some trials with a seed of their own give the estimate, which is infinite if none is a model.
    """

    engine, reason = "halves", "rejection from biased coins"
    needs_trials = gains_by_slices = False

    def __init__(self, rows: Sequence[Sum], size: int, draws: float, budget: Budget) -> None:
        self._axes, self._budget = axes_of(rows, size), budget
        self._unit = 1 << 40 + max(row.span for row in rows).bit_length()
        factors = self._multipliers()
        terms = [sum(map(mul, factors, x)) for x in zip(*(c for c, _ in self._axes), strict=True)]
        self._flips, self._terms = bytes(c < 0 for c in terms), list(map(abs, terms))
        self._bound = sum(map(mul, factors, (bound for _, bound in self._axes)))
        self._bound -= sum(c for c in terms if c < 0)
        odds = (2 ** -min(c / self._unit, 99) * (1 + _MARGIN) for c in self._terms)
        self._heads = [math.floor(_SIDES * q / (1 + q)) + 1 for q in odds]
        self._tails = [_SIDES - heads for heads in self._heads]
        random = Random(0)
        trials = (self._trial(random) for _ in budget.watch(range(_TRIALS)))
        if rate := sum(0.5 ** min(gap + 1, 999) for _, gap in filter(None, trials)) / _TRIALS:
            self.estimate = draws / rate * _WORK_PER_TERM * (size + 20) * (3 + len(self._axes))

    def advance(self, work: float, cores: int) -> Status:
        """It only waits its turn, since a forecast must not depend on the samples."""
        self.work = min(self.work + work, self.estimate)
        return Status.DONE if self.work == self.estimate else Status.RUNNING

    def models(self) -> Models:
        return self

    def draw(self, n: int, random: Random) -> list[bytes]:
        whole, part = divmod(self._bound, self._unit)
        least = int(2 ** (52 - part / self._unit) * (1 - _MARGIN))  # over 2^(52 + whole)
        drawn: list[bytes] = []
        while len(drawn) < n:
            self._budget.check()
            # Most draws end on so many fair coins, before any long product.
            if (found := self._trial(random)) and not random.getrandbits(min(found[1], whole)):
                coins, gap = found
                above = least * math.prod(compress(self._tails, coins))
                below = math.prod(compress(self._heads, coins)) << 52 + whole - min(gap, whole)
                assert above <= below
                if random.randrange(below) < above:
                    drawn.append(bytes(map(ne, coins, self._flips)))
        return drawn

    def __iter__(self) -> Iterator[NoReturn]:
        raise NotImplementedError("it is offered only for samples")

    def _trial(self, random: Random) -> tuple[bytes, int] | None:
        """The coins if they give a model, and by how many whole units it is below the bound."""
        coins = bytes(map(lt, array("I", random.randbytes(4 * len(self._heads))), self._heads))
        model = bytes(map(ne, coins, self._flips))
        if any(sum(compress(terms, model)) > bound for terms, bound in self._axes):
            return None
        return coins, (self._bound - sum(compress(self._terms, coins))) // self._unit

    def _multipliers(self) -> list[int]:
        """By Newton's method on one axis after the other, until no mean is above its bound."""
        scales = [max(map(abs, terms)) for terms, _ in self._axes]
        factors, exponents = [0.0] * len(scales), [0.0] * len(self._axes[0][0])
        for i in self._budget.watch([*range(len(scales))] * _ROUNDS):
            terms, bound = [c / scales[i] for c in self._axes[i][0]], self._axes[i][1] / scales[i]
            chances = [1 / (1 + 2 ** min(x, 99)) for x in exponents]
            slope = sum(c * c * p * (1 - p) for c, p in zip(terms, chances, strict=True))
            step = (sum(map(mul, terms, chances)) - bound) / (math.log(2) * slope + 1e-9)
            step = min(max(step, -factors[i]), 2 * factors[i] + 8)
            factors[i] += step
            exponents = [x + step * c for x, c in zip(exponents, terms, strict=True)]
        return [
            int(x * 2**30) * self._unit // c >> 30 for x, c in zip(factors, scales, strict=True)
        ]
