import builtins

from fptkc.budget import Budget
from fptkc.engines.layers.packing import Packed

def signed_sums(
    runs: list[list[list[tuple[int, int]]]],
    bits: int,
    start: int,
    stop: int,
    jobs: int,
    budget: Budget,
    /,
) -> list[list[int]]:
    """The digits for each of these pieces of 2^bits points; see native/layers/signs.hpp."""

class Sweep:
    """See native/layers/sweep.hpp. `bytes` is the most memory that it has held."""

    rows: int
    made: int
    work: float
    share: float
    def __init__(self, words: int, greatest: bool, budget: Budget, /) -> None: ...
    def advance(self, step: Packed, work: float, jobs: int, /) -> bool: ...
    def copy(self, most: int, /) -> Sweep: ...
    def slots(self) -> builtins.bytes: ...
    def assign(self, slots: builtins.bytes, limbs: int, /) -> None: ...
    def retreat(self, step: Packed, earlier: Sweep, jobs: int, /) -> builtins.bytes: ...
    def moves_from(
        self, step: Packed, earlier: Sweep, jobs: int, /
    ) -> list[tuple[int, builtins.bytes, int, builtins.bytes, list[int]]]:
        """Each move's target, the state that it is from, its option, that count, and its swaps."""

    @property
    def bytes(self) -> int: ...
