"""The runs of one sampler, and what they say. Counts are logarithms here."""

import math
from statistics import fmean, pstdev

from fptkc.estimates.confidence import both_ends, low_end
from fptkc.estimates.runs import Run, Spell, log_mean

_RECENT = 4


class Evidence:
    """Spells count in the order in which they began, since a run's time depends on its luck."""

    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.applies, self.has_given_up = True, False
        self.begun = self._entered = 0
        self.seconds = self.start_seconds = 0.0  # in all, and the last that it took to begin
        self.run_seconds = 0.01
        self.score = -math.inf
        """A cautious guess. A sampler that misses the heavy solutions agrees with itself, and is
        low. So the highest score marks the best sampler, which the least variance would not."""
        self._spells: list[tuple[float, int]] = []  # the mean and the size of each
        self._early: dict[int, Spell] = {}
        self._low = 0, -math.inf  # from so many runs

    @property
    def is_awaited(self) -> bool:
        """Whether it has yet to show anything, and a spell is under way."""
        return not self.runs and self.begun > self._entered

    def enter(self, number: int, spell: Spell) -> None:
        """Take the spell that was the `number`th to begin."""
        self._early[number] = spell
        while due := self._early.pop(self._entered, None):
            self._entered += 1
            self.applies &= due.runs is not None
            self.has_given_up |= due.given_up
            if due.runs:
                self.runs += due.runs
                self._spells.append((log_mean(due.runs), sum(run.size for run in due.runs)))
                self._assess()

    def hits(self) -> float:
        """If its draws are bounded, their sum as multiples of the bound; else 0."""
        if not self.runs or self.has_given_up or self.runs[0].log_most == math.inf:
            return 0
        return sum(
            run.size * math.exp(run.log - run.log_most) for run in self.runs if run.log > -math.inf
        )

    def ends(self, risk: float) -> tuple[float, float]:
        """Each holds but for that risk, which must be the same at every call."""
        if self._low[0] < len(self.runs):
            self._low = len(self.runs), low_end([run.log for run in self.runs], risk / 2)
        most = self.runs[0].log_most if self.runs and not self.has_given_up else math.inf
        if most == math.inf:
            return self._low[1], most
        tries = sum(run.size for run in self.runs)
        low, high = both_ends(self.hits(), tries, risk / 2)
        return max(self._low[1], most + low), most + high

    def _assess(self) -> None:
        """Many runs make a tight interval, but each must be long enough to be near the mean."""
        if (mean := log_mean(self.runs)) > -math.inf:
            logs = [max(log, mean - 5) for log, _ in self._spells]
            weights = [float(size) ** 2 for _, size in self._spells]
            typical = fmean(logs, weights)
            spread = math.sqrt(fmean([(log - typical) ** 2 for log in logs], weights))
            self.score = typical - spread - 1 / len(self.runs) - 0.3 * max(weights) / sum(weights)
        recent = [run.log for run in self.runs[-_RECENT:]]
        spread = math.inf if -math.inf in recent else pstdev(recent)
        growth = 4 if spread > 1 else 2 if spread > 0.3 else 0.8
        wanted = max(self.run_seconds * growth, self.seconds / 100)
        self.run_seconds = min(wanted, self.seconds)
