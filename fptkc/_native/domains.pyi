from array import array
from collections.abc import Sequence
from typing import Any

from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget
from fptkc.engines.domains import network

def vector_units() -> list[str]: ...

class Network:
    """See native/domains/network.hpp. `bytes` is the most that it has held."""

    def __init__(
        self, given: network.Network, branched: array[int], unit: int, budget: Budget, /
    ) -> None: ...
    def forecast(self, sample: int, seed: int, /) -> tuple[float, float, list[float]]:
        """The work, the leaves, and the inner nodes at each depth."""

    def walk(
        self,
        semiring: Semiring,
        owned: list[list[int]],
        top: int,
        memo_bytes: int,
        has_parts: bool,
        chosen: Sequence[int],
        marks: array[int],
        words: int,
        /,
    ) -> Walk:
        """An option weighs as its `owned` literals do. With no `words` nothing is projected."""

    @property
    def bytes(self) -> int: ...

class Walk:
    """See native/domains/walker.hpp."""

    claimed: int
    work: int
    bytes: int
    def advance(self, work: float, threads: int, /) -> bool: ...
    def result(self) -> Any: ...
    def parts(self) -> dict[int, Any]:
        """By subtree. A value is words, or the arrays of gates."""
