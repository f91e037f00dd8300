"""The tables of a plan: their sizes step by step, and the decomposition that they follow."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.formats.cons.printing import vertex_name
from fptkc.plot.panels import Panel, Profile
from fptkc.td import Graph, TreeDecomposition, incidence_graph

_MOST_VERTICES = 100


def bags_along(graph: Graph, order: Sequence[int], parents: Sequence[int]) -> TreeDecomposition:
    """The decomposition that tables follow when they eliminate along any forest of the vertices.

    An edge is read when its first end is eliminated, and a vertex is in the bags from its first
    read to its last.
    """
    bags, edges, gone = list[set[int]](), list[tuple[int, int]](), set[int]()
    # For a vertex, the top bags below it, and how many edges of each open vertex they have read.
    tops, reads = defaultdict[int, list[int]](list), defaultdict[int, Counter[int]](Counter)
    for vertex in order:
        gone.add(vertex)
        below, read = tops[vertex], reads[vertex]
        if unread := [other for other in graph[vertex] if other not in gone]:
            read.update(unread + [vertex] * len(unread))
        if unread or len(below) > 1:
            edges += ((child, len(bags)) for child in below)
            below = [len(bags)]
            bags.append(set(read))
        tops[parents[vertex]] += below
        reads[parents[vertex]].update({v: n for v, n in read.items() if n < len(graph[v])})
    edges += ((child, len(bags)) for child in tops[-1] if len(tops[-1]) > 1)
    return TreeDecomposition.of(bags + [set(reads[-1])] * (len(tops[-1]) > 1), edges)


def table_panels(
    where: str,
    formula: Formula,
    forest: tuple[Sequence[int], Sequence[int]],
    log_rows: Sequence[float],
    names: Sequence[str],
    budget: Budget,
) -> list[Panel]:
    """The table sizes, and the bags if they are few, along a forest of the incidence graph."""
    panels: list[Panel] = []
    if log_rows:
        panels.append(Profile.of(f"Estimated rows of the table along the plan{where}", log_rows))
    if len(forest[0]) <= _MOST_VERTICES:
        name = partial(vertex_name, Theory(formula, len(names), dict(enumerate(names, 1))))
        panels += bags_along(incidence_graph(formula), *forest)._named(name)._panels(budget)
    return panels
