"""Top-down counting and compiling on the native search, for formulas too wide for the tables."""

import math
from array import array
from typing import TYPE_CHECKING

from fptkc._native import search as native
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.packing import body_of, is_arithmetic, pack
from fptkc.dp.candidates import candidates
from fptkc.dp.measure import Counts, Measure
from fptkc.dp.plans import Task
from fptkc.search.tuning import SearchTuning
from fptkc.search.values import Coding

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates

_WORK_BETWEEN_REPORTS = 5e7
_UNLIMITED = 1 << 62


class _Search:
    """A native search over a formula whose opaque constraints have become clauses."""

    def __init__(
        self,
        formula: Formula,
        kind: native.Values,
        weights: "native.Weights",
        visible: int,
        budget: Budget,
        show: frozenset[int] | None,
        order: "array[int] | None",
        seed: int,
        cache_bytes: int,
    ) -> None:
        self._budget = budget
        plain = _without_opaque(formula, budget)
        self._takes_orders = plain is formula
        if order is None or not self._takes_orders:
            forest = next(candidates(Task.of(plain, Measure(), budget), seed, budget)).draw()
            assert forest is not None
            order = forest[0]
        every = range(1, plain.variables + 1)
        hidden = array("i", () if show is None else (v for v in every if v not in show))
        arrays = plain.scopes, pack(plain, budget), order, hidden
        self.native = native.Search(
            plain.variables, *arrays, kind, weights, visible, cache_bytes, SearchTuning, budget
        )

    def advance(self, allowance: float, threads: int = 1) -> bool:
        """Work for about that many nanoseconds in all, and say whether the search is done."""
        end = self.work + allowance
        while not self.native.advance(
            min(end - self.work, threads * _WORK_BETWEEN_REPORTS), threads
        ):
            self._budget.report("searching", self.progress)
            if self.work >= end:
                return False
        return True

    def guide(self, order: "array[int]") -> None:
        """Start again along a better order. All that was cached and learned is kept."""
        if self._takes_orders:
            self.native.follow(order)

    @property
    def progress(self) -> float:
        """Roughly what share of the search tree is done."""
        return self.native.progress

    @property
    def work(self) -> float:
        """The work so far, in the units of an allowance. It does not depend on the clock."""
        return self.native.work

    @property
    def bytes(self) -> int:
        """The most memory that the search has held."""
        return self.native.peak_bytes

    @property
    def width(self) -> int:
        """The width of the decomposition that guides the branching."""
        return self.native.width


class SearchRun(_Search):
    """Sums a measure over the models, or over their distinct values on the variables `show`.

    `order` is an elimination order of the incidence graph. The cache takes at most `cache_bytes`,
    and at most two thirds of the memory that the budget has left.
    """

    def __init__(
        self,
        formula: Formula,
        measure: Measure,
        budget: Budget,
        *,
        show: frozenset[int] | None = None,
        order: "array[int] | None" = None,
        seed: int = 0,
        cache_bytes: int = _UNLIMITED,
    ) -> None:
        self._coding = coding = Coding(measure, budget)
        super().__init__(
            formula, coding.kind, coding.weights, 0, budget, show, order, seed, cache_bytes
        )

    def counts(self) -> Counts:
        """The result of a finished run."""
        return self._coding.counts(self.native.result())


def compile_by_search(
    formula: Formula,
    visible: int,
    budget: Budget,
    *,
    show: frozenset[int] | None = None,
    order: "array[int] | None" = None,
    seed: int = 0,
) -> "Gates":
    """A smooth d-DNNF, not structured, over the variables 1..`visible`, or over `show` alone.

    The formula's further variables must be functions of the visible ones.
    """
    from fptkc.circuit.gates import Gates

    search = _Search(
        formula, native.Values.GATES, {}, visible, budget, show, order, seed, _UNLIMITED
    )
    search.advance(math.inf)
    return Gates(visible, *search.native.gates())


def _without_opaque(formula: Formula, budget: Budget) -> Formula:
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
