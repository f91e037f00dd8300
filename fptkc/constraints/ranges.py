"""Sets of integers as sorted tuples of inclusive ranges that neither overlap nor touch."""

from bisect import bisect_left
from collections.abc import Iterable
from operator import itemgetter
from typing import TypeAlias

Ranges: TypeAlias = tuple[tuple[int, int], ...]


def clipped(ranges: Iterable[tuple[int, int]], top: int) -> Ranges:
    """The part of any ranges within 0..top, in normal form."""
    result: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        low, high = low if low > 0 else 0, high if high < top else top
        if low > high:
            continue
        if result and low <= result[-1][1] + 1:
            result[-1] = (result[-1][0], max(high, result[-1][1]))
        else:
            result.append((low, high))
    return tuple(result)


def complement(ranges: Ranges, top: int) -> Ranges:
    """The integers of 0..top outside the ranges."""
    lows = [0, *(high + 1 for _, high in ranges)]
    highs = [*(low - 1 for low, _ in ranges), top]
    return clipped(zip(lows, highs, strict=True), top)


def mirrored(ranges: Ranges, top: int) -> Ranges:
    """The ranges under the map from s to top - s."""
    return tuple([(top - high, top - low) for low, high in reversed(ranges)])


def first_reaching(ranges: Ranges, value: int) -> tuple[int, int] | None:
    """The first range that holds `value` or lies above it."""
    index = bisect_left(ranges, value, key=itemgetter(1))
    return ranges[index] if index < len(ranges) else None


def contains(ranges: Ranges, value: int) -> bool:
    """Whether `value` lies in one of the ranges."""
    found = first_reaching(ranges, value)
    return found is not None and found[0] <= value
