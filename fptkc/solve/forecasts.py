"""An attempt's own forecast, corrected for the ways in which forecasts are known to err."""

import math

from fptkc.engines.base import Attempt
from fptkc.solve.timing import Timer
from fptkc.tuning import Tuning


class Forecast:
    """The work that an attempt has `left`."""

    def __init__(self, attempt: Attempt, tuning: Tuning) -> None:
        self.attempt, self._tuning = attempt, tuning
        self.left, self.timer = attempt.estimate, Timer(attempt)
        self._last_move = 0.0, 0.0  # its progress, and its work when that last changed
        self._totals: list[float] = []  # after each advance

    @property
    def pessimistic(self) -> float:
        """The work left, with a margin: a trial that beats its estimate has seen the small tables.

        The margin grows with that gain, and vanishes as the attempt nears its end.
        """
        work, tuning = self.attempt.work, self._tuning
        if not (work and 0 < self.left < self.attempt.estimate and tuning.uses("margin")):
            return self.left
        gain = self.attempt.estimate / self.left
        margin = min(gain, tuning.margin_cap) ** tuning.margin_power * gain**tuning.margin_tail
        return float(self.left * margin ** (self.left / (self.left + 4 * work)))

    @property
    def is_falling(self) -> bool:
        """Whether its last trial brought its total down by a fifth, or was the first."""
        return len(self._totals) < 2 or self._totals[-1] < 0.8 * self._totals[-2]

    @property
    def bytes(self) -> float:
        """The memory that it is expected to need. That grows more slowly than the work."""
        margin = self.pessimistic / self.left if 0 < self.left < math.inf else 1
        return float(max(self.attempt.bytes, margin**0.6 * self.attempt.bytes_forecast()))

    def revise(self) -> None:
        """Take the attempt's own forecast, but no less than its pace so far allows."""
        attempt, tuning = self.attempt, self._tuning
        if attempt.progress != self._last_move[0]:
            self._last_move = attempt.progress, attempt.work
        self.left = max(attempt.forecast(), tuning.least_left * attempt.work)
        if (stalled := attempt.work - self._last_move[1]) and tuning.uses("stalling"):
            self.left = max(self.left, tuning.stall_factor * stalled)
        self._totals.append(attempt.work + self.left)
