"""From the rows of a generator matrix to the parity checks of the code that they span."""

from fptkc.arithmetic.gf2 import null_space, ones
from fptkc.budget import Budget
from fptkc.constraints import Formula, xor
from fptkc.constraints.theory import Theory


def spanned(checks: Theory, budget: Budget) -> Theory:
    """The dual of a code: all sums of its checks, each once however many ways lead to it."""
    width = checks.visible
    budget.afford(width * width // 6 + 200 * width)
    # Place p is the variable width - p, so the pivots are the first variables.
    rows = (sum(1 << width - v for v in check.variables) for check in checks.formula)
    basis = budget.watch(reversed(null_space(rows, width, budget)))
    made = (xor([width - place for place in ones(word)], odd=False) for word in basis)
    return checks.replace(formula=Formula.of(width, made))
