"""A theory as dense tables over its integers, choices and Booleans, and not over their bits.

A constraint becomes a table of 0 and 1. A long one becomes a chain of such tables, whose links are
further variables that hold its state.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import islice
from typing import TypeAlias

from fptkc.arithmetic.wire import Weights
from fptkc.budget import Budget
from fptkc.constraints import Constraint
from fptkc.constraints.base import State
from fptkc.constraints.theory import Theory
from fptkc.modelling.domains import Code
from fptkc.modelling.factors import Entries

Axis: TypeAlias = tuple[int, int, list[int]]
"""A variable, the length of the table's axis, and the index that each value that is left picks."""

_UNCHAINED = 64  # A constraint of so many cells is one table.


class TooLargeError(Exception):
    """The tables of the constraints alone would have more cells than are allowed."""


class Network:
    """Variable i has the `codes[i]`, unless it is a link, and may take the positions `kept[i]`.

    The first tables hold the weights of the `wanted` variables, which are the first variables.
    """

    def __init__(self, theory: Theory, cells: float, budget: Budget) -> None:
        coding, self._cells = theory.coding, cells
        self.codes: list[Code] = list(coding.codes.values())
        self._spend(theory.formula.variables + sum(code.size for code in self.codes))
        first = coding.booleans.visible + 1
        self.wanted = len(self.codes) + first - 1
        others = *range(1, first), *range(theory.visible + 1, theory.formula.variables + 1)
        self.codes += (Code("order", 2, range(v, v + 1)) for v in others)
        self.owners = {bit: v for v, code in enumerate(self.codes) for bit in code.bits}
        self.kept = [list(range(code.size)) for code in self.codes]
        self._axes = [(v, len(kept), kept) for v, kept in enumerate(self.kept)]
        self.tables: list[tuple[list[Axis], Entries]] = []
        self._theory, self._budget = theory, budget

    def fill(self, assumed: Iterable[int]) -> None:
        """Make the tables of the constraints and the factors."""
        coding, formula, numbers = self._theory.coding, self._theory.formula, self.owners
        for literal in assumed:
            variable = numbers[abs(literal)]
            self._keep(variable, self._truths(literal, range(self.codes[variable].size)))
        if len(formula) > len(coding.own):
            for index, constraint in self._budget.watch(enumerate(formula)):
                if index not in coding.own:
                    self._add(constraint)
        if self._theory.multiplier != 1:
            self.tables.append(([], Entries([self._theory.multiplier])))
        for factor, axes in zip(coding.rules.factors, coding.axes, strict=True):
            self.tables.append((list(map(self._axis, axes)), factor.entries))

    def weigh(self, weights: Weights, *, each: bool) -> None:
        """Put first a table for each variable with weights or in no table, or for `each` wanted."""
        listed = {axis[0] for axes, _ in self.tables for axis in axes}
        own = []
        for variable, code in enumerate(self.codes):
            if given := weights_of(code, weights):
                own.append(([self._axes[variable]], Entries(given)))
            elif variable not in listed or (each and variable < self.wanted):
                own.append(([self._axes[variable]], _entries((1,) * code.size)))
        self.tables[:0] = own

    def drop_barren(self, needed: Collection[int]) -> None:
        """Drop each table whose last variable it alone has, and over which it sums to 1."""
        uses = [len(self.tables) * (v in needed) for v in range(len(self.kept))]
        for axes, _ in self.tables:
            for axis in axes:
                uses[axis[0]] += 1
        ending = {axes[-1][0]: index for index, (axes, _) in enumerate(self.tables) if axes}
        pending, dropped = list(ending), set()
        while pending:
            if uses[variable := pending.pop()] != 1 or variable not in ending:
                continue
            axes, entries = self.tables[index := ending.pop(variable)]
            _, size, picks = axes[-1]
            if sorted(picks) == list(range(size)) and entries.is_normalized(size):
                dropped.add(index)
                self.kept[variable] = [0]
                for parent, _, _ in axes[:-1]:
                    uses[parent] -= 1
                    pending.append(parent)
                    if not uses[parent]:  # It is still to be summed over.
                        axis = self._axes[parent]
                        self.tables.append(([axis], _entries((1,) * axis[1])))
        self.tables = [table for index, table in enumerate(self.tables) if index not in dropped]

    def roundings(self) -> int:
        """The most that any term of the total meets: of its entries, its products and its sums."""
        return 2 * len(self.tables) + sum(map(len, self.kept))

    def model(self, values: Sequence[int]) -> bytes:
        """A byte for each bit, given each variable's index among its kept positions."""
        model = bytearray(self._theory.formula.variables)
        for code, kept, value in zip(self.codes, self.kept, values, strict=False):
            for index, bit in enumerate(code.bits):
                model[bit - 1] = _bit(code, index, kept[value])
        return bytes(model)

    def _axis(self, axis: Code | int) -> Axis:
        if isinstance(axis, Code):
            return self._axes[self.owners[axis.bits[0]]]
        variable = self.owners[abs(axis)]
        return variable, 2, self._truths(axis, self.kept[variable])

    def _truths(self, literal: int, positions: Iterable[int]) -> list[int]:
        code = self.codes[self.owners[abs(literal)]]
        return [_bit(code, abs(literal) - code.bits[0], p) ^ (literal < 0) for p in positions]

    def _keep(self, variable: int, allowed: Sequence[int]) -> None:
        if kept := [position for position in self.kept[variable] if allowed[position]]:
            self.kept[variable][:] = kept  # The axes share this list.
        else:
            self.tables.append(([], _entries((0,))))

    def _add(self, constraint: Constraint) -> None:
        places: dict[int, list[tuple[int, int]]] = {}
        for place, bit in enumerate(constraint.variables):
            places.setdefault(self.owners[bit], []).append((place, bit))
        is_long = math.prod(self.codes[v].size for v in islice(places, 7)) > _UNCHAINED
        axes, states, combine = list[Axis](), [constraint.start], constraint.combine
        for variable, own in places.items():
            if is_long and len(axes) > 1 and len(set(states)) < len(states):
                axes, states = self._link(axes, states)
            size = self.codes[variable].size
            self._spend(size * (len(states) + len(own)))
            parts = [
                [constraint.element(place, bool(x)) for x in self._truths(bit, range(size))]
                for place, bit in own
            ]
            elements = [reduce(combine, each) for each in zip(*parts, strict=True)]
            states = [combine(state, element) for state in states for element in elements]
            axes.append(self._axes[variable])
        allowed = tuple(int(constraint.accepts(state)) for state in states)
        if len(axes) == 1:
            self._keep(axes[0][0], allowed)
        else:
            self.tables.append((axes, _entries(allowed)))

    def _link(self, axes: list[Axis], states: list[State]) -> tuple[list[Axis], list[State]]:
        """End a table with a new variable for the state so far, and start the next with it."""
        numbers = {state: number for number, state in enumerate(dict.fromkeys(states))}
        self._spend(len(states) * len(numbers) / 10)
        cells = [0] * (len(states) * len(numbers))
        for row, state in enumerate(states):
            cells[row * len(numbers) + numbers[state]] = 1
        self.kept.append(list(numbers.values()))
        self._axes.append(link := (len(self._axes), len(numbers), self.kept[-1]))
        self.tables.append(([*axes, link], Entries(cells)))
        return [link], list(numbers)

    def _spend(self, cells: float) -> None:
        self._cells -= cells
        if self._cells < 0:
            raise TooLargeError


def weights_of(code: Code, weights: Weights) -> list[Fraction]:
    """One for each position, if there are any. Only a Boolean's negation has a weight but 1."""
    literals = code.bits if code.encoding == "one-hot" else (-code.bits[0], *code.bits)
    return [weights[x] for x in literals] if code.bits[0] in weights else []


def _bit(code: Code, index: int, position: int) -> int:
    if code.encoding == "binary":
        return position >> index & 1
    return int(position > index if code.encoding == "order" else position == index)


@lru_cache(maxsize=64)
def _entries(numbers: tuple[int, ...]) -> Entries:
    return Entries(numbers)
