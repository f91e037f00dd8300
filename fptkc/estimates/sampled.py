"""A count that several samplers estimate: which of them draws next, and what they say together."""

import math
from decimal import Decimal

from fptkc.arithmetic.bounds import Bounds, from_log
from fptkc.arithmetic.reals import rounded
from fptkc.arithmetic.wire import Number
from fptkc.estimates.evidence import Evidence
from fptkc.estimates.job import Sampling
from fptkc.estimates.runs import Spell, log_mean
from fptkc.estimates.samplers import WAYS

_LOG_ERROR = 1e-6  # far more than the rounding of any logarithm


class Sampled:
    """Its `bounds` are proven. If it comes to be counted, it has a `total`."""

    def __init__(self, job: Sampling, bounds: Bounds) -> None:
        self.job, self.bounds = job, bounds
        self.total: Number | None = None
        self.is_signed = bounds.at_least < 0  # Then no sampler vouches for anything.
        self.evidence = {way: Evidence() for way in WAYS}

    @property
    def seconds(self) -> float:
        """Of all cores together."""
        return sum(each.seconds for each in self.evidence.values())

    @property
    def has_ways(self) -> bool:
        """Whether any sampler applies, and fits in memory."""
        return any(each.applies for each in self.evidence.values())

    @property
    def leader(self) -> str | None:
        """The way with the best score, if any has found a solution."""
        best = max(self.evidence, key=lambda way: self.evidence[way].score)
        return best if self.evidence[best].score > -math.inf else None

    def next_way(self) -> str:
        """The leader has most of the time. The others share the rest, by their rank."""
        leader, found = self.leader, {way: x for way, x in self.evidence.items() if x.applies}
        share = 0.85 if all(each.begun for each in found.values()) else 0.7
        if leader in found and found[leader].seconds < share * self.seconds:
            return leader
        if any(each.is_awaited for each in found.values()):  # Only one is built at a time.
            found = {way: each for way, each in found.items() if each.runs} or found
        ranked = sorted(found.keys() - {leader} or found, key=self._rank)
        claims = [
            found[way].seconds * (rank if leader else 1) for rank, way in enumerate(ranked, 1)
        ]
        return ranked[claims.index(min(claims))]

    def _rank(self, way: str) -> tuple[bool, float, int]:
        """A way that narrows the high end ranks first."""
        return self.evidence[way].hits() < 3, -self.evidence[way].score, list(WAYS).index(way)

    def enter(self, way: str, number: int, spell: Spell) -> None:
        """Take a spell of sampling."""
        self.evidence[way].enter(number, spell)
        for run in spell.runs or ():
            most = from_log(run.log_at_most + _LOG_ERROR)
            self.bounds = self.bounds.within(Bounds(Bounds.of(run.at_least).at_least, most))

    def estimate(self, risk: float) -> tuple[Decimal | None, Bounds]:
        """The best guess, and an interval that misses the count with a chance of at most `risk`.

        Each end of each way has an equal share of the risk.
        """
        if self.total is not None or self.is_signed:
            return None if self.total is None else rounded(self.total), self.bounds
        lows, highs = zip(
            *(each.ends(risk / 2 / len(WAYS)) for each in self.evidence.values()), strict=True
        )
        ends = Bounds(from_log(max(lows) - _LOG_ERROR), from_log(min(highs) + _LOG_ERROR))
        low, high = interval = self.bounds.within(ends)
        if low > high:  # An end is wrong, so the proofs stand in.
            low, high = interval = self.bounds
        if (leader := self.leader) is None:
            return None, interval
        return min(max(from_log(log_mean(self.evidence[leader].runs)), low), high), interval
