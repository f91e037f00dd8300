import builtins
from array import array

from fptkc.budget import Budget
from fptkc.engines.domains import network

def vector_units() -> list[str]: ...

class Network:
    """See native/domains/network.hpp. `bytes` is the most that it and its walks have held."""

    def __init__(
        self, given: network.Network, branched: array[int], unit: int, budget: Budget, /
    ) -> None: ...
    def forecast(self, sample: int, seed: int, /) -> tuple[float, float, list[float]]:
        """The work, the leaves, and the inner nodes at each depth."""

    def walk(
        self,
        kind: str,
        factors: list[list[builtins.bytes]],
        top: int,
        memo_bytes: int,
        marks: array[int],
        words: int,
        /,
    ) -> Walk:
        """An option weighs the product of its `factors`. With no `words` nothing is projected."""

    @property
    def bytes(self) -> int: ...

class Walk:
    """See native/domains/walker.hpp."""

    claimed: int
    work: int
    def advance(self, work: float, threads: int, /) -> bool: ...
    def result(self) -> bytes: ...
