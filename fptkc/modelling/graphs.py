"""Subgraphs: a Boolean for each edge or node of a graph, and the conditions on them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from fptkc.constraints.connectivity import Components, Cycle, Reach
from fptkc.constraints.ranges import Spans, clipped
from fptkc.errors import InputError
from fptkc.modelling.domains import nearest
from fptkc.modelling.expressions import And, Condition, Expression, Sum, array_type, weighted_sum
from fptkc.modelling.functions import accepted_by, at_most
from fptkc.modelling.spelling import excerpt

if TYPE_CHECKING:
    from fptkc.modelling.arrays import Array


class Number(Sum):
    """A sum of binary digits. Its comparison with a constant is one condition, and needs none."""

    __slots__ = ("lies_in",)
    lies_in: Callable[[Spans], Condition]


class Subgraph:
    """The chosen edges of a graph, or the subgraph that its chosen nodes induce.

    `System.subgraph` makes one. Iterating yields its variables, and `model[subgraph]` is a graph.
    """

    def __init__(self, graph: Any, edges: Any, items: Any, induced: bool, directed: bool) -> None:
        self._numbers = {node: number for number, node in enumerate(graph)}
        self._labels, self._items, self._graph = edges, tuple[Condition, ...](items), graph
        self._ends = tuple((self._numbers[u], self._numbers[v]) for u, v, *_ in edges)
        self._induced, self._directed = induced, directed
        self._leaving: list[list[int]] = [[] for _ in self._numbers]
        self._entering: list[list[int]] = [[] for _ in self._numbers]
        for edge, (u, v) in enumerate(self._ends):
            self._leaving[u].append(edge)
            self._entering[v].append(edge)

    def __iter__(self) -> Iterator[Condition]:
        return iter(self._items)

    @property
    def edges(self) -> "Array":
        """An array of the variables, in the order of the graph's `edges`."""
        return _array(self._variables("edges"))

    @property
    def nodes(self) -> "Array":
        """An array of the variables, in the order of the graph's `nodes`."""
        return _array(self._variables("nodes", induced=True))

    @property
    def degrees(self) -> "Array":
        """An array of each node's `degree`."""
        return _array([self.degree(node) for node in self._numbers])

    def node(self, node: Hashable) -> Condition:
        """The node is chosen."""
        return self._variables("node", induced=True)[self._number(node)]

    def edge(self, u: Hashable, v: Hashable, key: Hashable = None) -> Condition:
        """The edge is chosen. The `key` tells the parallel edges of a multigraph apart."""
        a, b, items = self._number(u), self._number(v), self._variables("edge")
        found = {*self._leaving[a]} & {*self._entering[b]}
        found |= set() if self._directed else {*self._leaving[b]} & {*self._entering[a]}
        found = {edge for edge in found if key is None or self._labels[edge][2:] == (key,)}
        if len(found) != 1:
            name = excerpt(repr((u, v) if key is None else (u, v, key)))
            raise InputError(f"give a key for {name}" if found else f"the graph has no edge {name}")
        return items[found.pop()]

    def degree(self, node: Hashable) -> Expression:
        """The number of chosen edges at a node. A loop counts twice."""
        number, items = self._number(node), self._variables("degree")
        return weighted_sum(
            *((1, items[e]) for e in self._leaving[number] + self._entering[number])
        )

    def connected(self, nodes: Iterable[Hashable] | None = None) -> Condition:
        """All nodes, or these, lie in one component.

        Under `induced`, all means those that are chosen, at least one; and these must be chosen.
        """
        if isinstance(nodes, str) or not isinstance(nodes, Iterable | None):
            raise InputError(f"the nodes go in a list, as in connected([{excerpt(repr(nodes))}])")
        given = None if nodes is None else frozenset(map(self._number, nodes))
        whole = self._counted(
            "connected", given, ((int(self._induced and given != frozenset()), 1),)
        )
        return And((*(self._items[v] for v in given), whole)) if self._induced and given else whole

    def components(self) -> Expression:
        """The number of components. A node on its own is one."""
        lies_in, most = partial(self._counted, "components", None), len(self._numbers)
        places = [1 << digit for digit in range(most.bit_length() or 1)]
        digits = (tuple((n, n + p - 1) for n in range(p, most + 1, 2 * p)) for p in places)
        made = Number(tuple(map(lies_in, digits)), (*places, 0))
        made.lies_in = lies_in
        return made

    def forest(self) -> Condition:
        """There is no cycle. A loop is one, and so are two parallel edges."""
        return self._counted("forest", frozenset(), ((0, 0),))

    def tree(self) -> Condition:
        """It is connected and a forest: a spanning tree, or under `induced` any tree."""
        return self._counted("tree", None, ((int(self._induced), 1),))

    def path(self, source: Hashable, target: Hashable) -> Condition:
        """The edges are exactly one simple path between the nodes, or none if they are the same."""
        return self._tour("path", [self._number(source), self._number(target)])

    def cycle(self) -> Condition:
        """The edges are exactly one simple cycle."""
        return self._tour("cycle", [])

    def reaches(self, source: Hashable, target: Hashable) -> Condition:
        """Chosen edges lead from the source to the target."""
        if not self._directed:
            return self.connected([source, target])
        ends, items = (self._number(source), self._number(target)), self._variables("reaches")
        return And() if ends[0] == ends[1] else accepted_by(items, Reach(self._ends, ends))

    def draw(self, model: Mapping[Any, Any], pos: Any = None, **style: Any) -> None:
        """Draw a solution dark on its pale graph. The arguments are `networkx.draw`'s."""
        import networkx

        if not find_spec("matplotlib"):
            raise InputError('draw needs Matplotlib; run pip install ".[plot]" in a clone of fptkc')
        pos = pos or networkx.spring_layout(self._graph, seed=0)
        style = {"node_size": 60, "width": 2.5} | style
        pale: Any = {"node_color": "#e6e9ed", "edge_color": "#e6e9ed"}
        networkx.draw(self._graph, pos, **style | pale)
        networkx.draw(model[self], pos, **style)

    def _solution(self, values: Sequence[bool]) -> Any:
        """What a model gives for it, with the attributes of the nodes and edges."""
        made = self._graph.copy()
        labels = self._numbers if self._induced else self._labels
        unchosen = [label for label, value in zip(labels, values, strict=True) if not value]
        (made.remove_nodes_from if self._induced else made.remove_edges_from)(unchosen)
        return made

    def _tour(self, name: str, ends: list[int]) -> Condition:
        """On arcs it is the same, where no two enter a node or leave it."""
        items, rule = self._variables(name), Cycle(name, self._ends, frozenset(ends))
        parts = [at_most(items, 0) if len(rule.terminals) == 1 else accepted_by(items, rule)]
        for lists, closed in ((self._entering, ends[:1]), (self._leaving, ends[1:])):
            for node, arcs in enumerate(lists) if self._directed else ():
                parts.append(at_most([items[arc] for arc in arcs], int(node not in closed)))
        return And(tuple(parts)) if self._directed else parts[0]

    def _counted(self, name: str, given: frozenset[int] | None, spans: Spans) -> Condition:
        if self._directed:
            raise InputError(
                f"`{name}` is not for arcs; a directed graph has path, cycle and reaches"
            )
        size, acyclic = len(self._numbers), name in ("forest", "tree")
        terminals = frozenset(range(size)) if given is None else given
        counts = clipped(spans, len(terminals))
        rule = Components(name, size, self._ends, terminals, counts, acyclic, self._induced)
        return accepted_by(self._items, rule)

    def _variables(self, name: str, induced: bool = False) -> Sequence[Condition]:
        if induced != self._induced:
            raise InputError(f"`{name}` is for a subgraph that is made with induced={induced}")
        return self._items

    def _number(self, node: Hashable) -> int:
        try:
            return self._numbers[node]
        except (KeyError, TypeError):
            fix = nearest(node, self._numbers) if self._numbers else "it is empty"
            raise InputError(f"the graph has no node {excerpt(repr(node))}; {fix}") from None


def captions(name: str, graph: Any, induced: bool) -> dict[str, str]:
    """For each variable of a subgraph, its node or its edge, as in `g(a–b)`."""
    link = "→" if graph.is_directed() else "–"
    items = graph if induced else (f"{u}{link}{v}" for u, v in graph.edges())
    return {f"{name}[{i}]": f"{name}({item})".replace(", ", ",") for i, item in enumerate(items)}


def _array(items: Sequence[Expression]) -> "Array":
    return array_type()._shaped(items, (len(items),))
