"""A system of nothing but XORs has 2^(variables - rank) models, or none."""

from collections.abc import Iterator

from fptkc.algebra.base import Sums
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.base import Attempt, Engine, Form, Status
from fptkc.simplify import gauss


class Gauss(Engine):
    """Takes XORs where all models are worth the same."""

    def propose(self, form: Form) -> Iterator[Attempt]:
        pure = len(gauss.xors_of(form.formula)) == len(form.formula)
        if pure and form.show is None and not self.algebra.marked():
            yield _Elimination(form.formula, self.budget)


class _Elimination(Attempt):
    engine, reason = "gauss", "nothing but XORs"
    estimate = 0  # No other method is faster, so none is worth planning.

    def __init__(self, formula: Formula, budget: Budget) -> None:
        self._formula, self._budget = formula, budget

    def advance(self, work: float, cores: int) -> Status:
        self._count = gauss.count_affine(self._formula, self._budget)
        return Status.DONE

    def sums(self) -> Sums:
        return {0: self._count}


ENGINE = Gauss
