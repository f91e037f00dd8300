"""A program's instructions for one question: which steps run, and where their tables lie."""

from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np

from fptkc.batches.program import Program

Request: TypeAlias = tuple[int, tuple[int, ...], int]
"""A question, the cells that it asks about, and the number of totals."""

TOTAL, GRADIENT, SLOPES, MARGINALS, MOST_PROBABLE, SAMPLE = range(6)
_FORWARD, _BACKWARD, _CLEAR, _SEED = range(4)


class Schedule:
    """What the kernel reads. The first `once` of the `instructions` depend on no input.

    The answers are about the `asked` cells, and end with the `totals`: the count's logarithm, and
    the count. A slope is the derivative by a cell less that by the one before it. The reverse pass
    goes only to the asked cells, and the adjoint of table t is table ~t.
    """

    def __init__(self, program: Program, inputs: tuple[Any, Any], request: Request) -> None:
        self.question, asked, self.totals = request
        self.weighed, self.given, self.asked = (np.array(x, np.int32) for x in (*inputs, asked))
        self.constants, steps = program.constants, program.steps
        sizes = {0: len(self.constants)} | {step.out[0]: step.out[1] + step.cells for step in steps}
        sizes |= {~table: size for table, size in sizes.items()}
        if last := steps[-1].out[0]:  # The entries of dense tables need no adjoints.
            sizes[~0] = 2 * max([0, *inputs[1], *(cell >> 1 for cell in asked)]) + 2
        once, each_time = list[Any](), list[Any]()
        for step, varies in zip(steps, _depending(program, {*inputs[0], *inputs[1]}), strict=True):
            (each_time if any(varies) else once).append((_FORWARD, step, step.out, *step.operands))
        if self.question in (GRADIENT, SLOPES, MARGINALS):
            each_time += ((_CLEAR, steps[-1], (~table, 0)) for table in {0, last})
            each_time.append((_SEED, steps[-1], (~last, sizes[last] - 1)))
            each_time += _reverse_pass(program, {cell >> 1 for cell in asked})
        used = {place[0] for _, _, *places in each_time for place in places if place}
        kept = {0, ~0, last} | used.intersection(out[0] for _, _, out, *_ in once)
        if self.question in (MOST_PROBABLE, SAMPLE):
            kept |= sizes.keys()
        self.once, self.cells, self._addresses = len(once), sizes[0], {0: 0}
        self.instructions = self._placed(once + each_time, sizes, kept)
        self.root = self._addresses[last] + sizes[last] - 1
        self.adjoints = self._addresses.get(~0, 0)

    def _placed(self, instructions: list[Any], sizes: dict[int, int], kept: set[int]) -> list[Any]:
        """The instructions with addresses. A table's room is used again after its last use."""
        found, addresses, free = [], self._addresses, defaultdict[int, list[int]](list)
        ends = {x[0]: i for i, (_, _, *places) in enumerate(instructions) for x in places if x}
        for index, (action, step, *places) in enumerate(instructions):
            if (table := places[0][0]) not in addresses:
                room = _room(sizes[table])
                addresses[table] = free[room].pop() if free[room] else self.cells
                self.cells = max(self.cells, addresses[table] + room)
            cells = [addresses[place[0]] + place[1] if place else -1 for place in places]
            cells += [sizes[table]] * (action == _CLEAR)
            found.append((action, step, *cells, *[-1] * (5 - len(cells))))
            for table in {x[0] for x in places if x and ends[x[0]] == index} - kept:
                free[_room(sizes[table])].append(addresses[table])
        return found


def _room(size: int) -> int:
    """A size rounded up to three binary digits, so that similar tables share rooms."""
    unit = 1 << max(size.bit_length() - 3, 0)
    return -(-size // unit) * unit


def _reverse_pass(program: Program, variables: set[int]) -> list[Any]:
    found, wanted = list[Any](), _depending(program, variables)
    for step, wants in zip(program.steps[::-1], wanted[::-1], strict=True):
        a, b = step.operands
        to_a, to_b = ((~t, cell) if x else None for (t, cell), x in zip((a, b), wants, strict=True))
        if to_a or to_b:
            found += ((_CLEAR, step, to) for to in (to_a, to_b) if to and to[0] != ~0)
            adjoint = ~step.out[0], step.out[1]
            found.append((_BACKWARD, step, adjoint, to_b and a, to_a and b, to_a, to_b))
    return found


def _depending(program: Program, variables: set[int]) -> list[list[bool]]:
    """For each operand of each step, whether it depends on the weights of these variables."""
    found, tables = [], set()
    for step in program.steps:
        operands = zip(step.operands, step.reads, strict=True)
        found.append([t in tables if t else not variables.isdisjoint(x) for (t, _), x in operands])
        if any(found[-1]):
            tables.add(step.out[0])
    return found
