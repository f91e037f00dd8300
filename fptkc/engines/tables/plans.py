"""A plan for the tables: an elimination forest of the incidence graph, scheduled and priced."""

from array import array
from typing import Any

from fptkc._native import dp as native
from fptkc.algebra.base import Algebra
from fptkc.budget import Budget
from fptkc.constraints import Formula, Linear
from fptkc.constraints.packing import pack
from fptkc.engines.question import Forest, Join, Method
from fptkc.engines.tables.dense import Counter
from fptkc.engines.tables.graphs import native_graphs
from fptkc.engines.tables.opaque import stays_native
from fptkc.record import Record

DIGIT_SWEEP = "digit sweep"
"""The origin of a forest that is scheduled as such."""


class Task(Record):
    """A formula in the kernels' form. Degrees are tallied by one more constraint, the last."""

    formula: Formula
    algebra: Algebra[Any]
    problem: native.Problem
    graphs: list[native.Graph]
    counter: Counter | None = None

    @staticmethod
    def of(
        formula: Formula, algebra: Algebra[Any], budget: Budget, counter: Counter | None = None
    ) -> "Task":
        """The task of summing over the models of the formula and of a dense counter."""
        tally = -1
        if algebra.degrees and not counter:
            tally, literals = len(formula), tuple(sorted(algebra.degrees, key=abs))
            weights = tuple(map(algebra.degrees.__getitem__, literals))
            wanted = (0, algebra.up_to(sum(weights)))
            formula = formula.extended([Linear(literals, weights, (wanted,))])
        records = pack(formula, budget, stays_native, tally)
        problem = native.Problem(formula.variables, formula.scopes, records, budget)
        return Task(formula, algebra, problem, list(native_graphs(formula)), counter)


class TablePlan(Record):
    """One way to run a task."""

    task: Task
    origin: str
    forest: Forest
    schedule: native.Schedule
    join: Join


def plan_along(
    task: Task, origin: str, forest: Forest, method: Method, budget: Budget
) -> TablePlan:
    """The plan that follows a forest and joins as asked; `origin` says how the forest was found."""
    # The formula's last constraints may be missing from the forest. They become roots.
    added = range(len(forest[0]), task.formula.variables + len(task.formula))
    forest = forest[0] + array("i", added), forest[1] + array("i", [-1]) * len(added)
    # Gates and the way back both need the single pairs of rows.
    join: Join = method.join if task.algebra.reads == "sums" else "naive"
    exact = join == "transform" or not task.algebra.rounds
    transforms = join != "naive" and exact and not task.counter
    lanes = task.counter.length if task.counter else 0
    by_digits = origin.startswith(DIGIT_SWEEP)
    schedule = native.Schedule(
        task.problem, *forest, transforms, lanes, by_digits, budget, task.graphs
    )
    return TablePlan(task, origin, forest, schedule, join)
