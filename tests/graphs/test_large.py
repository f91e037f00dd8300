"""Graphs beyond enumeration, against determinants and closed forms."""

import random
from fractions import Fraction
from math import comb, factorial

import networkx as nx
import pytest
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

import fptkc


def shuffled(graph):
    edges = list(graph.edges)
    random.Random(1).shuffle(edges)
    return nx.Graph(edges)


def kirchhoff(graph, weight=lambda u, v: 1):
    """The weight of all spanning trees is a minor of the Laplacian."""
    rows = {u: dict.fromkeys(graph, 0) for u in graph}
    for u, v in graph.edges:
        for a, b in ((u, v), (v, u)):
            rows[a][a] += weight(u, v)
            rows[a][b] -= weight(u, v)
    minor = [list(row.values())[1:] for row in list(rows.values())[1:]]
    return int(DomainMatrix.from_list(minor, QQ).to_sparse().det())


def stated(graph, condition, induced=False):
    system = fptkc.System()
    g = system.subgraph("g", graph, induced=induced)
    system.add(condition(g))
    return system, g


def triangles(depth):
    """Treewidth 2, and a pathwidth that grows with the depth."""
    graph = nx.balanced_tree(3, depth)
    graph.add_edges_from((v, v + 1) for v in range(1, len(graph)) if v % 3)
    return graph


@pytest.mark.parametrize(
    "graph",
    [nx.grid_2d_graph(8, 8), nx.karate_club_graph(), nx.complete_graph(8), triangles(4)],
    ids=["grid", "karate", "complete", "triangles"],
)
def test_spanning_trees_are_a_determinant(graph):
    system, _ = stated(graph := shuffled(graph), lambda g: g.tree())
    assert system.count() == kirchhoff(graph)


def test_weights_marginals_and_optima_of_spanning_trees():
    graph, rng = shuffled(nx.grid_2d_graph(6, 6)), random.Random(2)
    lengths = {edge: rng.randint(1, 9) for edge in graph.edges}
    nx.set_edge_attributes(graph, lengths, "weight")
    system, g = stated(graph, lambda g: g.tree())
    weights = dict(zip(g.edges, lengths.values(), strict=True)) | {~x: 1 for x in g.edges}
    assert system.weighted_count(weights) == kirchhoff(graph, lambda u, v: lengths[u, v])
    edge = next(iter(graph.edges))
    without = kirchhoff(nx.restricted_view(graph, [], [edge]))
    assert system.marginals()[g.edge(*edge)] == 1 - Fraction(without, kirchhoff(graph))
    best = system.minimum(g.edges @ list(lengths.values()))
    assert best.value == nx.minimum_spanning_tree(graph).size("weight")
    assert best.model[g].size("weight") == best.value
    assert all(nx.is_tree(model[g]) for model in system.sample(5, seed=1))


def test_a_plan_for_a_graph_of_small_treewidth_joins():
    system, _ = stated(shuffled(triangles(5)), lambda g: g.cycle())
    assert system.plan().width <= 4
    # Each node with children has three cycles of its own, and no cycle passes through two of them.
    assert system.count() == 3 * 121


@pytest.mark.parametrize("jobs", [1, 2])
def test_tables_in_parts_keep_the_count(jobs):
    grid = shuffled(nx.grid_2d_graph(10, 10))
    assert stated(grid, lambda g: g.tree())[0].count(jobs=jobs) == kirchhoff(grid)
    n = 10
    complete = nx.complete_graph(n)
    paths = sum(factorial(n - 2) // factorial(k) for k in range(n - 1))
    system, _ = stated(complete, lambda g: ~g.path(0, 1))
    assert system.count(jobs=jobs) == 2 ** comb(n, 2) - paths


@pytest.mark.parametrize("n", [14, 20, 40])
def test_a_frontier_of_several_words(n):
    """Few edges keep the tables small where every node is open."""
    graph = nx.complete_graph(n)
    system, g = stated(graph, lambda g: g.forest())
    assert system.count(assume=g.edges.sum() <= 2, engine="dp") == sum(
        comb(comb(n, 2), k) for k in range(3)
    )
    system, _ = stated(graph, lambda g: [g.cycle(), g.edges.sum() <= 3])
    assert system.count(engine="dp") == comb(n, 3)


def test_connected_sets_of_a_tree_with_a_hub():
    tree = nx.barabasi_albert_graph(300, 1, seed=1)
    rooted = dict.fromkeys(tree, 1)
    for parent, child in reversed(list(nx.bfs_edges(tree, 0))):
        rooted[parent] *= 1 + rooted[child]
    system, _ = stated(tree, lambda h: h.connected(), induced=True)
    assert system.count() == sum(rooted.values())


def test_the_components_of_a_cycle():
    system = fptkc.System()
    g = system.subgraph("g", shuffled(nx.cycle_graph(30)))
    expected = {k: comb(30, k) + (k == 1) for k in range(1, 31)}
    assert system.distribution(g.components()) == expected


def test_a_long_ladder_in_random_order():
    trees = [1, 4]
    while len(trees) < 1500:
        trees.append(4 * trees[-1] - trees[-2])
    system, _ = stated(shuffled(nx.ladder_graph(1500)), lambda g: g.tree())
    assert system.count() == trees[-1]


def test_the_encoding_follows_a_graph_of_small_treewidth(tmp_path):
    system, _ = stated(graph := shuffled(triangles(3)), lambda g: g.tree())
    system.write(tmp_path / "g.cnf")
    written = fptkc.read(tmp_path / "g.cnf")
    assert written.formula.variables < 100 * len(graph) and written.count() == kirchhoff(graph)


def test_a_projection_on_the_edges_of_a_row():
    """They hold no cycle and leave the rest connected, so a tree can take any of them."""
    system, g = stated(shuffled(nx.grid_2d_graph(6, 6)), lambda g: g.tree())
    assert system.count(show=[g.edge((2, i), (2, i + 1)) for i in range(5)]) == 2**5
