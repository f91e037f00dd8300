"""The only scheduler: it gives attempts growing amounts of work until one is done.

Each round has twice the allowance of the last. It makes the forms and proposals that have become
worth their price, tries the attempts that could still be the best, and advances the leader. An
attempt without a forecast gets a share of what the leader needs; if that is hopeless, it gets the
cores, and the others only the planning. Decisions go by counted work, never by the clock.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Protocol

from fptkc.budget import Allotment
from fptkc.engines.base import Attempt, Engine, Form, Offer, Proposal, Refusal, Status
from fptkc.engines.question import Question
from fptkc.errors import CancelledError, LimitError, MemoryLimitError
from fptkc.solve.forecasts import Forecast
from fptkc.solve.ranking import Ranking
from fptkc.solve.report import Report
from fptkc.solve.turns import Turns, advance


class FormSource(Protocol):
    """The forms of a component. `spent` is the work of making them."""

    simplest: Form
    finished: bool
    spent: float

    def more(self, forecast: float, elapsed: float) -> Sequence[Form]:
        """The new forms that are worth making, given the work ahead and the work so far."""


class Portfolio:
    """Runs engines on one component. All that they do must check `budget`.

    `divide` gives an attempt that does in slices what another cannot do here, if there is one.
    """

    def __init__(
        self,
        engines: Sequence[Engine],
        forms: FormSource,
        divide: Callable[[Attempt], Attempt | None],
        question: Question,
        budget: Allotment,
    ) -> None:
        self._engines, self._forms, self._divide, self._budget = engines, forms, divide, budget
        self._algebra, self._tuning = question.algebra, question.method.tuning
        self._has_workers = question.method.executor is not None
        cores = 1 if question.algebra.repeatable else budget.jobs
        self._in_background = cores > 1
        self._ranking = Ranking(question.algebra.price, cores, self._tuning)
        self._unforeseen: list[Turns] = []
        self._report = Report(self._tuning, budget)
        self._too_large: Forecast | None = None  # the first that did not fit
        self.done: Attempt | None = None
        self._divided = False
        self._rounds = 0.0  # the allowances so far
        self._turns = 0.0  # how long the attempts without a forecast have been waited for

    @property
    def spent(self) -> float:
        """The work that the caller's thread has done or waited for."""
        return self._forms.spent + self._ranking.spent + self._turns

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
        if self._unforeseen and (not best or best.left > self._tuning.hopeless):
            attempt = self._unforeseen[0].attempt
            attempt.width = attempt.width or (best.attempt.width if best else 0)
            attempt.reason += self._report.instead_of(best)
            return attempt, math.nan, attempt.bytes
        if not best:
            raise self._report.all_refused()
        attempt, size = best.attempt, best.bytes + ranking.held_beside(best.attempt)
        total = attempt.work + best.left
        if best is self._too_large or size > self._budget.memory:
            attempt = self._divide(attempt) or attempt
        return attempt, total, size

    def _work(self, most: float) -> None:
        tuning, ranking = self._tuning, self._ranking
        literals = len(self._forms.simplest.formula.scopes)
        allowance = max(tuning.first_round, tuning.plan_price_per_literal * literals)
        self._planning_only = most < math.inf
        try:
            with suppress(CancelledError):  # An attempt on another thread has ended.
                self._offer(self._forms.simplest)
                while self._round(allowance) and self.spent < most:
                    self._rounds = max(self._rounds + allowance, ranking.spent)
                    allowance = max(2 * allowance, self._rounds / 4)
            self._pause()
            for turns in self._unforeseen:
                if turns.failure:
                    raise turns.failure
                if turns.status is Status.DONE:
                    self.done = self.done or turns.attempt
            if not self.done:
                self._budget.check()  # The cancelling may have come from further out.
        except LimitError as error:
            raise self._report.explained(error, ranking.leader or self._too_large) from None
        finally:
            self._stop()

    def _pause(self) -> None:
        self._budget.cancelled = True
        for turns in self._unforeseen:
            turns.pause()
        self._budget.cancelled = False

    def _stop(self) -> None:
        self._pause()
        if self.done:
            self._report.won(self.done, self._ranking.forecasts)
            for turns in self._unforeseen:
                if turns.attempt is not self.done:
                    turns.attempt.release()
        if self.done or not self._planning_only:
            self._ranking.drop(x for x in self._ranking.forecasts if x.attempt is not self.done)

    def _round(self, allowance: float) -> bool:
        """Say whether another is needed."""
        ranking, tuning = self._ranking, self._tuning
        if not self._divided:
            if ranking.left > tuning.hopeless and self._forms.spent and self._in_background:
                self._allow()  # They need not wait for the next form.
            elapsed = max(self._rounds, ranking.spent + self._turns)
            for form in self._forms.more(max(self._algebra.price / 10, 1) * ranking.left, elapsed):
                self._offer(form)
        self._allow()
        unforeseen = [turns for turns in self._unforeseen if turns.status is Status.RUNNING]
        far = tuning.hopeless_rounds * (allowance + tuning.first_look)
        hopeless = bool(unforeseen) and ranking.left > far
        self._plan(allowance, hopeless)
        if hopeless and ranking.left <= far:  # Planning has found a way.
            hopeless = False
            self._allow()
        if self._has_workers and not (self.done or self._divided or self._planning_only):
            self._consider_workers(allowance)
        lead = self._lead_of(unforeseen)
        if (leader := ranking.leader) and not self.done and (self._divided or not hopeless):
            work = allowance / lead
            if lead == 1 and ranking.settled(allowance / 2):  # Its forecast may yet change.
                work = max(work, min(leader.left, 1.5 * leader.attempt.work))
            self._count(work)
            if ranking.leader is not leader and not self.done:
                self._allow()  # The doubt in the old leader is no reason for more turns.
        for turns in () if self.done else self._unforeseen:
            self._give_turn(turns, allowance, (hopeless or lead > 1) and not self._divided)
        statuses = {turns.status for turns in self._unforeseen}
        if self.done or Status.DONE in statuses:
            return False
        if ranking.leader or Status.RUNNING in statuses:
            return True
        if self._too_large or statuses:
            if self._planning_only:
                return False
            raise MemoryLimitError(self._report.too_large())
        return bool(ranking.proposals) or not self._forms.finished

    def _lead_of(self, unforeseen: list[Turns]) -> float:
        """How many times the leader's work the attempts without a forecast get in this round.

        Each slip of the forecast raises their share. And before a long run they had better have
        it first: that costs no more if they lose, and far less if they win.
        """
        ranking, lead = self._ranking, 1.0
        for turns in unforeseen:
            if turns.attempt.work < turns.allowed and not self._divided:
                first = turns.terms.lead if ranking.left > self._tuning.long_run else 1
                lead = max(lead, first, ranking.doubt * turns.terms.share)
        return min(lead, self._tuning.most_lead)

    def _offer(self, form: Form) -> None:
        self._report.form(form)
        for engine in self._engines:
            if self._ranking.left:
                self._enter(engine.offers(form), None)

    def _enter(self, items: Iterable[Offer], source: object) -> None:
        ranking = self._ranking
        for item in items:
            if isinstance(item, Refusal):
                self._report.refused(item)
            elif isinstance(item, Proposal):
                if item.at_once and item.price < ranking.left:
                    self._make(item, source or object())
                else:
                    ranking.proposals.append((item, source or object()))
            elif item.terms:
                self._unforeseen.append(Turns(item, self._tuning, self._budget))
            elif not self._too_large or self._may_fit(item, math.inf):
                self._report.entered(item)
                ranking.add(item, source)

    def _make(self, proposal: Proposal, source: object) -> None:
        self._budget.report("planning")
        self._enter(proposal.make(), source)
        self._ranking.spent += proposal.price

    def _plan(self, allowance: float, hopeless: bool) -> None:
        """Make the proposals that the allowance buys, and try what could still be the best."""
        ranking = self._ranking
        until = ranking.spent + allowance
        while ranking.spent < until and (pending := ranking.affordable(2 * allowance)):
            self._make(*pending)
        settled = False
        for forecast, work in ranking.trials(allowance, hopeless):
            if self.done or len(ranking.forecasts) < 2:
                return
            if settled := settled or ranking.settled(work):
                if not ranking.is_overlooked(forecast):
                    continue
                work = min(work, self._tuning.planning_share * ranking.left)
            if forecast in ranking.forecasts and ranking.is_in_reach(forecast, allowance):
                self._advance(forecast, min(work, self._step(forecast)), "planning")

    def _count(self, work: float) -> None:
        """Spend that much on whichever leads, unless the outlook comes to call for more plans."""
        ranking = self._ranking
        most = self._tuning.tolerated_slip * ranking.left
        while work > 0 and not self.done and (leader := ranking.leader) and leader.left <= most:
            step = min(work, self._step(leader))
            self._advance(leader, step, "counting")
            work -= step

    def _step(self, forecast: Forecast) -> float:
        """The most work before it is ranked again. An estimate may be far too low."""
        attempt, tuning = forecast.attempt, self._tuning
        if not attempt.needs_trials or len(self._ranking.forecasts) < 2:
            return math.inf
        if forecast.overrun > tuning.tolerated_slip:
            return max(attempt.work, tuning.first_round)
        return max(4 * attempt.work, min(forecast.left / 4, tuning.first_look), tuning.first_round)

    def _advance(self, forecast: Forecast, work: float, stage: str) -> None:
        attempt, before = forecast.attempt, forecast.attempt.work
        self._budget.report(stage, attempt.progress)
        # One that is not done after twice its forecast must be ranked again.
        work = min(work, 2 * forecast.left + self._tuning.first_look)
        status = advance(attempt, work, self._budget.jobs)
        self._ranking.spent += attempt.work - before
        if status is Status.DONE:
            self.done = attempt
        elif status is Status.TOO_LARGE:
            self._out_of_memory(forecast)
        else:
            self._ranking.revise(forecast)
            self._report.advanced(forecast)
            self._ranking.sort()

    def _out_of_memory(self, failed: Forecast) -> None:
        """Start it again with the others' memory. Or else drop it, and all that are no smaller."""
        ranking, attempt, work = self._ranking, failed.attempt, failed.attempt.work
        self._report.did_not_fit(failed)
        if ranking.held_beside(attempt) > self._budget.memory / 8:
            for forecast in ranking.forecasts:
                forecast.attempt.release()
            return
        ranking.drop([failed])
        if self._divided:
            self._divided = False
            return
        if not self._too_large or attempt.bytes_estimate < self._too_large.attempt.bytes_estimate:
            self._too_large = failed
        ranking.drop(
            x for x in ranking.forecasts if not self._may_fit(x.attempt, x.left / (work + 1))
        )
        while pending := ranking.affordable(max(work / 4, self._tuning.replanning)):
            self._make(*pending)
        alone = not self._unforeseen or self._too_large.left < self._tuning.out_of_reach
        if not ranking.leader and alone and not self._planning_only:
            self._slice(self._too_large.attempt, self._too_large.left)

    def _may_fit(self, attempt: Attempt, times_as_long: float) -> bool:
        """Whether it is clearly smaller than the one that did not fit, or not far from its end."""
        assert self._too_large
        return (
            2 * attempt.bytes_estimate < self._too_large.attempt.bytes_estimate
            or times_as_long < 1e3
        )

    def _consider_workers(self, allowance: float) -> None:
        ranking, local = self._ranking, self._tuning.local_work
        if self.spent > local or (ranking.settled(allowance / 2) and ranking.left > local):
            best = ranking.leader or self._too_large or next(iter(self._unforeseen), None)
            if best and self._slice(best.attempt, ranking.left):
                for turns in list(self._unforeseen):
                    turns.pause()
                    if turns.status is not Status.DONE and not turns.failure:
                        turns.attempt.release()
                        self._unforeseen.remove(turns)

    def _slice(self, whole: Attempt, work: float) -> bool:
        """Put slices in the place of all that have a forecast, if the attempt can be cut."""
        if (sliced := self._divide(whole)) is None:
            return False
        self._ranking.drop(self._ranking.forecasts)
        self._ranking.proposals.clear()
        sliced.estimate, self._divided = work, True
        self._report.entered(sliced)
        self._ranking.add(sliced, None)
        return True

    def _allow(self) -> None:
        """Set how far the attempts without a forecast may go, as the leader's prospects stand."""
        leader, tuning = self._ranking.leader, self._tuning
        for turns in self._unforeseen:
            terms = turns.terms
            allowed = (
                terms.share * (leader.attempt.work + leader.left * leader.doubt)
                if leader
                else math.inf
            )
            if allowed < math.inf and (allowed <= terms.least or self._rounds <= terms.delay):
                allowed = 0
            # While the leader keeps below its estimate, its forecast will fall further.
            elif leader and leader.left * leader.doubt < min(
                leader.attempt.estimate, tuning.long_run
            ):
                allowed = min(allowed, terms.least / 3 + terms.share * leader.doubt * self._rounds)
            # An estimate that no trial has borne out takes nothing back.
            untried = leader and not leader.attempt.work and turns.attempt.work
            turns.allowed = allowed = max(allowed, turns.allowed if untried else 0)
            if allowed:
                self._report.entered(turns.attempt)
            if self._in_background:
                turns.go_on()

    def _give_turn(self, turns: Turns, allowance: float, first: bool) -> None:
        """With a thread of its own, an attempt is waited for only if it is the `first` hope."""
        if turns.status is Status.RUNNING and (first or not self._in_background):
            if self._ranking.left >= self._tuning.out_of_reach:
                allowance *= min(
                    max(self._rounds / self._tuning.worth_searching, 1), turns.terms.lead
                )
            self._turns += allowance * (turns.attempt.work < turns.allowed)
            turns.take(allowance, self._budget.jobs if self._in_background else 1)
            if turns.attempt.work:
                self._report.had_turn(turns.attempt)
            if self._in_background:
                turns.go_on()
        if turns.status is Status.TOO_LARGE:
            turns.attempt.release()
