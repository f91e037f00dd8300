"""Random traces of what the portfolio may do to an attempt. None may change its value.

A failing trace is shrunk by dropping steps while it still fails, and is shown in the assertion.
"""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction

import pytest

from fptkc.algebra.numbers import Exact
from fptkc.budget import Allotment, Budget
from fptkc.engines import MODULES
from fptkc.engines.base import Attempt, Form, Proposal, Status
from fptkc.engines.question import Question
from fptkc.errors import CancelledError
from fptkc.solve.answers import count_slice
from fptkc.solve.choosing import engines_for
from fptkc.tuning import TUNING

import truth
from suited import formula_for

VARIABLES = 12
STEPS = ["advance"] * 4 + ["pause", "release", "restart", "cancel"]
SMALL_PIECES = TUNING.replace(off=frozenset({"tables_in_search"}), least_slice=1)


class Driver:
    """Takes steps on an engine's first attempt. Each step has an amount of work, and cores."""

    def __init__(self, engine, formula, question):
        self.form, self.question = Form(formula, question.show), question.by(engine=engine)
        self.checks_left = None
        self.budget = Allotment(Budget(60, jobs=2), alarm=self.alarm)
        self.restart()

    def alarm(self):
        if self.checks_left is not None:
            self.checks_left -= 1
            if self.checks_left < 0:
                raise CancelledError

    def restart(self, *_):
        offers = list(engines_for(count_slice, self.question, self.budget)[0].offers(self.form))
        while not isinstance(offer := offers.pop(0), Attempt):
            offers += offer.make() if isinstance(offer, Proposal) else ()
        self.attempt, self.status = offer, Status.RUNNING

    def advance(self, work, cores):
        if self.status is Status.RUNNING:
            self.status = self.attempt.advance(work, cores)

    def pause(self, work, cores):
        """Go on from another thread, as an attempt in the background does."""
        with ThreadPoolExecutor(1) as pool:
            pool.submit(self.advance, work, cores).result()
        assert self.attempt.forecast() >= 0 and 0 <= self.attempt.progress <= 1

    def release(self, *_):
        self.attempt.release()
        self.status = Status.RUNNING

    def cancel(self, work, cores):
        """Stop at one of the next few checks of the budget."""
        self.checks_left = work % 3
        with suppress(CancelledError):
            self.advance(work, cores)
        self.checks_left = None
        self.release()

    def value_after(self, trace):
        for step, *arguments in trace:
            getattr(self, step)(*arguments)
        while self.status is Status.RUNNING:
            self.advance(1e9, 1)
        return self.attempt.value(self.question.algebra)


def shrunk(trace, fails):
    """A trace that fails, and would not if any one step were dropped."""
    for index in range(len(trace)):
        if fails(shorter := trace[:index] + trace[index + 1 :]):
            return shrunk(shorter, fails)
    return trace


def test_shrinking_keeps_only_the_steps_that_matter():
    assert shrunk(list("abcabcd"), lambda trace: {"b", "d"} <= set(trace)) == ["b", "d"]


def case(engine, seed):
    rng = random.Random(f"{engine} {seed}")
    formula = formula_for(engine, rng, VARIABLES)
    literals = (1, -1, 4, -4, 9, -9) if seed % 2 and engine != "gauss" else ()
    weights = {x: Fraction(rng.randint(1, 9), 4) for x in literals}
    expected = sum(truth.weight(model, weights) for model in truth.models(formula))
    return formula, Question(Exact(weights)).by(tuning=SMALL_PIECES), expected


@pytest.mark.parametrize("engine", MODULES)
@pytest.mark.parametrize("seed", range(2))
def test_no_trace_changes_the_value(engine, seed):
    formula, question, expected = case(engine, seed)

    def fails(trace):
        try:
            return Driver(engine, formula, question).value_after(trace) != expected
        except Exception:
            return True

    rng = random.Random(seed)
    for _ in range(15):
        trace = [
            (rng.choice(STEPS), int(10 ** rng.uniform(0, 5)), rng.randint(1, 2))
            for _ in range(rng.randint(1, 12))
        ]
        if fails(trace):
            trace = shrunk(trace, fails)
            assert Driver(engine, formula, question).value_after(trace) == expected, trace
            pytest.fail(f"the trace {trace} fails only at times")
