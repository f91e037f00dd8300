"""The factor of `MUST MULTIPLY BY`, with which a preprocessor accounts for what it removed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fptkc import limits
from fptkc.constraints.sums import clause
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.formats.numbers import parse_integer, parse_weight

if TYPE_CHECKING:
    from fractions import Fraction


def parse_factor(words: Sequence[str], place: str) -> "int | Fraction":
    """Read a power such as `2**5`, or any weight, with or without a final 0."""
    if len(words) in (2, 4) and words[-1] == "0":
        words = words[:-1]
    base, is_power, power = "".join(words).replace("^", "**").partition("**")
    if base.isdigit() and (power.isdigit() if is_power else len(words) == 1):
        exponent = parse_integer(power or "1", place)
        limits.require(exponent, limits.EXPONENT, "factors in a power", place)
        limits.require(len(base) * exponent, limits.DIGITS, "digits in one number", place)
        return int(parse_integer(base, place) ** exponent)
    # In 1,000 the comma could mark decimals or thousands.
    if is_power or "," in base or not base:
        raise InputError(f"{place}: MUST MULTIPLY BY needs a number like 12, 2**5, 0.3 or 3/8")
    return parse_weight(" ".join(words), place)


def scaled(theory: Theory, factor: "int | Fraction", place: str) -> Theory:
    """The theory with its counts multiplied. What is no natural number scales only its weights."""
    if not factor:  # A preprocessor's way to say that there is no model.
        return theory.replace(formula=theory.formula.extended([clause(())]))
    if factor > 0 and factor.denominator == 1:
        return theory.replace(multiplier=factor.numerator)
    from fractions import Fraction

    from fptkc.modelling.draft import moved

    # Each counted assignment has one literal of a counted variable, so the two can carry it.
    carrier = min(theory.visible, 1) if theory.show is None else min(theory.show, default=0)
    which = f"variable {carrier}"
    if not carrier:
        carrier = theory.visible + 1
        formula = moved(theory.formula, theory.visible, carrier).extended([clause([-carrier])])
        show = None if theory.show is None else frozenset([carrier])
        theory = theory.replace(formula=formula, visible=carrier, show=show)
        which = f"a new variable {carrier}, which is always false"
    weights = {x: factor * theory.weights.get(x, Fraction(1)) for x in (carrier, -carrier)}
    note = f"{place}: this factor is a weight, and goes into the weights of {which}"
    return theory.replace(weights={**theory.weights, **weights}, notes=(*theory.notes, note))
