"""Weighted counts of smooth circuits that mention every variable.

Every model has one literal of each variable, so scaling both by their common denominator scales
every model alike, and the exact passes need integers only.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from fptkc._native import circuit as native
from fptkc.arithmetic.wire import whole_weights
from fptkc.budget import Budget
from fptkc.circuit.gates import Gates

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction


def scaled(
    weights: Mapping[int, Fraction | int], assumed: Iterable[int], budget: Budget
) -> tuple[dict[int, int], int]:
    """Whole weights, 0 for the literals that `assumed` rules out, and the divisor of any total."""
    whole, scale = whole_weights(weights, budget)
    return whole | {-literal: 0 for literal in assumed}, scale


def estimate(
    gates: Gates,
    weights: Mapping[int, Fraction],
    assumed: Iterable[int],
    multiplier: int,
    budget: Budget,
) -> Decimal:
    """The weighted count to 15 digits. Negative weights could cancel, so they are added exactly."""
    if any(weight.numerator < 0 for weight in weights.values()):
        whole, divisor = scaled(weights, assumed, budget)
        return to_decimal(native.count(gates, whole, budget) * multiplier, divisor)
    leaves = {
        literal: _binary(weight.numerator, weight.denominator, 64)
        for literal, weight in budget.watch(weights.items())
    }
    mantissa, exponent = native.estimate(gates, leaves | {-x: (0, 0) for x in assumed}, budget)
    return to_decimal(mantissa * multiplier, 1, exponent)


def to_decimal(numerator: int, denominator: int, exponent: int = 0) -> Decimal:
    """numerator / denominator * 2**exponent to 15 digits, in time linear in the operands."""
    from decimal import MAX_EMAX, MIN_EMIN, Context

    wide, narrow = (Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX) for digits in (30, 15))
    mantissa, scale = _binary(abs(numerator), abs(denominator), 128)
    if (numerator < 0) != (denominator < 0):
        mantissa = -mantissa
    value = narrow.normalize(wide.multiply(mantissa, wide.power(2, scale + exponent)))
    # Normalising writes 100 as 1E+2, which adding 0 undoes.
    return narrow.add(value, 0) if value.adjusted() < 15 else value


def _binary(numerator: int, denominator: int, bits: int) -> tuple[int, int]:
    """A ratio, rounded down to a mantissa of exactly that many bits (or 0) and an exponent."""
    if not numerator:
        return 0, 0
    exponent = numerator.bit_length() - denominator.bit_length() - bits
    mantissa = (numerator << max(-exponent, 0)) // (denominator << max(exponent, 0))
    excess = mantissa.bit_length() - bits
    return mantissa >> excess, exponent + excess
