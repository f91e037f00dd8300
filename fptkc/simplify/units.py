"""Unit propagation: fix the literals that single constraints force, and drop what they settle."""

from array import array
from collections.abc import Iterable, Sequence

from fptkc._native import simplify as native
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Table
from fptkc.constraints.packing import body_of, pack, spelled
from fptkc.constraints.sums import TRUE

_LARGEST_TABLE_AS_CLAUSES = 256


def propagate(
    formula: Formula, assumptions: Iterable[int], budget: Budget
) -> "tuple[array[int], Formula] | None":
    """The assumed and forced literals, and the formula without them; None if it has no model."""
    records = pack(formula, budget)
    given = array("i", assumptions)
    fixed = native.propagate(formula.variables, formula.scopes, records, given, budget)
    if fixed is None:
        return None
    if not fixed:
        return fixed, formula
    values = {abs(literal): literal > 0 for literal in fixed} if formula.others else {}
    others = (
        constraint
        if values.keys().isdisjoint(constraint.variables)
        else constraint.conditioned(values)
        for constraint in budget.watch(formula.others.values())
    )
    return fixed, clauses_of(formula, budget, fixed).extended(c for c in others if c != TRUE)


def clauses_of(formula: Formula, budget: Budget, literals: Sequence[int] = ()) -> Formula:
    """The formula's clauses alone, under consistent literals."""
    others, true = array("i", sorted(formula.others)), array("i", literals)
    return Formula(
        formula.variables, native.condition(formula.variables, formula.scopes, others, true, budget)
    )


def tables_as_clauses(formula: Formula, budget: Budget) -> Formula:
    """The same formula with small tables spelled out, so that they propagate and prune natively."""

    def is_small(constraint: Constraint) -> bool:
        body = body_of(constraint)
        size = len(body.rows) * len(body.literals) if isinstance(body, Table) else -1
        return 0 <= size <= _LARGEST_TABLE_AS_CLAUSES

    if not any(map(is_small, formula.others.values())):
        return formula
    others = budget.watch(formula.others.values())
    parts = (c for other in others for c in (spelled(other) if is_small(other) else [other]))
    return clauses_of(formula, budget).extended(parts)
