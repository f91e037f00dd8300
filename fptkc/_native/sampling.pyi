from array import array

from fptkc.arithmetic.semirings import Floats
from fptkc.budget import Budget

class Tour:
    """See native/sampling/tour.hpp. It learns from run to run, and serves one thread."""

    def run(self, tours: int, seconds: float, seed: int, /) -> tuple[bytes, bytes]:
        """An unbiased estimate and a lower bound, as wide floats."""

class Decisions:
    """See native/sampling/decisions.hpp."""

    def __init__(
        self,
        variables: int,
        scopes: array[int],
        records: array[int],
        order: array[int],
        weights: Floats,
        trust: float,
        prunes: bool,
        budget: Budget,
        /,
    ) -> None: ...
    def tour(self, budget: Budget, /) -> Tour: ...
    def toss(self, times: int, seed: int, budget: Budget, /) -> float: ...
