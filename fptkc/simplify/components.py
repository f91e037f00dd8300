"""Components: parts of a formula that share no variable, and whose counts therefore multiply."""

from array import array
from collections.abc import Sequence

from fptkc._native import simplify as native
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.record import Record

_SMALL = 20


class Subformula(Record):
    """A formula whose variable i stands for `variables[i - 1]`. Each occurs in some constraint."""

    formula: Formula
    variables: Sequence[int]


def components(formula: Formula, budget: Budget) -> list[Subformula]:
    """The connected parts. Small ones come first, as one: planning each would outlast counting."""
    indices = array("i", sorted(formula.others))
    parts = native.components(formula.variables, formula.scopes, indices, _SMALL, budget)
    found: list[Subformula] = []
    for variables, clauses, others in budget.watch(parts):
        if len(variables) == formula.variables and len(parts) <= 2 and not found:
            return [Subformula(formula, variables)] if len(formula) else []
        part = Formula(len(variables), clauses)
        if others:
            number = {
                sign * old: sign * new for new, old in enumerate(variables, 1) for sign in (1, -1)
            }
            renamed = (formula.others[index].renamed(number.__getitem__) for index in others)
            part = part.extended(budget.watch(renamed))
        if len(part):
            found.append(Subformula(part, variables))
    return found
