"""Exclusions between whole sets of literals, through a new variable each.

Colourings of graphs whose vertices share their neighbours, and long at-most-ones written pair by
pair, become narrow. See native/simplify/factoring.hpp.
"""

from fptkc._native import simplify as native
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.simplify.units import clauses_of

_WORK_PER_LITERAL = 3000


def factored(formula: Formula, budget: Budget) -> Formula:
    """A formula with the same models, each extended in one way; or else the one given."""
    clauses = clauses_of(formula, budget).scopes
    work = _WORK_PER_LITERAL * len(clauses)
    variables, clauses = native.factor_exclusions(formula.variables, clauses, work, budget)
    if variables == formula.variables:
        return formula
    return Formula(variables, clauses).extended(budget.watch(formula.others.values()))
