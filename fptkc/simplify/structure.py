"""Give a flattened CNF its XORs and its at-most-one and exactly-one groups back."""

from array import array

from fptkc._native.simplify import Cnf
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Linear, xor
from fptkc.constraints.formula import FormulaLike, as_formula, runs
from fptkc.simplify.roles import KEPT
from fptkc.simplify.units import clauses_of

_WORK_PER_LITERAL = 2000


def recover_structure(formula: FormulaLike, budget: Budget | None = None) -> Formula:
    """A formula with the same models, in which sets of clauses have become single constraints.

    If there are none to find, it is the very formula that was given.
    """
    formula = as_formula(formula)
    budget = budget or Budget()
    budget.report("simplifying")
    clauses = clauses_of(formula, budget).scopes
    cnf = Cnf(clauses, array("B", [KEPT]) * (formula.variables + 1), array("i"), budget)
    if cnf.contradictory:
        return formula
    xors, exactly, at_most = cnf.extract_structure(_WORK_PER_LITERAL * len(clauses), budget)
    found: list[Constraint] = [xor(literals) for literals in budget.watch(runs(xors))]
    for least, groups in ((1, exactly), (0, at_most)):
        found += (
            Linear(tuple(x), (1,) * len(x), ((least, 1),)) for x in budget.watch(runs(groups))
        )
    if not found:
        return formula
    rest = Formula(formula.variables, cnf.output(budget))
    return rest.extended(budget.watch([*formula.others.values(), *found]))
