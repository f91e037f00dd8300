"""Cosets of binary linear codes. A word is an int, and its bit p is its place p."""

from collections.abc import Iterator, Sequence

from fptkc.arithmetic.gf2 import null_space, parity
from fptkc.budget import Budget


class Code:
    """The words whose sum with the `offset` has an even number of ones under each of the `checks`.

    It is made from consistent rows in echelon form, each a check above a bit for "odd".
    """

    def __init__(self, length: int, equations: dict[int, int]) -> None:
        rows, offset = [row for pivot, row in equations.items() if pivot <= length], 1
        for row in rows:
            offset |= parity(row & offset) << row.bit_length() - 1
        self.length, self.checks, self.offset = length, [row >> 1 for row in rows], offset >> 1
        self.dimension, self._basis = length - len(rows), list[int]()

    def basis(self, budget: Budget) -> Sequence[int]:
        """Words whose sums, added to the offset, are all the words."""
        if len(self._basis) < self.dimension:
            self._basis = null_space(self.checks, self.length, budget)
        return self._basis


def split_off(basis: Sequence[int], mask: int) -> tuple[list[int], list[int]]:
    """Another basis: the words that are even under the mask, and at most one that is odd."""
    odd = [word for word in basis if parity(word & mask)]
    even = [word for word in basis if not parity(word & mask)]
    return even + [word ^ odd[0] for word in odd[1:]], odd[:1]


def gray_order(offset: int, basis: Sequence[int], start: int, stop: int) -> Iterator[int]:
    """A range of the sums of the offset and some basis words. Neighbours differ by one of those."""
    for i, word in enumerate(basis):
        offset ^= word * ((start ^ start >> 1) >> i & 1)
    for step in range(start, stop):
        if step > start:
            offset ^= basis[(step & -step).bit_length() - 1]
        yield offset


def limbs_for(length: int) -> int:
    """How many 64-bit limbs the kernels take for a word."""
    return max(-(-length // 64), 1)
