"""Linear costs, and their translation to the positive degrees that the algebras take."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from fptkc.record import Record


class Cost(Record):
    """The `constant`, plus the coefficient of each true variable. No coefficient is 0."""

    terms: Mapping[int, int]
    constant: int = 0

    def negated(self) -> "Cost":
        """Minus this cost."""
        return Cost({v: -coefficient for v, coefficient in self.terms.items()}, -self.constant)

    @property
    def lowest(self) -> int:
        """The least value over all assignments."""
        return self.constant + sum(c for c in self.terms.values() if c < 0)

    @property
    def step(self) -> int:
        """What any two values differ by a multiple of."""
        return math.gcd(*self.terms.values()) or 1

    @property
    def degrees(self) -> dict[int, int]:
        """By literal. A value is `lowest`, plus `step` times the degrees of the true literals."""
        step = self.step
        return {v if c > 0 else -v: abs(c) // step for v, c in self.terms.items()}


class Digits:
    """Several costs as the digits of one, `whole`, the first the most significant."""

    def __init__(self, costs: Sequence[Cost]) -> None:
        self._places: list[tuple[int, int, int]] = []
        terms, constant, unit = Counter[int](), 0, 1
        for cost in reversed(costs):
            self._places.insert(0, (unit, cost.step, cost.lowest))
            degrees = cost.degrees
            for literal, degree in degrees.items():
                terms[abs(literal)] += unit * degree * (1 if literal > 0 else -1)
                constant += unit * degree * (literal < 0)
            unit *= sum(degrees.values()) + 1
        self.whole = Cost({v: c for v, c in terms.items() if c}, constant)

    def split(self, value: int) -> tuple[int, ...]:
        """The values of the costs, from that of the whole."""
        values = []
        for unit, step, lowest in self._places:
            digit, value = divmod(value, unit)
            values.append(lowest + step * digit)
        return tuple(values)
