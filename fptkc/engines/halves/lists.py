"""How the variables are dealt into four lists, two for each half, and what sweeping them costs."""

import math
from collections.abc import Sequence

from fptkc.budget import Budget
from fptkc.record import Record
from fptkc.tuning import Tuning

_LONGEST_LIST = 22  # in bits


class Block(Record):
    """Variables that stay in one list, and log2 of the number of their assignments."""

    variables: list[int]
    bits: float = 1


class Prices(Record):
    """The work for each sum of a half, and the work and bytes for each entry of a list."""

    sum: float
    entry: float
    entry_bytes: float


class Lists(Record):
    """The variables in `order` fill lists of these `sizes`. Each half has 2^`bits` sums."""

    order: list[int]
    sizes: list[int]
    bits: tuple[float, float]
    capacity: int
    work: float
    bytes: float


def dealt(blocks: Sequence[Block], prices: Prices, tuning: Tuning, budget: Budget) -> Lists:
    """The fastest lists that fit, or else the smallest.

    Long inner lists give long runs of neighbouring sums. Four equal ones need the least memory.
    """
    halves: tuple[list[Block], list[Block]] = [], []
    for block in sorted(blocks, key=lambda block: -block.bits):
        min(halves, key=_bits).append(block)
    bits, room = (_bits(halves[0]), _bits(halves[1])), budget.bytes_left() / 2
    options = []
    for outer_bits in range(int(max(max(bits) - _LONGEST_LIST, 0)), _LONGEST_LIST + 1):
        lists: list[list[Block]] = []
        for half in halves:
            outer, inner, left = list[Block](), list[Block](), float(outer_bits)
            for block in half:
                (outer if block.bits <= left else inner).append(block)
                left -= block.bits * (block.bits <= left)
            lists += outer, inner
        entries = [2 ** _bits(blocks) for blocks in lists]
        outers, sums = entries[0] + entries[2], 2 ** bits[0] + 2 ** bits[1]
        capacity = math.ceil(min(max(tuning.halves_at_a_time, 2 * outers), sums))
        work = sums * (prices.sum + 40 * outers / capacity) + prices.entry * sum(entries)
        size = prices.entry_bytes * (sum(entries) + outers) + 80 * capacity * budget.jobs
        order = [v for blocks in lists for block in blocks for v in block.variables]
        sizes = [sum(len(block.variables) for block in blocks) for blocks in lists]
        options.append(Lists(order, sizes, bits, capacity, work, size))
        if outer_bits > max(bits) / 2:
            break
    return min(options, key=lambda option: (max(option.bytes, room), option.work))


def is_in_reach(blocks: Sequence[Block]) -> bool:
    """Whether four lists can hold the blocks."""
    return _bits(blocks) <= 4 * _LONGEST_LIST - 16


def _bits(blocks: Sequence[Block]) -> float:
    return sum(block.bits for block in blocks)


def cuts(low: int, high: int, pieces: int, start: int, stop: int) -> list[int]:
    """The ends of some of the equal pieces of a range."""
    return [low + (high - low) * piece // pieces for piece in range(start, stop + 1)]
