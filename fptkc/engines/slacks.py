"""The slacks of many sums as fields of a few words, so that one subtraction updates them all."""

from array import array
from collections import defaultdict
from collections.abc import Iterable

from fptkc.arithmetic.wire import packed


class Fields:
    """The place of each sum's field, of which none straddles two words. They take `bits` in all."""

    def __init__(self) -> None:
        self.places: dict[int, int] = {}
        self.bits = 0
        self._free = defaultdict[int, list[int]](list)

    def open(self, index: int, size: int) -> None:
        """Give a sum a field of that many bits."""
        if not self._free[size]:
            self.bits += -self.bits % 64 if self.bits % 64 + size > 64 else 0
            self._free[size].append(self.bits)
            self.bits += size
        self.places[index] = self._free[size].pop()

    def close(self, index: int, size: int) -> None:
        """Let a later sum have its field."""
        self._free[size].append(self.places[index])

    def packed(self, values: Iterable[tuple[int, int]]) -> int:
        """One number, from pairs of a sum and the value of its field."""
        return sum(value << self.places[index] for index, value in values)


def as_words(numbers: Iterable[int], length: int) -> "array[int]":
    """Each number in that many words."""
    return array("Q", packed(numbers, length))
