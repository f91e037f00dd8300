"""Intervals of Decimals. Every rounding goes outward, so they stay proofs."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import cache
from typing import NamedTuple

from fptkc.arithmetic.reals import context, rounded, text
from fptkc.arithmetic.wire import Number

_DIGITS = 34
# This covers ten million roundings of a double, and far more of a wide float.
_FLOAT_ERROR = Decimal("1e-9")
_CONVERSION_ERROR = Decimal("1e-28")


@cache
def _outward(digits: int) -> tuple[Context, Context]:
    down, up = context(digits), context(digits)
    down.rounding, up.rounding = ROUND_FLOOR, ROUND_CEILING
    return down, up


class Bounds(NamedTuple):
    """A count is `at_least` one number and `at_most` the other."""

    at_least: Decimal
    at_most: Decimal

    @staticmethod
    def of(number: Number) -> "Bounds":
        """Around an exact number, or around the sum that a kernel has rounded to this Decimal."""
        down, up = _outward(_DIGITS)
        is_rounded = isinstance(number, Decimal)
        if not is_rounded and max(map(int.bit_length, ratio := number.as_integer_ratio())) < 4000:
            return Bounds(down.divide(*ratio), up.divide(*ratio))
        near = rounded(number)
        error = up.multiply(near.copy_abs(), _FLOAT_ERROR if is_rounded else _CONVERSION_ERROR)
        return Bounds(down.subtract(near, error), up.add(near, error))

    def times(self, other: "Bounds") -> "Bounds":
        """The bounds of a product."""
        down, up = _outward(_DIGITS)
        pairs = [(a, b) for a in self for b in other]
        return Bounds(min(down.multiply(*x) for x in pairs), max(up.multiply(*x) for x in pairs))

    def within(self, other: "Bounds") -> "Bounds":
        """What both together say of one count."""
        return Bounds(max(self.at_least, other.at_least), min(self.at_most, other.at_most))

    def whole(self) -> "Bounds":
        """The same for a count that is a whole number."""
        return Bounds(
            self.at_least.to_integral(ROUND_CEILING), self.at_most.to_integral(ROUND_FLOOR)
        )

    def shortened(self, digits: int = 0) -> "Bounds":
        """With so many digits; by default with four, or as many more as tell the ends apart."""
        gap = context().subtract(self.at_most, self.at_least)
        shared = self.at_most.adjusted() - gap.adjusted() if gap else _DIGITS
        down, up = _outward(
            digits or max(shared + 3, 4, (self.at_most.adjusted() + 1) * (self.at_most < 10**7))
        )
        return Bounds(down.plus(self.at_least), up.plus(self.at_most))

    def __str__(self) -> str:
        at_least, at_most = map(text, self.shortened())
        return f"at least {at_least} and at most {at_most}"


def log_of(number: Decimal) -> float:
    """The natural logarithm, whatever the exponent. That of 0 is minus infinity."""
    return float(context(17).ln(number)) if number > 0 else -math.inf


def from_log(log: float) -> Decimal:
    """The number that has this natural logarithm."""
    return context(17).exp(Decimal.from_float(log))
