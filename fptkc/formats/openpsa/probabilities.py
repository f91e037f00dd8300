"""The value of each basic event's expression: exact, unless a function has to round it."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

from fptkc import limits
from fptkc.arithmetic.inexact import DIGITS, Inexact
from fptkc.arithmetic.reals import context, leading_bits, rounded
from fptkc.budget import Budget
from fptkc.errors import InputError, LimitError
from fptkc.files.text import excerpt
from fptkc.formats.numbers import parse_weight
from fptkc.formats.openpsa.definitions import Definitions, unsupported
from fptkc.formats.openpsa.walk import bottom_up
from fptkc.formats.xml_elements import Element

_LN_10 = Fraction(23026, 10000)
_BITS_PER_DIGIT = Fraction(10, 3)
_TINY = Fraction(1, 10**DIGITS)


def _in_decimal(function: Callable[[Context, Decimal], Decimal], x: Fraction) -> Inexact:
    """With twice the digits, so that a result near 1 also gives its distance from 1."""
    wide = context(2 * DIGITS + 10)
    mantissa, exponent = leading_bits(x.numerator, x.denominator, 8 * DIGITS)
    return Inexact(function(wide, wide.multiply(mantissa, wide.power(2, exponent))))


def _exp(x: Fraction) -> Fraction:
    if abs(x) < _TINY:
        return Inexact(1 + x) if x else Fraction(1)
    limits.require(int(abs(x) / _LN_10), limits.EXPONENT, "powers of ten in an exponent")
    return _in_decimal(Context.exp, x)


def _log(x: Fraction) -> Fraction:
    if x <= 0:
        raise ArithmeticError
    if abs(x - 1) < _TINY:
        return Inexact(x - 1) if x != 1 else Fraction(0)
    return _in_decimal(Context.ln, x)


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator == 1:
        _require_short(_bits(base) * abs(exponent.numerator))
        return base**exponent.numerator
    return base if not base and exponent > 0 else Inexact(_exp(exponent * _log(base)))


def _repairable(demand: Fraction, rate: Fraction, repair: Fraction, time: Fraction) -> Fraction:
    if not rate + repair:
        return demand
    left = _exp(-(rate + repair) * time)
    return Inexact(rate / (rate + repair) * (1 - left) + demand * left)


def _weibull(scale: Fraction, shape: Fraction, shift: Fraction, time: Fraction) -> Fraction:
    return _failed(_power(max(time - shift, Fraction(0)) / scale, shape))


def _failed(hazard: Fraction) -> Fraction:
    return Inexact(1 - _exp(-hazard)) if hazard else hazard


def _folded(step: Callable[[Fraction, Fraction], Fraction]) -> Callable[..., Fraction]:
    def checked(first: Fraction, second: Fraction) -> Fraction:
        _require_short(_bits(result := step(first, second)))
        return result

    return lambda *values: reduce(checked, values)


_sum = _folded(operator.add)
# Each has its number of arguments, where None is one or more.
_FUNCTIONS: dict[str, tuple[int | None, Callable[..., Any]]] = {
    "define-basic-event": (1, operator.pos),
    "define-parameter": (1, operator.pos),
    "parameter": (0, operator.pos),
    "neg": (1, operator.neg),
    "abs": (1, abs),
    "add": (None, _sum),
    "sub": (None, _folded(operator.sub)),
    "mul": (None, _folded(operator.mul)),
    "div": (None, _folded(operator.truediv)),
    "min": (None, _folded(min)),
    "max": (None, _folded(max)),
    "mean": (None, lambda *values: _sum(*values) / len(values)),
    "floor": (1, math.floor),
    "ceil": (1, math.ceil),
    "pow": (2, _power),
    "sqrt": (1, lambda x: _power(x, Fraction(1, 2))),
    "exp": (1, _exp),
    "log": (1, _log),
    "log10": (1, lambda x: Inexact(_log(x) / _log(Fraction(10)))),
    "exponential": (2, lambda rate, time: _failed(rate * time)),
    "glm": (4, _repairable),
    "weibull": (4, _weibull),
}
_LEAVES = ("float", "int", "bool", "system-mission-time")


def probabilities(
    events: Sequence[Element], model: Definitions, time: Fraction | None, budget: Budget
) -> tuple[list[Fraction], list[str]]:
    """The probability of each event at the mission `time`, and notes about them."""

    def below(element: Element) -> Sequence[Element]:
        if element.tag not in (*_FUNCTIONS, *_LEAVES):
            hint = "its mean" if element.tag.endswith("-deviate") else "its value"
            raise unsupported(element, f"in a probability; give {hint} as a <float>")
        element.require_children(0 if element.tag in _LEAVES else _FUNCTIONS[element.tag][0])
        return model.below(element)

    values: dict[Element, Fraction] = {}
    notes: dict[str, str] = {}
    for element in bottom_up(events, below, budget):
        if element.tag in _LEAVES:
            values[element] = _leaf(element, time)
        else:
            values[element] = _applied(element, [values[each] for each in model.below(element)])
        if isinstance(values[element], Inexact):
            cause = f"<{element.tag}> has no exact value, and is rounded to {DIGITS} digits"
            notes.setdefault("rounded", f"{element.place}: {cause}")
        if (unit := element.attributes.get("unit", "").lower()) in ("years", "years-1", "fit"):
            cause = f"numbers in {unit} are taken as they stand; no unit is converted"
            notes.setdefault("unit", f"{element.place}: {cause}")
    for event in budget.watch(events):
        if not 0 <= values[event] <= 1:
            side = "below 0" if values[event] < 0 else "above 1"
            raise event.error(f"the probability of {excerpt(model.names[event])} is {side}")
    return [_trimmed(values[event]) for event in budget.watch(events)], list(notes.values())


def _trimmed(p: Fraction) -> Fraction:
    """Without the digits that neither p nor 1 - p needs, since exact arithmetic pays for each."""
    if not isinstance(p, Inexact):
        return p
    return Inexact(round(p, DIGITS - rounded(min(p, 1 - p)).adjusted()))


def _leaf(element: Element, time: Fraction | None) -> Fraction:
    if element.tag == "bool":
        return Fraction(element.truth())
    if element.tag != "system-mission-time":
        return parse_number(element["value"], element.place)
    if time is None:
        raise element.error(
            "this needs the mission time; give --mission-time, or mission_time= in Python"
        )
    return time


def parse_number(token: str, place: str) -> Fraction:
    """A weight, unless its comma could mark either decimals or thousands."""
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", token):
        raise InputError(f"{place}: write {token} with a decimal point, or without the comma")
    return parse_weight(token, place)


def _applied(element: Element, arguments: list[Fraction]) -> Fraction:
    try:
        value = _FUNCTIONS[element.tag][1](*arguments)
        _require_short(_bits(value))
    except ArithmeticError:
        cause = "it divides by zero, or takes a root or a logarithm that does not exist"
        raise element.error(f"<{element.tag}> has no value: {cause}") from None
    except LimitError as error:
        raise type(error)(f"{element.place}: {error}") from None
    is_rounded = any(isinstance(each, Inexact) for each in (value, *arguments))
    return Inexact(value) if is_rounded else Fraction(value)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length()) - 1


def _require_short(bits: int) -> None:
    limits.require(bits // _BITS_PER_DIGIT, limits.WEIGHT_DIGITS, "digits in one weight")
