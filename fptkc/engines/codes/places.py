"""A formula and an algebra as a binary code: what each place is worth, and what else must hold."""

from collections.abc import Collection, Sequence
from typing import Any

from fptkc.algebra.base import Algebra, Sums
from fptkc.arithmetic.gf2 import echelon
from fptkc.arithmetic.semirings import Integers
from fptkc.budget import Budget
from fptkc.constraints import Xor
from fptkc.engines.base import Form
from fptkc.engines.codes.code import Code
from fptkc.record import Record
from fptkc.structure.sums import Sum


class Place(Record):
    """A place holds 1 if its `literal` is true. Then it adds `degree` and weighs `one`."""

    literal: int
    degree: int
    one: int
    zero: int


class WeightedCode(Record):
    """Sum over the words that satisfy the `sides`; each stands for 2^`doublings` models.

    The weights of the places are those of the `integers`. No degree above `highest` is wanted.
    """

    code: Code
    places: Sequence[Place]
    sides: Sequence[Sum]
    doublings: int
    highest: int
    integers: Integers

    def sums(self, totals: dict[int, int], multiple: int = 1) -> Sums:
        """The answer, from a multiple of the words' total at each degree."""
        return {
            degree: self.integers.unscaled(total << self.doublings, multiple)
            for degree, total in totals.items()
            if degree <= self.highest
        }


def weighted_code(
    form: Form,
    xors: Sequence[Xor],
    sides: Sequence[Sum],
    kept: Collection[int],
    algebra: Algebra[Any],
    budget: Budget,
) -> WeightedCode | None:
    """The `kept` variables become places; the others are eliminated. None without a solution."""
    integers = algebra.integers(budget)
    weights = integers.whole
    signs = {abs(x): x for side in sides[:1] for x in side.weights}

    def place(v: int) -> Place:
        """Of the two literals the one with a degree, so that places of one kind look alike."""
        x = max(
            (v, -v),
            key=lambda x: (algebra.degrees.get(x, 0), x == signs.get(v), weights.get(x, 1)),
        )
        return Place(x, algebra.degrees.get(x, 0), weights.get(x, 1), weights.get(-x, 1))

    places = [place(v) for v in budget.watch(sorted(kept))]
    others = [v for v in range(1, form.formula.variables + 1) if v not in kept]
    hidden = [] if form.show is None else [v for v in others if v not in form.show]
    counted = others if form.show is None else [v for v in others if v in form.show]
    budget.afford((len(xors) + form.formula.variables) * form.formula.variables // 3)
    bits = {}  # A literal is the value of a column, or that plus bit 0.
    for column, x in enumerate([*(each.literal for each in places), *counted, *hidden], 1):
        bits[x], bits[-x] = 1 << column, 1 << column | 1

    def row(xor: Xor) -> int:
        found = int(xor.odd)
        for x in xor.literals:
            found ^= bits[x]
        return found

    rows = echelon(map(row, xors), budget)
    if 0 in rows:
        return None
    doublings = sum(len(places) + 1 + i not in rows for i in range(len(counted)))
    highest = algebra.up_to(sum(each.degree for each in places))
    return WeightedCode(Code(len(places), rows), places, sides, doublings, highest, integers)
