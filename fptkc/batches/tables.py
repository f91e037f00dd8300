"""A theory's first dense tables: the weights, the factors, and the constraints other than XORs."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count, starmap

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

    None if that would not pay: without XORs and factors, most cells would hold a 0. The weights of
    an observed variable are 0 or 1, so each table can have a copy of its own, which cuts the graph.
    Its marginal is then counted once for each copy, and the kernel caps that at 1.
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

    def weights(variable: int, copy: int) -> list[Table]:
        code = network.codes[variable]
        if code.encoding != "one-hot":
            return [table([(copy, *network._axis(v)[1:])], 2 * v, (), v) for v in code.bits]
        own = table([(copy, 0, [2 * x for x in network.kept[variable]])], 2 * code.bits[0] + 1)
        return [own.replace(reads=frozenset(code.bits))]

    observed = {network.owners[bit] for bit in leaves.observed}
    numbers = count(len(network.kept))
    # The last four constants are an identity matrix, which ties a variable to its XORs.
    constants = [leaves.constants(formula.variables), scaled([1, 0, 0, 1])]
    identity, tables, parities = len(constants[0]), list[Table](), defaultdict[int, list[int]](list)
    cell = identity + 4
    for axes, entries in budget.watch(network.tables):
        if axes or entries.numbers[0] != 1:
            floats = entries.floats
            constants.append(np.outer(floats, [1, 0]) if floats else scaled(entries.exact))
            copies = {v: next(numbers) for v, _, _ in axes if v in observed}
            tables += chain.from_iterable(starmap(weights, copies.items()))
            tables.append(table([(copies.get(v, v), n, x) for v, n, x in axes], cell))
            cell += len(constants[-1])
    for axis, xor in enumerate(xors.values()):
        for variable in xor.variables:
            parities[variable].append(axis)
        if xor.odd ^ sum(literal < 0 for literal in xor.literals) % 2:
            tables.append(table([], 0, [axis]))  # Cells 0 and 1 add 1 to the sum.
    listed = {axis[0] for axes, _ in network.tables for axis in axes}
    for variable, code in enumerate(budget.watch(network.codes)):
        first = code.bits.start
        is_free = variable not in listed and len(network.kept[variable]) == 2
        if is_free and len(code.bits) == 1 and first in parities:
            tables.append(table([], 2 * first, parities.pop(first), first))
        else:
            tables += weights(variable, variable)
    tables += (table([network._axis(bit)], identity, own) for bit, own in parities.items())
    found = np.concatenate(constants)
    zeros = np.count_nonzero(found[identity + 4 :, 0] == 0) / max(cell - identity - 4, 1)
    return tables, found, zeros
