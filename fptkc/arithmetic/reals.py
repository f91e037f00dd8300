"""Inexact weighted counts: the kernels' wide floats (native/numbers/real.hpp), and Decimals.

Both have exponents that cannot overflow or underflow. The Decimals are far more precise than the
floats, so they add no error that matters, and they ignore the caller's decimal context.
"""

import struct
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import lru_cache

_WORDS = struct.Struct("<Qq")


def context(digits: int = 34) -> Context:
    """Decimal arithmetic of that precision, with the widest exponent."""
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, 0, 0, [], [])


_WIDE = context()


def leading_bits(numerator: int, denominator: int, bits: int) -> tuple[int, int]:
    """The ratio, rounded down, as a mantissa of exactly `bits` bits and a power of two."""
    if not numerator:
        return 0, 0
    exponent = numerator.bit_length() - denominator.bit_length() - bits
    mantissa = (numerator << max(-exponent, 0)) // (denominator << max(exponent, 0))
    excess = mantissa.bit_length() - bits
    return mantissa >> excess, exponent + excess


def _scaled(mantissa: int, exponent: int) -> Decimal:
    return _WIDE.multiply(mantissa, _power_of_two(exponent)) if mantissa else Decimal(0)


@lru_cache(maxsize=1 << 12)  # A power takes thirty times as long as a product.
def _power_of_two(exponent: int) -> Decimal:
    return _WIDE.power(2, exponent)


def to_decimal(numerator: int, denominator: int) -> Decimal:
    """A ratio of any size, to about 34 digits."""
    if max(numerator.bit_length(), denominator.bit_length()) < 1000:
        return _WIDE.divide(numerator, denominator)
    return _scaled(*leading_bits(numerator, denominator, 128))


def rounded(number: Decimal | Fraction | int) -> Decimal:
    """Any number, to about 34 digits."""
    return number if isinstance(number, Decimal) else to_decimal(*number.as_integer_ratio())


def text(number: Decimal, places: int = 7) -> str:
    """All its digits, with an exponent only if it is tiny or has more `places` before the point."""
    short = context(max(len(number.as_tuple().digits), 1)).normalize(number)
    return format(short, "f" if -5 < short.adjusted() < places else "e") if short else "0"


def to_words(weight: Fraction | int) -> bytes:
    """The nearest wide float to a weight of at least 0."""
    return _to_words(*weight.as_integer_ratio())


@lru_cache(maxsize=1 << 13)  # Each plan that is tried asks for all the weights.
def _to_words(numerator: int, denominator: int) -> bytes:
    mantissa, exponent = leading_bits(numerator, denominator, 65)
    return _WORDS.pack(min(mantissa + 1 >> 1, (1 << 64) - 1), exponent + 1 if mantissa else 0)


def from_words(words: bytes) -> Decimal:
    """A wide float's value."""
    return _scaled(*_WORDS.unpack(words))


def enclosure(low: bytes, high: bytes) -> tuple[Fraction, Fraction]:
    """Two wide floats, moved apart by more than a billion roundings in a row can err."""
    first, last = (m * Fraction(2) ** e for m, e in map(_WORDS.unpack, (low, high)))
    return first - first / 2**32, last + last / 2**32
