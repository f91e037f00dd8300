"""Write clauses as the Model Counting Competition specifies, with names in comments."""

from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.formats.numbers import format_integer
from fptkc.formats.remarks import remark_lines
from fptkc.modelling.factors import lowered

_NUMBERS_PER_CHUNK = 1 << 12


def write(theory: Theory, budget: Budget) -> Iterator[str]:
    """The text, in chunks. Constraints other than clauses are encoded so that the count is kept."""
    theory = lowered(theory, budget)
    formula = theory.formula
    if formula.others:
        from fptkc.encode import encode

        formula = encode(formula, keep_clauses=True, budget=budget).formula
    yield f"p cnf {formula.variables} {len(formula)}\n"
    yield f"c t {'p' * (theory.show is not None)}{'w' * bool(theory.weights)}mc\n"
    yield from remark_lines(theory, "c", "c p weight {} {} 0\n")
    if theory.multiplier != 1:
        yield f"c MUST MULTIPLY BY {format_integer(theory.multiplier)}\n"
    for start in range(0, len(formula.scopes), _NUMBERS_PER_CHUNK):
        numbers = formula.scopes[start : start + _NUMBERS_PER_CHUNK]
        yield "".join([f"{number} " if number else "0\n" for number in numbers])
