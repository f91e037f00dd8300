"""Undirected graphs as compressed rows, and the graphs of a formula.

Vertices are numbered from 0. In the graphs of a formula over n variables, variable v is vertex
v - 1 and constraint i is vertex n + i.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from fptkc._native import td as native
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.errors import InputError
from fptkc.record import Named, Record

if TYPE_CHECKING:
    import networkx

    from fptkc.plot.panels import Panel

GraphLike: TypeAlias = "Graph | networkx.Graph[Any] | FormulaLike"
"""A system or a formula stands for its incidence graph."""

BYTES_PER_VERTEX = 300
"""What a decomposition takes at least: even an isolated vertex has a bag, and an edge to it."""


class Graph(Record, Named):
    """A simple graph on the vertices 0..len(graph) - 1. Build one with `Graph.of`.

    `graph[v]`, the neighbours of v in increasing order, is `neighbours[offsets[v]:offsets[v + 1]]`.
    """

    offsets: "array[int]"
    neighbours: "array[int]"

    @staticmethod
    def of(
        vertices: int, edges: Iterable[tuple[int, int]], *, budget: Budget | None = None
    ) -> "Graph":
        """The graph with these edges. Loops and repeated edges are dropped."""
        if not 0 <= vertices < 1 << 31:
            raise InputError(f"a graph cannot have {vertices} vertices")
        budget = budget or Budget()
        ends = vertex_array(chain.from_iterable(budget.watch(edges)))
        return Graph(*native.graph_of_edges(vertices, ends, budget))

    @staticmethod
    def from_networkx(graph: "networkx.Graph[Any]") -> "Graph":
        """The same graph, undirected, in which vertex i stands for `list(graph)[i]`."""
        number = {label: index for index, label in enumerate(graph)}
        made = Graph.of(len(number), ((number[u], number[v]) for u, v in graph.edges()))
        return made._named(list(map(str, number)).__getitem__)

    def to_networkx(self) -> "networkx.Graph[int]":
        """The same graph in NetworkX."""
        import networkx

        graph: networkx.Graph[int] = networkx.Graph()
        graph.add_nodes_from(self)
        graph.add_edges_from(self.edges())
        return graph

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[int]:
        return iter(range(len(self)))

    def __getitem__(self, vertex: int) -> "array[int]":
        return self.neighbours[self.offsets[vertex] : self.offsets[vertex + 1]]

    def __repr__(self) -> str:
        return f"<Graph of {len(self)} vertices and {len(self.neighbours) // 2} edges>"

    def _repr_svg_(self) -> str | None:
        from fptkc.plot import inline

        return inline(self)

    def _panels(self, budget: Budget) -> "list[Panel]":
        """In the layers of a breadth-first search. A name in brackets is a constraint's."""
        from fptkc.plot.graphs import MOST_EDGES, graph_panel

        order = native.breadth_first(self.offsets, self.neighbours, -1, budget)
        place = {vertex: index for index, vertex in enumerate(order)}
        names = map(self._name if len(self) <= MOST_EDGES + 1 else str, order)
        nodes = ((i, "constraint" if x[:1] == "[" else "vertex", x) for i, x in enumerate(names))
        edges = ((place[u], place[v], None) for u in order for v in self[u] if place[u] < place[v])
        return [graph_panel(repr(self)[1:-1], nodes, edges, budget)]

    def edges(self) -> Iterator[tuple[int, int]]:
        """Each edge once, its smaller end first."""
        return ((u, v) for u in self for v in self[u] if u < v)


def numbered(source: GraphLike, budget: Budget | None) -> tuple[Graph, list[Any] | None]:
    """The graph over numbers, and what those stand for if it is NetworkX's."""
    graph = as_graph(source, budget)
    return (graph, None) if isinstance(graph, Graph) else (Graph.from_networkx(graph), list(graph))


def labelled(order: "array[int] | None", labels: list[Any] | None) -> Any:
    """An order in the labels that `numbered` gave."""
    return order if labels is None or order is None else [labels[vertex] for vertex in order]


def vertex_names(source: object) -> Callable[[Any], str]:
    """What the user calls each vertex of a system's graph. Those of others go by their numbers."""
    return getattr(source, "_vertex_names", str)


def vertex_array(vertices: Iterable[Any], labels: list[Any] | None = None) -> "array[int]":
    """The vertices in the form that the kernels take. The `labels` are those of `numbered`."""
    number = {label: index for index, label in enumerate(labels or ())}
    try:
        return array("i", vertices if labels is None else map(number.__getitem__, vertices))
    except KeyError as error:
        raise InputError(f"the graph has no vertex {error}") from None
    except (TypeError, OverflowError):
        raise InputError("vertices must be whole numbers from 0 to 2^31 - 1") from None


def incidence_graph(formula: FormulaLike, *, budget: Budget | None = None) -> Graph:
    """Variables and constraints, with an edge where a constraint mentions a variable."""
    return mixed_graph(formula, 0, budget=budget)


def as_graph(source: Any, budget: Budget | None) -> "Graph | networkx.Graph[Any]":
    """A graph as it is, or the incidence graph of a system or a formula."""
    if isinstance(source, Graph) or hasattr(source, "adj"):
        return cast("Graph | networkx.Graph[Any]", source)
    if not isinstance(getattr(source, "formula", source), Formula):
        raise InputError(f"expected a graph, a System or a Formula, not {type(source).__name__}")
    return incidence_graph(source, budget=budget)


def primal_graph(formula: FormulaLike, *, budget: Budget | None = None) -> Graph:
    """The variables alone, with an edge between two that share a constraint."""
    name, formula = vertex_names(formula), as_formula(formula)
    n, budget = formula.variables, budget or Budget()
    return Graph(*native.graph_of_scopes(n, formula.scopes, n, False, budget))._named(name)


def mixed_graph(formula: FormulaLike, short: int, *, budget: Budget | None = None) -> Graph:
    """The incidence graph, except that a constraint of at most `short` variables is a clique.

    The vertex of such a constraint is still there, but isolated.
    """
    if not hasattr(short, "__index__"):
        raise InputError(f"`short` is a number of variables, not {short!r}")
    name, formula = vertex_names(formula), as_formula(formula)
    n, budget = formula.variables, budget or Budget()
    return Graph(*native.graph_of_scopes(n, formula.scopes, short, True, budget))._named(name)
