"""Runs of dense tables: sums and their derivatives, the heaviest values, and samples.

Doubles are tried first where rounding is allowed. If one leaves its range the run starts again on
wide floats, or on whole numbers where values are to be compared.
"""

import math
from array import array
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc._native import dense
from fptkc.arithmetic import reals
from fptkc.arithmetic.wire import Number, from_words, to_words
from fptkc.budget import Budget
from fptkc.descent import Descent, finish
from fptkc.engines.tables.elimination import Elimination
from fptkc.engines.tables.network import Axis, Network
from fptkc.modelling.factors import Entries

if TYPE_CHECKING:
    from random import Random

_WORK_PER_TIE = 500  # Python compares one cell in the time of the kernel's exact run on this much.

Tables: TypeAlias = Sequence[tuple[list[Axis], Entries]]
Sums: TypeAlias = list[list[Number]]
"""The total alone in a list, and its derivatives by the entries of the first tables."""


def sums(plan: dense.Plan, tables: Tables, wanted: int, exact: bool, budget: Budget) -> Sums:
    """Fractions if `exact`, and else Decimals. Derivatives are for the `wanted` tables."""

    def passes(kind: type[dense.Doubles]) -> list[tuple[list[Any], int]]:
        run = _started(kind, plan, tables, budget)
        return [run.forward(1 << 30, wanted > 0), *(run.backward(wanted) if wanted else ())]

    if exact:
        scales = [1, *(entries.whole[1] for _, entries in tables)]
        whole, found = math.prod(budget.watch(scales)), passes(dense.Integers)
        rows = []
        for (row, _), scale in zip(found, scales, strict=False):
            budget.check()
            rows.append([Fraction(from_words(words) * scale, whole) for words in row])
        return rows
    with suppress(OverflowError):
        found, wide = passes(dense.Doubles), reals.context()
        powers = {exponent: wide.power(2, exponent) for exponent in {e for _, e in found}}
        return [[wide.multiply(Decimal(x), powers[e]) for x in row] for row, e in found]
    return [list(map(reals.from_words, row)) for row, _ in passes(dense.Reals)]


def draws(
    plan: dense.Plan, network: Network, random: "Random", budget: Budget
) -> Iterator[bytes] | None:
    """Models in exact proportion to their weight, without end; None if none has a weight."""
    run = _started(dense.Integers, plan, network.tables, budget)
    steps = [(table, step[2]) for table, step in enumerate(plan.steps(), len(network.tables) + 1)]

    def draw() -> bytes:
        values = array("i", [0]) * len(network.kept)
        for table, variable in budget.watch(reversed(steps)):
            if variable >= 0:
                ends = list(accumulate(map(from_words, run.terms(table, values))))
                point = random.randrange(ends[-1])
                values[variable] = sum(end <= point for end in ends)
        return network.model(values)

    return iter(draw, None) if from_words(run.forward(1 << 30, True)[0][0]) else None


class Maximum:
    """The values of the `last` variables that weigh the most, once the others are summed out.

    Doubles rule out all values but those within their error bound of the best. Only those, and
    only the cells that they lead to, are then compared in whole numbers. If those are many, the
    kernel does that for all cells.
    """

    def __init__(
        self, chosen: Elimination, network: Network, last: Collection[int], budget: Budget
    ) -> None:
        self._plan, self._tables = chosen.plan, network.tables
        self._last, self._budget = last, budget
        self._steps = dict(enumerate(chosen.plan.steps(), len(network.tables) + 1))
        # The last value is for the steps without a sum.
        self._values = array("i", [0]) * (len(chosen.sizes) + 1)
        self._known: dict[tuple[int, ...], int] = {}
        self._most_known = 20 * len(self._steps) + chosen.work / _WORK_PER_TIE
        self._error = network.roundings() * 2**-51

    def values(self) -> "array[int] | None":
        """None if nothing has a weight."""
        with suppress(OverflowError):
            return self._walk(dense.Doubles)
        self._error = 0
        return self._walk(dense.Integers)

    def _walk(self, kind: type[dense.Doubles]) -> "array[int] | None":
        self._run = _started(kind, self._plan, self._tables, self._budget)
        [total], _ = self._run.forward(len(self._values) - 1 - len(self._last), True)
        if not (total if self._error else from_words(total)):
            return None
        for table, (first, second, variable, _) in reversed(self._steps.items()):
            if variable in self._last:
                weights = dict.fromkeys(self._candidates(table), 0)
                for value in weights if len(weights) > 1 else ():
                    self._values[variable] = value
                    weights[value] = self._exact(first) * self._exact(second)
                self._values[variable] = max(weights, key=weights.__getitem__)
        return self._values

    def _candidates(self, table: int) -> list[int]:
        if (variable := self._steps[table][2]) < 0:
            return [0]
        terms = self._run.terms(table, self._values)
        if not self._error:
            return [terms.index(max(terms, key=from_words))]
        least = max(terms) * (1 - self._error) if variable in self._last else 0
        return [value for value, term in enumerate(terms) if term and term >= least]

    def _exact(self, table: int) -> int:
        return finish(self._entry(table), self._budget)

    def _entry(self, table: int) -> Descent:
        """A table's entry at the values."""
        if len(self._known) > self._most_known:
            raise OverflowError("too many ties")
        values = self._values
        if table not in self._steps:
            (axes, entries), index = self._tables[table - 1], 0
            for variable, length, picks in axes:
                index = index * length + picks[values[variable]]
            return entries.whole[0][index] if table else 1
        first, second, variable, scope = self._steps[table]
        if (key := (table, *map(values.__getitem__, scope))) not in self._known:
            terms = [0]
            for value in self._candidates(table):
                values[variable] = value
                terms.append((yield self._entry(first)) * (yield self._entry(second)))
            self._known[key] = max(terms) if variable in self._last else sum(terms)
        return self._known[key]


def _started(
    kind: type[dense.Doubles], plan: dense.Plan, tables: Tables, budget: Budget
) -> dense.Doubles:
    listed: list[Any] = [entries.floats for _, entries in tables]
    if kind is dense.Reals:
        listed = [map(reals.to_words, entries.exact) for _, entries in budget.watch(tables)]
    elif kind is dense.Integers:
        listed = [map(to_words, entries.whole[0]) for _, entries in budget.watch(tables)]
    elif None in listed:
        raise OverflowError("an entry is beyond the doubles")
    return kind(plan, [axes for axes, _ in tables], listed, dense.UNITS - 1, budget)
