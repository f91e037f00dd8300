"""The only scheduler: it gives attempts growing amounts of work until one is done.

Each round has twice the allowance of the last. It makes the forms and proposals that have become
worth their price, tries the attempts that could still be the best, and advances the leader. An
open-ended attempt gets a share of what the leader needs. If the leader is very far from its end,
that attempt gets the cores, and the others only the planning. Decisions go by counted work, never
by the clock.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from fptkc.arithmetic.wire import Enclosure
from fptkc.budget import Allotment
from fptkc.engines.base import Attempt, Engine, Form, Offer, Proposal, Refusal, Share, Status
from fptkc.engines.question import Question
from fptkc.errors import CancelledError, LimitError, MemoryLimitError
from fptkc.solve.forecasts import Forecast
from fptkc.solve.forms import Forms
from fptkc.solve.open_ended import OpenEnded
from fptkc.solve.ranking import Ranking
from fptkc.solve.report import Report


class Portfolio:
    """Runs engines on one component. All that they do must check `budget`.

    `in_slices` gives an attempt that does in slices what another cannot do here, if there is one.
    """

    def __init__(
        self,
        engines: Sequence[Engine],
        forms: Forms,
        in_slices: Callable[[Attempt], Attempt | None],
        question: Question,
        budget: Allotment,
    ) -> None:
        self._engines, self._forms, self._in_slices = engines, forms, in_slices
        self._algebra, self._tuning, self._budget = question.algebra, question.method.tuning, budget
        self._has_workers = question.method.executor is not None
        self._has_spare_core = budget.jobs > 1 and not question.algebra.repeatable
        self._ranking = Ranking(question.algebra.price, self._tuning)
        self._open_ended: list[OpenEnded] = []
        self._report = Report(self._tuning, budget)
        self._too_large: Forecast | None = None  # the smallest that did not fit
        self.done: Attempt | None = None
        self._proven: list[Enclosure | None] = []  # by attempts that were released
        self._is_sliced = False
        self._allowances = 0.0  # of the rounds so far
        self._waited = 0.0  # for the open-ended attempts

    @property
    def spent(self) -> float:
        """The work that the caller's thread has done or waited for."""
        return self._forms.spent + self._ranking.spent + self._waited

    def run(self) -> Attempt:
        """The attempt that is done first."""
        self._work(math.inf)
        if not self.done:
            raise self._report.all_refused()
        return self.done

    def plan(self, work: float) -> tuple[Attempt, float, float]:
        """The attempt that is likeliest to win after that much work, with its total and memory."""
        self._work(work)
        ranking, best = self._ranking, self._ranking.leader or self._too_large
        if self.done:
            return self.done, self.done.work, self.done.bytes
        if self._open_ended and (not best or best.left > self._tuning.horizon):
            attempt = self._open_ended[0].attempt
            attempt.width = attempt.width or (best.attempt.width if best else 0)
            attempt.reason += self._report.instead_of(best)
            return attempt, math.nan, attempt.bytes
        if not best:
            raise self._report.all_refused()
        attempt, size = best.attempt, best.bytes + ranking.held_beside(best.attempt)
        total = attempt.work + best.left
        if best is self._too_large or size > self._budget.memory:
            attempt = self._in_slices(attempt) or attempt
        return attempt, total, size

    def bounds(self) -> "Enclosure | None":
        """The best of its attempts' bounds, also after a limit. All forms have the same value."""
        live = [x.attempt for x in self._ranking.forecasts] + [x.attempt for x in self._open_ended]
        found = list(filter(None, self._proven + [attempt.bounds() for attempt in live]))
        return (max(low for low, _ in found), min(high for _, high in found)) if found else None

    def seconds_left(self) -> float:
        """Infinite if unknown. A leader out of reach says nothing about an open-ended attempt."""
        found = [each.timer.seconds_left() for each in self._open_ended if each.may_work]
        if (leader := self._ranking.leader) and not (
            found and leader.left > self._tuning.infeasible
        ):
            found.append(leader.timer.seconds_left())
        return min(found, default=math.inf)

    def _work(self, most: float) -> None:
        tuning, ranking = self._tuning, self._ranking
        literals = len(self._forms.simplest.formula.scopes)
        allowance = max(tuning.first_round, tuning.plan_price_per_literal * literals)
        self._planning_only = most < math.inf
        try:
            with suppress(CancelledError):  # An attempt in the background has ended.
                self._show(self._forms.simplest)
                while self._round(allowance) and self.spent < most:
                    self._allowances = max(self._allowances + allowance, ranking.spent)
                    allowance = max(2 * allowance, self._allowances / 4)
            self._pause()
            for each in self._open_ended:
                if each.failure:
                    raise each.failure
                if each.status is Status.DONE:
                    self.done = self.done or each.attempt
            if not self.done:
                self._budget.check()  # The cancelling may have come from further out.
        except LimitError as error:
            best = ranking.leader or self._too_large
            raise self._report.explained(error, best, self.seconds_left()) from None
        finally:
            self._stop()

    def _pause(self) -> None:
        self._budget.cancelled = True
        for each in self._open_ended:
            each.pause()
        self._budget.cancelled = False

    def _stop(self) -> None:
        self._pause()
        if self.done:
            self._report.won(self.done, self._ranking.forecasts)
            for each in self._open_ended:
                if each.attempt is not self.done:
                    each.attempt.release()
        else:
            self._proven.append(self.bounds())
        if self.done or not self._planning_only:
            self._ranking.drop(x for x in self._ranking.forecasts if x.attempt is not self.done)

    def _round(self, allowance: float) -> bool:
        """Say whether another is needed."""
        ranking, tuning = self._ranking, self._tuning
        if not self._is_sliced:
            self._make_forms()
        self._set_quotas()
        is_searching = any(each.status is Status.RUNNING for each in self._open_ended)
        far = tuning.most_rounds_ahead * (allowance + tuning.long_trial / 2)
        is_waiting = is_searching and ranking.left > far
        self._plan(allowance, is_waiting)
        if is_waiting and ranking.left <= far:  # Planning has found a way.
            is_waiting = False
            self._set_quotas()
        if self._has_workers and not (self.done or self._is_sliced or self._planning_only):
            self._consider_workers(allowance)
        boost = self._boost()
        if (leader := ranking.leader) and (self._is_sliced or not is_waiting):
            self._run_leader(allowance / boost)
            if ranking.leader is not leader and not self.done:
                self._set_quotas()  # The old leader's drift is no longer a reason to search.
        for each in () if self.done else self._open_ended:
            self._run_open_ended(each, allowance, (is_waiting or boost > 1) and not self._is_sliced)
        statuses = {each.status for each in self._open_ended}
        if self.done or Status.DONE in statuses:
            return False
        if ranking.leader or Status.RUNNING in statuses:
            return True
        if self._too_large or statuses:
            if self._planning_only:
                return False
            raise MemoryLimitError(self._report.too_large())
        return bool(ranking.proposals) or not self._forms.finished

    def _make_forms(self) -> None:
        ranking = self._ranking
        if ranking.left > self._tuning.horizon and self._forms.spent and self._has_spare_core:
            self._set_quotas()  # The background need not wait for the next form.
        elapsed = max(self._allowances, ranking.spent + self._waited)
        for form in self._forms.more(max(self._algebra.price / 10, 1) * ranking.left, elapsed):
            self._show(form)

    def _show(self, form: Form) -> None:
        self._report.form(form)
        for engine in self._engines:
            for offer in engine.offers(form) if self._ranking.left else ():
                self._enter([offer], form, object())

    def _enter(self, offers: Iterable[Offer], form: Form, source: object) -> None:
        ranking = self._ranking
        for offer in offers:
            if isinstance(offer, Refusal):
                self._report.refused(offer)
            elif isinstance(offer, Proposal):
                if offer.at_once and offer.price < ranking.left:
                    self._make(offer, form, source)
                else:
                    ranking.proposals.append((offer, form, source))
            else:
                offer.form = offer.form or form
                if offer.share:
                    self._open_ended.append(OpenEnded(offer, self._tuning, self._budget))
                elif not self._too_large or self._is_smaller(offer):
                    self._report.entered(offer)
                    ranking.add(offer, source)

    def _make(self, proposal: Proposal, form: Form, source: object) -> None:
        self._budget.report("planning")
        self._enter(proposal.make(), form, source)
        self._ranking.spent += proposal.price

    def _plan(self, allowance: float, is_waiting: bool) -> None:
        """Make the proposals that the allowance buys, and try what could still be the best."""
        ranking = self._ranking
        until = ranking.spent + allowance
        while ranking.spent < until and (pending := ranking.affordable(2 * allowance)):
            self._make(*pending)
        for forecast, work in ranking.trials(allowance, is_waiting):
            if self.done or len(ranking.forecasts) < 2 or not ranking.may_plan(work):
                return
            if forecast in ranking.forecasts and ranking.may_win(forecast, allowance):
                self._advance(forecast, work, "planning")

    def _run_leader(self, work: float) -> None:
        """Spend that much on whichever leads, unless the forecast grows so that it needs plans."""
        ranking = self._ranking
        most = self._tuning.drift_tolerance * ranking.left
        while work > 0 and not self.done and (leader := ranking.leader) and leader.left <= most:
            work -= self._advance(leader, work, "counting")

    def _advance(self, forecast: Forecast, work: float, stage: str) -> float:
        """Run it for at most that much, rank it again, and give the work that it was granted."""
        attempt, before, tuning = forecast.attempt, forecast.attempt.work, self._tuning
        if attempt.needs_trials and len(self._ranking.forecasts) > 1:  # It may be far from leading.
            first = min(forecast.left / 4, tuning.long_trial / 2)
            work = min(work, max(4 * before, first, tuning.first_round))
        work = min(work, 2 * forecast.left + tuning.long_trial / 2)
        self._budget.report(stage, attempt.progress)
        status = forecast.timer.advance(work, self._budget.jobs)
        self._ranking.spent += attempt.work - before
        if status is Status.DONE:
            self.done = attempt
        elif status is Status.TOO_LARGE:
            self._out_of_memory(forecast)
        else:
            forecast.revise()
            self._report.advanced(forecast)
            self._ranking.sort()
        return work

    def _out_of_memory(self, failed: Forecast) -> None:
        """Start it again with the others' memory. Or else drop it, and all that are no smaller."""
        ranking, attempt, work = self._ranking, failed.attempt, failed.attempt.work
        self._report.did_not_fit(failed)
        if ranking.held_beside(attempt) > self._budget.memory / 8:
            for forecast in ranking.forecasts:
                forecast.attempt.release()
            return
        ranking.drop([failed])
        if self._is_sliced:
            self._is_sliced = False
            return
        if not self._too_large or attempt.bytes_estimate < self._too_large.attempt.bytes_estimate:
            self._too_large = failed
        far = self._tuning.gap_when_started * (work + 1)  # One that is nearer its end may yet fit.
        ranking.drop(
            x for x in ranking.forecasts if x.left >= far and not self._is_smaller(x.attempt)
        )
        while pending := ranking.affordable(max(work, self._tuning.long_trial) / 4):
            self._make(*pending)
        alone = not self._open_ended or self._too_large.left < self._tuning.infeasible
        if not ranking.leader and alone and not self._planning_only:
            self._slice(self._too_large.attempt, self._too_large.left)

    def _is_smaller(self, attempt: Attempt) -> bool:
        """Whether it needs clearly less memory than the one that did not fit."""
        assert self._too_large
        return 2 * attempt.bytes_estimate < self._too_large.attempt.bytes_estimate

    def _consider_workers(self, allowance: float) -> None:
        """Slices end the planning and share no cache, so they wait for a long run."""
        ranking, tuning, local = self._ranking, self._tuning, self._tuning.local_work
        best = ranking.leader or self._too_large or next(iter(self._open_ended), None)
        if ranking.leader and not ranking.leader.attempt.needs_trials:  # Its forecast is exact.
            is_due = ranking.left > local and not ranking.may_plan(allowance / 2)
            is_due |= self.spent > local
        else:
            long = tuning.worth_slicing * local
            is_due = ranking.left > long and self.spent > min(long, ranking.left / 8)
        here = (each.attempt for each in (ranking.leader, *self._open_ended) if each)
        gains = all(attempt.gains_by_slices for attempt in here)
        if best and is_due and gains and self._slice(best.attempt, ranking.left):
            for each in list(self._open_ended):
                each.pause()
                if each.status is not Status.DONE and not each.failure:
                    self._proven.append(each.attempt.bounds())
                    each.attempt.release()
                    self._open_ended.remove(each)

    def _slice(self, whole: Attempt, work: float) -> bool:
        """Put slices in the place of all that have a forecast, if the attempt can be cut."""
        if (sliced := self._in_slices(whole)) is None:
            return False
        self._ranking.drop(self._ranking.forecasts)
        self._ranking.proposals.clear()
        sliced.estimate, self._is_sliced = work, True
        self._report.entered(sliced)
        self._ranking.add(sliced, None)
        return True

    def _set_quotas(self) -> None:
        for each in self._open_ended:
            each.quota = self._quota(each.share)
            if each.quota:
                self._report.entered(each.attempt)
            if self._has_spare_core:
                each.run_in_background()

    def _quota(self, share: Share) -> float:
        """An open-ended attempt's share of the leader's expected total."""
        leader, tuning = self._ranking.leader, self._tuning
        if leader is None or (left := leader.left * leader.drift) == math.inf:
            return math.inf
        quota = share.fraction * (leader.attempt.work + left)
        if quota <= share.least or self._allowances <= share.delay:
            return 0
        # While the leader stays below its estimate, its forecast will fall. So do not run ahead.
        if left < min(leader.attempt.estimate, tuning.long_run) and tuning.uses("paced_search"):
            return min(quota, share.least / 3 + share.fraction * leader.drift * self._allowances)
        return quota

    def _boost(self) -> float:
        """How many times the leader's work the open-ended attempts get in this round.

        The leader's drift raises their share. And before a long run they had better have it first:
        that costs no more if they lose, and far less if they win.
        """
        leader, tuning, boost = self._ranking.leader, self._tuning, 1.0
        for each in self._open_ended:
            if each.may_work and not self._is_sliced:
                boost = max(boost, each.share.fraction * (leader.drift if leader else 1))
                if self._ranking.left > tuning.long_run and tuning.uses("search_first"):
                    boost = max(boost, each.share.boost)
        return min(boost, tuning.search_boost)

    def _run_open_ended(self, each: OpenEnded, allowance: float, has_priority: bool) -> None:
        """With a core of its own, it is waited for only if it `has_priority`."""
        if each.status is Status.RUNNING and (has_priority or not self._has_spare_core):
            tuning = self._tuning
            if self._ranking.left >= tuning.infeasible:  # Planning is ever less likely to help.
                allowance *= min(max(self._allowances / tuning.long_trial, 1), each.share.boost)
            self._waited += allowance * each.may_work
            each.run_here(allowance, self._budget.jobs if self._has_spare_core else 1)
            if each.attempt.work:
                self._report.searched(each.attempt)
            if self._has_spare_core:
                each.run_in_background()
        if each.status is Status.TOO_LARGE:
            self._proven.append(each.attempt.bounds())
            each.attempt.release()
