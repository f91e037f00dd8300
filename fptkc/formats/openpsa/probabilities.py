"""The value of each basic event's expression: exact, unless a function has to round it."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from fptkc import limits
from fptkc.arithmetic.inexact import DIGITS, Inexact
from fptkc.arithmetic.reals import rounded
from fptkc.budget import Budget
from fptkc.errors import Error, InputError, LimitError
from fptkc.files.text import excerpt, tidied
from fptkc.formats.numbers import parse_weight
from fptkc.formats.openpsa.common_causes import SHARES
from fptkc.formats.openpsa.definitions import MISSION_TIME, Definitions, bottom_up, unsupported
from fptkc.formats.openpsa.distributions import BUILT_INS, DEVIATES
from fptkc.formats.openpsa.intervals import ONE, Real, exact
from fptkc.formats.openpsa.operations import OPERATIONS
from fptkc.formats.xml_elements import Element

_FUNCTIONS = OPERATIONS | BUILT_INS | DEVIATES | SHARES
_LEAVES = ("float", "int", "bool", *MISSION_TIME)
_DEFINITIONS = ("define-basic-event", "define-parameter")
_ARITIES = {
    **{tag: arities for tag, (arities, _) in _FUNCTIONS.items()},
    **dict.fromkeys((*_LEAVES, "parameter"), (0,)),
    **dict.fromkeys(_DEFINITIONS, (1,)),
    "ite": (3,),
    "switch": (),
}
_NEGLIGIBLE = 1e-250  # A probability with unknown digits is taken as 0 if it is known to be less.


def probabilities(
    events: Sequence[Element], model: Definitions, time: Fraction | None, budget: Budget
) -> tuple[list[Fraction], list[str]]:
    """The probability of each event at the mission `time`, and notes about them."""
    below = cache(lambda element: _arguments(element, model))
    # An error is a value until it is needed, for it may lie in a branch that is not taken.
    values: dict[Element, Real | Error] = {}
    notes: dict[str, str] = {}
    for element in bottom_up(events, below, budget):
        value = values[element] = _value(element, [values[x] for x in below(element)], time)
        if isinstance(value, Real) and value.rest:
            cause = f"<{element.tag}> has no exact value, and is rounded to {DIGITS} digits"
            notes.setdefault("rounded", f"{element.place}: {cause}")
        if element.tag in DEVIATES:
            cause = f"<{element.tag}> stands for its mean, as every random deviate does"
            notes.setdefault("deviate", f"{element.place}: {cause}")
        if element.tag == "histogram":
            cause = "each <bin> is read as SCRAM reads it: an upper bound, and then a weight"
            notes.setdefault("histogram", f"{element.place}: {cause}")
        if (unit := element.attributes.get("unit", "").lower()) in ("years", "years-1", "fit"):
            cause = f"numbers in {unit} are taken as they stand; no unit is converted"
            notes.setdefault("unit", f"{element.place}: {cause}")
    found = []
    for event in budget.watch(events):
        what = f"{event.place}: the probability of {excerpt(model.names[event])}"
        found.append(p := _probability(_needed(values[event]), what))
        if isinstance(p, Inexact) and p in (0, 1):
            notes.setdefault("end", f"{what} is within {_NEGLIGIBLE} of {p}, and is taken as {p}")
    if Inexact not in map(type, found):
        notes.pop("rounded", None)
    return found, list(notes.values())


def _arguments(element: Element, model: Definitions) -> Sequence[Element]:
    """The pairs in a <switch> or a <histogram> are laid end to end."""
    tag, children = element.tag, element.children
    if tag not in _ARITIES or (tag in _DEFINITIONS and element not in model.names):
        raise unsupported(element, "in a probability; give its value as a <float>")
    element.require_children(*_ARITIES[tag])
    if tag == "switch":
        return [*_pairs(children[:-1], "case"), children[-1]]
    if tag == "histogram":
        return [children[0], *_pairs(children[1:] or children, "bin")]
    return model.below(element)


def _pairs(elements: list[Element], tag: str) -> list[Element]:
    for element in elements:
        if element.tag != tag:
            raise element.error(f"a <{tag}> belongs here, not <{element.tag}>")
        element.require_children(2)
    return [child for element in elements for child in element.children]


def _value(element: Element, arguments: list[Real | Error], time: Fraction | None) -> Real | Error:
    failed = [each for each in arguments if isinstance(each, Error)]
    if failed and element.tag in _FUNCTIONS:
        return failed[0]
    try:
        if element.tag in _LEAVES:
            return Real(_leaf(element, time))
        if element.tag in _FUNCTIONS:
            return _FUNCTIONS[element.tag][1](*arguments)
        # A definition or a reference is like a switch with no cases.
        cases = zip(arguments[:-1:2], arguments[1::2], strict=True)
        return next((value for condition, value in cases if _needed(condition)), arguments[-1])
    except ArithmeticError as error:
        return element.error(f"<{element.tag}> has no value: {error}")
    except Error as error:
        is_placed = error in failed or str(error).startswith(element.place)
        return error if is_placed else LimitError(f"{element.place}: {error}")


def _needed(value: Real | Error) -> Real:
    if isinstance(value, Error):
        raise value
    return value


def _leaf(element: Element, time: Fraction | None) -> Fraction:
    if element.tag == "bool":
        return Fraction(element.truth())
    if element.tag not in MISSION_TIME:
        return parse_number(element["value"], element.place)
    if time is None:
        raise element.error(
            "this needs the mission time; give --mission-time, or mission_time= in Python"
        )
    return time


def parse_number(token: str, place: str) -> Fraction:
    """A weight, unless its comma could mark either decimals or thousands."""
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", token := tidied(token).strip()):
        raise InputError(f"{place}: write {token} with a decimal point, or without the comma")
    return parse_weight(token, place)


def _probability(value: Real, what: str) -> Fraction:
    """Without the digits that neither p nor 1 - p needs, since exact arithmetic pays for each."""
    is_high = (value.bounds()[0] if value.rest else value.rational) > 0.5
    distance = ONE - value if is_high else value
    low, high = distance.bounds() if distance.rest else (distance.rational, distance.rational)
    if high < 0:
        raise InputError(f"{what} is {'above 1' if is_high else 'below 0'}")
    if not value.rest:
        return value.rational
    if low > _smallest() and exact(high) - exact(low) < exact(low) / 10 ** (DIGITS + 2):
        near = round(exact(low), DIGITS - rounded(exact(low)).adjusted())
    elif low > -_NEGLIGIBLE and high < _NEGLIGIBLE:
        near = Fraction(0)
    else:
        raise InputError(f"{what} loses too many digits to rounding; simplify its expression")
    return Inexact(1 - near if is_high else near)


@cache
def _smallest() -> Any:
    return Real(Fraction(1, 10**limits.EXPONENT)).bounds()[0]
