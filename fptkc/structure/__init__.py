"""What a formula says beyond its bits: sums, domains and symmetries."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.structure.sums import Sum, sum_of

if TYPE_CHECKING:
    from fptkc.structure.matrix import Matrix

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _once(find: _Method) -> _Method:
    """The first call's budget pays for the result, which is then kept."""

    @wraps(find)
    def kept(self: "Structure", budget: Budget) -> Any:
        if find.__name__ not in self._found:
            self._found[find.__name__] = find(self, budget)
        return self._found[find.__name__]

    return cast(_Method, kept)


class Structure:
    """What several engines ask of one formula. Each part is found when it is first asked for."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self._found: dict[str, Any] = {}

    @_once
    def sums(self, budget: Budget) -> list[Sum] | None:
        """Each constraint as a sum, unless one is long and no sum."""
        sums = list(map(sum_of, budget.watch(self.formula)))
        return cast(list[Sum], sums) if all(sums) else None

    @_once
    def matrix(self, budget: Budget) -> "Matrix | None":
        """The constraints as bounds, if all are such. Its symmetries are in `symmetry.py`."""
        from fptkc.structure.matrix import matrix_of

        return matrix_of(self.formula, budget)

    @_once
    def recovered(self, budget: Budget) -> Formula:
        """The formula with the XORs and groups that its clauses spell as single constraints."""
        from fptkc.structure.groups import recovered

        return recovered(self.formula, budget, one_hot_only=False)
