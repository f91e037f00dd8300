"""Sweeps along the axes of a graph that is like a grid, found from distances alone.

In a grid the distances from two neighbouring corners differ by twice one coordinate, and add up to
twice the other. A straight frontier has fewer states than the slanted one of a breadth-first
search, because its variables constrain each other.
"""

import math

from fptkc.budget import Budget
from fptkc.td.graphs import Graph


def along_axes(graph: Graph, variables: int, budget: Budget) -> list[list[int]]:
    """Orders of the vertices below `variables`, one for each of two axes."""
    degrees = [graph.offsets[v + 1] - graph.offsets[v] for v in graph]
    # A global counter would make all distances short.
    hub = max(4 * len(graph.neighbours) / max(len(graph), 1), math.sqrt(len(graph)))
    rows = [graph[v] if degrees[v] <= hub else () for v in budget.watch(graph)]

    def distances(start: int) -> list[int]:
        found, level = [-1] * len(rows), [start]
        found[start] = 0
        for v in budget.watch(level):
            for u in rows[v]:
                if found[u] < 0:
                    found[u] = found[v] + 1
                    level.append(u)
        return found

    def farthest(distance: list[int], among: "range | list[int]") -> int:
        return max(among, key=lambda v: (distance[v], -degrees[v]))

    every = range(variables)
    first = distances(farthest(distances(min(every, key=degrees.__getitem__)), every))
    opposite = distances(farthest(first, every))
    gap = min(abs(first[v] - opposite[v]) for v in every if first[v] >= 0)
    middle = [v for v in every if first[v] >= 0 and abs(first[v] - opposite[v]) <= gap + 2]
    one_end = distances(farthest(distances(middle[0]), middle))
    other_end = distances(farthest(one_end, middle))
    third = distances(max(every, key=lambda v: (one_end[v] - other_end[v], one_end[v])))
    return [
        sorted(every, key=lambda v: (corner[v] - third[v], corner[v]))
        for corner in (first, opposite)
    ]
