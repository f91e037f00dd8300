"""An attempt's own forecast, corrected for the ways in which forecasts are known to err."""

import math
from collections.abc import Iterable

from fptkc.engines.base import Attempt
from fptkc.solve.timing import Timer
from fptkc.tuning import Tuning


class Forecast:
    """The work that an attempt has `left`. `source` is the proposal from which it descends."""

    def __init__(self, attempt: Attempt, source: object, tuning: Tuning) -> None:
        self.attempt, self.source, self._tuning = attempt, source, tuning
        self.left, self.timer = attempt.estimate, Timer(attempt)
        self._last_move = 0.0, 0.0  # its progress, and its work when that last changed
        self._history: list[tuple[float, float]] = []  # after each advance, its work and total
        self._least_total = math.inf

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
    def drift(self) -> float:
        """How far its total has grown, if beyond the tolerance. It may well grow as much again."""
        attempt, tuning = self.attempt, self._tuning
        total = attempt.work + self.left
        if total == math.inf or not attempt.estimate:
            return 1
        drift = max(total / self._least_total, total / attempt.estimate / tuning.estimate_error)
        return drift if drift > tuning.drift_tolerance and tuning.uses("drift") else 1

    @property
    def is_falling(self) -> bool:
        """Whether its last trial brought its total down by a fifth, or was the first."""
        totals = [total for _, total in self._history[-2:]]
        return len(totals) < 2 or totals[1] < 0.8 * totals[0]

    @property
    def bytes(self) -> float:
        """The memory that it is expected to need. That grows more slowly than the work."""
        margin = self.pessimistic / self.left if 0 < self.left < math.inf else 1
        return float(max(self.attempt.bytes, margin**0.6 * self.attempt.bytes_forecast()))

    def rank_among(self, tried: Iterable["Forecast"]) -> float:
        """What attempts are sorted by.

        Forecasts tend to grow with the work done. So this one is taken to grow as that of a
        similar attempt has since it was as young, or else the two would alternate in the lead.
        """
        work, growth = self.attempt.work, self.drift
        similar = [other for other in tried if self._is_similar(other)] if work else []
        if len(similar) > 1 and self._tuning.uses("similar_plans"):
            growth = max(growth, max(similar, key=lambda x: x.attempt.work)._growth_since(work))
        return self.pessimistic * growth

    def revise(self) -> None:
        """Take the attempt's own forecast, but no less than its pace so far allows."""
        attempt, tuning = self.attempt, self._tuning
        if attempt.progress != self._last_move[0]:
            self._last_move = attempt.progress, attempt.work
        self.left = max(attempt.forecast(), tuning.least_left * attempt.work)
        if (stalled := attempt.work - self._last_move[1]) and tuning.uses("stalling"):
            self.left = max(self.left, tuning.stall_factor * stalled)
        self._history.append((attempt.work, attempt.work + self.left))
        if attempt.work > tuning.long_trial:
            self._least_total = min(self._least_total, attempt.work + self.left)

    def _is_similar(self, other: "Forecast") -> bool:
        """Plans of one family and form with about the same estimate tend to be mirror images."""
        own, theirs = self.attempt, other.attempt
        low, high = sorted((own.estimate, theirs.estimate))
        is_related = own.family == theirs.family and self.source is other.source
        return is_related and own.needs_trials and high < self._tuning.similar_ratio * low

    def _growth_since(self, work: float) -> float:
        history = self._history or [(0, 0)]
        then = next((total for done, total in reversed(history) if done <= work), history[0][1])
        return history[-1][1] / then if 0 < then < math.inf else 1
