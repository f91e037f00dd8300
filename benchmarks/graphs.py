"""Families of subgraphs beside Graphillion, which gets each graph in its best order.

fptkc gets the edges shuffled. Each run is a process of its own, whose imports are not timed.
Usage: python benchmarks/graphs.py [--limit SECONDS] [--only WORD]
"""

import argparse
import json
import math
import random
import sys
import time
from statistics import geometric_mean

import networkx as nx

from processes import run


def grid(rows, columns):
    return nx.grid_2d_graph(rows, columns), "as-is"


def gabriel(nodes, seed):
    """Random points, of which two are joined if no third lies in the circle between them."""
    rng = random.Random(seed)
    points = sorted((rng.random(), rng.random()) for _ in range(nodes))
    graph = nx.empty_graph(points)
    for p in points:
        near = sorted(points, key=lambda q: math.dist(p, q))[1:16]
        for q in near:
            centre = (p[0] + q[0]) / 2, (p[1] + q[1]) / 2
            if all(math.dist(r, centre) >= math.dist(p, q) / 2 for r in near if r != q):
                graph.add_edge(p, q)
    return graph, "greedy"


def thick_tree(depth):
    """A ternary tree of paths of three nodes. Its pathwidth grows, and its treewidth stays 3."""
    return nx.cartesian_product(nx.balanced_tree(3, depth), nx.path_graph(3)), "dfs"


CASES = [
    ("paths", grid, 12, 12),
    ("tours", grid, 14, 12),
    ("spanning trees", grid, 9, 9),
    ("trees of degree 3", grid, 8, 8),
    ("forests", grid, 9, 9),
    ("connected node sets", grid, 9, 9),
    ("all-terminal reliability", grid, 11, 11),
    ("two-terminal reliability", grid, 9, 9),
    ("cycles", gabriel, 150, 1),
    ("all-terminal reliability", gabriel, 120, 2),
    ("all-terminal reliability", thick_tree, 5),
]


def ours(family, graph, _):
    from fptkc import System

    edges, ends = list(graph.edges), (1, len(graph))
    random.Random(1).shuffle(edges)
    yield
    system = System()
    g = system.subgraph("g", nx.Graph(edges), induced=family == "connected node sets")
    conditions = {
        "paths": lambda: g.path(*ends),
        "tours": lambda: [g.cycle(), g.degrees == 2],
        "spanning trees": g.tree,
        "trees of degree 3": lambda: [g.tree(), g.degrees <= 3],
        "forests": g.forest,
        "two-terminal reliability": lambda: g.connected(ends),
        "cycles": g.cycle,
    }
    system.add(conditions.get(family, g.connected)())
    is_weighted = family.endswith("reliability")
    yield system.weighted_count([(g.edges, 0.9)], exact=False) if is_weighted else system.count()


def graphillion(family, graph, order):
    from graphillion import GraphSet as Set

    nodes, up = list(graph), dict.fromkeys(graph.edges, 0.9)
    yield
    Set.set_universe(list(graph.edges), traversal=order)
    at_most_3 = dict.fromkeys(nodes, range(1, 4))
    yield {
        "paths": lambda: Set.paths(1, len(graph)).len(),
        "tours": lambda: Set.cycles(is_hamilton=True).len(),
        "spanning trees": lambda: Set.trees(1, is_spanning=True).len(),
        "trees of degree 3": lambda: Set.graphs([nodes], at_most_3, no_loop=True).len(),
        "forests": lambda: Set.graphs(no_loop=True).len(),
        "connected node sets": lambda: Set.induced_graphs().len() + len(nodes),
        "all-terminal reliability": lambda: Set.reliability(up, nodes),
        "two-terminal reliability": lambda: Set.reliability(up, [1, len(graph)]),
        "cycles": lambda: Set.cycles().len(),
    }[family]()


def child(way, index):
    family, make, *arguments = CASES[int(index)]
    graph, order = make(*arguments)
    steps = globals()[way](family, nx.convert_node_labels_to_integers(graph, 1), order)
    next(steps)
    start = time.perf_counter()
    print(json.dumps([next(steps), time.perf_counter() - start], default=float))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each process")
    parser.add_argument("--only", default="", help="the rows that hold this word")
    options, ratios = parser.parse_args(), []
    print("| Family | Graph | fptkc | Graphillion |\n|---|---|---:|---:|")
    for index, (family, make, *arguments) in enumerate(CASES):
        if options.only not in (row := f"| {family} | `{make.__name__}({str(arguments)[1:-1]})` |"):
            continue
        results = []
        for way in ("ours", "graphillion"):
            outcome = run([sys.executable, __file__, "--child", way, index], options.limit)
            results.append(json.loads(outcome.answer) if outcome.answer else [None, options.limit])
            over = "over " * (outcome.answer is None)
            row += f" {over}{results[-1][1]:.2f} s, {outcome.peak_bytes >> 20} MB |"
        (a, our_time), (b, their_time) = results
        assert None in (a, b) or (a == b if type(a) is int else math.isclose(a, b)), (row, a, b)
        ratios.append(their_time / our_time)
        print(row, flush=True)
    print(f"\n{geometric_mean(ratios):.1f} times as fast; a miss counts as the limit")


if __name__ == "__main__":
    child(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main()
