"""Elimination orders: eliminating a vertex makes its neighbours a clique, and with it a bag.

An order is an array of numbers, or for a NetworkX graph a list of its own vertices.
"""

from array import array
from collections.abc import Iterable, Mapping
from typing import Any

from fptkc._native import td as native
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.td.forests import elimination_tree as elimination_tree
from fptkc.td.graphs import Graph, GraphLike, labelled, numbered, vertex_array

_WIDEST_TO_IMPROVE = 400
_LARGEST_TO_CUT = 50_000  # Beyond, a single step of FlowCutter can take seconds.
_CUT_SECONDS_PER_PAIR = 1e-9  # Even its first step takes time in the square of the size.


def min_fill(
    graph: GraphLike,
    *,
    weights: Iterable[float] | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> Any:
    """Always eliminate the vertex that adds the fewest edges.

    `weights` holds log2 of each vertex's number of states, and an edge then costs the product of
    its ends' weights. Under seed 0 ties go to the smallest vertex, under others to a random one.
    The effort is bounded: on a very wide graph the rest is ordered by degree.
    """
    return _greedy(graph, weights, True, seed, budget)


def min_degree(
    graph: GraphLike,
    *,
    weights: Iterable[float] | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> Any:
    """Always eliminate the vertex whose neighbours weigh least. The options are `min_fill`'s."""
    return _greedy(graph, weights, False, seed, budget)


def _greedy(
    source: GraphLike, weights: Any, by_fill: bool, seed: int, budget: Budget | None
) -> Any:
    graph, labels = numbered(source, budget)
    weights = [weights[v] for v in labels or graph] if isinstance(weights, Mapping) else weights
    given = array("d", () if weights is None else weights)
    rows, seed = (graph.offsets, graph.neighbours), int(seed) % (1 << 64)
    return labelled(native.greedy_order(*rows, given, by_fill, seed, budget or Budget()), labels)


def breadth_first(graph: GraphLike, *, start: Any = None, budget: Budget | None = None) -> Any:
    """The Cuthill-McKee order: a sweep of each component from a far end, or from `start`.

    Vertices that are adjacent to much of the graph, such as a global counter, come last.
    """
    graph, labels = numbered(graph, budget)
    first = -1 if start is None else vertex_array([start], labels)[0]
    if start is not None and not 0 <= first < len(graph):
        raise InputError(f"the graph has no vertex {start}")
    order = native.breadth_first(graph.offsets, graph.neighbours, first, budget or Budget())
    return labelled(order, labels)


def smoothed(graph: Graph, variables: Iterable[int], budget: Budget) -> "array[int]":
    """A sweep of an incidence graph's variables, each drawn to the centres of its constraints."""
    return native.smoothed(graph.offsets, graph.neighbours, vertex_array(variables), budget)


def portfolio(
    graph: GraphLike, seconds: float, *, seed: int = 0, budget: Budget | None = None
) -> Any:
    """The best order that goatd finds in about `seconds`; None if it is missing or too late."""
    graph, labels = numbered(graph, budget)
    if not hasattr(seconds, "__float__"):
        raise InputError(f"`seconds` is a number, not {seconds!r}")
    from fptkc.td.portfolio_run import PortfolioRun

    return labelled(PortfolioRun(graph, seconds, seed, budget or Budget()).order(), labels)


def annealed(
    graph: Graph, order: "array[int]", seconds: float, seed: int, budget: Budget
) -> "array[int]":
    """An order that is no wider. Annealing counts its work and reads no clock, so it repeats."""
    if seconds <= 0 or elimination_width(graph, order, budget=budget) > _WIDEST_TO_IMPROVE:
        return order
    rows = graph.offsets, graph.neighbours
    return native.annealed_order(*rows, order, seconds, int(seed) % (1 << 64), budget)


def cut(graph: Graph, seconds: float, budget: Budget) -> "array[int] | None":
    """FlowCutter's order, if it can start in that time. It counts its steps, so it repeats."""
    from fptkc.td.portfolio_run import PortfolioRun

    size = len(graph) + len(graph.neighbours)
    if size > _LARGEST_TO_CUT or _CUT_SECONDS_PER_PAIR * size**2 > seconds:
        return None
    steps = int(6000 * seconds**0.65) + 1  # Later steps are longer.
    return PortfolioRun(graph, seconds, 0, budget, steps).order()


def elimination_width(
    graph: GraphLike, order: Iterable[Any], *, budget: Budget | None = None
) -> int:
    """The most neighbours that a vertex has when it goes; -1 for the empty graph."""
    graph, labels = numbered(graph, budget)
    order, budget = vertex_array(order, labels), budget or Budget()
    return forest_width(graph, order, elimination_tree(graph, order, budget=budget), budget)


def forest_width(graph: Graph, order: "array[int]", parents: "array[int]", budget: Budget) -> int:
    """The width of `TreeDecomposition.from_forest`, without building it."""
    sizes = native.separator_sizes(graph.offsets, graph.neighbours, order, parents, budget)
    return max(sizes, default=-1)
