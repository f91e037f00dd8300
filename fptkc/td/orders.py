"""Elimination orders: eliminating a vertex makes its neighbours a clique, and with it a bag."""

from array import array
from collections.abc import Iterable

from fptkc._native import td as native
from fptkc.budget import Budget
from fptkc.errors import InputError, require_kind
from fptkc.td.forests import elimination_tree as elimination_tree
from fptkc.td.graphs import Graph, vertex_array

_WIDEST_TO_IMPROVE = 400
_LARGEST_TO_CUT = 50_000  # Beyond, a single step of FlowCutter can take seconds.
_CUT_SECONDS_PER_PAIR = 1e-9  # Even its first step takes time in the square of the size.


def min_fill(
    graph: Graph,
    *,
    weights: Iterable[float] | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> "array[int]":
    """Always eliminate the vertex that adds the fewest edges.

    `weights` holds log2 of each vertex's number of states, and an edge then costs the product of
    its ends' weights. Under seed 0 ties go to the smallest vertex, under others to a random one.
    The effort is bounded: on a very wide graph the rest is ordered by degree.
    """
    return _greedy(graph, weights, True, seed, budget)


def min_degree(
    graph: Graph,
    *,
    weights: Iterable[float] | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> "array[int]":
    """Always eliminate the vertex whose neighbours weigh least. The options are `min_fill`'s."""
    return _greedy(graph, weights, False, seed, budget)


def _greedy(
    graph: Graph, weights: Iterable[float] | None, by_fill: bool, seed: int, budget: Budget | None
) -> "array[int]":
    require_kind(graph, Graph, "graph", "see fptkc.td.incidence_graph and Graph.from_networkx")
    given = array("d", () if weights is None else weights)
    return native.greedy_order(
        graph.offsets, graph.neighbours, given, by_fill, int(seed) % (1 << 64), budget or Budget()
    )


def breadth_first(
    graph: Graph, *, start: int | None = None, budget: Budget | None = None
) -> "array[int]":
    """The Cuthill-McKee order: a sweep of each component from a far end, or from `start`.

    Vertices that are adjacent to much of the graph, such as a global counter, come last.
    """
    require_kind(graph, Graph, "graph", "see fptkc.td.incidence_graph and Graph.from_networkx")
    if start is not None and not 0 <= start < len(graph):
        raise InputError(f"the graph has no vertex {start}")
    first = -1 if start is None else start
    return native.breadth_first(graph.offsets, graph.neighbours, first, budget or Budget())


def smoothed(graph: Graph, variables: Iterable[int], budget: Budget) -> "array[int]":
    """A sweep of an incidence graph's variables, each drawn to the centres of its constraints."""
    return native.smoothed(graph.offsets, graph.neighbours, vertex_array(variables), budget)


def annealed(
    graph: Graph, order: "array[int]", seconds: float, seed: int, budget: Budget
) -> "array[int]":
    """An order that is no wider. Annealing counts its work and reads no clock, so it repeats."""
    if seconds <= 0 or elimination_width(graph, order, budget=budget) > _WIDEST_TO_IMPROVE:
        return order
    rows = graph.offsets, graph.neighbours
    return native.annealed_order(*rows, order, seconds, int(seed) % (1 << 64), budget)


def portfolio(
    graph: Graph, seconds: float, *, seed: int = 0, budget: Budget | None = None
) -> "array[int] | None":
    """The best order that goatd finds in about `seconds`; None if it is missing or too late."""
    require_kind(graph, Graph, "graph", "see fptkc.td.incidence_graph and Graph.from_networkx")
    if not hasattr(seconds, "__float__"):
        raise InputError(f"`seconds` is a number, not {seconds!r}")
    from fptkc.td.portfolio_run import PortfolioRun

    return PortfolioRun(graph, seconds, seed, budget or Budget()).order()


def cut(graph: Graph, seconds: float, seed: int, budget: Budget) -> "array[int] | None":
    """FlowCutter's order, annealed. Both count their steps, so that the order repeats.

    If FlowCutter could not start in that time, min-fill's order is annealed.
    """
    from fptkc.td.portfolio_run import PortfolioRun

    found, size = None, len(graph) + len(graph.neighbours)
    if size <= _LARGEST_TO_CUT and _CUT_SECONDS_PER_PAIR * size**2 <= seconds:
        steps = int(6000 * seconds**0.65) + 1  # Later steps are longer.
        found = PortfolioRun(graph, seconds, seed, budget, steps).order()
    start = found or min_fill(graph, seed=seed, budget=budget)
    return annealed(graph, start, seconds / 2 if found else seconds, seed, budget)


def elimination_width(graph: Graph, order: Iterable[int], *, budget: Budget | None = None) -> int:
    """The most neighbours that a vertex has when it goes; -1 for the empty graph."""
    order, budget = vertex_array(order), budget or Budget()
    return forest_width(graph, order, elimination_tree(graph, order, budget=budget), budget)


def forest_width(graph: Graph, order: "array[int]", parents: "array[int]", budget: Budget) -> int:
    """The width of `TreeDecomposition.from_forest`, without building it."""
    sizes = native.separator_sizes(graph.offsets, graph.neighbours, order, parents, budget)
    return max(sizes, default=-1)
