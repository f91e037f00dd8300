import builtins
from collections.abc import Sequence
from typing import overload

from fptkc._native.sampling import Tour
from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget
from fptkc.engines.domains.network import Network
from fptkc.engines.domains.program import Program

def vector_units() -> list[str]: ...

class Forecast:
    """See native/domains/forecast.hpp."""

    work: float
    states: float
    effort: float
    tasks: int

class Tree:
    """See native/domains/tree.hpp."""

    @overload
    def __init__(self, given: Network, unit: int, budget: Budget, /) -> None: ...
    @overload
    def __init__(self, given: Program, budget: Budget, /) -> None: ...
    def forecast(self, width: int, seed: int, /) -> Forecast: ...
    def tour(self, semiring: Semiring, owned: list[Sequence[int]], budget: Budget, /) -> Tour: ...
    def search(
        self, forecast: Forecast, semiring: Semiring, owned: list[Sequence[int]], room: int, /
    ) -> Search:
        """An option weighs as its `owned` literals do. The cache has `room` bytes."""

class Search:
    """See native/domains/searcher.hpp."""

    claimed: int
    work: int
    bytes: int
    def advance(self, work: float, threads: int, /) -> bool: ...
    def result(self) -> builtins.bytes: ...
    def options(self, level: int, /) -> dict[int, builtins.bytes]:
        """Once it is done: the sums that are not 0, by option. There are none at a path's end."""

    def take(self, level: int, option: int, /) -> list[int]:
        """Go down by an option, and give it with those that it forces."""
