"""What a sampler gives."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.record import Record


class Run(Record):
    """The `log` of an unbiased estimate, from so many tours, rows or tosses.

    `at_least` is the rounded weight of solutions that it has seen, and `log_at_most` is proven too.
    If it has a `log_most`, it is the mean of `size` independent draws, none of which is above that.
    """

    size: int
    log: float
    at_least: Decimal = Decimal(0)
    log_at_most: float = math.inf
    log_most: float = math.inf


class Spell(Record):
    """The runs that one core has made in a row, or None if the sampler does not apply.

    If the last was `given_up`, it counts as 0 for the low end, which leaving it out could bias.
    """

    runs: list[Run] | None
    given_up: bool = False


Draw: TypeAlias = Callable[[int, float, int], Run]
"""Makes a run, given its size, the seconds that it should not exceed, and a seed."""

Sampler: TypeAlias = Callable[[Budget], Draw]
"""Starts drawing on one thread."""


def log_mean(runs: Sequence[Run]) -> float:
    """The runs' mean, in which each counts by its size."""
    most = max((run.log for run in runs), default=-math.inf)
    if most == -math.inf:
        return most
    total = sum(run.size * math.exp(run.log - most) for run in runs)
    return most + math.log(total / sum(run.size for run in runs))
