"""A theory's first dense tables: the weights, the factors, and the constraints other than XORs."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fptkc.batches.contraction import Table
from fptkc.batches.program import Array, Leaves, scaled
from fptkc.budget import Budget
from fptkc.constraints.sums import TRUE, Xor
from fptkc.constraints.theory import Theory
from fptkc.engines.tables.network import Axis, Network, TooLargeError
from fptkc.modelling.declared import Rules
from fptkc.modelling.encoding import Coding

_MOST_CELLS = 10**6  # of the constraints' tables, which Python fills


def tables_of(
    theory: Theory, assumed: Sequence[int], leaves: Leaves, budget: Budget
) -> tuple[list[Table], Array, float] | None:
    """The tables, the constants that they lie in, and the share of zeros among their entries.

    None if that would not pay: without XORs and factors, most cells would hold a 0.
    """
    formula = theory.formula
    xors = {i: c for i, c in formula.others.items() if isinstance(c, Xor) and c.literals}
    if not xors and not theory.has_tables:
        return None
    rest = formula.replace(others={**formula.others, **dict.fromkeys(xors, TRUE)})
    coding = theory.coding or Coding({}, rest, theory, Rules({}))
    try:
        network = Network(theory.replace(formula=rest, coding=coding), _MOST_CELLS, budget)
        network.fill(assumed)
    except TooLargeError:
        return None

    def table(axes: Sequence[Axis], cell: int, parities: Sequence[int] = (), bit: int = 0) -> Table:
        offsets, stride = dict[int, Sequence[int]](), 2 if parities else 1
        for variable, length, picks in reversed(axes):
            before = offsets.get(axis := len(xors) + variable, [0] * len(picks))
            offsets[axis] = [x + stride * pick for x, pick in zip(before, picks, strict=True)]
            stride *= length
        basis = [sum(1 << axis for axis in parities)] if parities else []
        return Table(
            dict.fromkeys([*parities, *offsets], 1), offsets, basis, cell, frozenset({bit} - {0})
        )

    # The last four constants are an identity matrix, which ties a variable to its XORs.
    constants = [leaves.constants(formula.variables), scaled([1, 0, 0, 1])]
    identity, tables, parities = len(constants[0]), [], defaultdict[int, list[int]](list)
    cell = identity + 4
    for axes, entries in budget.watch(network.tables):
        if axes or entries.numbers[0] != 1:
            floats = entries.floats
            constants.append(np.outer(floats, [1, 0]) if floats else scaled(entries.exact))
            tables.append(table(axes, cell))
            cell += len(constants[-1])
    for axis, xor in enumerate(xors.values()):
        for variable in xor.variables:
            parities[variable].append(axis)
        if xor.odd ^ sum(literal < 0 for literal in xor.literals) % 2:
            tables.append(table([], 0, [axis]))  # Cells 0 and 1 add 1 to the sum.
    listed = {axis[0] for axes, _ in network.tables for axis in axes}
    for variable, (code, kept) in enumerate(
        budget.watch(zip(network.codes, network.kept, strict=False))
    ):
        first = code.bits.start
        if code.encoding == "one-hot":
            own = table([(variable, 0, [2 * position for position in kept])], 2 * first + 1)
            tables.append(own.replace(reads=frozenset(code.bits)))
        elif variable not in listed and len(kept) == code.size == 2 and first in parities:
            tables.append(table([], 2 * first, parities.pop(first), first))
        else:
            tables += (table([network._axis(bit)], 2 * bit, (), bit) for bit in code.bits)
    tables += (table([network._axis(bit)], identity, own) for bit, own in parities.items())
    found = np.concatenate(constants)
    zeros = np.count_nonzero(found[identity + 4 :, 0] == 0) / max(cell - identity - 4, 1)
    return tables, found, zeros
