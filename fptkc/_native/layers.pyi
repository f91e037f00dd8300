import builtins

from fptkc.budget import Budget
from fptkc.engines.layers.packing import Packed

class Sweep:
    """See native/layers/sweep.hpp. `bytes` is the most memory that it has held."""

    rows: int
    made: int
    work: float
    share: float
    def __init__(self, words: int, budget: Budget, /) -> None: ...
    def advance(self, step: Packed, work: float, jobs: int, /) -> bool: ...
    def keep_sample(self, most: int, /) -> None: ...
    def entries(self) -> list[tuple[int, builtins.bytes]]:
        """The last word of each state, and its count without a sign."""

    @property
    def bytes(self) -> int: ...
