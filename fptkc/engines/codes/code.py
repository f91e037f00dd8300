"""Cosets of binary linear codes. A word is an int, and its bit p is its place p."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fptkc.budget import Budget


class Code(NamedTuple):
    """The words whose sum with the `offset` has an even number of ones under each of the `checks`.

    The checks are a basis of the dual code. Their highest places differ, and ascend.
    """

    length: int
    checks: Sequence[int]
    offset: int

    @staticmethod
    def of(length: int, equations: dict[int, int]) -> "Code":
        """The solutions of consistent `echelon` rows, each a check above a bit for "odd"."""
        rows, offset = [row for top, row in sorted(equations.items()) if top <= length + 1], 1
        for row in rows:
            offset |= parity(row & offset) << row.bit_length() - 1
        return Code(length, [row >> 1 for row in rows], offset >> 1)

    @property
    def dimension(self) -> int:
        """Log2 of the number of words."""
        return self.length - len(self.checks)

    def basis(self, budget: Budget) -> list[int]:
        """Words whose sums, added to the offset, are all the words."""
        tops, found = {check.bit_length() - 1: check for check in self.checks}, []
        for word in (1 << place for place in range(self.length) if place not in tops):
            for top, check in budget.watch(tops.items()):
                word |= ((check & word).bit_count() & 1) << top
            found.append(word)
        return found


def parity(word: int) -> int:
    """1 if it has an odd number of ones, else 0."""
    return word.bit_count() & 1


def echelon(rows: Iterable[int], budget: Budget) -> dict[int, int]:
    """A basis of their span, by bit length."""
    found: dict[int, int] = {}
    for row in budget.watch(rows):
        while other := found.get(row.bit_length()):
            row ^= other
        if row:
            found[row.bit_length()] = row
    return found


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


def packed(words: Iterable[int], limbs: int = 1) -> bytes:
    """Words as the kernels take them."""
    return b"".join(word.to_bytes(8 * limbs, "little") for word in words)
