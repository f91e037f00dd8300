"""Forests for a projected form: the tables' candidates, and sweeps that keep variables in hand."""

import math
from array import array
from collections.abc import Iterator
from functools import cached_property, partial

from fptkc._native.subsets import Program
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.formula import runs
from fptkc.engines.base import Attempt, Form, Proposal
from fptkc.engines.question import Forest, Question
from fptkc.engines.subsets.runs import SubsetRun
from fptkc.engines.tables.candidates import Candidate, candidates, digit_sweeps, greedy_price
from fptkc.engines.tables.plans import DIGIT_SWEEP, Task, plan_along
from fptkc.td.forests import one_chain


class Planner:
    """Proposes runs on one form. Where another engine may take it, infeasible ones are left out."""

    def __init__(self, form: Form, question: Question, budget: Budget) -> None:
        self._form, self._question, self._budget = form, question, budget
        self._tuning = tuning = question.method.tuning
        self._most = math.inf if question.method.is_forced else 10 * tuning.infeasible
        everything = range(1, form.formula.variables + 1)
        self._show = array("i", everything if form.show is None else sorted(form.show))
        self._estimates: dict[str, float] = {}  # the least in each family
        self._spent = 0.0

    def first(self) -> Iterator[Attempt | Proposal]:
        """The run along the caller's forest, if there is one, and else the first proposal."""
        method = self._question.method
        if method.forest is not None:
            yield from self._along("given decomposition", method.forest)
            if not method.replans:
                return
        price = greedy_price(self._form.formula, self._tuning)
        yield Proposal(price, self._by_digits, at_once=True)
        yield Proposal(price, lambda: self._draw(next(self._candidates)), at_once=True)

    def _by_digits(self) -> Iterator[Attempt]:
        for candidate in digit_sweeps(self._form, self._tuning, self._budget):
            if forest := candidate.draw():
                yield from self._along(f"{DIGIT_SWEEP} {self._form.origin}".strip(), forest)

    @cached_property
    def _task(self) -> Task:
        """Degrees go with the values, so they need no column."""
        algebra = self._question.algebra
        return Task.of(self._form.formula, Exact() if algebra.degrees else algebra, self._budget)

    @cached_property
    def _candidates(self) -> Iterator[Candidate]:
        return candidates(self._task, self._question.method, self._budget)

    def _draw(self, candidate: Candidate) -> Iterator[Attempt | Proposal]:
        if forest := candidate.draw():
            origin = f"{candidate.origin} {self._form.origin}".strip()
            if candidate.family == "sweep" and self._tuning.uses("by_constraints"):
                chain = through_constraints(self._form.formula, forest, self._budget)
                yield from self._along(f"{origin}, by constraints", chain)
            yield from self._along(origin, forest)
        self._spent += candidate.price
        after, tuning = next(self._candidates), self._tuning
        best = min(self._estimates.values(), default=math.inf)
        worth = tuning.planning_share * best if best < tuning.horizon else tuning.first_round
        is_first = self._spent == candidate.price  # A tree and a sweep are always drawn.
        if is_first or self._most == math.inf or self._spent + after.price < worth:
            yield Proposal(after.price, partial(self._draw, after), after.family)

    def _along(self, origin: str, forest: Forest) -> Iterator[Attempt]:
        method, budget = self._question.method.replace(join="naive"), self._budget
        plan = plan_along(self._task, origin, forest, method, budget)
        program = Program(plan.schedule, self._show, self._most, budget)
        if program.work < math.inf:
            run = SubsetRun(plan, program, self._show, self._question.algebra, budget)
            if run.estimate < self._estimates.get(run.family, math.inf):
                self._estimates[run.family] = run.estimate
                yield run


def through_constraints(formula: Formula, sweep: Forest, budget: Budget) -> Forest:
    """One chain through the constraints, each where the sweep meets the last of its variables.

    A sweep through the variables holds the open constraints, and with them their shown guards,
    which keep rows apart. This one holds the variables.
    """
    n = formula.variables
    place = dict(zip(sweep[0], range(len(sweep[0])), strict=True))
    scopes = budget.watch(runs(formula.scopes))
    last = [max((place[abs(x) - 1] for x in scope), default=-1) for scope in scopes]
    order = sorted(range(n, len(place)), key=lambda vertex: last[vertex - n])
    return one_chain(order, range(n))
