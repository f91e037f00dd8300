"""The shape of a decomposition without its bags: an order of the vertices, and their parents."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from fptkc._native import td as native
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.td.graphs import Graph, GraphLike, labelled, numbered, vertex_array

Forest: TypeAlias = "tuple[array[int], array[int]]"
"""The vertices, children first, and each one's parent or -1."""


def elimination_tree(
    graph: GraphLike, order: Iterable[Any], *, budget: Budget | None = None
) -> Any:
    """Each vertex's parent, or -1: the first to go of the neighbours that it has when it goes.

    For a NetworkX graph it is a dictionary, in which a root has None.
    """
    graph, labels = numbered(graph, budget)
    order, budget = vertex_array(order, labels), budget or Budget()
    parents = native.elimination_tree(graph.offsets, graph.neighbours, order, budget)
    return dict(zip(labels, labelled(parents, [*labels, None]), strict=True)) if labels else parents


def sweep_forest(graph: Graph, along: Iterable[int], budget: Budget) -> Forest:
    """The order and the parents of one chain through the vertices `along`.

    Each other vertex follows the last of its neighbours among those.
    """
    listed = vertex_array(along)
    place = {vertex: 2 * index for index, vertex in enumerate(listed)}
    if len(place) < len(listed) or not all(0 <= vertex < len(graph) for vertex in listed):
        raise InputError("a sweep must list vertices of the graph, none of them twice")
    keys = [
        place[v] if v in place else 1 + max((place.get(u, -2) for u in graph[v]), default=-2)
        for v in budget.watch(graph)
    ]
    return one_chain(sorted(graph, key=keys.__getitem__), ())


def one_chain(chain: Sequence[int], roots: Sequence[int]) -> Forest:
    """The forest of a path from its leaf up, and then of all other vertices, each alone."""
    parents = array("i", [-1]) * (len(chain) + len(roots))
    for vertex, following in pairwise(chain):
        parents[vertex] = following
    return array("i", [*chain, *roots]), parents


def forest_of_chains(
    vertices: int, nodes: Iterable[tuple[int, int, Iterable[int]]], joins: bool, budget: Budget
) -> Forest:
    """From a tree's nodes, children first, each with its parent and the vertices that it forgets.

    Where subtrees meet in a node that forgets nothing, they become siblings further up. With
    `joins` they meet there, in a further vertex. Those are numbered from `vertices` on.
    """
    order, parents = array("i"), array("i", [-1]) * vertices
    waiting: dict[int, list[int]] = {}
    for node, parent, forgotten in budget.watch(nodes):
        tops, chain = waiting.pop(node, []), list(forgotten)
        if joins and not chain and len(tops) > 1:
            chain.append(len(parents))
            parents.append(-1)
        for vertex in budget.watch(chain):
            for top in tops:
                parents[top] = vertex
            tops = [vertex]
        order.extend(chain)
        hand_up(waiting, parent, tops)
    return order, parents


def hand_up(waiting: dict[int, list[int]], parent: int, items: list[int]) -> None:
    """Add items to those that wait for a parent. Only the shorter list is copied."""
    shorter, longer = sorted((items, waiting.get(parent, [])), key=len)
    longer += shorter
    waiting[parent] = longer
