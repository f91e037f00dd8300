"""A DNF as constraints: a helper variable for each term, and one clause over the helpers."""

from fptkc.budget import Budget
from fptkc.constraints.base import Constraint
from fptkc.constraints.formula import Formula
from fptkc.constraints.guards import reified
from fptkc.constraints.sums import Clause, clause


def disjunction(lines: Formula, budget: Budget) -> Formula:
    """What the lines of a `p dnf` file mean, given as if they were clauses."""
    # A line with both literals of a variable is no `Clause`, and as a term it is false.
    terms = dict.fromkeys(
        tuple(sorted(line.literals)) for line in budget.watch(lines) if isinstance(line, Clause)
    )
    constraints: list[Constraint] = []
    variables, alternatives = lines.variables, []
    for term in budget.watch(terms):
        if not term:
            return Formula.of(lines.variables, ())
        if len(term) > 1:
            variables += 1
            constraints += reified(-variables, clause(-literal for literal in term))
        alternatives.append(variables if len(term) > 1 else term[0])
    return Formula.of(variables, budget.watch([*constraints, clause(alternatives)]))
