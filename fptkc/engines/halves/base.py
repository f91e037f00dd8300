"""What all ways of meeting in the middle share."""

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra, Derivatives, Sums
from fptkc.budget import Budget
from fptkc.engines.pieces import Pieces, Totals
from fptkc.engines.worths import derivatives_of, unscaled


class Way(Pieces):
    """Its totals are by degree, under whole weights. Without pieces it cannot take the rows."""

    pieces = 0
    unit = -1

    def __init__(self, algebra: Algebra[object]) -> None:
        self._algebra = algebra

    @property
    def vector_unit(self) -> int:
        """The `unit`, by default the widest of the processor that runs the piece."""
        return self.unit % native.vector_units()

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return unscaled(totals, self._algebra, budget)

    def gradient(self, totals: Totals, budget: Budget) -> Derivatives:
        """For a way on which all models weigh 1. Its totals are the count, and one by variable."""
        marked, total = self._algebra.marked(), totals.get(0, 0)
        false = {-v: total - totals.get(v, 0) for v in marked}
        return derivatives_of({**totals, **false}, self._algebra, budget)
