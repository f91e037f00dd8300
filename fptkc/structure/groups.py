"""Groups of literals of which at most one is true, as stated or as spelled out in clauses."""

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Linear, xor
from fptkc.constraints.formula import runs
from fptkc.constraints.packing import pack


def at_most_one(constraint: Constraint) -> tuple[tuple[int, ...], bool]:
    """The literals of which it allows at most one, if it says so, and whether it demands one."""
    if isinstance(constraint, Linear) and constraint.kind == "cardinality":
        literals, (low, high) = constraint.literals, constraint.ranges[0]
        if high == 1:
            return literals, low == high
        if low == len(literals) - 1:
            return tuple(-x for x in literals), low == high
    return (), False


def recovered(formula: Formula, budget: Budget, *, one_hot_only: bool) -> Formula:
    """The same models, with sets of clauses as single constraints; or else the very formula."""
    if len(formula) == len(formula.others):
        return formula
    from fptkc._native.structure import recover

    given = formula.variables, formula.scopes, pack(formula, budget)
    xors, exactly, at_most, rest = recover(*given, one_hot_only, budget)
    found: list[Constraint] = [xor(literals) for literals in budget.watch(runs(xors))]
    for least, groups in ((1, exactly), (0, at_most)):
        found += (
            Linear(tuple(x), (1,) * len(x), ((least, 1),)) for x in budget.watch(runs(groups))
        )
    if not found:
        return formula
    others = budget.watch([*formula.others.values(), *found])
    return Formula(formula.variables, rest).extended(others)
