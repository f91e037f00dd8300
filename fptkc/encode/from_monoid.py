"""The complete SDNNF of a constraint on any vtree: a gate for each state of its monoid.

A pass up the vtree finds the states that each node can reach. A pass down drops those that
cannot be accepted any more and merges those with the same future.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree
from fptkc.constraints import Constraint
from fptkc.constraints.base import State
from fptkc.encode.futures import future_key
from fptkc.encode.sdnnf import Sdnnf, require_variables
from fptkc.errors import require_kind

_DEAD = -1
_MANY_PAIRS = 100_000


def constraint_sdnnf(
    constraint: Constraint, vtree: Vtree, *, budget: Budget | None = None
) -> Sdnnf:
    """A deterministic SDNNF of the constraint on this vtree.

    The gates of one node exclude each other, and the width is at most `constraint.states`. The
    vtree may have further variables.
    """
    require_kind(constraint, Constraint, "constraint", "see fptkc.constraints")
    require_kind(vtree, Vtree, "vtree")
    budget = budget or Budget()
    require_variables(vtree, constraint.variables)
    tables, final = reachable_states(constraint, vtree, budget)
    gate_of = {vtree.root: [0 if constraint.accepts(state) else _DEAD for state in final]}
    gates = []
    for node in reversed(range(len(vtree))):
        budget.check()
        own = gate_of.pop(node)
        table = [[own[state] for state in row] for row in budget.watch(tables.pop())]
        inputs: list[list[Any]] = [[] for _ in range(max(own) + 1)]
        if vtree.labels[node]:
            for value, gate in zip((False, True), table[0], strict=True):
                if gate != _DEAD:
                    inputs[gate].append(value)
        else:
            gate_of[vtree.left[node]], rows = _merged(map(tuple, table))
            gate_of[vtree.right[node]], columns = _merged(zip(*table, strict=True))
            for a, row in enumerate(budget.watch(rows)):
                for b, column in enumerate(columns):
                    if (gate := table[row][column]) != _DEAD:
                        inputs[gate].append((a, b))
        gates.append(tuple(map(tuple, inputs)))
    return Sdnnf(vtree, tuple(reversed(gates)))


def reachable_states(
    constraint: Constraint, vtree: Vtree, budget: Budget
) -> tuple[list[list[list[int]]], list[State]]:
    """Each node's table from pairs of its children's states to its own; and the root's states.

    A leaf has one row, for its two values.
    """
    key, combine = future_key(constraint, vtree, budget), constraint.combine
    positions = {variable: index for index, variable in enumerate(constraint.variables)}
    states: dict[int, list[State]] = {}
    tables = []
    for node, variable in enumerate(vtree.labels):
        if variable in positions:
            lefts = [constraint.start]
            rights = [constraint.element(positions[variable], value) for value in (False, True)]
        elif variable:
            lefts, rights = [constraint.start], [constraint.start] * 2
        else:
            lefts, rights = states.pop(vtree.left[node]), states.pop(vtree.right[node])
            if (pairs := len(lefts) * len(rights)) > _MANY_PAIRS:
                budget.afford(24 * pairs)
        kept = states[node] = []
        by_key: dict[Hashable, int] = {}
        by_state: dict[State, int] = {}
        table = []
        for first in lefts:
            budget.check()
            row = [combine(first, second) for second in rights]
            for state in row:
                if state not in by_state:
                    by_state[state] = by_key.setdefault(key(node, state), len(kept))
                    if len(by_key) > len(kept):
                        kept.append(state)
            table.append([by_state[state] for state in row])
        tables.append(table)
    return tables, states[vtree.root]


def _merged(futures: Iterable[Sequence[int]]) -> tuple[list[int], list[int]]:
    """The gate of each state, given their futures; and one state of each gate."""
    gate_of: list[int] = []
    examples: list[int] = []
    numbers: dict[Sequence[int], int] = {}
    for state, future in enumerate(futures):
        if future not in numbers and max(future) != _DEAD:
            numbers[future] = len(examples)
            examples.append(state)
        gate_of.append(numbers.get(future, _DEAD))
    return gate_of, examples
