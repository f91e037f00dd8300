"""Slices for any engine: fix variables near the root of a decomposition, and count afresh.

Under a projection only shown variables are fixed, since only then do the halves share no model.
"""

from functools import partial
from itertools import islice
from typing import Any

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.base import Count, Cutter, Form, Job, Slice
from fptkc.engines.question import Question
from fptkc.simplify.units import propagate
from fptkc.td import orders
from fptkc.td.graphs import mixed_graph

_TRIED = 8


class RootCutter(Cutter):
    """Cuts where a search would branch first itself."""

    foresees = False

    def __init__(self, form: Form, question: Question, count: Count, budget: Budget) -> None:
        formula, method = form.formula, question.method
        self._formula, self._budget = formula, budget
        self.job = self.job_for(form, question, count)
        graph = mixed_graph(formula, method.tuning.clique_literals, budget=budget)
        order = orders.min_fill(graph, seed=method.seed, budget=budget)
        variables = (vertex + 1 for vertex in reversed(order) if vertex < formula.variables)
        self._from_root = [v for v in variables if form.show is None or v in form.show]

    @staticmethod
    def job_for(form: Form, question: Question, count: Count) -> Job:
        """Answers the question on the slice that has some literals."""
        asked = question.by(executor=None).replace(show=form.show)
        return partial(by_assuming, count, form.formula, asked)

    def slice(self, key: tuple[int, ...]) -> Slice | None:
        if (propagated := propagate(self._formula, key, self._budget)) is None:
            return None
        scopes = propagated[1].scopes
        occurring = set(map(abs, scopes))
        candidates = islice((v for v in self._from_root if v in occurring), _TRIED)
        # This only ranks: by depth, and then by what is left.
        left = (len(scopes) + 1) / (len(self._formula.scopes) + 1)
        return Slice(key, left**4 * 0.6 ** min(len(key), 500), list(candidates))

    def halves(self, whole: Slice, *, for_memory: bool) -> list[Slice]:
        options = (self.both(whole, variable) for variable in whole.candidates)
        return min(options, key=lambda halves: (len(halves), halves[0].work if halves else 0))


def by_assuming(
    count: Count, formula: Formula, question: Question, literals: tuple[int, ...], budget: Budget
) -> tuple[Any, float]:
    """Count a slice with the free choice of engines. Its memory says nothing of the others'."""
    afresh = question.by(slices=False, forest=None)
    return count(formula, afresh.replace(assumptions=literals), budget)[0], 0
