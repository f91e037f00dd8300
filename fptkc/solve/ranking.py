"""The attempts that have a forecast, best first, and the proposals that may yield better ones."""

import math
from collections.abc import Iterable
from typing import TypeAlias

from fptkc.engines.base import Attempt, Form, Proposal
from fptkc.solve.forecasts import Forecast
from fptkc.tuning import Tuning

Pending: TypeAlias = tuple[Proposal, Form, object]
"""A proposal, its form, and the source that it passes on to its attempts."""


class Ranking:
    """`spent` is the work on all proposals and attempts. The value costs `price` times the run."""

    def __init__(self, price: float, tuning: Tuning) -> None:
        self._price, self._tuning = price, tuning
        self.forecasts: list[Forecast] = []
        self.proposals: list[Pending] = []
        self.spent = self._bought = 0.0

    @property
    def leader(self) -> Forecast | None:
        """The one that is expected to finish first."""
        return self.forecasts[0] if self.forecasts else None

    @property
    def left(self) -> float:
        """The work that the leader has left."""
        return self.forecasts[0].left if self.forecasts else math.inf

    def add(self, attempt: Attempt, source: object) -> None:
        """Rank a new attempt by its estimate."""
        self.forecasts.append(Forecast(attempt, source, self._tuning))
        self.sort()

    def sort(self) -> None:
        """Rank anew, and drop the worst if too many hold memory."""
        tried = [forecast for forecast in self.forecasts if forecast.attempt.work]
        self.forecasts.sort(key=lambda forecast: forecast.rank_among(tried))
        tried = [forecast for forecast in self.forecasts if forecast.attempt.work]
        self.drop(tried[self._tuning.most_on_trial :])

    def drop(self, forecasts: Iterable[Forecast]) -> None:
        """Give these up."""
        for forecast in list(forecasts):
            self.forecasts.remove(forecast)
            forecast.attempt.release()

    def held_beside(self, attempt: Attempt) -> float:
        """The memory that the others hold."""
        return sum(each.attempt.bytes for each in self.forecasts if each.attempt is not attempt)

    def may_plan(self, work: float) -> bool:
        """Whether that much more on proposals and challengers stays within planning's share."""
        done = self.leader.attempt.work if self.leader else 0
        return self.spent - done + work <= self._share()

    def affordable(self, most: float) -> Pending | None:
        """Take out the cheapest proposal, if it costs no more and planning has work to spare.

        Trials are not charged here, or those of many poor plans would keep another engine out.
        """
        found = min(self.proposals, key=self._charge, default=None)
        if found is None or self._charge(found) > min(most, self._share() - self._bought):
            return None
        self.proposals.remove(found)
        self._bought += found[0].price
        return found

    def trials(self, allowance: float, is_waiting: bool) -> list[tuple[Forecast, float]]:
        """The work for each that could still be the best. The challengers share one part.

        While the portfolio `is_waiting` for an open-ended attempt, each gets one first trial.
        """
        tuning, wanted = self._tuning, []
        for rank, forecast in enumerate(self.forecasts):
            work, done = allowance / min(2 + 2 * rank, 8), forecast.attempt.work
            if is_waiting:
                most = tuning.infeasible * 10 if done else tuning.never_tried
                work = min(work, tuning.long_trial / 2 - done) if forecast.left < most else 0
            if work > 0 and forecast.attempt.needs_trials and self.may_win(forecast, allowance):
                wanted.append((forecast, work))
        challengers = sum(work for forecast, work in wanted if forecast is not self.leader)
        scale = min(tuning.trial_share * allowance / (challengers or 1), 1)
        return [(each, work if each is self.leader else scale * work) for each, work in wanted]

    def may_win(self, forecast: Forecast, allowance: float) -> bool:
        """Whether it could still be the best. The less it has run, the less is known of it."""
        work, tuning = forecast.attempt.work, self._tuning
        if work > allowance / 30 and not forecast.is_falling:
            gap = tuning.gap_when_tried
        else:
            gap = tuning.gap_when_started if work else tuning.gap_when_untried
        return self.left > tuning.horizon or forecast.left < gap * self.left

    def _share(self) -> float:
        if (leader := self.leader) is None:
            return math.inf
        total = leader.attempt.work + math.sqrt(leader.left) * math.sqrt(leader.pessimistic)
        share = self._price * self._tuning.planning_share * total
        return share + self._tuning.least_planning * (self._price - 1)

    def _charge(self, pending: Pending) -> float:
        """The price, raised for a further plan of another form than the leader's."""
        (proposal, _, source), leader, tuning = pending, self.leader, self._tuning
        if (
            proposal.family
            and leader
            and source is not leader.source
            and tuning.uses("leading_form")
        ):
            return proposal.price * tuning.other_form_surcharge
        return proposal.price
