"""Samples from slices that have been counted: each draws as many as fall to it by its weight."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from random import Random
from typing import Any, NoReturn

from fptkc.algebra.base import Sums
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.wire import Number
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Job, Status
from fptkc.engines.pieces import InPieces, Pieces, Totals
from fptkc.record import Record


class SliceModels(Record):
    """The `job` gives the models of the slice that has a key. `in_slices` spreads an attempt."""

    weights: Sequence[tuple[tuple[int, ...], Number]]
    job: Job
    in_slices: Callable[[Attempt], Attempt]
    budget: Budget

    def draw(self, n: int, random: Random) -> list[bytes]:
        scale = math.lcm(*(weight.denominator for _, weight in self.weights))
        ends = [*accumulate(int(weight * scale) for _, weight in self.weights)]
        chosen = [bisect_right(ends, random.randrange(ends[-1])) for _ in range(n)]
        times = Counter(chosen)
        orders = [(self.weights[i][0], k, random.getrandbits(256)) for i, k in times.items()]
        whole = InPieces("slices", "drawing", _Draws(self.job, orders), self.budget)
        attempt = self.in_slices(whole)
        while attempt.advance(math.inf, 1) is Status.RUNNING:
            pass
        attempt.value(Exact())
        found: Any = whole.sums()
        drawn = {i: list(models) for i, (_, models) in zip(times, sorted(found), strict=True)}
        return [drawn[i].pop() for i in chosen]

    def __iter__(self) -> NoReturn:
        raise NotImplementedError("only samples are sliced")


class _Draws(Pieces):
    """A piece is a slice, its number of samples and their seed. They are a key of the totals."""

    work_per_piece = 1e9

    def __init__(self, job: Job, orders: Sequence[tuple[tuple[int, ...], int, int]]) -> None:
        self._job, self._orders, self.pieces = job, orders, len(orders)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        return {
            (piece, tuple(self._job(key, budget)[0].draw(times, Random(seed)))): 1
            for piece, (key, times, seed) in enumerate(self._orders[start:stop], start)
        }

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return dict(totals)
