"""A program's instructions for one question: which steps run, and where their tables lie."""

from collections import defaultdict
from typing import Any

import numpy as np

from fptkc.batches.program import Program

TOTAL, GRADIENT, MARGINALS, MOST_PROBABLE, SAMPLE = range(5)
_FORWARD, _BACKWARD, _CLEAR, _SEED = range(4)


class Schedule:
    """What the kernel reads. The instructions that depend on no input run `once`.

    The answers are about the `asked` cells. The reverse pass goes only to those, and the adjoint of
    table t is table ~t. A `partition` lists the cells of all values of one asked variable. Their
    parts add up to the count, which spares the steps that lead from there to the root.
    """

    def __init__(
        self,
        program: Program,
        inputs: tuple[tuple[int, ...], tuple[int, ...]],
        question: int,
        asked: tuple[int, ...],
        partition: tuple[int, ...],
    ) -> None:
        self.question, self.constants, steps = question, program.constants, program.steps
        lists = (np.array(x, np.int32) for x in (*inputs, asked, partition))
        self.weighed, self.given, self.asked, self.partition = lists
        self._sizes = {0: len(self.constants)} | {s.out[0]: s.out[1] + s.cells for s in steps}
        root = steps[-1].out[0], self._sizes[steps[-1].out[0]] - 1
        self._sizes |= {~table: size for table, size in self._sizes.items()}
        if root[0]:  # The entries of dense tables need no adjoints.
            self._sizes[~0] = 2 * max([0, *inputs[1], *(cell >> 1 for cell in asked)]) + 2
        once: list[Any] = []
        each_time: list[Any] = []
        for step, varies in zip(steps, _depending(program, {*inputs[0], *inputs[1]}), strict=True):
            instruction = _FORWARD, step, step.out, *step.operands, None, None
            (each_time if any(varies) else once).append(instruction)
        goes_back = question in (GRADIENT, MARGINALS)
        if goes_back:
            each_time += self._reverse_pass(program, {cell >> 1 for cell in asked}, root)
        kept = {0, *([~0] * goes_back), *([] if partition else [root[0]])}
        each_time = _needed(each_time, used := set(kept))
        kept |= used.intersection(instruction[2][0] for instruction, _ in _needed(once, set(used)))
        if question >= MOST_PROBABLE:
            kept |= self._sizes.keys()
        self.cells, self._addresses = self._sizes[0], {0: 0}
        self._free: defaultdict[int, list[int]] = defaultdict(list)
        self.once = self._placed(_needed(once, used), kept)
        self.each_time = self._placed(each_time, kept)
        self.root, self.adjoints = (
            self._addresses.get(root[0], 0) + root[1],
            self._addresses.get(~0, 0),
        )

    def _reverse_pass(self, program: Program, variables: set[int], root: Any) -> list[Any]:
        last = program.steps[-1]
        found: list[Any] = [(_CLEAR, last, (~t, 0), *[None] * 4) for t in {0, root[0]}]
        found.append((_SEED, last, (~root[0], root[1]), *[None] * 4))
        for step, wants in reversed(
            [*zip(program.steps, _depending(program, variables), strict=True)]
        ):
            if any(wants):
                (a, b), (to_a, to_b) = (
                    step.operands,
                    [
                        (~table, cell) if wanted else None
                        for (table, cell), wanted in zip(step.operands, wants, strict=True)
                    ],
                )
                found += ((_CLEAR, step, to, *[None] * 4) for to in (to_a, to_b) if to and ~to[0])
                adjoint = ~step.out[0], step.out[1]
                found.append((_BACKWARD, step, adjoint, to_b and a, to_a and b, to_a, to_b))
        return found

    def _placed(self, instructions: list[Any], kept: set[int]) -> list[Any]:
        """The instructions with addresses. A table's room is used again after its last use."""
        found, addresses = [], self._addresses
        for (action, step, *places), ending in instructions:
            if (table := places[0][0]) not in addresses:
                room = self._room(table)
                addresses[table] = self._free[room].pop() if self._free[room] else self.cells
                self.cells = max(self.cells, addresses[table] + room)
            cells = [addresses[place[0]] + place[1] if place else -1 for place in places]
            if action == _CLEAR:
                cells[1] = self._sizes[table]
            found.append((action, step, *cells))
            for table in ending - kept:
                self._free[self._room(table)].append(addresses[table])
        return found

    def _room(self, table: int) -> int:
        """A table's size, rounded up to three binary digits, so that similar ones share rooms."""
        size = self._sizes[table]
        unit = 1 << max(size.bit_length() - 3, 0)
        return -(-size // unit) * unit


def _depending(program: Program, variables: set[int]) -> list[list[bool]]:
    """For each operand of each step, whether it depends on the weights of these variables."""
    found, tables = [], set()
    for step in program.steps:
        operands = zip(step.operands, step.reads, strict=True)
        found.append(
            [t in tables if t else not variables.isdisjoint(read) for (t, _), read in operands]
        )
        if any(found[-1]):
            tables.add(step.out[0])
    return found


def _needed(instructions: list[Any], used: set[int]) -> list[Any]:
    """Those that lead to the `used` tables, each with the tables that it is the last to use."""
    found = []
    for instruction in reversed(instructions):
        action, _, *places = instruction
        if action != _FORWARD or places[0][0] in used:
            found.append((instruction, ending := {place[0] for place in places if place} - used))
            used |= ending
    return found[::-1]
