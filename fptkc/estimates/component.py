"""One component, which may yet be counted, and whose clusters bound it from above."""

from fptkc.algebra.numbers import Exact, Rounded
from fptkc.arithmetic.bounds import Bounds
from fptkc.budget import Budget
from fptkc.circuit.union_find import leader
from fptkc.constraints import Formula
from fptkc.engines.question import Question
from fptkc.errors import LimitError
from fptkc.estimates.job import Sampling
from fptkc.estimates.sampled import Sampled
from fptkc.estimates.samplers import counted
from fptkc.simplify.components import Subformula
from fptkc.solve.answers import answer, answer_component
from fptkc.solve.bounds import unconstrained, up_to
from fptkc.structure.groups import at_most_one


class Component(Sampled):
    """Once it is counted, it has a `total`. The `helpers` are functions of its other variables."""

    def __init__(self, part: Subformula, question: Question, helpers: frozenset[int]) -> None:
        self._part, self._question = part, question
        self._shown = counted(part.formula, question, helpers)
        bounds = unconstrained(self._shown, question.algebra.weights)
        super().__init__(Sampling(part.formula, question, helpers), bounds)
        self._cluster_size = 32

    def count(self, budget: Budget) -> None:
        """Try to count it. At a limit, what was finished still narrows the bounds."""
        try:
            self.total = answer_component(self._part, self._question, budget).value
            self.bounds = Bounds.of(self.total)
        except LimitError as error:
            self.bounds = self.bounds.within(error._partial or self.bounds)

    def relax(self, budget: Budget) -> None:
        """Count ever larger clusters of its constraints, until a limit stops that."""
        weights = {x: abs(weight) for x, weight in self._question.algebra.weights.items()}
        question = Question((Rounded if weights else Exact)(weights), show=frozenset(self._shown))
        while self._cluster_size < self._part.formula.variables:
            formula = _clusters(self._part.formula, self._cluster_size, budget)
            most = Bounds.of(answer(formula, question, budget).value)
            self.bounds = self.bounds.within(up_to(most, is_signed=self.is_signed))
            self._cluster_size = self._cluster_size * 3 // 2


def _clusters(formula: Formula, most: int, budget: Budget) -> Formula:
    """The constraints that connect at most so many variables: domains first, then the short ones.

    It has every model of the formula.
    """
    leaders, sizes = list(range(formula.variables + 1)), [1] * (formula.variables + 1)
    ranked = sorted(budget.watch(formula), key=lambda x: (not at_most_one(x)[1], len(x.variables)))
    kept = []
    for constraint in budget.watch(ranked):
        clusters = {leader(leaders, v) for v in constraint.variables}
        if clusters and (size := sum(map(sizes.__getitem__, clusters))) <= most:
            first = min(clusters)
            for cluster in clusters:
                leaders[cluster] = first
            sizes[first] = size
            kept.append(constraint)
    return Formula.of(formula.variables, kept)
