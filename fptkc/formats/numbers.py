"""Integers of any length and exact weights, to and from text.

Python's own conversions are quadratic and refuse long numbers, so long ones are read by GMP, and
written in halves. `place` is the `FILE:LINE` that an error should name.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.text import excerpt

if TYPE_CHECKING:
    from fractions import Fraction

# Both lie below the least digit limit that Python can be set to, 640.
_SHORT_DIGITS = 600
_SHORT_BITS = 1990

_LONG_BITS = 50_000  # From here on, GMP's faster division is worth its import.
_SHORT_DIGITS_FOR_GMP = 200_000
_BYTES_PER_BIT = 2  # for GMP, which ends the process if it runs out, and for copies of the text

_DECIMAL = r"([+-]?)(?=[.,]?[0-9])([0-9]*+)(?:[.,]([0-9]*+))?(?:[eE]([+-]?[0-9]++))?"


def is_integer(token: str) -> bool:
    """Whether the token is ASCII digits after an optional sign."""
    return token.isascii() and (token[1:] if token[:1] in "+-" else token).isdigit()


def parse_integer(token: str, place: str = "") -> int:
    """Read a decimal integer with an optional sign."""
    if not is_integer(token):
        raise _error(place, f"{excerpt(token)} is not an integer")
    if len(token) <= _SHORT_DIGITS:
        return int(token)
    limits.require(len(token.lstrip("+-")), limits.DIGITS, "digits in one number", place)
    from gmpy2 import mpz

    return int(mpz(token.removeprefix("+"), 10))


def format_integer(number: int, budget: Budget | None = None) -> str:
    """Write an integer in decimal. The budget is checked between the divisions."""
    bits = number.bit_length()
    if bits <= _SHORT_BITS:
        return str(number)
    whole: Callable[[int], Any] = int
    short = _SHORT_DIGITS
    if bits > _LONG_BITS:
        if budget:
            budget.afford(_BYTES_PER_BIT * bits)
        from gmpy2 import mpz

        whole, short = mpz, _SHORT_DIGITS_FOR_GMP
    power_of_five = cache(lambda exponent: whole(5) ** exponent)

    def pieces(part: Any, digits: int) -> Iterator[str]:
        if budget:
            budget.check()
        if digits <= short:
            yield str(part).zfill(digits)
            return
        # To divide by 10**low, shift by `low` bits and divide by the shorter 5**low.
        low = digits // 2
        high, rest = divmod(part >> low, power_of_five(low))
        yield from pieces(high, digits - low)
        yield from pieces(rest << low | part & (whole(1) << low) - 1, low)

    most = bits * 30103 // 100_000 + 1  # log10(2) is a little under 0.30103.
    return "-" * (number < 0) + "".join(pieces(abs(whole(number)), most)).lstrip("0")


def parse_weight(token: str, place: str = "") -> "Fraction":
    """Read `0.3`, `0,3`, `1.2e-4` or `3/10` exactly."""
    from fractions import Fraction

    parts = [re.fullmatch(_DECIMAL, part.strip()) for part in token.split("/", 1)]
    ratios = [_ratio(part, place) for part in parts if part]
    if len(ratios) < len(parts):
        raise _error(place, f"{excerpt(token)} is not a weight; write it like 0.3, 1e-9 or 3/10")
    if len(ratios) == 1:
        return Fraction(*ratios[0])
    if not ratios[1][0]:
        raise _error(place, f"the weight {excerpt(token)} divides by zero")
    return Fraction(*ratios[0]) / Fraction(*ratios[1])


@lru_cache(maxsize=1 << 12)
def parse_entry(token: str) -> "float | Fraction":
    """A weight in a large table. If it is the shortest decimal of a float, it is that float."""
    if re.fullmatch(r"[0-9]{1,6}(?:\.[0-9]{0,9}0*)?(?:[eE][+-]?[0-9]{1,2})?", token):
        return float(token)
    return parse_weight(token)


def format_weight(weight: "Fraction") -> str:
    """Write a weight exactly: as a decimal, which more tools read, or else as `p/q`."""
    numerator, denominator = weight.as_integer_ratio()
    if denominator == 1:
        return format_integer(numerator)
    places = denominator.bit_length()
    if places > limits.EXPONENT or pow(10, places, denominator):
        return f"{format_integer(numerator)}/{format_integer(denominator)}"
    digits = format_integer(abs(numerator) * 10**places // denominator).zfill(places + 1)
    return f"{'-' * (numerator < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def _ratio(decimal: re.Match[str], place: str) -> tuple[int, int]:
    sign, whole, fraction, power = decimal.groups("")
    digits = whole + fraction
    limits.require(len(digits) + len(power), limits.WEIGHT_DIGITS, "digits in one weight", place)
    exponent = parse_integer(power or "0")
    limits.require(abs(exponent), limits.EXPONENT, "powers of ten in an exponent", place)
    exponent -= len(fraction)
    return parse_integer(sign + digits) * 10 ** max(exponent, 0), 10 ** max(-exponent, 0)


def _error(place: str, cause: str) -> InputError:
    return InputError(f"{place}: {cause}" if place else cause)
