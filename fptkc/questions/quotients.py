"""The algebras' numbers as users get them: Fractions, or else floats and Decimals."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.errors import InputError

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

IMPOSSIBLE = (
    "the count is 0, so nothing has a probability: the rules or the evidence are impossible"
)


def total(number: Any, exact: bool) -> "Fraction | Decimal":
    """A weighted count. Rounded, it has 15 digits and any exponent."""
    from fractions import Fraction

    return Fraction(number) if exact else short(number)


def short(number: Any) -> "Decimal":
    """Any number to 15 digits, without trailing zeros after the point."""
    from fptkc.arithmetic.reals import context, rounded

    narrow = context(15)
    value = narrow.normalize(rounded(number or 0))
    # Normalising writes 100 as 1E+2, which adding 0 undoes.
    return narrow.add(value, 0) if value.adjusted() < 15 else value


def shares(parts: Sequence[Any], whole: Any, exact: bool, budget: Budget) -> list[Any]:
    """Each part over the whole."""
    from fractions import Fraction

    from fptkc.arithmetic.reals import context, rounded

    if not whole:
        raise InputError(IMPOSSIBLE)
    if not exact:
        divide, below = context().divide, rounded(whole)
        return [float(divide(rounded(part), below)) for part in budget.watch(parts)]
    # Reducing a fraction can cost more than the pass did, and many variables share theirs.
    reduced = {}
    for part in set(parts):
        budget.check()
        reduced[part] = Fraction(part, whole)
    return [reduced[part] for part in parts]


def plain(numbers: Sequence[Any], exact: bool, budget: Budget) -> list[Any]:
    """Fractions, or floats if the largest of the numbers is within their range."""
    from fractions import Fraction

    from fptkc.arithmetic.reals import rounded

    if exact:
        return list(map(Fraction, budget.watch(numbers)))
    floats = [float(rounded(number)) for number in budget.watch(numbers)]
    if any(numbers) and not sys.float_info.min <= max(map(abs, floats)) <= sys.float_info.max:
        raise InputError(
            "these derivatives are beyond the range of floats; ask for them exactly, or use "
            "marginals(exact=False), which are the derivatives of the logarithms"
        )
    return floats
