"""Circuits, diagrams, trees and graphs: node for node if small, and otherwise counted by depth."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Any

from fptkc.budget import Budget
from fptkc.plot.panels import Diagram, Edge, Panel, Profile, legible

MOST_EDGES = 120

_MOST_WORDS = 24
_SIGNS = {"and": "∧", "or": "∨", "true": "⊤", "false": "⊥", "inner": ""}

_Nodes = Iterable[tuple[int, str, str]]


def graph_panel(title: str, nodes: _Nodes, edges: Iterable[Edge], budget: Budget) -> Panel:
    """Nodes with their kinds and labels, and edges. Those into a node come before those out."""
    nodes, edges = iter(nodes), iter(edges)
    some, first = list(islice(nodes, MOST_EDGES + 2)), list(islice(edges, MOST_EDGES + 1))
    if max(len(some) - 1, len(first)) > MOST_EDGES:
        return _by_depth(title, chain(some, nodes), chain(first, edges), budget)
    drawn = [(kind, _SIGNS[kind] if kind in _SIGNS else legible(x)) for _, kind, x in some]
    lines, linked = [], set()
    for parent, child, value in first:
        if child in linked and drawn[child][0] in ("literal", "true", "false"):
            # A copy of a shared leaf for each parent saves most of the crossings.
            drawn.append(drawn[child])
            child = len(drawn) - 1
        linked.add(child)
        lines.append((parent, child, value))
    return Diagram(title, drawn, lines)


def bag_text(vertices: Sequence[Any], name: Callable[[Any], str], columns: int) -> str:
    """The names of some vertices, on short lines."""
    words = [legible(name(vertex)) for vertex in vertices[:_MOST_WORDS]]
    words += [f"and {len(vertices) - len(words):,} more"] * (len(vertices) > len(words))
    lines = words[:1]
    for word in words[1:]:
        fits = len(lines[-1]) + len(word) < columns
        lines.append(f"{lines.pop()} {word}" if fits else word)
    return "\n".join(lines) or "empty"


def _by_depth(title: str, nodes: _Nodes, edges: Iterable[Edge], budget: Budget) -> Profile:
    kinds = Counter(kind for _, kind, _ in budget.watch(nodes))
    depths = array("i", [0]) * kinds.total()
    for parent, child, _ in budget.watch(edges):
        depths[child] = max(depths[child], depths[parent] + 1)
    widths = [math.log2(width) for _, width in sorted(Counter(budget.watch(depths)).items())]
    listed = ", ".join(f"{count:,} {kind}" for kind, count in sorted(kinds.items()))
    return Profile.of(f"{title}\nNodes at each depth; in all {listed}", widths, "depth")
