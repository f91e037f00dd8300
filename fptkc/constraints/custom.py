"""New constraint kinds from their commutative state transition systems (Definition 3)."""

from collections.abc import Callable, Container, Hashable, Iterable
from functools import cached_property
from operator import index
from typing import Any

from fptkc import limits
from fptkc.constraints.base import Plain, Values, is_true, require_ints
from fptkc.constraints.ranges import Ranges, clipped
from fptkc.constraints.sums import FALSE, TRUE
from fptkc.errors import InputError
from fptkc.record import Record


class StateSystem(Record, hidden=("words",)):
    """A minimal commutative state transition system. Build one with `state_system`.

    States are numbered from the start, 0. `moves[s]` holds the states after a false and after a
    true literal, and `words[s]` how many false and true literals lead from the start to s.
    """

    name: str
    moves: tuple[tuple[int, int], ...]
    accepting: frozenset[int]
    words: tuple[tuple[int, int], ...]

    def __len__(self) -> int:
        return len(self.moves)

    def combine(self, first: int, second: int) -> int:
        """The monoid's operation: continue from one state by a word that leads to the other."""
        first, second = max(first, second), min(first, second)
        for value, repeats in enumerate(self.words[second]):
            for _ in range(repeats):
                first = self.moves[first][value]
        return first


def state_system(
    start: Hashable,
    step: Callable[[Any, bool], Hashable],
    accepting: Callable[[Any], bool] | Container[Any],
    name: str = "custom",
) -> StateSystem:
    """Define a constraint kind: `step(state, value)` gives the state after reading a literal.

    The reachable states are explored, merged where they have the same future, and checked for
    commutativity, so that the order of the literals cannot matter.
    """
    accepts = accepting if callable(accepting) else accepting.__contains__
    states, moves, _ = _explore(start, step)
    final = [bool(accepts(state)) for state in states]
    block = _equivalence_classes(moves, final)
    for state, (on_false, on_true) in zip(states, moves, strict=True):
        one, other = moves[on_false][True], moves[on_true][False]
        if block[one] != block[other]:
            raise InputError(
                f"the transitions of {name!r} do not commute: from {state!r}, false then true "
                f"leads to {states[one]!r}, but true then false leads to {states[other]!r}; "
                "for a rule that depends on the order, use fptkc.automaton"
            )
    member = {block[state]: state for state in range(len(states))}
    blocks, merged, words = _explore(block[0], lambda b, value: block[moves[member[b]][value]])
    accepted = frozenset(state for state, b in enumerate(blocks) if final[member[b]])
    return StateSystem(name, tuple(merged), accepted, tuple(words))


def _explore(
    start: Hashable, step: Callable[[Any, bool], Hashable]
) -> tuple[list[Any], list[tuple[int, int]], list[tuple[int, int]]]:
    """Number the reachable states breadth first; give their moves and shortest words."""
    states, number, moves, words = [start], {start: 0}, [], [(0, 0)]
    for state, (falses, trues) in zip(states, words, strict=True):
        targets = step(state, False), step(state, True)
        for value, target in enumerate(targets):
            if target not in number:
                number[target] = len(states)
                states.append(target)
                words.append((falses + 1 - value, trues + value))
        limits.require(len(states), limits.STATES, "reachable states")
        moves.append((number[targets[0]], number[targets[1]]))
    return states, moves, words


def _equivalence_classes(moves: list[tuple[int, int]], final: list[bool]) -> list[int]:
    """Hopcroft's partition refinement: states get equal numbers when their futures are equal."""
    sources: list[list[list[int]]] = [[[] for _ in moves] for _ in (False, True)]
    for state, targets in enumerate(moves):
        for value, target in enumerate(targets):
            sources[value][target].append(state)
    block = [int(accepted) for accepted in final]
    members = [{s for s, b in enumerate(block) if b == side} for side in (0, 1)]
    splitters = [0, 1]
    while splitters:
        splitter = list(members[splitters.pop()])
        for leading_to in sources:
            touched: dict[int, set[int]] = {}
            for state in (source for target in splitter for source in leading_to[target]):
                touched.setdefault(block[state], set()).add(state)
            for old, part in touched.items():
                if len(part) < len(members[old]):
                    smaller = part if 2 * len(part) <= len(members[old]) else members[old] - part
                    members[old] -= smaller
                    for state in smaller:
                        block[state] = len(members)
                    splitters.append(len(members))
                    members.append(smaller)
    return block


class Custom(Plain, Record):
    """`system`, started in the state `offset`, accepts the literals, which may repeat."""

    system: StateSystem
    literals: tuple[int, ...]
    offset: int = 0

    def _validate(self) -> None:
        require_ints(self, self.literals)
        if 0 in self.literals:
            raise InputError("0 is not a literal")

    @cached_property
    def _elements(self) -> dict[int, tuple[int, int]]:
        moves = self.system.moves
        elements: dict[int, tuple[int, int]] = {}
        for literal in self.literals:
            if_false, if_true = elements.get(abs(literal), (0, 0))
            elements[abs(literal)] = moves[if_false][literal < 0], moves[if_true][literal > 0]
        return elements

    @property
    def kind(self) -> str:
        return self.system.name

    @cached_property
    def variables(self) -> tuple[int, ...]:
        return tuple(self._elements)

    @property
    def states(self) -> int:
        return len(self.system)

    def element(self, position: int, value: bool) -> int:
        return self._elements[self.variables[position]][value]

    def combine(self, first: int, second: int) -> int:
        return self.system.combine(first, second)

    def accepts(self, state: int) -> bool:
        return self.combine(self.offset, state) in self.system.accepting

    def accepted_counts(self) -> Ranges:
        """Transitions commute, so only the number of true literals matters."""
        system, size = self.system, len(self.literals)
        falses, trues = [self.offset], [0]
        for _ in range(size):
            falses.append(system.moves[falses[-1]][False])
            trues.append(system.moves[trues[-1]][True])
        states = map(system.combine, reversed(falses), trues)
        return clipped(
            ((k, k) for k, state in enumerate(states) if state in system.accepting), size
        )

    def negated(self) -> Plain:
        rejecting = frozenset(range(len(self.system))) - self.system.accepting
        return self.replace(system=self.system.replace(accepting=rejecting))

    def conditioned(self, values: Values) -> Plain:
        offset = self.offset
        for literal in self.literals:
            if abs(literal) in values:
                offset = self.system.moves[offset][is_true(literal, values)]
        return custom(self.system, (x for x in self.literals if abs(x) not in values), offset)

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        return custom(self.system, map(replace, self.literals), self.offset)


def custom(system: StateSystem, literals: Iterable[int], offset: int = 0) -> Plain:
    """The state system accepts the literals' values."""
    scope = tuple(map(index, literals))
    if scope and len(system) > 1:
        return Custom(system, scope, offset)
    return TRUE if offset in system.accepting else FALSE
