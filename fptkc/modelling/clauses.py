"""Clauses that other programs hold: lists, NumPy arrays and PySAT's formulas."""

from collections.abc import Iterable
from typing import Any

from fptkc import limits
from fptkc.constraints import Formula
from fptkc.constraints.sums import compared
from fptkc.errors import InputError
from fptkc.modelling.arguments import integer
from fptkc.modelling.draft import Draft


def clause_formula(source: Any, variables: int | None) -> Formula:
    """The clauses as a formula over `variables`, by default up to the largest that is named."""
    if hasattr(source, "soft"):
        raise InputError("a MaxSAT formula has soft clauses; to count the others, pass its .hard")
    if hasattr(source, "clauses") and not hasattr(source, "nv"):
        # PySAT's other formulas have this attribute too, but it holds only some of their clauses.
        raise InputError(
            f"a {type(source).__name__} is not a CNF; give a list of clauses, or PySAT's CNF or "
            "CNFPlus. For a nested formula, use the operators or System.from_sympy"
        )
    clauses = getattr(source, "clauses", source)
    if isinstance(clauses, str) or not isinstance(clauses, Iterable):
        raise InputError("give a list of clauses, as in [[1, -2], [3]]; fptkc.read takes files")
    draft, largest = Draft(), 0

    def checked(given: Any) -> list[int]:
        nonlocal largest
        try:
            literals = given.tolist() if hasattr(given, "tolist") else list(given)
            if set(map(type, literals)) - {int}:
                literals = [0 if isinstance(x, bool | float) else integer(x) for x in literals]
        except TypeError:
            raise InputError("each clause is a list of literals, as in [[1, -2], [3]]") from None
        if 0 in literals:
            raise InputError("literals are nonzero integers; leave out any final 0 or padding")
        largest = max(largest, max(map(abs, literals), default=0))
        limits.require(largest, limits.VARIABLES, "variables")
        return literals

    for clause in clauses:
        draft.add_clause(checked(clause))
    for given, bound, *weights in getattr(source, "atmosts", ()):
        literals = checked(given)
        coefficients = list(map(integer, weights[0])) if weights else [1] * len(literals)
        if len(coefficients) != len(literals):
            raise InputError("a weighted constraint needs one weight for each literal")
        draft.add(compared(list(zip(coefficients, literals, strict=True)), "<=", integer(bound)))
    count = max(largest, getattr(source, "nv", 0)) if variables is None else integer(variables)
    if count < largest:
        raise InputError(f"the clauses need {largest} variables; raise `variables` or leave it out")
    limits.require(count, limits.VARIABLES, "variables")
    return draft.formula(count)
