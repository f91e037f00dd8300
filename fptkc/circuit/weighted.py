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
    from fptkc.arithmetic.reals import leading_bits

    if any(weight.numerator < 0 for weight in weights.values()):
        whole, divisor = scaled(weights, assumed, budget)
        return to_decimal(native.count(gates, whole, budget) * multiplier, divisor)
    leaves = {
        literal: leading_bits(weight.numerator, weight.denominator, 64)
        for literal, weight in budget.watch(weights.items())
    }
    mantissa, exponent = native.estimate(gates, leaves | {-x: (0, 0) for x in assumed}, budget)
    return to_decimal(mantissa * multiplier, 1, exponent)


def to_decimal(numerator: int, denominator: int, exponent: int = 0) -> Decimal:
    """numerator / denominator * 2**exponent to 15 digits, in time linear in the operands."""
    from fptkc.arithmetic.reals import context, leading_bits

    wide, narrow = context(30), context(15)
    mantissa, scale = leading_bits(numerator, denominator, 128)
    value = narrow.normalize(wide.multiply(mantissa, wide.power(2, scale + exponent)))
    # Normalising writes 100 as 1E+2, which adding 0 undoes.
    return narrow.add(value, 0) if value.adjusted() < 15 else value
