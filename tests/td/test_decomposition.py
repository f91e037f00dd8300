import itertools
import random
import sys
from array import array

import networkx as nx
import pytest
from networkx.algorithms.approximation import treewidth_min_degree

from fptkc import td
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.td import TreeDecomposition, orders


def assert_decomposes(decomposition, graph):
    """The three conditions, straight from the definition."""
    tree = decomposition.to_networkx()
    assert nx.is_tree(tree)
    assert set().union(*decomposition.bags) == set(graph)
    for u, v in graph.edges():
        assert any({u, v} <= bag for bag in decomposition.bags)
    for v in graph:
        assert nx.is_connected(tree.subgraph(t for t in tree if v in tree.nodes[t]["bag"]))


def random_cases(count):
    rng = random.Random(0)
    for seed in range(count):
        n = rng.randint(0, 16)
        graph = td.Graph.from_networkx(nx.gnp_random_graph(n, rng.random() / 2, seed))
        yield graph, rng.sample(range(n), n)


def test_an_order_gives_a_decomposition_of_its_width_and_gets_it_back():
    for graph, order in random_cases(80):
        found = TreeDecomposition.from_order(graph, order)
        assert_decomposes(found, graph)
        td.validate(found, graph)
        assert found.width == td.elimination_width(graph, order)
        assert not any(a <= b for a, b in itertools.permutations(found.bags, 2))
        again = TreeDecomposition.from_forest(graph, *found.elimination_forest())
        assert_decomposes(again, graph)
        assert again.width <= found.width


def test_a_sweep_is_a_path_and_stays_one():
    for graph, order in random_cases(40):
        found = TreeDecomposition.sweep(graph, order[::2])
        assert_decomposes(found, graph)
        order, parents = found.elimination_forest()
        assert [parents[v] for v in order] == [*order[1:], -1][: len(order)]


def test_a_path_is_rooted_at_an_end_however_it_is_numbered():
    path = TreeDecomposition.of([[0, 1], [2, 3], [1, 2]], [(0, 2), (1, 2)])
    assert "join" not in {node.kind for node in td.nice(path).nodes}


def test_each_nice_node_does_one_thing_and_each_edge_gets_one_clone():
    for graph, order in random_cases(40):
        found = TreeDecomposition.from_order(graph, order)
        cloned = td.with_clones(found, graph)
        assert_decomposes(cloned, graph)
        assert (cloned.width, cloned.bags[-1]) == (found.width, set())
        assert sorted(node.edge for node in cloned.nodes if node.edge) == list(graph.edges())
        for node in cloned.nodes:
            bag, one = node.bag, {node.vertex}
            below = {"leaf": [], "join": [bag, bag], "clone": [bag]}
            below |= {"introduce": [bag - one], "forget": [bag | one]}
            assert [cloned.bags[child] for child in node.children] == below[node.kind]
            assert set(node.edge or ()) <= bag


def test_local_search_never_widens():
    for graph, order in random_cases(60):
        better = orders.annealed(graph, array("i", order), 0.002, 0, Budget())
        assert td.elimination_width(graph, better) <= td.elimination_width(graph, order)


@pytest.mark.parametrize("heuristic", ["auto", "min-fill", "min-degree"])
def test_networkx_graphs_keep_their_labels(heuristic):
    graph = nx.MultiDiGraph([("a", (1, 2)), ((1, 2), 3.5), (3.5, "a"), ("a", "a"), ("a", 3.5)])
    graph.add_node(frozenset())
    found = td.decompose(graph, heuristic=heuristic)
    assert_decomposes(found, graph)
    assert_decomposes(td.nice(found), graph)
    td.validate(found, graph)
    assert found.width == 2
    assert TreeDecomposition.from_networkx(found.to_networkx()).bags == found.bags


def test_a_decomposition_from_networkx_is_valid():
    graph = nx.petersen_graph()
    width, tree = treewidth_min_degree(graph)
    found = TreeDecomposition.from_networkx(tree)
    td.validate(found, graph)
    assert found.width == width


def test_the_search_works_without_goatd(monkeypatch):
    monkeypatch.setitem(sys.modules, "goatd", None)
    graph = nx.grid_2d_graph(7, 7)
    found = td.decompose(graph, seconds=0.05)
    assert_decomposes(found, graph)
    assert found.width == 7


@pytest.mark.parametrize(
    ("bags", "edges", "message"),
    [
        ([[0, 1]], [], "vertex 2 is in no bag"),
        ([[0, 1], [2]], [(0, 1)], "both ends of the edge 1 -- 2"),
        ([[0, 1], [0], [1, 2]], [(0, 1), (1, 2)], "vertex 1 are not connected.* bags 0 and 2"),
        ([[0, 1, 2, 7]], [], "bag 0 holds 7"),
        ([[0, 1], [1, 2]], [], "not all connected"),
        ([[0, 1], [1, 2], [1]], [(0, 1), (1, 2), (2, 0)], "cycle"),
        ([[0, 1, 2]], [(0, 4)], "does not exist"),
    ],
)
def test_validation_names_the_broken_condition(bags, edges, message):
    with pytest.raises(InputError, match=message):
        td.validate(TreeDecomposition.of(bags, edges), td.Graph.of(3, [(0, 1), (1, 2)]))


@pytest.mark.parametrize("parents", [[2, 2, -1], [1, 0, -1], [1, 2], [1, 2, 9], [-1, 2, -1]])
def test_a_forest_that_does_not_fit_is_refused(parents):
    with pytest.raises(InputError):
        TreeDecomposition.from_forest(td.Graph.of(3, [(0, 1), (1, 2)]), [0, 1, 2], parents)
