"""What one derivative pass says about every literal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fptkc._native.circuit import gradient
from fptkc.arithmetic.semirings import Semiring
from fptkc.arithmetic.wire import from_words
from fptkc.budget import Budget
from fptkc.errors import InputError

if TYPE_CHECKING:
    from fptkc.compiled.circuit import Circuit


class LiteralCounts:
    """The counts that are one literal away from some assumptions (Darwiche, Theorem 2).

    `total` is the count under the assumptions themselves. Each method is a look-up.
    """

    def __init__(self, circuit: Circuit, assumed: list[int], budget: Budget) -> None:
        counts = Semiring("integers").assuming(assumed)
        total, self._derivatives = gradient(circuit._smoothed(budget), counts, budget)
        self.total = from_words(total) * circuit._multiplier
        self._assumed, self._naming = frozenset(assumed), circuit._naming
        self._multiplier = circuit._multiplier

    def asserting(self, literal: object) -> int:
        """The count with this literal assumed as well."""
        number = self._naming.literal(literal)
        return 0 if -number in self._assumed else self._derivative(number)

    def retracting(self, literal: object) -> int:
        """The count without this assumption."""
        return self.asserting(literal) + self.flipping(literal)

    def flipping(self, literal: object) -> int:
        """The count with this assumption replaced by its opposite."""
        number = self._naming.literal(literal)
        if number not in self._assumed:
            raise InputError(f"{self._naming.spell(number)} is not among the assumptions")
        return self._derivative(-number)

    def _derivative(self, literal: int) -> int:
        return from_words(self._derivatives.get(literal, b"")) * self._multiplier
