"""Give a flattened CNF its XORs and its at-most-one and exactly-one groups back."""

from fptkc.budget import Budget
from fptkc.constraints.formula import Formula, FormulaLike, as_formula
from fptkc.structure import Structure


def recover_structure(formula: FormulaLike, budget: Budget | None = None) -> Formula:
    r"""A formula with the same models, in which sets of clauses have become single constraints.

    If there are none to find, it is the very formula that was given.

    >>> fptkc.simplify.recover_structure(fptkc.parse("a|b|c\n~a|~b\n~a|~c\n~b|~c")).kinds()
    Counter({'cardinality': 1})
    """
    budget = budget or Budget()
    budget.report("simplifying")
    return Structure(as_formula(formula)).recovered(budget)
