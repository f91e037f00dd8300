"""Circuits and decision diagrams: node for node if small, and otherwise counted by depth."""

from array import array
from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice

from fptkc.budget import Budget
from fptkc.plot.panels import Census, Diagram, Edge, Node, Panel, legible

_MOST_EDGES = 120
_MOST_BANDS = 80
_SIGNS = {"and": "∧", "or": "∨", "true": "⊤", "false": "⊥"}

_Nodes = Iterable[tuple[int, str, str]]
_Edges = Iterable[tuple[int, int, bool | None]]


def graph_panel(title: str, nodes: _Nodes, edges: _Edges, budget: Budget) -> Panel:
    """Nodes with their kinds and labels, parents first, and edges with their decisions' values.

    The edges into a node must come before those out of it.
    """
    edges = iter(edges)
    first = list(islice(edges, _MOST_EDGES + 1))
    if len(first) > _MOST_EDGES:
        return _census(title, nodes, chain(first, edges), budget)
    drawn = [Node(_SIGNS.get(kind) or legible(label, 32), kind) for _, kind, label in nodes]
    inner, linked = {parent for parent, _, _ in first}, set()
    lines = []
    for parent, child, value in first:
        if child in linked and child not in inner:
            # A copy of a shared leaf for each parent saves most of the crossings.
            drawn.append(drawn[child])
            child = len(drawn) - 1
        linked.add(child)
        lines.append(Edge(parent, child, dashed=value is False))
    return Diagram(title, drawn, lines)


def _census(title: str, nodes: _Nodes, edges: _Edges, budget: Budget) -> Census:
    kinds = [kind for _, kind, _ in budget.watch(nodes)]
    depths = array("i", [0]) * len(kinds)
    for parent, child, _ in budget.watch(edges):
        depths[child] = max(depths[child], depths[parent] + 1)
    deepest = max(depths)
    band = deepest // _MOST_BANDS + 1
    found = Counter(zip(kinds, (depth // band for depth in budget.watch(depths)), strict=True))
    counts = {
        kind: [found[kind, index] for index in range(deepest // band + 1)]
        for kind in sorted(set(kinds))
    }
    return Census(title, band, counts)
