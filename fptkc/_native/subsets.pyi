from array import array
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

from fptkc._native.dp import Problem
from fptkc.budget import Budget

class Worth(Enum):
    INTEGERS = 0
    FLOATS = 1
    DEGREES = 2
    GATES = 3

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
        most: float,
        budget: Budget,
        /,
    ) -> None: ...
    def vtree(self) -> tuple[array[int], array[int], array[int]]:
        """Over all variables, the hidden ones too."""

class Run:
    """A literal's weight is its words, or for `DEGREES` a degree and words. An error ends it."""

    progress: float
    work: float
    most_rows: int
    peak_bytes: int
    def __init__(
        self,
        program: Program,
        worth: Worth,
        weights: Mapping[int, bytes | tuple[int, bytes]],
        opaque_transition: Callable[[int, int, int, bool, int, int, int], int],
        budget: Budget,
        /,
    ) -> None: ...
    def advance(self, work: float, /) -> bool: ...
    def forecast(self) -> float: ...
    def result(self) -> Any:
        """Once it is done: words, words by degree, or the arrays of the gates."""
