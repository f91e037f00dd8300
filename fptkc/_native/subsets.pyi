from array import array
from collections.abc import Callable
from typing import Any

from fptkc._native.dp import Graph, Problem
from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget

class Program:
    """The passes along a forest. `work` is infinite, and it cannot run, if that is above `most`."""

    work: float
    bytes: float
    width: int
    joins: int
    def __init__(
        self,
        problem: Problem,
        order: array[int],
        parent: array[int],
        show: array[int],
        by_digits: bool,
        most: float,
        budget: Budget,
        graphs: list[Graph],
        /,
    ) -> None: ...
    def vtree(self) -> tuple[array[int], array[int], array[int]]:
        """Over all variables, the hidden ones too."""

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
