"""The listing as pieces: each fixes the highest inputs, and tries all values of the others."""

import math
from array import array
from collections import Counter
from typing import Any

from fptkc._native import listing as kernel
from fptkc.algebra.base import Algebra, Sums
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.packing import body_of, is_arithmetic, pack, spelled
from fptkc.engines.base import Form
from fptkc.engines.pieces import Pieces, Totals
from fptkc.engines.worths import Tallies, unscaled

_LEAST_BITS = 14
_WORK_OF_PIECE = 2e6


class InputRanges(Pieces):
    """The kernel's program is not pickled. A worker makes it again from the same `arguments`."""

    def __init__(
        self,
        arguments: tuple[Any, ...],
        made: kernel.Lister,
        tallies: Tallies,
        algebra: Algebra[Any],
    ) -> None:
        self._arguments, self._order = arguments, made.inputs
        self._tallies, self._algebra = tallies, algebra
        self._made: kernel.Lister | None = made
        self.inputs = inputs = len(made.inputs)
        self.reason = f"{inputs} inputs define all other variables"
        if made.linear_inputs:
            self.reason += f", and {made.linear_inputs} of them are solved for"
        split, work_per_key = 0, 600 + 400 * len(tallies.terms)
        while True:
            keys = min(made.models / 2**split + 1, tallies.most_keys)
            self.work_per_piece = made.work / 2**split + keys * work_per_key
            # Smaller pieces have the same keys again and again, so they must not be too small.
            enough = max(_WORK_OF_PIECE, 32 * min(keys, 4096) * work_per_key)
            if self.work_per_piece <= enough or inputs - split <= _LEAST_BITS:
                break
            split += 1
        self.pieces, self._bits = 1 << split, inputs - split
        self.bytes = 2 * made.bytes + math.ceil(keys) * (256 + sum(made.digits) // 4)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": None}

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        made = self._made = self._made or _prepared(self._arguments, budget)
        if made is None or made.inputs != self._order:
            raise RuntimeError("a worker found other inputs; it must run the same build of fptkc")
        totals: Counter[int] = Counter()
        step = max(cores, int(100 * cores * _WORK_OF_PIECE / self.work_per_piece))
        for first in range(start, stop, step):  # The keys of a long range may not fit in memory.
            budget.check()
            counts = made.count(first, min(first + step, stop), self._bits, cores, budget)
            keys = ((int.from_bytes(key, "little"), models) for key, models in counts.items())
            totals.update(self._tallies.totals(keys, [1 << n for n in made.digits], budget))
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return unscaled(totals, self._algebra, budget)


def job_for(form: Form, algebra: Algebra[Any], effort: int, budget: Budget) -> InputRanges | None:
    """None if no small support is found among the shown variables, or a sum is beyond a word."""
    formula, degrees = form.formula, algebra.degrees.values()
    if sum(degrees) >> 61 or min(degrees, default=0) < 0:
        return None
    if not all(is_arithmetic(body_of(each)) for each in formula.others.values()):
        parts = (part for each in budget.watch(formula) for part in spelled(each))
        formula = Formula.of(formula.variables, budget.watch(parts))
        if not all(is_arithmetic(body_of(each)) for each in formula.others.values()):
            return None
    allowed = array(
        "i", range(1, formula.variables + 1) if form.show is None else sorted(form.show)
    )
    tallies = Tallies(algebra, budget)
    records = pack(formula, budget)
    arguments = formula.variables, formula.scopes, records, allowed, tallies.terms, effort
    made = _prepared(arguments, budget)
    return InputRanges(arguments, made, tallies, algebra) if made else None


def _prepared(arguments: tuple[Any, ...], budget: Budget) -> kernel.Lister | None:
    variables, scopes, records, allowed, terms, effort = arguments
    widest = len(kernel.vector_units()) - 1
    return kernel.prepare(variables, scopes, records, allowed, terms, effort, widest, budget)
