"""Nice decompositions, in which a node does one thing, and their clones (Lemma 9)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from fptkc.budget import Budget
from fptkc.errors import require_kind
from fptkc.plot.panels import legible
from fptkc.td.decomposition import Bag, TreeDecomposition, in_order
from fptkc.td.graphs import GraphLike, as_graph


@dataclass(frozen=True, slots=True)
class NiceNode:
    """A node, with the numbers of its children.

    `vertex` is the one introduced or forgotten. A clone repeats its child's bag and stands for
    the graph's `edge`.
    """

    kind: Literal["leaf", "introduce", "forget", "join", "clone"]
    bag: Bag
    children: tuple[int, ...] = ()
    vertex: Any = None
    edge: tuple[Any, Any] | None = None

    def _does(self, name: Callable[[Any], str]) -> str:
        about = self.edge or [self.vertex] * (self.kind in ("introduce", "forget"))
        return " ".join([self.kind, *map(name, about)])


@dataclass(frozen=True, repr=False)
class NiceDecomposition(TreeDecomposition):
    """A decomposition with its `nodes`, children first. The leaves and the root are empty."""

    nodes: tuple[NiceNode, ...]

    def _box(self, node: int, text: str) -> tuple[str, str]:
        does = self.nodes[node]._does(lambda vertex: legible(self._name(vertex)))
        return self.nodes[node].kind, f"{does}\n{text}"


def nice(decomposition: TreeDecomposition, *, budget: Budget | None = None) -> NiceDecomposition:
    """The nice form, of the same width."""
    require_kind(decomposition, TreeDecomposition, "decomposition")
    budget = budget or Budget()
    nodes: list[NiceNode] = []

    def add(node: NiceNode) -> int:
        budget.check()
        nodes.append(node)
        return len(nodes) - 1

    def lead_to(top: int, goal: Bag) -> int:
        bag = nodes[top].bag
        for vertex in in_order(bag - goal):
            bag -= {vertex}
            top = add(NiceNode("forget", bag, (top,), vertex))
        for vertex in in_order(goal - bag):
            bag |= {vertex}
            top = add(NiceNode("introduce", bag, (top,), vertex))
        return top

    bags, leaf = decomposition.bags, NiceNode("leaf", frozenset())
    tops: dict[int, int] = {}
    for node, parent in decomposition.bottom_up(budget=budget):
        top = tops.pop(node) if node in tops else lead_to(add(leaf), bags[node])
        top = lead_to(top, bags[parent] if parent >= 0 else frozenset())
        if parent in tops:
            top = add(NiceNode("join", bags[parent], (tops[parent], top)))
        tops[parent] = top
    return _from_nodes(nodes or [leaf])._named(decomposition._name)


def with_clones(
    decomposition: TreeDecomposition,
    graph: GraphLike,
    *,
    budget: Budget | None = None,
) -> NiceDecomposition:
    """The nice form with a clone for each edge, above the highest bag that holds both its ends.

    In an incidence graph, the tree contracted to the clones of one constraint is its vtree.
    """
    graph = as_graph(graph, budget)
    budget = budget or Budget()
    nodes: list[NiceNode] = []
    moved: list[int] = []
    for node in budget.watch(nice(decomposition, budget=budget).nodes):
        children = tuple(moved[child] for child in node.children)
        if node.kind == "forget":
            for other in in_order(node.bag.intersection(graph[node.vertex])):
                bag, (low, high) = nodes[children[0]].bag, in_order((node.vertex, other))
                nodes.append(NiceNode("clone", bag, children, edge=(low, high)))
                children = (len(nodes) - 1,)
        moved.append(len(nodes))
        nodes.append(replace(node, children=children))
    return _from_nodes(nodes)._named(decomposition._name)


def _from_nodes(nodes: Iterable[NiceNode]) -> NiceDecomposition:
    listed = tuple(nodes)
    edges = tuple((child, index) for index, node in enumerate(listed) for child in node.children)
    return NiceDecomposition(tuple(node.bag for node in listed), edges, listed)
