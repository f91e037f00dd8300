"""Find a narrow decomposition in the time given."""

import math
from array import array
from time import monotonic

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.td import orders
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.graphs import BYTES_PER_VERTEX, Graph, GraphLike, numbered
from fptkc.td.portfolio_run import PortfolioRun

HEURISTICS = ("auto", "min-fill", "min-degree")
SECONDS = 1.0


def decompose(
    graph: GraphLike,
    *,
    heuristic: str = "auto",
    seconds: float = SECONDS,
    seed: int = 0,
    budget: Budget | None = None,
) -> TreeDecomposition:
    """A tree decomposition of the graph, whose bags hold its own labels.

    For a system or a formula, the graph is its incidence graph.

    "min-fill" and "min-degree" run once. "auto" searches for about `seconds`, with restarts of
    min-fill and, where it is installed, goatd's portfolio.

    >>> fptkc.td.decompose(nx.grid_2d_graph(3, 8), heuristic="min-fill").width
    3
    """
    if heuristic not in HEURISTICS:
        raise InputError(f"unknown heuristic {heuristic!r}; choose from {', '.join(HEURISTICS)}")
    if not 0 <= seconds < math.inf:
        raise InputError(f"the time to search must be zero or more seconds, not {seconds}")
    budget = budget or Budget()
    budget.report("decomposing")
    graph, labels = numbered(graph, budget)
    budget.afford(BYTES_PER_VERTEX * len(graph))
    if heuristic == "auto":
        order = _search(graph, min(seconds, budget.seconds_left() / 2), seed, budget)
    else:
        greedy = orders.min_fill if heuristic == "min-fill" else orders.min_degree
        order = greedy(graph, seed=seed, budget=budget)
    return TreeDecomposition.from_order(graph, order, budget=budget)._in(labels)


def _search(graph: Graph, seconds: float, seed: int, budget: Budget) -> "array[int]":
    deadline = monotonic() + seconds

    def measured(order: "array[int]") -> tuple[int, "array[int]"]:
        return orders.elimination_width(graph, order, budget=budget), order

    best = measured(orders.min_fill(graph, seed=seed, budget=budget))
    # Min-fill is exact on forests, so 2 cannot be beaten; nor can the least degree.
    if best[0] <= 2 or best[0] == min(len(graph[v]) for v in graph):
        return best[1]
    best = min(best, measured(orders.breadth_first(graph, budget=budget)))
    if (left := deadline - monotonic()) <= 0:
        return best[1]
    run = PortfolioRun(graph, left, seed, budget)
    while monotonic() < deadline:
        seed += 1
        best = min(best, measured(orders.min_fill(graph, seed=seed, budget=budget)))
    theirs = run.order()
    return (best if theirs is None else min(best, measured(theirs)))[1]
