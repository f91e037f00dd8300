"""The constraints beside the XORs, each as one sum of literals with the values that it may take."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from fptkc.constraints import Clause, Constraint, Guarded, Linear, Modulo, Xor
from fptkc.constraints.ranges import Ranges, clipped, complement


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
    """The constraint as a sum, unless it is a table or a custom one."""
    if isinstance(constraint, Clause):
        return Side(dict.fromkeys(constraint.literals, 1), ((1, len(constraint.literals)),))
    if isinstance(constraint, Xor):
        return _periodic(dict.fromkeys(constraint.literals, 1), ((constraint.odd,) * 2,), 2)
    if isinstance(constraint, Linear):
        return Side({x: weight for weight, x in constraint.terms}, constraint.ranges)
    if isinstance(constraint, Modulo):
        modulus = constraint.modulus
        reduced = {x: weight % modulus for weight, x in constraint.terms if weight % modulus}
        return _periodic(reduced, constraint.ranges, modulus)
    if isinstance(constraint, Guarded) and (body := side_of(constraint.body)):
        lift = body.total + 1  # The guard outweighs the body, so the sum tells both.
        off = complement(body.ranges, lift - 1) if constraint.reified else ((0, lift - 1),)
        on = ((low + lift, high + lift) for low, high in clipped(body.ranges, lift - 1))
        return Side({**body.coefficients, constraint.guard: lift}, clipped((*off, *on), 2 * lift))
    return None


def _periodic(coefficients: dict[int, int], ranges: Ranges, modulus: int) -> Side:
    total = sum(coefficients.values())
    shifts = range(0, total + 1, modulus)
    return Side(coefficients, clipped(((a + s, b + s) for s in shifts for a, b in ranges), total))
