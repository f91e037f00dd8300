"""Tree decompositions: bags of vertices on the nodes of a tree."""

import math
import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc._native import td as native
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files import read_text, write_text
from fptkc.plot import Drawable
from fptkc.record import Named
from fptkc.td.forests import Forest, elimination_tree, forest_of_chains, hand_up, sweep_forest
from fptkc.td.graphs import Graph, GraphLike, numbered, vertex_array

if TYPE_CHECKING:
    import networkx

    from fptkc.plot.panels import Panel

Bag: TypeAlias = frozenset[Any]


@dataclass(frozen=True, repr=False)
class TreeDecomposition(Named, Drawable):
    """Node i of a tree holds `bags[i]`, and `edges` are the tree's. Build one with `of`.

    Where a root is needed it is the last node; but a path is rooted at an end, so that it needs
    no join. `validate` tells whether the bags fit a graph.
    """

    bags: tuple[Bag, ...]
    edges: tuple[tuple[int, int], ...]

    @staticmethod
    def of(
        bags: Iterable[Iterable[Hashable]],
        edges: Iterable[tuple[int, int]],
        *,
        connect: bool = False,
    ) -> "TreeDecomposition":
        """The decomposition with these bags and edges. `connect` links a forest into a tree."""
        made = TreeDecomposition(tuple(map(frozenset, bags)), tuple((a, b) for a, b in edges))
        if not connect:
            return made
        tops = [node for node, parent in made._search() if parent < 0]
        return TreeDecomposition(made.bags, (*made.edges, *zip(tops[1:], tops, strict=False)))

    @staticmethod
    def from_order(
        graph: GraphLike, order: Iterable[Any], *, budget: Budget | None = None
    ) -> "TreeDecomposition":
        """The decomposition that an elimination order gives, with no bag inside another."""
        order = list(order)
        parents = elimination_tree(graph, order, budget=budget)
        return TreeDecomposition.from_forest(graph, order, parents, budget=budget)

    @staticmethod
    def sweep(
        graph: GraphLike, along: Iterable[Any], *, budget: Budget | None = None
    ) -> "TreeDecomposition":
        """The path that forgets the vertices `along` in turn, and others after their neighbours.

        Along the variables of an incidence graph, a bag holds one variable and the constraints
        that have begun and not yet ended.
        """
        graph, labels = numbered(graph, budget)
        along = (v.number - 1 if labels is None and hasattr(v, "number") else v for v in along)
        forest = sweep_forest(graph, vertex_array(along, labels), budget or Budget())
        return TreeDecomposition.from_forest(graph, *forest, budget=budget)._in(labels)

    @staticmethod
    def from_forest(
        graph: GraphLike, order: Iterable[Any], parents: Any, *, budget: Budget | None = None
    ) -> "TreeDecomposition":
        """The decomposition of this shape with the smallest bags; see `elimination_forest`."""
        budget = budget or Budget()
        graph, labels = numbered(graph, budget)
        if labels:  # The number after the last stands for None.
            found = vertex_array(map(parents.get, labels), [*labels, None])
            parents = (-1 if parent == len(labels) else parent for parent in found)
        order, parents = vertex_array(order, labels), vertex_array(parents)
        offsets, above = native.separators(graph.offsets, graph.neighbours, order, parents, budget)
        bags: list[Bag] = []
        edges: list[tuple[int, int]] = []
        inherited: dict[int, Bag] = {}
        below: dict[int, list[int]] = {}
        for vertex in order:
            budget.check()
            parent, separator = parents[vertex], above[offsets[vertex] : offsets[vertex + 1]]
            bag = inherited.pop(vertex, None) or frozenset((vertex, *separator))
            nodes = below.pop(vertex, [])
            if parent < 0:
                nodes += below.pop(-1, [])  # The top bags of the trees form a chain.
            covers = parent >= 0 and len(separator) > offsets[parent + 1] - offsets[parent]
            if covers and parent not in inherited:
                inherited[parent] = bag
            else:
                edges += [(child, len(bags)) for child in nodes]
                nodes = [len(bags)]
                bags.append(bag)
            hand_up(below, parent, nodes)
        made = TreeDecomposition(tuple(bags) or (frozenset(),), tuple(edges))
        return made._named(graph._name)._in(labels)

    def _in(self, labels: list[Any] | None) -> "TreeDecomposition":
        """With the labels that `numbered` gave in the bags."""
        return self.of(([labels[v] for v in b] for b in self.bags), self.edges) if labels else self

    @staticmethod
    def read(path: str | os.PathLike[str], *, budget: Budget | None = None) -> "TreeDecomposition":
        """Read a PACE .td file. Its vertex v is vertex v - 1 here."""
        budget, pace = budget or Budget(), import_module("fptkc.formats.pace")
        found: TreeDecomposition = pace.read_decomposition(read_text(path, budget), budget)
        return found

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a PACE .td file. The vertices must be numbered from 0."""
        write_text(path, import_module("fptkc.formats.pace").write_decomposition(self))

    @staticmethod
    def from_networkx(tree: "networkx.Graph[Any]") -> "TreeDecomposition":
        """Read a tree whose nodes are bags, as NetworkX's heuristics give, or have a `bag`."""
        number = {node: index for index, node in enumerate(tree)}
        bags = [data.get("bag", node) for node, data in tree.nodes(data=True)]
        if not all(isinstance(bag, Iterable) for bag in bags):
            raise InputError("each node must be a set of vertices or have the attribute 'bag'")
        return TreeDecomposition.of(bags, ((number[a], number[b]) for a, b in tree.edges()))

    def to_networkx(self) -> "networkx.Graph[int]":
        """The tree in NetworkX, each node with the attribute `bag`."""
        tree = Graph.of(len(self.bags), self.edges).to_networkx()
        for node, bag in enumerate(self.bags):
            tree.nodes[node]["bag"] = bag
        return tree

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.bags)} bags and width {self.width}>"

    def _panels(self, budget: Budget) -> "list[Panel]":
        from fptkc.plot.graphs import MOST_EDGES, bag_text
        from fptkc.plot.panels import Diagram, Profile

        title, links = repr(self)[1:-1], self.bottom_up(budget=budget)
        if len(self.edges) > MOST_EDGES:
            sizes = [math.log2(len(self.bags[node]) or 1) for node, _ in links]
            return [Profile.of(f"{title}\nVertices in each bag", sizes, "bags, the root last")]
        place = {node: index for index, (node, _) in enumerate(reversed(links))}
        edges = [(place[parent], place[node], None) for node, parent in links[-2::-1]]
        columns = max(18, 80 // (len(place) - len({edge[0] for edge in edges}) or 1))
        texts = (bag_text(in_order(self.bags[node]), self._name, columns) for node in place)
        return [Diagram(title, list(map(self._box, place, texts)), edges)]

    def _box(self, node: int, text: str) -> tuple[str, str]:
        """The kind and the text of a node in the picture, given the text of its bag."""
        return "largest" if len(self.bags[node]) > self.width else "bag", text

    @cached_property
    def width(self) -> int:
        """The size of the largest bag, less one."""
        return max(map(len, self.bags), default=0) - 1

    def vertex_count(self) -> int:
        """How many vertices there are. They must be numbered from 0, as those of a `Graph`."""
        vertices = frozenset().union(*self.bags)
        if vertices != frozenset(range(len(vertices))):
            raise InputError("this needs bags whose vertices are numbered from 0 without gaps")
        return len(vertices)

    def bottom_up(self, *, budget: Budget | None = None) -> list[tuple[int, int]]:
        """Each node with its parent (-1 at the root), each subtree whole before its parent."""
        found = self._search(budget)
        tops = [node for node, parent in found if parent < 0]
        if len(tops) > 1:
            raise InputError("the bags do not form a tree: they are not all connected")
        if len(self.edges) > len(found) - len(tops):
            raise InputError("the bags do not form a tree: their edges close a cycle")
        return found[::-1]

    def _search(self, budget: Budget | None = None) -> list[tuple[int, int]]:
        """Each node with its parent, depth first from the root and then from what is left."""
        budget = budget or Budget()
        size = len(self.bags)
        adjacent: list[list[int]] = [[] for _ in self.bags]
        for a, b in budget.watch(self.edges):
            if not (0 <= a < size and 0 <= b < size):
                raise InputError(f"the tree edge ({a}, {b}) names a bag that does not exist")
            adjacent[a].append(b)
            adjacent[b].append(a)
        stack = [(node, -1) for node in range(size)]
        if all(len(nodes) <= 2 for nodes in adjacent):
            stack += [(node, -1) for node in range(size) if len(adjacent[node]) < 2]
        found, seen = [], bytearray(size)
        while stack:
            node, parent = stack.pop()
            if not seen[node]:
                budget.check()
                seen[node] = True
                found.append((node, parent))
                stack += [(other, node) for other in adjacent[node] if not seen[other]]
        return found

    def elimination_forest(self, *, joins: bool = False, budget: Budget | None = None) -> Forest:
        """The vertices in the order they are forgotten, and each one's parent or -1.

        The bags must hold the vertices 0..n - 1 and be valid for some graph. Those that one bag
        forgets form a chain. With `joins`, a bag that joins subtrees and forgets nothing gets a
        vertex too, numbered from n on, so that the forest keeps all of the tree's shape.
        """
        bags = (*self.bags, frozenset())  # The last is the root's parent, -1.
        links = self.bottom_up(budget=budget)
        nodes = ((node, parent, sorted(bags[node] - bags[parent])) for node, parent in links)
        order, parents = forest_of_chains(self.vertex_count(), nodes, joins, budget or Budget())
        if len(order) != len(parents):
            raise InputError("the bags that hold some vertex are not connected")
        return order, parents


def in_order(vertices: Iterable[Any]) -> list[Any]:
    """The vertices sorted, by their text if their labels do not compare."""
    listed = list(vertices)
    try:
        return sorted(listed)
    except TypeError:
        return sorted(listed, key=repr)
