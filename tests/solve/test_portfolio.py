"""The portfolio's decisions, on attempts that only pretend to work."""

import logging
import math
import threading

import pytest

from fptkc.budget import Allotment, Budget
from fptkc.constraints import Formula
from fptkc.engines.base import Attempt, Engine, Form, Proposal, Share, Status
from fptkc.engines.question import Question
from fptkc.errors import InputError, MemoryLimitError, TimeLimitError
from fptkc.solve.portfolio import Portfolio


class Fake(Attempt):
    """Is done after the work that it `needs`, or out of memory if it `overflows` before."""

    reason, width = "pretending", 7

    def __init__(self, engine, needs, estimate=None, overflows=math.inf, size=0, share=None):
        self.engine, self.needs, self.overflows, self.share = engine, needs, overflows, share
        self.estimate, self.bytes_estimate = needs if estimate is None else estimate, size
        self.released = False

    def advance(self, work, cores):
        self.work = min(self.work + work, self.needs, self.overflows)
        self.progress = self.work / min(self.needs, 1e30)
        if self.work == self.overflows:
            raise MemoryLimitError("no room")
        return Status.DONE if self.work == self.needs else Status.RUNNING

    def forecast(self):
        return self.needs - self.work

    def release(self):
        self.released = True


class Drifting(Fake):
    """Always claims to be a third done."""

    def forecast(self):
        return 2 * self.work


class Offers(Engine):
    def __init__(self, *items):
        self.items = items

    def offers(self, form):
        return self.items

    propose = offers


class OneForm:
    simplest, finished, spent = Form(Formula.of(0, [])), True, 0

    def more(self, forecast, elapsed):
        return []


def portfolio(*items, in_slices=lambda attempt: None, budget=None, jobs=1, executor=None):
    question = Question().by(executor=executor)
    budget = budget or Allotment(Budget(jobs=jobs))
    return Portfolio([Offers(*items)], OneForm(), in_slices, question, budget)


def test_without_attempts_there_is_no_winner():
    with pytest.raises(InputError, match="no engine proposed"):
        portfolio().run()


def test_the_best_estimate_wins_and_the_others_get_little():
    slow, fast = Fake("slow", 1e12), Fake("fast", 1e9)
    assert portfolio(slow, fast).run() is fast
    assert slow.work < fast.work / 10
    assert slow.released and not fast.released


def test_a_trial_corrects_an_estimate_that_is_far_too_high():
    steady, sparse = Fake("steady", 1e10), Fake("sparse", 1e8, estimate=1e15)
    assert portfolio(steady, sparse).run() is sparse
    assert steady.work < 1e8


@pytest.mark.parametrize(("ahead", "bought"), [(1e8, False), (1e11, True)])
def test_a_proposal_is_made_only_if_the_work_ahead_pays_for_it(ahead, bought):
    better = Fake("better", 1e6)
    winner = portfolio(Fake("first", ahead), Proposal(1e8, lambda: [better])).run()
    assert (winner is better) == bought


def test_nothing_is_planned_beside_an_attempt_that_costs_less():
    free = Fake("free", 1)
    assert portfolio(free, Proposal(100, pytest.fail, at_once=True)).run() is free


def test_an_attempt_without_a_forecast_gets_its_share_and_no_more():
    known, search = Fake("known", 1e10), Fake("search", math.inf, share=Share(0.25))
    assert portfolio(known, search).run() is known
    assert 0.05 * known.work < search.work < 0.26 * known.work


def test_it_does_not_start_for_less_than_it_asks():
    search = Fake("search", 1, share=Share(0.25, least=1e9))
    assert portfolio(Fake("known", 1e9), search).run() is not search
    assert not search.work


@pytest.mark.parametrize("jobs", [1, 2])
def test_it_gets_nearly_all_the_work_where_the_forecast_is_infeasible(jobs):
    infeasible, search = Fake("infeasible", 1e20), Fake("search", 1e10, share=Share(0.25))
    assert portfolio(infeasible, search, jobs=jobs).run() is search
    assert infeasible.work <= 1e8


def test_a_forecast_that_keeps_drifting_loses_the_lead():
    drifting = Drifting("drifting", math.inf, estimate=1e9)
    search = Fake("search", 1e11, share=Share(0.25))
    assert portfolio(drifting, search).run() is search
    assert drifting.work < search.work / 3


def test_before_a_long_run_it_has_its_share_first():
    known, search = Fake("known", 1e11), Fake("search", 3e10, share=Share(0.4, boost=8))
    assert portfolio(known, search).run() is search
    assert known.work < search.work / 4


def test_the_same_attempts_take_the_same_route_on_one_core():
    def route():
        items = [Drifting("a", 3e10, 1e9), Fake("b", 4e10, 1e13), Fake("c", 2e10, share=Share(0.4))]
        return portfolio(*items).run().engine, [item.work for item in items]

    assert route() == route()


def test_an_end_on_another_thread_stops_the_leader_in_the_middle_of_its_work():
    budget, entered = Allotment(Budget(60, jobs=2)), threading.Event()

    class Endless(Fake):
        def advance(self, work, cores):
            while self.work:
                entered.set()
                budget.check()
            return super().advance(work, cores)

    class Waiting(Fake):
        def advance(self, work, cores):
            assert entered.wait(60)
            return Status.DONE

    search = Waiting("search", 1, share=Share(1))
    assert portfolio(Endless("endless", 1e9), search, budget=budget).run() is search


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_on_any_thread_reaches_the_caller(jobs):
    class Broken(Fake):
        def advance(self, work, cores):
            raise InputError("broken")

    with pytest.raises(InputError, match="broken"):
        portfolio(Fake("slow", 1e30), Broken("search", 1, share=Share(1)), jobs=jobs).run()


def test_a_smaller_attempt_takes_over_from_one_that_does_not_fit():
    large, small = Fake("large", 1e9, overflows=1e8, size=1e9), Fake("small", 1e12, size=1e6)
    assert portfolio(large, small).run() is small


def test_what_does_not_fit_is_sliced():
    large, sliced = Fake("large", 1e9, overflows=1e8, size=1e9), Fake("slices", 2e9)
    assert portfolio(large, in_slices={large: sliced}.get).run() is sliced


@pytest.mark.parametrize(("needs", "sent"), [(1e7, False), (1e10, False), (1e11, True)])
def test_only_long_work_goes_to_an_executor(needs, sent):
    class Executor:
        submit = None

    local, sliced = Fake("local", needs), Fake("slices", needs)
    winner = portfolio(local, in_slices={local: sliced}.get, executor=Executor()).run()
    assert winner is (sliced if sent else local)


def test_a_limit_says_what_was_tried_and_what_to_change():
    with pytest.raises(MemoryLimitError, match=r"too wide.*\nTried large .*width 7.*\n.*memory"):
        portfolio(Fake("large", 1e9, overflows=1e8, size=1e9)).run()


def message_at_a_limit(monkeypatch, *attempts, limit=20):
    """On a clock by which a unit of work takes 2 ns."""

    def clock():
        return 1 + 2e-9 * sum(attempt.work for attempt in attempts)

    def alarm():
        if clock() > limit:
            raise TimeLimitError("past the time limit")

    monkeypatch.setattr("fptkc.solve.timing.monotonic", clock)
    with pytest.raises(TimeLimitError, match=r"limit\nTried .*\n.*\n.*more time") as raised:
        portfolio(*attempts, budget=Allotment(Budget(jobs=1), alarm=alarm)).run()
    return str(raised.value)


class Searching(Fake):
    def __init__(self, needs, progress=None):
        super().__init__("search", needs, math.inf, share=Share(0.1))
        self.claimed = progress

    def advance(self, work, cores):
        status = super().advance(work, cores)
        self.progress = self.claimed or self.progress
        return status

    def forecast(self):
        return math.inf


def test_the_time_to_go_is_at_the_pace_that_was_measured(monkeypatch):
    assert "to go is about 33 min." in message_at_a_limit(monkeypatch, Fake("slow", 1e12))
    message = message_at_a_limit(monkeypatch, Fake("wide", 1e30), Searching(1e11))
    assert "to go is about 3 min." in message


@pytest.mark.parametrize(
    "make",
    [
        lambda: [Drifting("drifting", 1e30, estimate=1e9)],
        lambda: [Fake("sparse so far", 1e12, estimate=1e25)],
        lambda: [Searching(1e11, progress=0.5)],
        lambda: [Fake("wide", 1e30), Searching(1e11, progress=1e-9)],
    ],
)
def test_the_time_to_go_is_unknown_unless_a_forecast_has_held(monkeypatch, make):
    assert "to go is unknown." in message_at_a_limit(monkeypatch, *make())


def test_an_unfinished_search_is_never_all_done(monkeypatch):
    message = message_at_a_limit(monkeypatch, Searching(1e11, progress=0.9999))
    assert "search (99% done)" in message


def test_a_plan_names_the_likely_winner_without_finishing():
    slow, search = Fake("slow", 5e10), Fake("search", math.inf, share=Share(0.1))
    assert portfolio(slow, search).plan(1e8)[:2] == (slow, 5e10)
    assert slow.work < 1e9
    attempt, total, _ = portfolio(Fake("infeasible", 1e20), search).plan(1e8)
    assert attempt is search and math.isnan(total)


def test_the_log_tells_each_attempt_and_why_it_won_or_lost(caplog):
    with caplog.at_level(logging.INFO, "fptkc"):
        portfolio(Fake("slow", 1e12), Fake("fast", 1e9)).run()
    assert "#1 slow: pretending, width 7, estimate 1e+12" in caplog.text
    assert "#2 fast: won after work 1e+09" in caplog.text
    assert "#1 slow: lost after work" in caplog.text


def test_many_near_equal_attempts_leave_most_work_to_the_leader():
    items = [Fake(str(i), 1e12 + i, estimate=1e12 * 1.5**i) for i in range(12)]
    assert portfolio(*items).run() is items[0]
    assert sum(item.work for item in items[1:]) < items[0].work / 16


def test_mirror_images_whose_forecasts_grow_do_not_take_turns():
    class Growing(Fake):
        def forecast(self):
            return min(1e8 + 30 * self.work, self.needs) - self.work

    items = [Growing(name, 1e10, estimate=1e11) for name in "abc"]
    winner = portfolio(Proposal(1, lambda: items, at_once=True)).run()
    assert sum(item.work for item in items if item is not winner) < winner.work / 10


def test_a_late_estimate_that_is_far_too_low_is_found_out_quickly():
    steady, low = Fake("steady", 1e11), Fake("low", 1e13, estimate=1e8)
    assert portfolio(steady, Proposal(1e9, lambda: [low])).run() is steady
    assert 0 < low.work < steady.work / 100


def test_a_far_better_estimate_gets_a_trial_after_planning_has_had_its_share():
    first, better = Fake("first", 1e10, estimate=1e18), Fake("better", 1e7, estimate=1e14)

    def costly():
        return [better, Proposal(2e9, list, at_once=True)]

    assert portfolio(first, Proposal(1e8, costly)).run() is better


def test_the_leader_s_further_plan_goes_before_cheaper_ones_of_others():
    def in_vain():
        return [Proposal(9e7, in_vain, "other")]

    better = Fake("better", 1e6)
    first = Proposal(1, lambda: [Fake("first", 1e10), Proposal(1e8, lambda: [better])])
    assert portfolio(first, *in_vain()).run() is better
