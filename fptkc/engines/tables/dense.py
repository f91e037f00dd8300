"""Dense counters: one long sum leaves the graph, and every row carries a polynomial instead.

Coefficient s of a row counts the assignments whose terms sum to s. A true literal multiplies by
a power of the unknown, and powers above the largest allowed sum are cut off.
"""

from array import array
from collections.abc import Mapping
from typing import Any

from fptkc.algebra.base import Algebra, Sums
from fptkc.budget import Budget
from fptkc.constraints import Formula, Linear
from fptkc.constraints.ranges import Ranges
from fptkc.record import Record
from fptkc.simplify.units import clauses_of

_SHORTEST, _LONGEST = 8, 1 << 20
_DIGIT_BITS = 63


class Counter(Record):
    """The exponent of each literal, and the sums that are allowed; None if each is wanted apart."""

    shifts: Mapping[int, int]
    length: int
    ranges: Ranges | None

    def sums(self, words: bytes) -> Sums:
        """The answer, from the last row's planes of digits (see native/dp/polynomials.cpp)."""
        digits = array("Q", words)
        planes = [
            digits[start : start + self.length] for start in range(0, len(digits), self.length)
        ]

        def total(low: int, high: int) -> int:
            return sum(
                sum(plane[low : high + 1]) << _DIGIT_BITS * i for i, plane in enumerate(planes)
            )

        if self.ranges is None:
            return {degree: total(degree, degree) for degree in range(self.length)}
        return {0: sum(total(low, high) for low, high in self.ranges)}


def dense_form(
    formula: Formula, algebra: Algebra[Any], budget: Budget
) -> tuple[Formula, Counter] | None:
    """The algebra's degrees, or else the formula's one dominant sum, as a counter; and the rest."""
    if algebra.weights or algebra.reads != "sums":
        return None
    if degrees := algebra.degrees:
        shifts = {x: degrees.get(x, 0) for literal in degrees for x in (literal, -literal)}
        counter = Counter(shifts, algebra.up_to(sum(degrees.values())) + 1, None)
        worthwhile = sum(degrees.values()) + 1 >= _SHORTEST and counter.length <= _LONGEST
        return (formula, counter) if worthwhile else None
    sides = [
        (side.ranges[-1][1] + 1, index, side)
        for index, each in formula.others.items()
        if isinstance(each, Linear) and each.ranges and 3 * len(each.literals) > formula.variables
        for side in [min(each, each.flipped(), key=lambda side: side.ranges[-1][1])]
        if _SHORTEST <= side.ranges[-1][1] + 1 <= _LONGEST
    ]
    if not sides:
        return None
    length, chosen, side = max(sides, key=lambda found: found[:2])
    shifts = {x: min(w, length) for w, x in side.terms} | {-x: 0 for x in side.literals}
    others = (each for index, each in formula.others.items() if index != chosen)
    return clauses_of(formula, budget).extended(others), Counter(shifts, length, side.ranges)
