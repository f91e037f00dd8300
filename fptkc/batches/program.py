"""A weighted count as a straight program, whose steps fill tables with sums of products.

Table 0 starts with the constants. Cells 0 and 1 hold those numbers, and cells 2v and 2v + 1 the
weights of variable v's being false and true. The multiplier follows.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from fptkc._native import batches as native
from fptkc.arithmetic.wire import Weights
from fptkc.budget import Budget
from fptkc.circuit.gates import Gates
from fptkc.errors import InputError
from fptkc.record import Record

Array: TypeAlias = "np.ndarray[Any, Any]"
Place: TypeAlias = tuple[int, int]
"""A table, and a cell in it."""


class Step(Record):
    """Fills `cells` cells from `out` on. The arrays hold pairs of offsets, one for each operand.

    A dense step has a cell for each `high` and `low` pair, and adds each of the `terms` to them;
    bits under the `masks` add as parities. Otherwise the terms of cell i lie between `ends[i]` and
    `ends[i + 1]`. An operand in table 0 `reads` the weights of some variables.
    """

    out: Place
    cells: int
    operands: tuple[Place, Place]
    reads: tuple[frozenset[int], frozenset[int]]
    terms: Array
    masks: Array
    low: "Array | None" = None
    high: "Array | None" = None
    ends: "Array | None" = None


class Program(Record):
    """The last cell of the last step is the count. A row takes `cost` products."""

    way: str
    constants: Array
    steps: Sequence[Step]
    cost: int


class Leaves(Record):
    """The stored `weights`, and the variables that are `varied`. Questions may name the `listed`.

    Those are literals: a one-hot code needs only its positive ones. The `observed` variables are
    given, and have no weights.
    """

    weights: Weights
    multiplier: int
    varied: frozenset[int]
    listed: frozenset[int]
    observed: frozenset[int]

    def constants(self, variables: int) -> Array:
        """The first cells of table 0."""
        found = np.tile([1.0, 0.0], (2 * variables + 3, 1))
        found[[0, -1, *map(cell_of, self.weights)]] = scaled(
            [0, self.multiplier, *self.weights.values()]
        )
        return found


def cell_of(literal: int) -> int:
    """Where table 0 holds its weight."""
    return 2 * abs(literal) + (literal > 0)


def scaled(numbers: Iterable[Any]) -> Array:
    """Each fraction as a double and a power of two, which is 0 unless the double needs one."""
    found = []
    for number in numbers:
        top, bottom = number.numerator, number.denominator
        if top < 0:
            raise InputError("a negative weight could cancel, so `prepare` takes none; mend it")
        power = top.bit_length() - bottom.bit_length()
        power *= abs(power) > 900
        found.append(((top << max(-power, 0)) / (bottom << max(power, 0)), power))
    return np.array(found, float)


def of_gates(
    gates: Gates,
    variables: Sequence[int],
    leaves: Leaves,
    assumed: Iterable[int],
    budget: Budget,
) -> Program:
    """The program of a smooth d-DNNF, whose variable i stands for `variables[i - 1]`."""
    constants, refuted = leaves.constants(max(variables, default=0)), {-x for x in assumed}
    cells = [
        0
        if x in refuted
        else cell_of(x)
        if x in leaves.listed or leaves.weights.get(x, 1) != 1
        else 1
        for v in budget.watch(variables)
        for x in (v, -v)
    ]
    varies = np.zeros(len(constants), np.uint8)
    varies[[cell_of(x) for v in leaves.varied for x in (v, -v)]] = True
    *arrays, cut = native.sums_of(gates, np.array(cells, np.int32), varies, budget)
    terms, ends = map(np.asarray, arrays)
    everything, steps = frozenset(variables), []
    for first, last, read in (0, cut, everything - leaves.varied), (cut, len(ends) - 1, everything):
        own = (0, len(constants) + first), last - first, ((0, 0), (0, 0)), (read, read)
        steps.append(Step(*own, terms, np.zeros(2, np.int32), ends=ends[first : last + 1]))
    return Program("circuit", constants, steps, len(terms) // 2)
