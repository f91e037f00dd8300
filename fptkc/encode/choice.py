"""Choose the decomposition to encode along: one that keeps the CNF small, and then narrow.

A join multiplies the states of its two sides where a sweep only doubles them, so a constraint of
many states wants a sweep; but a sweep of a tree-like system is very wide.
"""

import math
from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree
from fptkc.constraints import Constraint, Formula, Guarded, Linear, Table
from fptkc.constraints.packing import graphs_in
from fptkc.encode.futures import subtree_sums
from fptkc.encode.vtrees import lay_out
from fptkc.td import orders
from fptkc.td.forests import Forest, sweep_forest
from fptkc.td.graphs import Graph, incidence_graph
from fptkc.td.spreading import gathered, spread

_SIZE_FACTOR, _SIZE_SLACK = 2, 5000
_MOST_STATES = 1 << 40


def chosen_forest(formula: Formula, graph: Graph, budget: Budget) -> Forest:
    """Of the candidates whose encoding is about as small as any, the first of the narrowest."""
    if graphs_in(formula):
        shape = incidence_graph(spread(formula, budget), budget=budget)
        both = orders.breadth_first(shape, budget=budget), orders.min_fill(shape, budget=budget)
        swept, joined = (orders.elimination_width(shape, order, budget=budget) for order in both)
        if swept <= 2 * joined:  # A join squares the states.
            return sweep_forest(graph, (v for v in both[0] if v < formula.variables), budget)
        parents = orders.elimination_tree(shape, both[1], budget=budget)
        return gathered((both[1], parents), formula, budget)
    scopes = {index: other.variables for index, other in formula.others.items()}
    rated = []
    for forest in _candidates(formula, graph, budget):
        layout = lay_out(formula.variables, scopes, forest, budget)
        size = sum(
            _size(formula.others[i], tree) for i, tree in budget.watch(layout.vtrees.items())
        )
        rated.append((size, orders.forest_width(graph, *forest, budget), forest))
    allowed = _SIZE_FACTOR * min(size for size, _, _ in rated) + _SIZE_SLACK
    return min((entry for entry in rated if entry[0] <= allowed), key=lambda entry: entry[1])[2]


def _candidates(formula: Formula, graph: Graph, budget: Budget) -> Iterator[Forest]:
    n = formula.variables
    yield sweep_forest(graph, range(n), budget)
    yield sweep_forest(graph, orders.breadth_first(graph, budget=budget), budget)
    weights = [1.0] * len(graph)
    for index, constraint in formula.others.items():
        weights[n + index] = math.log2(max(constraint.states, 2))
    order = orders.min_fill(graph, weights=weights, budget=budget)
    yield order, orders.elimination_tree(graph, order, budget=budget)


def _size(constraint: Constraint, vtree: Vtree) -> int:
    """An estimate of the ANDs in the constraint's SDNNF."""
    body = constraint.body if isinstance(constraint, Guarded) else constraint
    most = min(len(body.rows) + 1 if isinstance(body, Table) else body.states, _MOST_STATES)
    limits = [most] * len(vtree)
    if isinstance(body, Linear):
        sums = subtree_sums(vtree, dict(zip(body.variables, body.weights, strict=True)))
        limits = [min(most, total + 1) for total in sums]
    size = 0
    states: list[int] = []
    for limit, left, right in zip(limits, vtree.left, vtree.right, strict=True):
        pairs = 2 if left < 0 else states[left] * states[right]
        states.append(min(pairs, limit))
        size += pairs
    return size
