"""A plan for the tables: an elimination forest of the incidence graph, scheduled and priced."""

from array import array
from typing import Any

from fptkc._native import dp as native
from fptkc.algebra.base import Algebra
from fptkc.budget import Budget
from fptkc.constraints import Formula, Linear
from fptkc.constraints.packing import pack
from fptkc.engines.question import Forest, Method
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
    """One way to run a task. If `transformed`, what it joins stays in the transform domain."""

    task: Task
    origin: str
    forest: Forest
    schedule: native.Schedule
    transformed: bool = False


def plans_along(
    task: Task, origin: str, forest: Forest, method: Method, budget: Budget
) -> list[TablePlan]:
    """The plans that follow a forest and join as asked; `origin` says how the forest was found."""
    # The formula's last constraints may be missing from the forest. They become roots.
    added = range(len(forest[0]), task.formula.variables + len(task.formula))
    forest = forest[0] + array("i", added), forest[1] + array("i", [-1]) * len(added)
    join = method.join if task.algebra.subtracts else "naive"
    exact = join == "transform" or not task.algebra.rounds
    transforms = join != "naive" and exact and not task.counter
    lanes = task.counter.length if task.counter else 0
    by_digits = origin.startswith(DIGIT_SWEEP)
    direct = native.Schedule(
        task.problem, *forest, array("i"), transforms, lanes, by_digits, budget, task.graphs
    )
    plans = [TablePlan(task, origin, forest, direct)]
    # A forced transform is that of Theorems 8 and 9, there and back at each join.
    worthwhile = join == "auto" and direct.work > method.tuning.worth_transforming
    worthwhile &= method.tuning.uses("transform_domain")
    walks = task.algebra.reads == "models"  # Rows with signs and phases are no probabilities.
    if worthwhile and not lanes and not walks and direct.complete and direct.combined:
        kept = native.Schedule(
            task.problem, *forest, direct.combined, True, 0, False, budget, task.graphs
        )
        if kept.period > 1:
            plans.append(TablePlan(task, origin, forest, kept, True))
    return plans
