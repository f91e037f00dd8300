"""Top-down counting and compiling on the native search."""

import math
from array import array
from typing import TYPE_CHECKING, Any

from fptkc._native import search as native
from fptkc.algebra.base import Algebra, Sums
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.packing import body_of, is_arithmetic, pack
from fptkc.engines.question import Method
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.plans import Task

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates

_WORK_BETWEEN_REPORTS = 5e7


class SearchRun:
    """Sums an algebra over the models, or over their distinct values on the variables `show`.

    With `visible` it builds gates over the variables up to that one instead. `order` is an
    elimination order of the incidence graph. The cache takes at most `cache_bytes`, and at most
    two thirds of the memory that the budget has left.
    """

    def __init__(
        self,
        formula: Formula,
        algebra: Algebra[Any],
        method: Method,
        budget: Budget,
        *,
        show: frozenset[int] | None = None,
        order: "array[int] | None" = None,
        visible: int | None = None,
        cache_bytes: int = 1 << 62,
    ) -> None:
        self._budget = budget
        plain = without_opaque(formula, budget)
        self._takes_orders = plain is formula
        if order is None or not self._takes_orders:
            forest = next(candidates(Task.of(plain, Exact(), budget), method, budget)).draw()
            assert forest is not None
            order = forest[0]
        if visible is not None:
            self._semiring = Semiring("gates", size=visible)
        else:
            self._semiring = (algebra.scalars if algebra.needs_gates() else algebra.semiring)(
                budget
            )
        every = range(1, plain.variables + 1)
        hidden = array("i", () if show is None else (v for v in every if v not in show))
        arrays = plain.scopes, pack(plain, budget), order, hidden
        tuning = method.tuning
        if algebra.needs_gates():  # It must foretell the run with gates, which renames nothing.
            tuning = tuning.replace(off=tuning.off | {"renaming"})
        self.native = native.Search(
            plain.variables, *arrays, self._semiring, cache_bytes, tuning, budget
        )

    def advance(self, work: float = math.inf, threads: int = 1) -> bool:
        """Do about that much work in all, and say whether the search is done."""
        search, end = self.native, self.native.work + work
        while not search.advance(min(end - search.work, threads * _WORK_BETWEEN_REPORTS), threads):
            self._budget.report("searching", search.progress)
            if search.work >= end:
                return False
        return True

    def follow(self, order: "array[int]") -> None:
        """Start again along a better order. All that was cached and learned is kept."""
        if self._takes_orders:
            self.native.follow(order)

    def sums(self) -> Sums:
        """The result of a finished run."""
        return self._semiring.sums(self.native.result())

    def gates(self) -> "Gates":
        """A smooth d-DNNF, not structured. The other variables must be functions of its own."""
        from fptkc.circuit.gates import Gates

        self.advance()
        return Gates(self._semiring.size, *self.native.result())


def without_opaque(formula: Formula, budget: Budget) -> Formula:
    """The same models, each extended in one way, in constraints that the kernels can read."""
    opaque = {
        index: constraint
        for index, constraint in budget.watch(formula.others.items())
        if (body := body_of(constraint)).variables and not is_arithmetic(body)
    }
    if not opaque:
        return formula
    from fptkc.encode.encoding import encode

    encoded = encode(Formula.of(formula.variables, opaque.values()), budget=budget).formula
    kept = (constraint for index, constraint in enumerate(formula) if index not in opaque)
    return encoded.extended(budget.watch(kept))
