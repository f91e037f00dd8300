"""The constraints beside the XORs, each as one sum of literals with the values that it may take."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from fptkc.constraints import Constraint
from fptkc.constraints.ranges import Ranges
from fptkc.structure.sums import shifted, sum_of


class Side(NamedTuple):
    """The positive `coefficients` of the true literals add up to a value in one of the `ranges`."""

    coefficients: Mapping[int, int]
    ranges: Ranges

    @property
    def total(self) -> int:
        """The greatest sum."""
        return sum(self.coefficients.values())

    @property
    def chance(self) -> float:
        """Roughly the share of all assignments that satisfy it, by the normal distribution."""
        total = self.total
        spread = math.hypot(*(c / total for c in self.coefficients.values())) * math.sqrt(2)

        def below(bound: int) -> float:
            if not 0 < bound <= total:
                return bound > 0
            return (1 + math.erf((2 * bound - 1 - total) / total / spread)) / 2

        return sum(below(high + 1) - below(low) for low, high in self.ranges)


def side_of(constraint: Constraint) -> Side | None:
    """None if it is no sum, as a large table is."""
    if not (found := sum_of(constraint)):
        return None
    found = found.unrolled()
    coefficients = {v if c > 0 else -v: abs(c) for v, c in found.terms.items()}
    return Side(coefficients, shifted(found.ranges, -found.least))
