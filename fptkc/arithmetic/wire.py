"""The one format in which numbers go to the kernels and come back: little-endian 64-bit words.

An integer is in two's complement. A float is a mantissa and an exponent; see `reals`.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from operator import mul
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from fptkc.budget import Budget

if TYPE_CHECKING:
    from fractions import Fraction

Item = TypeVar("Item")

Number: TypeAlias = Any
"""An int, a Fraction, or where rounding is allowed a Decimal."""

Weights: TypeAlias = "Mapping[int, Fraction]"
Enclosure: TypeAlias = tuple[Number, Number]


def to_words(number: int) -> bytes:
    """An integer as the kernels take it."""
    return number.to_bytes(8 * (number.bit_length() // 64 + 1), "little", signed=True)


def from_words(words: bytes) -> int:
    """An integer from the kernels."""
    return int.from_bytes(words, "little", signed=True)


def packed(numbers: Iterable[int], length: int = 1) -> bytes:
    """Natural numbers, each in that many words."""
    return b"".join(number.to_bytes(8 * length, "little") for number in numbers)


def in_pairs(items: list[Item], combine: Callable[[Item, Item], Item], budget: Budget) -> Item:
    """Combine at least one item in a balanced tree, so that long numbers meet their equals."""
    while len(items) > 1:
        pairs = budget.watch(zip(items[::2], items[1::2], strict=False))
        items = [combine(a, b) for a, b in pairs] + items[len(items) // 2 * 2 :]
    return items[0]


def has_signs(weights: Weights) -> bool:
    """Whether terms can cancel."""
    return any(weight.numerator < 0 for weight in weights.values())


def whole_weights(
    weights: "Mapping[int, Fraction | int]", budget: Budget, assumed: Iterable[int] = ()
) -> tuple[dict[int, int], int]:
    """Integer weights, and the number by which they make every model too heavy.

    A model has one literal of each variable, so scaling both alike scales every model alike. The
    opposites of the `assumed` literals weigh 0.
    """
    whole, scales = {}, [1]
    for variable in budget.watch(set(map(abs, weights))):
        pair = {literal: weights.get(literal, 1) for literal in (variable, -variable)}
        scale = math.lcm(*(weight.denominator for weight in pair.values()))
        whole.update({x: w.numerator * (scale // w.denominator) for x, w in pair.items()})
        scales.append(scale)
    return whole | {-literal: 0 for literal in assumed}, in_pairs(scales, mul, budget)


def ratio(numerator: int, denominator: int) -> Number:
    """The exact quotient. A plain count never has to import `fractions`."""
    if denominator == 1:
        return numerator
    from fractions import Fraction

    return Fraction(numerator, denominator)
