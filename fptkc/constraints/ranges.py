"""Sets of integers as sorted tuples of inclusive ranges that neither overlap nor touch.

The spans that a comparison allows need not be in that form.
"""

from bisect import bisect_left
from collections.abc import Iterable
from math import inf
from operator import itemgetter
from typing import Any, TypeAlias

Ranges: TypeAlias = tuple[tuple[int, int], ...]

Spans: TypeAlias = tuple[tuple[Any, Any], ...]
"""Inclusive ranges of integers, whose ends may be infinite."""

COMPARISONS: dict[str, Spans] = {
    "<": ((-inf, -1),),
    "<=": ((-inf, 0),),
    "=": ((0, 0),),
    "!=": ((-inf, -1), (1, inf)),
    ">=": ((0, inf),),
    ">": ((1, inf),),
}
"""Where each comparison wants the left side minus the right."""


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


def shifted(spans: Spans, offset: int) -> Spans:
    """The spans moved by an integer, which may be too large to add to a float."""
    return tuple(
        (low if low == -inf else low + offset, high if high == inf else high + offset)
        for low, high in spans
    )
