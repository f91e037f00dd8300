"""What the portfolio believes of an attempt, given what the attempt says and how that has held."""

import math

from fptkc.engines.base import Attempt
from fptkc.tuning import Tuning


class Forecast:
    """The work that an attempt has `left`. `source` is the proposal from which it descends."""

    def __init__(self, attempt: Attempt, source: object, tuning: Tuning) -> None:
        self.attempt, self.source, self._tuning = attempt, source, tuning
        self.left = attempt.estimate
        self.slip = 1.0  # how far its expected total has grown
        self._least_total = math.inf
        self._last_step = 0.0, 0.0  # its progress, and its work when that last moved

    @property
    def cautious(self) -> float:
        """What attempts are ranked by: short trials are optimistic, so they get a margin."""
        work, tuning = self.attempt.work, self._tuning
        if not work or not 0 < self.left < math.inf:
            return self.left
        surprise = max(self.attempt.estimate / self.left, 1)
        capped, whole = tuning.surprise_powers
        margin = min(surprise, tuning.surprise_cap) ** capped * surprise**whole
        ahead = min(1 + self.left / (work + 1), tuning.extrapolation_cap)
        share_left = self.left / (self.left + 4 * work)
        return float(self.left * (margin * ahead**tuning.extrapolation_power) ** share_left)

    @property
    def overrun(self) -> float:
        """How many times its estimate it now seems to need."""
        estimate = self.attempt.estimate
        return (self.attempt.work + self.left) / estimate if 0 < estimate < math.inf else 1

    @property
    def slipped(self) -> float:
        """How far beyond what is tolerated its forecast has slipped, if at all."""
        return max(self.slip / self._tuning.tolerated_slip, 1)

    @property
    def doubt(self) -> float:
        """How many times its forecast it is feared to need: what has slipped may slip again."""
        slip = max(self.slip, self.overrun / self._tuning.expected_overrun)
        return slip if slip > self._tuning.tolerated_slip else 1

    @property
    def bytes(self) -> float:
        """The memory that it is expected to need, with a margin for what a trial cannot show."""
        margin = self.cautious / self.left if 0 < self.left < math.inf else 1
        expected = margin**self._tuning.memory_margin_power * self.attempt.bytes_forecast()
        return float(max(self.attempt.bytes, expected))

    def revise(self) -> None:
        """Take the attempt's own forecast, unless it has been outrunning that."""
        attempt, tuning = self.attempt, self._tuning
        if attempt.progress != self._last_step[0]:
            self._last_step = attempt.progress, attempt.work
        stuck = attempt.work - self._last_step[1]
        least = max(tuning.least_left * attempt.work, tuning.left_when_stuck * stuck)
        self.left = max(attempt.forecast(), least)
        if attempt.work > tuning.credible_work and self.left < math.inf:
            self._least_total = min(self._least_total, attempt.work + self.left)
            self.slip = (attempt.work + self.left) / self._least_total
