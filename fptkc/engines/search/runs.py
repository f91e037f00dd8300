"""Top-down counting and compiling on the native search."""

import math
from array import array
from typing import TYPE_CHECKING, Any, NoReturn

from fptkc._native import search as native
from fptkc.algebra.base import Algebra, Models, Sums
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.semirings import Integers, Semiring
from fptkc.arithmetic.wire import Enclosure, has_signs, whole_weights
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.packing import body_of, is_arithmetic, pack
from fptkc.engines.question import Method
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.plans import Task

if TYPE_CHECKING:
    from random import Random

    from fptkc.circuit.gates import Gates

_WORK_BETWEEN_REPORTS = 5e7
# Where exact weights have more bits, a product for each derivative at each node costs too much.
_LONGEST_IN_FORWARD_MODE = 512


class SearchRun:
    """Sums an algebra over the models, or over their distinct values on the variables `show`.

    The formula comes from `without_opaque`. It builds gates instead if the algebra needs them.
    `order` is an elimination order of the incidence graph. The cache takes at most `cache_bytes`,
    and at most two thirds of the memory that the budget has left.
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
        cache_bytes: int = 1 << 62,
    ) -> None:
        self._budget, self._algebra = budget, algebra
        if order is None:
            forest = next(candidates(Task.of(formula, Exact(), budget), method, budget)).draw()
            assert forest is not None
            order = forest[0]
        self.semiring = _semiring_for(algebra, formula, budget)
        every = range(1, formula.variables + 1)
        hidden = array("i", () if show is None else (v for v in every if v not in show))
        arrays = formula.scopes, pack(formula, budget), order, hidden
        tuning = method.tuning
        if algebra.reads != "sums" or self.makes_gates:  # Such values name their variables.
            tuning = tuning.replace(off=tuning.off | {"renaming"})
        self.native = native.Search(
            formula.variables, *arrays, self.semiring, cache_bytes, tuning, budget
        )

    @property
    def makes_gates(self) -> bool:
        """Whether its result is a circuit."""
        return self.semiring.kind == "gates"

    def advance(self, work: float = math.inf, threads: int = 1) -> bool:
        """Do about that much work in all, and say whether the search is done."""
        search, end = self.native, self.native.work + work
        while not search.advance(min(end - search.work, threads * _WORK_BETWEEN_REPORTS), threads):
            self._budget.report("searching", search.progress)
            if search.work >= end:
                return False
        return True

    def bounds(self) -> "Enclosure | None":
        """See `Attempt`. After an exception they are those of a recent pause."""
        from fractions import Fraction

        from fptkc.arithmetic.reals import enclosure

        algebra, semiring = self._algebra, self.semiring
        is_number = semiring.kind in ("integers", "floats") and algebra.reads == "sums"
        is_monotone = is_number and not algebra.degrees and not has_signs(algebra.weights)
        if not is_monotone or not (found := self.native.bounds()):
            return None
        low, high = enclosure(*found)
        if not isinstance(semiring, Integers):
            return low, high
        return Fraction(math.ceil(low), semiring.scale), Fraction(math.floor(high), semiring.scale)

    def sums(self) -> Sums:
        """The result of a finished run."""
        return self.semiring.sums(self.native.result())

    def models(self) -> Models | None:
        """The result of a finished run for samples."""
        if all(self._algebra.weights.values()):
            return None if self.native.is_false() else self
        return self if self.native.draw(1, array("i")) else None  # All may weigh nothing.

    def draw(self, n: int, random: "Random") -> list[bytes]:
        seed, size = array("i", [random.getrandbits(31) for _ in range(8)]), self.semiring.size
        table = self.native.draw(n, seed)
        return [table[start : start + size] for start in range(0, len(table), size)]

    def __iter__(self) -> NoReturn:
        raise NotImplementedError("gates with counted components in them are only to draw from")

    def gates(self) -> "Gates":
        """A smooth d-DNNF, not structured. The other variables must be functions of its own."""
        from fptkc.circuit.gates import Gates

        self.advance()
        return Gates(self.semiring.size, *self.native.result())


def _semiring_for(algebra: Algebra[Any], formula: Formula, budget: Budget) -> Semiring:
    if algebra.draws:
        whole = whole_weights(algebra.weights, budget)[0]
        return Semiring("gates to draw from", whole, max(formula.variables, 1))
    is_witnessed = algebra.reads in ("gradient", "cheapest", "heaviest")
    if is_witnessed or not algebra.needs_gates():
        semiring = algebra.witnessed(budget)
        if algebra.reads != "gradient" or semiring.size <= _LONGEST_IN_FORWARD_MODE:
            return semiring
    return Semiring("gates", size=formula.variables)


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
