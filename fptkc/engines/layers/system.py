"""A formula as bounded sums over its variables, and what each variable is worth."""

import math
from typing import NamedTuple

from fptkc.algebra.base import Algebra
from fptkc.arithmetic.wire import whole_weights
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.base import Constraint
from fptkc.constraints.sums import Clause, Linear, Xor
from fptkc.engines.halves.plain import Worth

_MOST_TOTAL = 1 << 61  # A sum and its guard bit must fit into a word.


class Sum(NamedTuple):
    """The coefficients of the true variables add up to at most `high`, and at most `width` less."""

    terms: dict[int, int]
    high: int
    width: float

    @property
    def is_group(self) -> bool:
        """Whether it says that at most one of its variables is true, or exactly one."""
        return self.high == 1 and all(c == 1 for c in self.terms.values())


class System(NamedTuple):
    """Variables count from 0. Each has a column: its coefficients, by the index of the sum."""

    sums: list[Sum]
    columns: list[dict[int, int]]
    worths: list[Worth]


def is_interval(constraint: Constraint) -> bool:
    """Whether it keeps a sum within one range."""
    if isinstance(constraint, Linear):
        return len(constraint.ranges) == 1 and constraint.total < _MOST_TOTAL
    return isinstance(constraint, Clause) or (
        isinstance(constraint, Xor) and len(constraint.literals) == 2
    )


def system_of(formula: Formula, algebra: Algebra[object], budget: Budget) -> System:
    """All constraints must be intervals. Those on the same sum become one."""
    bounds: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {}
    for constraint in budget.watch(formula):
        terms, low, high = _interval(constraint)
        if terms and (sum(c for _, c in terms), terms[0][1]) < (0, 0):
            terms, low, high = [(v, -c) for v, c in terms], -high, -low
        known = bounds.get(tuple(terms), (low, high))
        bounds[tuple(terms)] = max(low, known[0]), min(high, known[1])
    sums, columns = [], [dict[int, int]() for _ in range(formula.variables)]
    for key, (low, high) in budget.watch(bounds.items()):
        if low > high:
            sums.append(Sum(dict(key), -1 - sum(abs(c) for _, c in key), math.inf))
        elif low <= sum(c for _, c in key if c < 0):
            sums.append(Sum(dict(key), high, math.inf))
        elif high >= sum(c for _, c in key if c > 0):
            sums.append(Sum({v: -c for v, c in key}, -low, math.inf))
        else:
            sums.append(Sum(dict(key), high, high - low))
        for v, coefficient in sums[-1].terms.items():
            columns[v][len(sums) - 1] = coefficient
    whole, degrees = whole_weights(algebra.weights, budget)[0], algebra.degrees
    worths = [
        Worth((whole.get(-v, 1), whole.get(v, 1)), (degrees.get(-v, 0), degrees.get(v, 0)))
        for v in range(1, formula.variables + 1)
    ]
    return System(sums, columns, worths)


def _interval(constraint: Constraint) -> tuple[list[tuple[int, int]], int, int]:
    assert isinstance(constraint, Linear | Clause | Xor)
    literals = constraint.literals
    weights, (low, high) = (1,) * len(literals), (1, len(literals))
    if isinstance(constraint, Linear):
        weights, (low, high) = constraint.weights, constraint.ranges[0]
    elif isinstance(constraint, Xor):
        literals, high = (literals[0], literals[1] if constraint.odd else -literals[1]), 1
    pairs = list(zip(literals, weights, strict=True))
    start = sum(w for x, w in pairs if x < 0)
    return sorted((abs(x) - 1, w if x > 0 else -w) for x, w in pairs), low - start, high - start
