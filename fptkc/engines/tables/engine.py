"""The tables' proposals: a plan along each candidate forest, with and without a dense counter."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.engines.base import EVERY_READING, Attempt, Count, Cutter, Engine, Form, Proposal, Status
from fptkc.engines.question import Question
from fptkc.engines.subsets.engine import Subsets
from fptkc.engines.tables.candidates import (
    FLOW_CUTTER,
    Candidate,
    candidates,
    digit_sweeps,
    greedy_price,
)
from fptkc.engines.tables.dense import dense_form
from fptkc.engines.tables.plans import TablePlan, Task, plan_along
from fptkc.engines.tables.runs import TableRun
from fptkc.errors import MemoryLimitError

if TYPE_CHECKING:
    from fptkc._native.dp import Run
    from fptkc.circuit.gates import Gates
    from fptkc.circuit.vtree import Vtree


class Tables(Engine):
    """Takes whatever is not projected."""

    name = "dp"
    takes = frozenset({"weights", "degrees", "joins"})
    reads = EVERY_READING | {"vtree"}
    fallback = Subsets

    def __init__(self, question: Question, budget: Budget) -> None:
        super().__init__(question, budget)
        self._seen: list[tuple[str, float]] = []
        self.sliceable: TablePlan | None = None  # the best plan without a dense counter
        self.runs: list[TableRun] = []  # those that go back

    def propose(self, form: Form) -> Iterator[Attempt | Proposal]:
        algebra, method, budget = self.algebra, self.question.method, self.budget
        if algebra.reads == "sums" and algebra.needs_gates():  # No column holds such degrees.
            from fptkc.algebra.circuits import Circuits

            algebra = Circuits(form.formula.variables, ())
        task = cache(partial(Task.of, form.formula, algebra, budget))
        if method.forest is not None:
            plan = plan_along(task(), "given decomposition", method.forest, method, budget)
            yield from self._runs(plan)
            if not method.replans:
                return

        def first() -> Iterator[Attempt | Proposal]:
            return self._start(form, task(), form.origin)

        def with_dense_counter() -> Iterator[Attempt | Proposal]:
            if found := dense_form(form.formula, algebra, budget):
                origin = f"{form.origin} with a dense counter".strip()
                yield from self._start(form, Task.of(found[0], algebra, budget, found[1]), origin)

        yield Proposal(greedy_price(form.formula, self.tuning), first, at_once=True)
        if method.join == "auto" and self.tuning.uses("dense_counter"):
            yield Proposal(1, with_dense_counter, at_once=True)

    def _start(self, form: Form, task: Task, origin: str) -> Iterator[Attempt | Proposal]:
        method, budget = self.question.method, self.budget
        digits = () if task.counter else digit_sweeps(form, self.tuning, budget)
        stream = chain(digits, candidates(task, method, budget))

        def draw(candidate: Candidate) -> Iterator[Attempt | Proposal]:
            """The plans along a candidate, and the proposal of the next."""
            if forest := candidate.draw():
                name = f"{candidate.origin} {origin}".strip()
                yield from self._runs(plan_along(task, name, forest, method, budget))
            after = next(stream)
            yield Proposal(after.price, partial(draw, after), after.family)

        return draw(next(stream))

    def _runs(self, plan: TablePlan) -> Iterator[Attempt]:
        task, schedule, best = plan.task, plan.schedule, self.sliceable
        if not task.counter and (not best or schedule.work < best.schedule.work):
            self.sliceable = plan
        if self._is_new(plan.origin, schedule.work + 1):
            yield _Run(plan, self)

    def _is_new(self, origin: str, work: float) -> bool:
        """Whether a plan promises anything that an earlier one does not."""
        for way, earlier in self._seen:
            if work == earlier or (way == origin and 0.85 < work / earlier < 1.5):
                return False
        self._seen.append((origin, work))
        return True


class _Run(TableRun):
    """A run that can turn to the engine's other plans."""

    def __init__(self, plan: TablePlan, engine: Tables) -> None:
        super().__init__(plan, engine.question.method, engine.budget)
        self._engine = engine
        if self._goes_back:
            engine.runs.append(self)

    def _go_back(self, run: "Run") -> Any:
        """The other runs have lost, and their memory is better spent on checkpoints."""
        others = [other for other in self._engine.runs if other is not self]
        if sum(other.bytes for other in others) > self._budget.memory / 16:
            for other in others:
                other.release()
        return super()._go_back(run)

    def cutter(self, count: Count, room: int) -> Cutter | None:
        from fptkc.engines.tables.cutter import Recipe, TableCutter

        plan = self._engine.sliceable if self.plan.task.counter else self.plan
        # A plan for gates or for a walk is not one for the numbers that slices add.
        if plan is None or plan.task.algebra.reads in ("circuit", "models"):
            return None
        exponent = 1.0
        if plan.schedule.complete and plan.schedule.bytes > room / 2:
            # The estimates are often far too high. A short trial shows by how much.
            trial = TableRun(plan, self._method, self._budget)
            with suppress(MemoryLimitError):
                trial.advance(self._method.tuning.long_trial, self._budget.jobs)
            exponent = min(trial.log_rows() / max(plan.schedule.log_rows, 1), 1)
        question = self._engine.question.by(executor=None, slices=False)
        return TableCutter(Recipe.of(plan, question), exponent, count, self._budget)

    def circuit(self, visible: int) -> "tuple[Gates, Vtree | None]":
        """Along FlowCutter's plan, if the circuit is large enough to pay for a better one."""
        method, budget, task = self._method, self._budget, self.plan.task
        tuning, best = method.tuning, self
        worth = min(task.algebra.price * tuning.planning_share * self.work, tuning.most_replanning)
        is_tiny = self.plan.schedule.log_rows <= 3  # Then a circuit is only long, under any plan.
        if method.forest is None and worth >= tuning.least_replanning and not is_tiny:
            stream = candidates(task, method, budget)
            found = next(x for x in stream if x.origin == FLOW_CUTTER and x.price > worth / 3)
            with suppress(MemoryLimitError):  # The plan in hand stands.
                if found.price <= 2 * worth and (forest := found.draw()):
                    other = _Run(plan_along(task, "", forest, method, budget), self._engine)
                    if other.advance(0.9 * self.work, budget.jobs) is Status.DONE:
                        best = min(best, other, key=lambda run: run.work)
        self.width = best.width
        return TableRun.circuit(best, visible)


ENGINE = Tables
