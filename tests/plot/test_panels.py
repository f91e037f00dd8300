"""The panels are true to what they show, and the layout keeps boxes apart."""

import random
from array import array
from itertools import combinations

import networkx as nx
import pytest

import fptkc
from fptkc import td
from fptkc.budget import Budget
from fptkc.circuit import Vtree
from fptkc.encode import constraint_sdnnf
from fptkc.engines.tables.picture import bags_along
from fptkc.plot.layout import lay_out
from fptkc.plot.panels import Profile


@pytest.mark.parametrize("seed", range(60))
def test_the_bags_along_any_forest_are_a_decomposition(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 12)
    edges = {(rng.randrange(v), v) for v in range(1, size) for _ in range(2)}
    graph, order = td.Graph.of(size, edges), rng.sample(range(size), size)
    parents = array("i", [-1]) * size
    for place, vertex in enumerate(order):
        parents[vertex] = rng.choice([-1, *order[place + 1 :]])
    td.validate(bags_along(graph, order, parents), graph)


def test_a_long_profile_keeps_its_peak():
    sizes = [1.0] * 100_003
    sizes[77_777] = 40.0
    profile = Profile.of("", sizes)
    place = profile.log_rows.index(40.0)
    assert profile.ends[place] <= 77_777 < profile.ends[place + 1]
    assert len(profile.log_rows) <= 400 and profile.ends[-1] == len(sizes)


def test_a_vtree_keeps_its_leaves_in_order():
    [panel] = Vtree.from_nested(((3, (1, 5)), (4, 2)))._panels(Budget())
    layout = lay_out([(10, 10)] * len(panel.nodes), panel.edges, Budget())
    leaves = {text: layout.centres[i][0] for i, (_, text) in enumerate(panel.nodes) if text}
    assert leaves.keys() == set("31542") and leaves["1"] < leaves["5"] and leaves["4"] < leaves["2"]
    for (parent, left, _), (same, right, _) in zip(
        panel.edges[::2], panel.edges[1::2], strict=True
    ):
        assert parent == same and layout.centres[left][0] < layout.centres[right][0]


def spelled(panel, number=0):
    inputs = [spelled(panel, child) for parent, child, _ in panel.edges if parent == number]
    text = {"⊤": "true", "⊥": "false"}.get(text := panel.nodes[number][1], text)
    return f"({text.join(inputs)})" if inputs else text


def models(subject):
    return sorted(map(str, subject.models()))


def test_a_drawn_circuit_has_the_models_of_the_real_one():
    circuit = fptkc.parse("a ^ b ^ c\na + c + d <= 1").compile()
    drawn = fptkc.parse(f"vars a b c d\n{spelled(circuit._panels(Budget())[0])}")
    assert models(drawn) == models(circuit)


@pytest.mark.parametrize("line", ["a + b + c + d = 2", "a ^ ~b ^ c ^ d", "a | ~d", "a + b = 3"])
def test_a_drawn_sdnnf_has_the_models_of_its_constraint(line):
    system = fptkc.parse(f"vars a b c d\n{line}")
    sdnnf = constraint_sdnnf(next(iter(system.formula)), Vtree.balanced(system.variables))
    drawn = fptkc.parse(f"vars a b c d\n{spelled(sdnnf._panels(Budget())[0])}")
    assert models(drawn) == models(system)


def test_a_drawn_graph_is_the_graph():
    graph = nx.relabel_nodes(nx.gnm_random_graph(14, 16, seed=1), "v{}".format)
    [panel] = td.Graph.from_networkx(graph)._panels(Budget())
    drawn = nx.Graph((panel.nodes[u][1], panel.nodes[v][1]) for u, v, _ in panel.edges)
    drawn.add_nodes_from(text for _, text in panel.nodes)
    assert nx.utils.graphs_equal(drawn, graph)


def test_a_large_circuit_has_every_gate_at_some_depth():
    system = fptkc.System()
    system.add(fptkc.xor(system.vars("x", 100)))
    circuit = system.compile()
    profile = circuit._panels(Budget())[0]
    assert round(sum(2**log for log in profile.log_rows)) == len(circuit.gates)
    assert "200 literal" in profile.title


@pytest.mark.parametrize("seed", range(20))
def test_boxes_never_overlap_and_edges_point_down(seed):
    rng = random.Random(seed)
    sizes = [(rng.randint(5, 80), rng.randint(5, 30)) for _ in range(20)]
    edges = [(rng.randrange(v), v, None) for v in range(1, 20) for _ in range(rng.randint(1, 2))]
    centres = lay_out(sizes, edges, Budget()).centres
    assert all(centres[parent][1] < centres[child][1] for parent, child, _ in edges)
    for a, b in combinations(range(20), 2):
        assert any(
            abs(centres[a][axis] - centres[b][axis]) > (sizes[a][axis] + sizes[b][axis]) / 2
            for axis in (0, 1)
        )
