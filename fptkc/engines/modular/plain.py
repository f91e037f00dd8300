"""The words of a linear code modulo m, as the kernel takes them, and the kernel's plain twin."""

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple


class Code(NamedTuple):
    """The words are `offset` plus each generator less than its count of times.

    They are numbered in mixed radix, the first generator lowest. A block has the words that differ
    only in the first `inner` generators. Symbol s is the next `widths[s]` letters of a word.
    """

    modulus: int
    widths: "array[int]"
    offset: "array[int]"
    generators: "array[int]"
    counts: "array[int]"
    inner: int = 0

    @property
    def block(self) -> int:
        """The words of one block."""
        return prod(self.counts[: self.inner])

    @property
    def blocks(self) -> int:
        """How many blocks there are."""
        return prod(self.counts[self.inner :])


def selected(code: Code, entries: Sequence[int], start: int, stop: int) -> Iterator[list[int]]:
    """For each word of these blocks, the entry that each symbol selects from its table."""
    m, length = code.modulus, len(code.offset)
    for number in range(start * code.block, stop * code.block):
        word = list(code.offset)
        for i, count in enumerate(code.counts):
            number, times = divmod(number, count)
            word = [(x + times * code.generators[i * length + j]) % m for j, x in enumerate(word)]
        letters, first, chosen = iter(word), 0, []
        for width in code.widths:
            chosen.append(entries[first + sum(next(letters) * m**i for i in range(width))])
            first += m**width
        yield chosen


def histogram(
    code: Code, entries: Sequence[int], cells: int, start: int, stop: int
) -> dict[int, int]:
    """For each residue modulo `cells`, how many words' entries add up to it."""
    return Counter(sum(chosen) % cells for chosen in selected(code, entries, start, stop))


def sum_of_products(code: Code, entries: Sequence[int], prime: int, start: int, stop: int) -> int:
    """The sum over the words of the product of their entries."""
    return sum(map(prod, selected(code, entries, start, stop))) % prime
