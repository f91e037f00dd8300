"""The complete SDNNF of a constraint on any vtree: a gate for each state of its monoid.

A pass up the vtree finds the states that each node can reach. A pass down drops those that
cannot be accepted any more and merges those with the same future. A threshold or a table can reach
exponentially many states of which few differ, so the pass up already keeps only one of those that
cheap keys prove alike.
"""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeAlias

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree
from fptkc.constraints import Constraint, Guarded, Linear, Table
from fptkc.constraints.base import State
from fptkc.encode.sdnnf import Sdnnf, require_variables
from fptkc.errors import require_kind

_DEAD = -1
_MANY_PAIRS = 100_000

Key: TypeAlias = Callable[[int, State], Hashable]

_FEW_STATES = 8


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
    key, combine = _future_key(constraint, vtree, budget), constraint.combine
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


def _future_key(constraint: Constraint, vtree: Vtree, budget: Budget) -> Key:
    """A function of a vtree node and a state there, equal only for states with equal futures."""
    if constraint.states > _FEW_STATES:
        if isinstance(constraint, Guarded):
            of_body = _future_key(constraint.body, vtree, budget)
            return lambda node, state: (state[0], of_body(node, state[1]))
        if isinstance(constraint, Table):
            return _row_key(constraint, vtree, budget)
        if isinstance(constraint, Linear):
            return _Intervals(constraint, vtree, budget).key
    return lambda node, state: state


def subtree_sums(vtree: Vtree, weights: dict[int, int]) -> list[int]:
    """For each node, the sum of the weights of the variables below it."""
    sums: list[int] = []
    for label, left, right in zip(vtree.labels, vtree.left, vtree.right, strict=True):
        sums.append(weights.get(label, 0) if label else sums[left] + sums[right])
    return sums


def _row_key(table: Table, vtree: Vtree, budget: Budget) -> Key:
    """All partial rows that match no listed row are alike."""
    masks = subtree_sums(vtree, {v: 1 << index for index, v in enumerate(table.variables)})
    parts = [{row & mask for row in table.rows} for mask in budget.watch(masks)]
    return lambda node, state: state if state in parts[node] else None


class _Intervals:
    """Half-open intervals of sums with one future, found as they are asked for.

    A node beside a leaf takes its intervals from its parent's, so along a sweep the work is that
    of the reduced OBDD, whatever the size of the weights.
    """

    def __init__(self, linear: Linear, vtree: Vtree, budget: Budget) -> None:
        self._budget = budget
        inside = subtree_sums(vtree, dict(zip(linear.variables, linear.weights, strict=True)))
        self._outside = [linear.total - weight for weight in inside]
        ends = (end for low, high in linear.ranges for end in (low, high + 1))
        self._cuts = sorted({0, linear.total + 1, *ends})
        self._beside_leaf = {
            child: (parent, inside[sibling])
            for parent, pair in enumerate(zip(vtree.left, vtree.right, strict=True))
            for child, sibling in (pair, pair[::-1])
            if child >= 0 and vtree.labels[sibling]
        }
        self._lows: list[list[int]] = [[] for _ in inside]
        self._highs: list[list[int]] = [[] for _ in inside]

    def key(self, node: int, total: int) -> int:
        """The least sum known to have the future of this one."""
        pending = [(node, total)]
        while (found := self._known(node, total)) is None:
            self._budget.check()
            pending += self._derive(*pending.pop())
        return found[0]

    def _known(self, node: int, total: int) -> tuple[int, int] | None:
        index = bisect_right(self._lows[node], total) - 1
        if index >= 0 and total < self._highs[node][index]:
            return self._lows[node][index], self._highs[node][index]
        index = bisect_right(self._cuts, total)
        if total < (decided_below := self._cuts[index] - self._outside[node]):
            return self._cuts[index - 1], decided_below
        return None if node in self._beside_leaf else (total, total + 1)

    def _derive(self, node: int, total: int) -> list[tuple[int, int]]:
        """Record the interval of a sum, or return the questions to answer first, itself first."""
        parent, weight = self._beside_leaf[node]
        without, added = self._known(parent, total), self._known(parent, total + weight)
        if without is None or added is None:
            return [(node, total), (parent, total if without is None else total + weight)]
        index = bisect_right(self._lows[node], total)
        self._lows[node].insert(index, max(without[0], added[0] - weight))
        self._highs[node].insert(index, min(without[1], added[1] - weight))
        return []
