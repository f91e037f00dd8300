"""The native tables as a stage of their own, with no simplification before them."""

from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Join
from fptkc.simplify.components import Subformula
from fptkc.solve.answers import portfolio_for
from fptkc.solve.asking import question_for

if TYPE_CHECKING:
    from fptkc.td import TreeDecomposition


def count_tables(
    formula: FormulaLike,
    decomposition: "TreeDecomposition | None" = None,
    *,
    join: Join = "auto",
    budget: Budget | None = None,
) -> int:
    r"""Count along a decomposition of the incidence graph, or along the planner's choice.

    `join` is "naive" (Theorem 7), "transform" (Theorems 8 and 9) or "auto", the cheaper.

    >>> fptkc.dp.count_tables(fptkc.parse("a ^ b ^ c\na | b"), join="transform")
    3
    """
    formula = as_formula(formula)
    with budget or Budget() as budget:
        theory = Theory(formula, formula.variables)
        question = question_for(theory, budget, engine="dp", join=join, decomposition=decomposition)
        whole = Subformula(formula, range(1, formula.variables + 1))
        winner = portfolio_for(whole, question.by(rewrites=False, slices=False), budget).run()
        assert winner
        return int(winner.sums().get(0, 0))
