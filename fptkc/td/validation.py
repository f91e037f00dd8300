"""Check the conditions of a tree decomposition, and name the one that is broken."""

from collections.abc import Callable
from typing import Any

from fptkc.budget import Budget
from fptkc.errors import InputError, require_kind
from fptkc.td.decomposition import TreeDecomposition, in_order
from fptkc.td.graphs import Graph, GraphLike, as_graph


def validate(
    decomposition: TreeDecomposition,
    graph: GraphLike,
    *,
    first: int = 0,
    budget: Budget | None = None,
) -> None:
    """Raise an `InputError` with the broken condition and its witness, if there is one.

    The message counts bags, and the vertices of a `Graph`, from `first`; PACE files use 1.
    """
    require_kind(decomposition, TreeDecomposition, "decomposition")
    graph = as_graph(graph, budget)
    budget = budget or Budget()
    name: Callable[[Any], str] = repr
    if isinstance(graph, Graph):
        name = lambda v: repr(v + first if isinstance(v, int) else v)  # noqa: E731
    bags, vertices = decomposition.bags, set(graph)
    highest: dict[Any, int] = {}
    for node, parent in budget.watch(decomposition.bottom_up(budget=budget)):
        for vertex in in_order(bags[node] - bags[parent] if parent >= 0 else bags[node]):
            if vertex not in vertices:
                raise InputError(
                    f"bag {node + first} holds {name(vertex)}, which is no vertex of the graph"
                )
            if vertex in highest:
                one, other = sorted((highest[vertex] + first, node + first))
                raise InputError(
                    f"the bags of vertex {name(vertex)} are not connected: it is in bags {one} "
                    f"and {other}, but not in all between them"
                )
            highest[vertex] = node
    for vertex in graph:
        if vertex not in highest:
            raise InputError(f"vertex {name(vertex)} is in no bag")
    # Two subtrees meet exactly if one holds the top of the other.
    for u, v in budget.watch(graph.edges()):
        if u not in bags[highest[v]] and v not in bags[highest[u]]:
            raise InputError(f"no bag holds both ends of the edge {name(u)} -- {name(v)}")
