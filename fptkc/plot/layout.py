"""Places for the nodes of a small acyclic graph, in layers, by Sugiyama's method."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import fmean

from fptkc.budget import Budget
from fptkc.plot.panels import Edge
from fptkc.record import Record

Point = tuple[float, float]

_GAP = 7
_SWEEPS = 12


class Layout(Record):
    """The nodes' centres, and the points that each edge passes. y grows down."""

    centres: list[Point]
    paths: list[list[Point]]
    height: float


def lay_out(sizes: Sequence[Point], edges: Sequence[Edge], budget: Budget) -> Layout:
    """Lay out boxes of these sizes. Parents come before children."""
    depths = [0] * len(sizes)
    for parent, child, _ in sorted(edges, key=lambda edge: edge[0]):
        depths[child] = max(depths[child], depths[parent] + 1)
    boxes, routes = list(sizes), []
    for parent, child, _ in edges:
        # An edge holds a place of its own in each layer that it crosses.
        crossed = range(depths[parent] + 1, depths[child])
        routes.append([parent, *range(len(boxes), len(boxes) + len(crossed)), child])
        boxes += [(0, 0)] * len(crossed)
        depths += crossed
    above: list[list[int]] = [[] for _ in boxes]
    below: list[list[int]] = [[] for _ in boxes]
    for route in routes:
        for upper, lower in pairwise(route):
            below[upper].append(lower)
            above[lower].append(upper)
    layers = _ordered(above, below, budget)
    x = _spread(layers, [width for width, _ in boxes], above, below)
    y, tallest, height = [0.0] * len(boxes), [0.0] * len(boxes), 0.0
    for layer in layers:
        # Long slanting edges need more room to be told apart.
        reach = max((abs(x[node] - x[upper]) for node in layer for upper in above[node]), default=0)
        height += bool(height) * min(11 + reach / 7, 50)
        thickness = max(boxes[node][1] for node in layer)
        for node in layer:
            y[node], tallest[node] = height + thickness / 2, thickness
        height += thickness
    left = min(centre - width / 2 for centre, (width, _) in zip(x, boxes, strict=True))

    def at(node: int, side: int) -> Point:
        # Edges slant only between layers, so that they pass behind no box. Dots need no such care.
        is_dot = 0 < boxes[node][1] < _GAP
        return x[node] - left, y[node] + (0 if is_dot else side * tallest[node] / 2)

    paths = []
    for first, *between, last in routes:
        bends = [at(node, side) for node in between for side in (-1, 1)]
        paths.append([at(first, 0), at(first, 1), *bends, at(last, -1), at(last, 0)])
    return Layout([at(node, 0) for node in range(len(sizes))], paths, height)


def _ordered(above: list[list[int]], below: list[list[int]], budget: Budget) -> list[list[int]]:
    """The layers from left to right, with few crossings. A tree keeps its own order."""
    layers = [[node for node, parents in enumerate(above) if not parents]]
    while following := list(dict.fromkeys(lower for node in layers[-1] for lower in below[node])):
        layers.append(following)
    place = {node: float(index) for layer in layers for index, node in enumerate(layer)}
    for sweep in range(_SWEEPS):
        budget.check()
        near = above if sweep % 2 else below
        for depth in range(len(layers))[:: 1 if sweep % 2 else -1]:
            pulled = [node for node in layers[depth] if near[node]]
            moved = iter(sorted(pulled, key=lambda node: fmean(map(place.__getitem__, near[node]))))
            layers[depth] = [next(moved) if near[node] else node for node in layers[depth]]
            place.update((node, index) for index, node in enumerate(layers[depth]))
    return layers


def _spread(
    layers: list[list[int]], widths: list[float], above: list[list[int]], below: list[list[int]]
) -> list[float]:
    """Horizontal places that keep each node near its neighbours, and parents over children."""
    x = [0.0] * len(widths)
    for near, in_turn in [(above, layers), (below, layers[::-1])] * _SWEEPS:
        for layer in in_turn:
            wanted = [fmean(x[other] for other in near[node] or [node]) for node in layer]
            for node, place in zip(layer, _apart(wanted, [widths[n] for n in layer]), strict=True):
                x[node] = place
    return x


def _apart(wanted: list[float], widths: list[float]) -> list[float]:
    """The places nearest to those wanted that keep boxes in order, by pooling those that clash."""
    distances = ((first + second) / 2 + _GAP for first, second in pairwise(widths))
    offsets = list(accumulate(distances, initial=0.0))
    pools: list[list[float]] = []
    for place, offset in zip(wanted, offsets, strict=True):
        pools.append([place - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = [shift for pool in pools for shift in [fmean(pool)] * len(pool)]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
