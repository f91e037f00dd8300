"""A vtree for each constraint, from a decomposition of the incidence graph (Lemma 9).

The lemma puts a clone for constraint c and variable x above the highest bag that holds both, and
contracts the tree to c's clones. That bag is where the first of the two is forgotten. So the
elimination forest with its joins is enough, and the bags, which can be far larger, are never built.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree, VtreeNodes
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.record import Record
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.forests import Forest
from fptkc.td.graphs import vertex_names
from fptkc.td.incidence import of_incidence_graph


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
