"""Signed floats that carry a bound on their error (native/numbers/ball.hpp), and their precision.

A sum whose bound is too large is made again with more limbs, and at last in exact integers. So one
that cancels to 0 is never taken for a small number.
"""

import struct

from fptkc.arithmetic.reals import to_decimal
from fptkc.arithmetic.semirings import Integers, Semiring
from fptkc.arithmetic.wire import Number, from_words
from fptkc.budget import Budget

_LIMBS = 3, 6, 16
_HEAD = struct.Struct("<QqqQ")  # the radius as a wide float, the exponent in limbs, and the sign
_BITS_WANTED = 60


def at_least(limbs: int, exact: Integers, budget: Budget) -> Semiring:
    """Balls of that many limbs or more, unless the exact integers are about as short."""
    # A weight of 1 or -1 adds no length, and the average table has half of the others.
    bits = exact.size - len(exact.whole) // 2
    for size in _LIMBS:
        if limbs <= size and 2 * (8 * _HEAD.size + 64 * size) < bits:
            return Balls(size, exact, budget)
    return exact


class Balls(Semiring):
    """The sums of the `exact` semiring, each with a midpoint of `size` limbs."""

    def __init__(self, limbs: int, exact: Integers, budget: Budget) -> None:
        super().__init__("balls", size=limbs)
        self.weights = {x: self._words(weight) for x, weight in budget.watch(exact.whole.items())}
        self._exact = exact

    def value(self, words: bytes) -> Number:
        _, _, exponent, is_negative = _HEAD.unpack_from(words)
        above = from_words(words[_HEAD.size :] + bytes(8)) << 64 * max(exponent, 0)
        midpoint = to_decimal(above, self._exact.scale << 64 * max(-exponent, 0))
        return midpoint.copy_negate() if is_negative else midpoint

    def refined(self, words: bytes, budget: Budget) -> Semiring | None:
        radius, scale, exponent, _ = _HEAD.unpack_from(words)
        length = from_words(words[_HEAD.size :] + bytes(8)).bit_length()
        # Twice the radius is below 2^(scale + 65), and the midpoint has its highest bit.
        right = length - 1 + 64 * exponent - (scale + 65) if length else 0
        if not radius or right >= _BITS_WANTED:
            return None
        return at_least(self.size + 1, self._exact, budget)

    def _words(self, number: int) -> bytes:
        exponent = -(-number.bit_length() // 64) - self.size if number else 0
        mantissa, rest = divmod(abs(number) << 64 * max(-exponent, 0), 1 << 64 * max(exponent, 0))
        radius = (1 << 63, 64 * exponent - 63) if rest else (0, 0)
        return _HEAD.pack(*radius, exponent, number < 0) + mantissa.to_bytes(
            8 * self.size, "little"
        )
