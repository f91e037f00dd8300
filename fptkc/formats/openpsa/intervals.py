"""Real numbers in interval arithmetic: exact while they are rational, and else between bounds.

A comparison is thus either right or refused. The bounds are MPFR floats, rounded outwards. Python's
operators would round those to 53 bits, so all arithmetic on them goes through `_contexts`.
"""

import math
from fractions import Fraction
from functools import cache
from typing import Any

from fptkc import limits

BITS = 1024
"""The precision of a bound."""

LONGEST = limits.WEIGHT_DIGITS * 10 // 3
"""The bits in the numerator or denominator of an exact number."""


class UndecidedError(ArithmeticError):
    """The bounds allow more than one outcome."""

    def __init__(self) -> None:
        super().__init__("it depends on which side of a boundary a rounded number lies")


@cache
def _contexts() -> tuple[Any, Any]:
    """Arithmetic that rounds down, and up. Most trees need none, and the import is slow."""
    import gmpy2

    down, up = (gmpy2.context(precision=BITS, round=x) for x in (gmpy2.RoundDown, gmpy2.RoundUp))
    return down, up


class Real:
    """A `rational` number plus a `rest` between two bounds, which is None if the number is exact.

    The rational part is 0 or at least twice the rest. With it, 1 - e^-1000 still differs from 1.
    """

    __slots__ = ("rational", "rest")

    def __init__(self, rational: Fraction | int, rest: tuple[Any, Any] | None = None) -> None:
        self.rational, self.rest = Fraction(rational), rest
        digits = _length(self.rational) * 3 // 10
        limits.require(digits, limits.WEIGHT_DIGITS, "digits in one weight")

    def bounds(self) -> tuple[Any, Any]:
        """Floats below and above the whole number."""
        (down, up), (low, high) = _contexts(), self.rest or (0, 0)
        ratio = self.rational.as_integer_ratio()
        return down.add(down.div(*ratio), low), up.add(up.div(*ratio), high)

    def __add__(self, other: "Real") -> "Real":
        if not (self.rest and other.rest):
            return _normal(self.rational + other.rational, self.rest or other.rest)
        return _normal(self.rational + other.rational, _sum(self.rest, other.rest))

    def __mul__(self, other: "Real") -> "Real":
        rest = self.rest and _product(self.rest, other.bounds())
        if other.rest:
            rest = _sum(rest or (0, 0), _product(other.rest, Real(self.rational).bounds()))
        return _normal(self.rational * other.rational, rest)

    def __neg__(self) -> "Real":
        return Real(-self.rational, self.rest and _product(self.rest, (-1, -1)))

    def __sub__(self, other: "Real") -> "Real":
        return self + -other

    def __truediv__(self, other: "Real") -> "Real":
        if not other:
            raise ArithmeticError("it divides by zero")
        if not other.rest:
            return self * Real(1 / other.rational)
        (down, up), (low, high) = _contexts(), other.bounds()
        return self * between(down.div(1, high), up.div(1, low))

    def __lt__(self, other: "Real") -> bool:
        difference = other - self
        if difference.rational or not difference.rest:
            return difference.rational > 0
        if difference.rest[0] <= 0 < difference.rest[1]:
            raise UndecidedError
        return bool(difference.rest[0] > 0)

    def __le__(self, other: "Real") -> bool:
        return not other < self

    def __bool__(self) -> bool:
        return self < ZERO or self > ZERO

    def floor(self) -> int:
        """The largest integer that is not above the number."""
        if not self.rest:
            return math.floor(self.rational)
        highest = int(_contexts()[0].floor(self.bounds()[1]))
        for candidate in (highest, highest - 1):
            if Real(candidate) <= self:
                return candidate
        raise UndecidedError


def _length(number: Fraction) -> int:
    """The bits of the numerator or of the denominator, whichever is longer, after the first."""
    return max(number.numerator.bit_length(), number.denominator.bit_length()) - 1


ZERO, ONE, TWO = Real(0), Real(1), Real(2)


def between(low: Any, high: Any) -> Real:
    """A number of which only these bounds are known."""
    return _normal(Fraction(0), (low, high))


def monotone(function: str, x: Real) -> Real:
    """A function of MPFR, by its name, that only rises or only falls between the bounds of x."""
    down, up = (getattr(each, function) for each in _contexts())
    return between(min(map(down, x.bounds())), max(map(up, x.bounds())))


def sinusoid(function: str, x: Real) -> Real:
    """The sine or cosine. Its slope is at most 1, so it varies by no more than x does."""
    (down, up), (low, high) = _contexts(), x.bounds()
    width = up.sub(high, low)
    below, above = getattr(down, function)(low), getattr(up, function)(low)
    return between(down.sub(below, width), up.add(above, width))


def exact(bound: Any) -> Fraction:
    """The value of a bound."""
    return Fraction(*map(int, bound.as_integer_ratio()))


def _sum(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    down, up = _contexts()
    return down.add(first[0], second[0]), up.add(first[1], second[1])


def _product(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    (down, up), pairs = _contexts(), [(x, y) for x in first for y in second]
    return min(down.mul(*pair) for pair in pairs), max(up.mul(*pair) for pair in pairs)


def _normal(rational: Fraction, rest: tuple[Any, Any] | None) -> Real:
    if not rest or rest[0] == rest[1]:
        return Real(rational + exact(rest[0]) if rest else rational)
    up = _contexts()[1]
    if (size := max(map(up.abs, rest))) > 1e300:
        digits = int(min(up.log10(size), 10**30))
        limits.require(digits, limits.EXPONENT, "powers of ten in an exponent")
    if up.mul(2, size) > abs(rational) or _length(rational) > BITS:
        return Real(0, Real(rational, rest).bounds())
    return Real(rational, rest)
