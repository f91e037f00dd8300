"""A vtree for each constraint, from a decomposition of the incidence graph (Lemma 9).

The lemma puts a clone for constraint c and variable x above the highest bag that holds both, and
contracts the tree to c's clones. That bag is where the first of the two is forgotten. So the
elimination forest with its joins is enough, and the bags, which can be far larger, are never built.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree, VtreeNodes
from fptkc.constraints import Constraint, Formula, Guarded, Linear, Table
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.constraints.packing import graphs_in
from fptkc.encode.from_monoid import subtree_sums
from fptkc.record import Record
from fptkc.td import orders
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.forests import Forest, sweep_forest
from fptkc.td.graphs import Graph, incidence_graph, vertex_names
from fptkc.td.incidence import of_incidence_graph
from fptkc.td.spreading import gathered, spread

_SIZE_FACTOR, _SIZE_SLACK = 2, 5000
_MOST_STATES = 1 << 40


class Layout(Record):
    """A binary forest of steps, children first, and where the vtrees lie in it.

    Step s forgets the vertex `forgotten[s]`, or joins two steps if that is -1. Its parent is
    `parents[s]`, or -1. Node t of the vtree of constraint c lies at the step `places[c][t]`.
    """

    forgotten: list[int]
    parents: list[int]
    vtrees: dict[int, Vtree]
    places: dict[int, list[int]]


def constraint_vtrees(
    formula: FormulaLike, decomposition: TreeDecomposition, *, budget: Budget | None = None
) -> list[Vtree]:
    """The vtree of each constraint, in order, that the decomposition gives it."""
    name, formula = vertex_names(formula), as_formula(formula)
    budget = budget or Budget()
    scopes = {index: constraint.variables for index, constraint in enumerate(formula)}
    decomposition = of_incidence_graph(decomposition, formula, budget)
    forest = decomposition.elimination_forest(joins=True, budget=budget)
    vtrees = lay_out(formula.variables, scopes, forest, budget).vtrees.values()
    return [v if name is str else v._named(lambda variable: name(variable - 1)) for v in vtrees]


def lay_out(
    variables: int, scopes: Mapping[int, Sequence[int]], forest: Forest, budget: Budget
) -> Layout:
    """Walk up the forest and grow the vtrees of the constraints that have an entry in `scopes`."""
    clones = _clones(variables, scopes, forest[0], budget)
    nodes = {index: VtreeNodes() for index in scopes}
    places: dict[int, list[int]] = {index: [] for index in scopes}
    forgotten: list[int] = []
    parents: list[int] = []

    def add_step(vertex: int, *children: int) -> int:
        for child in children:
            parents[child] = len(parents)
        forgotten.append(vertex)
        parents.append(-1)
        return len(parents) - 1

    def attach(tops: dict[int, int], index: int, subtree: int, step: int) -> None:
        if index in tops:
            subtree = nodes[index].join(*sorted((tops[index], subtree)))
            places[index].append(step)
        tops[index] = subtree

    # For a vertex: the step below it so far, and there the top of each unfinished vtree.
    waiting: dict[int, tuple[int, dict[int, int]]] = {}
    for vertex in budget.watch(forest[0]):
        if vertex in waiting:
            below, tops = waiting.pop(vertex)
            step = add_step(vertex, below)
        else:
            step, tops = add_step(vertex), {}
        for index, variable in clones.get(vertex, ()):
            places[index].append(step)
            attach(tops, index, nodes[index].leaf(variable), step)
        tops.pop(vertex - variables, None)
        parent = forest[1][vertex]
        if parent in waiting:
            sibling, others = waiting[parent]
            step = add_step(-1, sibling, step)
            fewer, tops = sorted((tops, others), key=len)
            for index, subtree in fewer.items():
                attach(tops, index, subtree, step)
        if parent >= 0:
            waiting[parent] = step, tops
    vtrees = {index: grown.finish() for index, grown in budget.watch(nodes.items())}
    return Layout(forgotten, parents, vtrees, places)


def _clones(
    variables: int, scopes: Mapping[int, Sequence[int]], order: Sequence[int], budget: Budget
) -> dict[int, list[tuple[int, int]]]:
    """For a vertex, the pairs of a constraint and a variable whose clone lies just below it."""
    position = {vertex: index for index, vertex in enumerate(order)}
    clones = defaultdict(list)
    for index, scope in budget.watch(scopes.items()):
        for variable in sorted(scope):
            first = min(variable - 1, variables + index, key=position.__getitem__)
            clones[first].append((index, variable))
    return clones


def chosen_forest(formula: Formula, graph: Graph, budget: Budget) -> Forest:
    """Of the candidates whose encoding is about as small as any, the first of the narrowest.

    A join multiplies the states of its two sides where a sweep only doubles them, so a constraint
    of many states wants a sweep; but a sweep of a tree-like system is very wide.
    """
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
