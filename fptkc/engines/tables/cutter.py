"""Slices for the tables: fix the variable that takes the most off the largest table."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from fptkc.budget import Budget
from fptkc.constraints import Formula, clause
from fptkc.constraints.formula import runs
from fptkc.constraints.sums import TRUE
from fptkc.engines.base import Count, Cutter, Slice
from fptkc.engines.question import Forest, Question
from fptkc.engines.slices.root import by_assuming
from fptkc.engines.tables.plans import TablePlan, Task, plan_along
from fptkc.record import Record
from fptkc.simplify.units import propagate
from fptkc.td.forests import forest_of_chains

_FEWEST_TRIED, _MOST_TRIED = 3, 32


class Recipe(Record):
    """A plan in a form that can be sent to another process, and followed under any literals."""

    formula: Formula
    question: Question
    forest: Forest

    @staticmethod
    def of(plan: TablePlan, question: Question) -> "Recipe":
        """What the plan follows. The formula is the plan's own, which may be a rewritten one."""
        assert not plan.task.counter, "a dense counter is not in the formula"
        formula, degrees = plan.task.formula, question.algebra.degrees
        if degrees:  # The task's last constraint is the tally, which each slice adds anew.
            others = {i: other for i, other in formula.others.items() if i < len(formula) - 1}
            formula = Formula(formula.variables, formula.scopes[: -len(degrees) - 1], others)
        return Recipe(formula, question.replace(show=None), plan.forest)

    def count(self, count: Count, literals: tuple[int, ...], budget: Budget) -> tuple[Any, float]:
        """Count a slice along the forest. Unless the user gave that, new ones are tried too."""
        tables = self.under(literals, budget)
        assert tables, "refuted slices are dropped when they are cut"
        replans = self.question.method.forest is None
        question = self.question.by(engine="dp", forest=tables.forest, replans=replans)
        return count(tables.formula, question, budget)

    def under(self, literals: Iterable[int], budget: Budget) -> "Recipe | None":
        """The same for the models that have the literals; None if propagation finds none."""
        if (propagated := propagate(self.formula, literals, budget)) is None:
            return None
        fixed, rest = propagated
        formula = rest.extended(clause([x]) for x in fixed)  # so that their weights still count
        n, kept = rest.variables, self._kept(fixed, budget)
        assert len(kept) == len(rest)
        places = {v - 1: v - 1 for v in set(map(abs, rest.scopes)) if v}
        places.update((n + old, n + new) for new, old in enumerate(kept))
        vertices = n + len(formula)
        if self.question.algebra.degrees:
            places[n + len(self.formula)] = vertices
            vertices += 1
        # The vertices that have a place keep their ancestry. The other new ones become roots.
        order, parent = self.forest
        nodes = ((v, parent[v], [places[v]] if v in places else []) for v in order)
        order, parent = forest_of_chains(vertices, nodes, False, budget)
        order.extend(sorted(set(range(vertices)).difference(order)))
        return self.replace(formula=formula, forest=(order, parent))

    def _kept(self, fixed: Sequence[int], budget: Budget) -> Sequence[int]:
        """The constraints that the literals leave open, in the order that `propagate` gives."""
        formula = self.formula
        if not fixed:
            return range(len(formula))
        true, values = set(fixed), {abs(literal): literal > 0 for literal in fixed}
        clauses = [
            index
            for index, literals in budget.watch(enumerate(runs(formula.scopes)))
            if index not in formula.others and true.isdisjoint(literals)
        ]
        return clauses + [
            index
            for index, other in budget.watch(formula.others.items())
            if (other if values.keys().isdisjoint(other.variables) else other.conditioned(values))
            != TRUE
        ]


class TableCutter(Cutter):
    """Cuts for the tables: what takes the most off the largest for the least extra work.

    Tables are expected to have their estimated rows to the power `exponent`.
    """

    def __init__(self, tables: Recipe, exponent: float, count: Count, budget: Budget) -> None:
        self.job, self._count = partial(tables.count, count), count
        self._tables, self._exponent, self._budget = tables, exponent, budget
        formula = tables.formula
        self._price = 4000 * len(formula.scopes) + 40_000 * len(formula.others) + 400_000
        self._chosen: list[int] = []

    def slice(self, key: tuple[int, ...]) -> Slice | None:
        if (tables := self._tables.under(key, self._budget)) is None:
            return None
        task = Task.of(tables.formula, tables.question.algebra, self._budget)
        plan = plan_along(task, "slice", tables.forest, tables.question.method, self._budget)
        schedule = plan.schedule
        if not schedule.complete:
            return Slice(key, 1e300, (), math.inf, 1000)
        profile = schedule.profile() or [0]
        top = max(profile)
        log_bytes = top + math.log2(sum(4 ** (rows - top) for rows in profile)) / 2
        correction = 2 ** min((self._exponent - 1) * schedule.log_rows, 100)
        work, size = schedule.work * correction + self._price, schedule.bytes * correction
        return Slice(key, work, self._candidates(plan), size, log_bytes)

    def choose_again(self) -> None:
        self.job = partial(by_assuming, self._count, self._tables.formula, self._tables.question)

    def _candidates(self, plan: TablePlan) -> list[int]:
        """Earlier choices, then the variables that the largest table holds or depends on."""
        formula = plan.task.formula
        scopes = list(runs(formula.scopes))[: len(formula) - bool(plan.task.algebra.degrees)]
        # Fixed variables are left only in unit clauses.
        unfixed = {abs(x) for scope in scopes if len(scope) > 1 for x in scope}
        votes: dict[int, float] = {}
        for column in plan.schedule.peak:
            if column > 0:
                votes[column] = votes.get(column, 0) + 1
            elif ~column < len(scopes):
                for x in scopes[~column]:
                    votes[abs(x)] = votes.get(abs(x), 0) + 1 / len(scopes[~column])
        # A variable that is eliminated late tends to be a column of many tables.
        late = [vertex + 1 for vertex in reversed(plan.forest[0]) if vertex + 1 in unfixed]
        voted = sorted((v for v in late if v in votes), key=lambda v: -votes[v])
        earlier = [variable for variable in self._chosen if variable in unfixed][:2]
        ranked = dict.fromkeys([*earlier, *voted[: _MOST_TRIED - 6], *late[:4]])
        return list(ranked)

    def halves(self, whole: Slice, *, for_memory: bool) -> list[Slice]:
        tuning = self._tables.question.method.tuning
        effort = min(tuning.cutting_share * whole.work, tuning.most_cutting)
        tried = max(_FEWEST_TRIED, int(effort / (2 * self._price)))

        def merit(halves: list[Slice]) -> float:
            if len(halves) < 2:
                return math.inf
            extra = math.log2(sum(half.work for half in halves) / whole.work)
            if not for_memory:
                return -extra - math.log2(halves[0].work / whole.work) / 2
            gain = whole.log_bytes - max(half.log_bytes for half in halves)
            return gain / (max(extra, 0) + 0.25) - extra / 100

        options = (self.both(whole, variable) for variable in whole.candidates[:tried])
        best = max(options, key=merit)
        if len(best) == 2 and (variable := abs(best[0].key[-1])) not in self._chosen:
            self._chosen.append(variable)
        return best
