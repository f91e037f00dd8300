from array import array
from collections.abc import Callable
from typing import Any

from fptkc._native.dp import Schedule
from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget

class Program:
    """The passes of a schedule. `work` is infinite, and it cannot run, if that is above `most`."""

    work: float
    bytes: float
    def __init__(
        self, schedule: Schedule, show: array[int], most: float, budget: Budget, /
    ) -> None: ...

class Run:
    """An error ends it."""

    progress: float
    work: float
    peak_bytes: int
    def __init__(
        self,
        program: Program,
        semiring: Semiring,
        opaque_transition: Callable[[int, int, int, bool | None, int, int, int], int],
        budget: Budget,
        /,
    ) -> None: ...
    def advance(self, work: float, /) -> bool: ...
    def forecast(self) -> float: ...
    def result(self) -> Any:
        """Once it is done: words, or the arrays of the gates."""
