"""The listing as pieces: each fixes the highest inputs, and tries all values of the others."""

from array import array
from typing import Any

from fptkc._native import listing as native
from fptkc.algebra.base import Algebra
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.packing import body_of, is_arithmetic, pack, spelled
from fptkc.engines.base import Form
from fptkc.engines.visiting import Findings, Request, Visiting

_LEAST_BITS = 14
_WORK_OF_PIECE = 2e6


class InputRanges(Visiting):
    """It has no `pieces` if no small support is found among the shown variables.

    A worker makes the `kernel` again from the same arguments.
    """

    pieces = 0

    def __init__(self, form: Form, algebra: Algebra[Any], effort: int, budget: Budget) -> None:
        super().__init__(algebra, form.formula.variables, budget)
        if (formula := _as_sums(form.formula, budget)) is None:
            return
        every = range(1, formula.variables + 1)
        allowed = array("i", every if form.show is None else sorted(form.show))
        columns = array("i", sorted(algebra.marked()) if algebra.reads != "sums" else ())
        problem = formula.variables, formula.scopes, pack(formula, budget)
        self._arguments = *problem, allowed, self.keys.terms, columns, effort
        self.kernel = made = self._prepared(budget)
        if made is None:
            return
        self.lay_out(columns, made.digits)
        self._order, self.inputs = made.inputs, len(made.inputs)
        self.reason = f"{self.inputs} inputs define all other variables"
        self.pieces, self._bits = 1, self.inputs
        while True:
            work, size = self.price(made.models, self.pieces)
            self.work_per_piece = (made.work + work) / self.pieces
            # Smaller pieces have the same keys again and again, so they must not be too small.
            keys = min(made.models / self.pieces, 4096)
            enough = max(_WORK_OF_PIECE, 32 * self.price(keys, 1)[0])
            if self.work_per_piece <= enough or self._bits <= _LEAST_BITS:
                break
            self.pieces, self._bits = 2 * self.pieces, self._bits - 1
        self.bytes = 2 * made.bytes + size

    def visit(
        self, start: int, stop: int, request: Request, cores: int, budget: Budget
    ) -> Findings:
        made = self.kernel = self.kernel or self._prepared(budget)
        if made is None or made.inputs != self._order:
            raise RuntimeError("a worker found other inputs; it must run the same build of fptkc")
        return made.visit(start, stop, self._bits, request, cores, budget)

    def _prepared(self, budget: Budget) -> native.Lister | None:
        return native.prepare(*self._arguments, len(native.vector_units()) - 1, budget)


def _as_sums(formula: Formula, budget: Budget) -> Formula | None:
    """The formula in clauses and in sums that fit a word, if it can be spelled so."""
    if not all(is_arithmetic(body_of(each)) for each in formula.others.values()):
        parts = (part for each in budget.watch(formula) for part in spelled(each))
        formula = Formula.of(formula.variables, budget.watch(parts))
    return formula if all(is_arithmetic(body_of(x)) for x in formula.others.values()) else None
