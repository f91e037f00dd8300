"""What a formula says beyond its bits: sums, domains and symmetries."""

from typing import TYPE_CHECKING, cast

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.structure.sums import Sum, sum_of

if TYPE_CHECKING:
    from fptkc.structure.matrix import Matrix


class Structure:
    """What several engines ask of one formula. Each part is found when it is first asked for."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self._sums: list[Sum | None] = []
        self._matrix: list[Matrix | None] = []  # in a list, so that None is kept too
        self._recovered: Formula | None = None

    def sums(self, budget: Budget) -> list[Sum] | None:
        """Each constraint as a sum, unless one is long and no sum."""
        self._sums = self._sums or list(map(sum_of, budget.watch(self.formula)))
        return cast(list[Sum], self._sums) if all(self._sums) else None

    def matrix(self, budget: Budget) -> "Matrix | None":
        """The constraints as bounds, if all are such. Its symmetries are in `symmetry.py`."""
        from fptkc.structure.matrix import matrix_of

        self._matrix = self._matrix or [matrix_of(self.formula, budget)]
        return self._matrix[0]

    def recovered(self, budget: Budget) -> Formula:
        """The formula with the XORs and groups that its clauses spell as single constraints."""
        from fptkc.structure.groups import recovered

        self._recovered = self._recovered or recovered(self.formula, budget, one_hot_only=False)
        return self._recovered
