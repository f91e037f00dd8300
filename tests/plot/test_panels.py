"""The panels are true to what they show, and the layout keeps boxes apart."""

import random
from array import array
from itertools import combinations

import networkx as nx
import pytest

import fptkc
from fptkc import td
from fptkc.budget import Budget
from fptkc.circuit import GateList, Vtree
from fptkc.engines.tables.picture import bags_along, profile_panel
from fptkc.plot.layout import lay_out
from fptkc.plot.panels import Edge
from fptkc.plot.trees import contracted


@pytest.mark.parametrize("seed", range(60))
def test_the_bags_along_any_forest_are_a_decomposition(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 12)
    edges = {(rng.randrange(v), v) for v in range(1, size) for _ in range(2)}
    graph, order = td.Graph.of(size, edges), rng.sample(range(size), size)
    parents = array("i", [-1]) * size
    for place, vertex in enumerate(order):
        parents[vertex] = rng.choice([-1, *order[place + 1 :]])
    weights = [rng.randint(1, 5) for _ in order]
    bags = bags_along(graph, order, parents, weights, Budget())
    links = [link for link in enumerate(bags.parents) if link[1] >= 0]
    td.validate(td.TreeDecomposition.of(bags.contents, links), graph)
    assert bags.sizes == list(map(len, bags.contents))
    assert bags.log_rows == [sum(weights[v] for v in bag) for bag in bags.contents]


def test_a_long_profile_keeps_its_peak():
    sizes = [1.0] * 100_003
    sizes[77_777] = 40.0
    profile = profile_panel("", sizes)
    place = profile.log_rows.index(40.0)
    assert profile.ends[place] <= 77_777 < profile.ends[place + 1]
    assert len(profile.log_rows) <= 400 and profile.ends[-1] == len(sizes)


@pytest.mark.parametrize("reach", [1, 5, 3000])
def test_groups_are_few_and_connected_and_hold_each_node_once(reach):
    rng = random.Random(reach)
    tree = nx.DiGraph((rng.randrange(max(0, v - reach), v), v) for v in range(1, 3000))
    groups, edges = contracted([list(tree[v]) for v in range(3000)], 0, True, Budget())
    assert 1 < len(groups) <= 17 and len(edges) == len(groups) - 1
    assert sorted(node for group in groups for node in group) == list(range(3000))
    assert all(nx.is_weakly_connected(tree.subgraph(group)) for group in groups)
    assert all(next(tree.predecessors(groups[e.child][0])) in groups[e.parent] for e in edges)


def test_a_vtree_keeps_its_leaves_in_order():
    [panel] = Vtree.from_nested(((3, (1, 5)), (4, 2)))._panels(Budget())
    layout = lay_out([(10, 10)] * len(panel.nodes), panel.edges, Budget())
    forks = [i for i, node in enumerate(panel.nodes) if not node.text]
    assert [node.text for node in panel.nodes if node.text] == list("31542")
    for fork in forks:
        left, right = (edge.child for edge in panel.edges if edge.parent == fork)
        assert left < right and layout.centres[left][0] < layout.centres[right][0]


def test_a_drawn_circuit_has_the_models_of_the_real_one():
    circuit = fptkc.parse("a ^ b ^ c\na + c + d <= 1").compile()
    panel = circuit._panels(Budget())[0]

    def spelled(number):
        node = panel.nodes[number]
        inputs = [spelled(edge.child) for edge in panel.edges if edge.parent == number]
        return f"({node.text.join(inputs)})" if inputs else node.text

    drawn = fptkc.parse(f"vars a b c d\n{spelled(0)}").compile()
    assert sorted(map(str, drawn.models())) == sorted(map(str, circuit.models()))


def test_gates_that_the_root_does_not_reach_are_left_out():
    gates = GateList()
    first, _, last = map(gates.literal, [1, 2, -3])
    circuit = fptkc.Circuit(gates.verbatim(3, gates.conjoin([first, last])))
    assert sorted(node.text for node in circuit._panels(Budget())[0].nodes) == ["1", "~3", "∧"]


def test_a_census_counts_every_gate():
    system = fptkc.System()
    system.add(fptkc.xor(system.vars("x", 300)))
    circuit = system.compile()
    census = circuit._panels(Budget())[0]
    assert sum(map(sum, census.counts.values())) == len(circuit.gates)
    assert sum(census.counts["literal"]) == 600


@pytest.mark.parametrize("seed", range(20))
def test_boxes_never_overlap_and_edges_point_down(seed):
    rng = random.Random(seed)
    sizes = [(rng.randint(5, 80), rng.randint(5, 30)) for _ in range(20)]
    edges = [Edge(rng.randrange(v), v) for v in range(1, 20) for _ in range(rng.randint(1, 2))]
    centres = lay_out(sizes, edges, Budget()).centres
    assert all(centres[edge.parent][1] < centres[edge.child][1] for edge in edges)
    for a, b in combinations(range(20), 2):
        assert any(
            abs(centres[a][axis] - centres[b][axis]) > (sizes[a][axis] + sizes[b][axis]) / 2
            for axis in (0, 1)
        )
