"""What a formula says beyond its bits: sums, domains and symmetries."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.record import EMPTY
from fptkc.structure.sums import Sum, sum_of

if TYPE_CHECKING:
    from fptkc.structure.domains import Domain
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
    """Each part is found when it is first asked for.

    Variables with the same number in `declared` are the bits of one of the user's integers or
    choices. That only says what to group: the values always come from the constraints. So it stays
    right whatever conditioning and rewriting have done to those.
    """

    def __init__(self, formula: Formula, declared: Mapping[int, int] = EMPTY) -> None:
        self.formula, self.declared = formula, declared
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

    @_once
    def one_hot(self, budget: Budget) -> Formula:
        """The same with only the exactly-one groups, down to those of two literals."""
        from fptkc.structure.groups import recovered

        return recovered(self.formula, budget, one_hot_only=True)

    @_once
    def reified(self, budget: Budget) -> Formula:
        """The formula with each pair of big-M inequalities as one reified sum."""
        from fptkc.structure.indicators import with_reified_sums

        return with_reified_sums(self.formula, budget)

    @_once
    def domains(self, budget: Budget) -> "list[Domain] | None":
        """Domains for all variables that occur, unless too many. One-hot ones may overlap."""
        from fptkc.structure.domains import domains_of

        return domains_of(self.one_hot(budget), budget)

    @_once
    def partition(self, budget: Budget) -> list[list[int]]:
        """Disjoint sets of all variables, each with few values. There must be a `matrix`."""
        from fptkc.structure.domains import partition_of

        matrix = self.matrix(budget)
        assert matrix
        return partition_of(matrix, self.declared, budget)
