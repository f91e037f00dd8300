"""Subgraphs with the rest of the toolkit, a kind of one's own, and the errors."""

import random
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy
import pytest
from subgraphs import random_graph, subgraphs

import fptkc
from fptkc import InputError
from fptkc.constraints import GraphKind

BRIDGE = ["sa", "sb", "ab", "at", "bt"]


def declared(graph, **options):
    system = fptkc.System()
    return system, system.subgraph("g", graph, **options)


class OddNodes(GraphKind):
    """Exactly two nodes have an odd degree."""

    start = 0, frozenset()

    def __init__(self, graph):
        self.scopes = list(graph.edges())

    def element(self, item):
        u, v = self.scopes[item]
        return 0, frozenset({u} ^ {v})

    def combine(self, first, second):
        return min(first[0] + second[0], 3), first[1] ^ second[1]

    def forget(self, state, vertex):
        return min(state[0] + (vertex in state[1]), 3), state[1] - {vertex}

    def accepts(self, state):
        return state[0] == 2


@pytest.mark.parametrize("seed", range(8))
def test_a_kind_of_ones_own_against_enumeration(seed):
    system, g = declared(graph := random_graph(random.Random(seed)))
    odd = [(v, sum(d % 2 for _, d in part.degree)) for v, part in subgraphs(graph, False)]
    two = fptkc.accepted_by(g.edges, OddNodes(graph))
    assert system.count(assume=~two) == sum(n != 2 for _, n in odd)
    system.add(two)
    assert system.count(assume=g.edges[:2]) == sum(n == 2 and all(v[:2]) for v, n in odd)


def test_a_kind_of_ones_own_forgets_along_a_planned_order():
    edges = list(nx.grid_2d_graph(4, 12).edges)
    random.Random(1).shuffle(edges)
    system, g = declared(graph := nx.Graph(edges))
    system.add(fptkc.accepted_by(g.edges, OddNodes(graph)))
    assert system.count() == 48 * 47 // 2 * 2 ** (len(edges) - 47)


def test_a_circuit_factors_and_batches_agree_on_the_bridge():
    system, g = declared(nx.Graph(map(tuple, BRIDGE)))
    system.add(g.connected(["s", "t"]))
    p = numpy.array([0.5, 0.9])
    reliability = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert system.compile().weighted_count([(g.edges, 0.9)]) == Fraction("0.97848")
    prepared = system.prepare(weights=g.edges)
    assert prepared.weighted_count(weights=numpy.outer(p, [1] * 5)) == pytest.approx(reliability)
    trees = system.count(assume=g.tree())
    system.add(fptkc.factor(g.forest(), 3))
    forests = system.count(assume=g.forest())
    assert (trees, system.weighted_count()) == (8, 16 + 2 * forests)


def test_conditions_mix_with_integers_and_are_written_with_them(tmp_path):
    system, g = declared(nx.cycle_graph(4))
    n = system.integer("n", 1, 2)
    system.add(g.components() == n, g.path(0, 2) | (n == 1))
    system.write(tmp_path / "g.cons")
    assert system.count() == fptkc.read(tmp_path / "g.cons").count() == 5 + 2


def test_explain_names_the_conditions():
    system, g = declared(nx.cycle_graph(3))
    system.add(g.edge(0, 1), g.cycle(), g.forest())
    edges = "g[0], g[1], g[2]: (0, 1), (0, 2), (1, 2)"
    assert system.explain() == [f"cycle({edges})", f"forest({edges})"]


def test_a_solution_is_a_graph_with_its_attributes_and_draws():
    from matplotlib.figure import Figure

    graph = nx.MultiGraph([(1, 2, {"cost": 5}), (1, 2, {"cost": 7}), (2, 3)])
    system, g = declared(graph)
    h = system.subgraph("h", graph, induced=True)
    system.add(g.path(1, 2), g.edge(2, 1, key=1), h.connected([1, 3]))
    graph.clear()
    (model,) = system.models()
    assert list(model[g].edges(data=True)) == [(1, 2, {"cost": 7})] and len(model[g]) == 3
    assert model[h].number_of_edges() == 3
    assert list(system.marginals()[g]) == [0, 1, 0]
    system, g = declared(nx.cycle_graph(5))
    g.draw(next(iter(system.models(assume=g.path(0, 2)))), ax=(axes := Figure().subplots()))
    assert [len(axes.collections[i].get_segments()) for i in (1, 3)] in ([5, 2], [5, 3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: g.path("Wien", "Gratz"), "no node 'Gratz'; did you mean 'Graz'"),
        (lambda g: g.connected([[1]]), r"no node \[1\]"),
        (lambda g: g.connected("Wien"), "go in a list"),
        (lambda g: g.edge("Wien", "Wien"), "no edge"),
        (lambda g: g.edge("Wien", "Graz"), "give a key"),
        (lambda g: g.nodes, "induced=True"),
        (lambda g: declared(nx.DiGraph([(1, 2)]))[1].tree(), "`tree` is not for arcs"),
        (lambda g: declared(nx.path_graph(2), induced=True)[1].cycle(), "`cycle` .*induced=False"),
        (lambda g: declared([(1, 2)]), "networkx.Graph"),
        (lambda g: fptkc.parse("path(~x: (a, b): a, c)"), "<string>:1: the graph has no node 'c'"),
        (lambda g: fptkc.parse("path(~x: (a, b))"), "2 nodes after its edges"),
        (lambda g: fptkc.parse("tree(x, y: (a, b))"), "for each edge: 1, not 2"),
        (lambda g: fptkc.parse("tree(~x: (a, b, c))"), "two ends"),
        (lambda g: fptkc.parse("tree(x, y)"), "a colon and the edges"),
    ],
)
def test_an_error_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call(declared(nx.MultiGraph([("Wien", "Graz")] * 2))[1])


def test_a_text_about_a_graph_is_counted_without_networkx():
    code = (
        "import sys, fptkc; s = fptkc.parse('tree(x, y, z: (a, b), (b, c), (a, c))');"
        "print(s.count(), 'networkx' in sys.modules, 'numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True)
    assert done.stdout == "3 False False\n"
