"""Random small graphs, and each condition on them beside its meaning in NetworkX."""

from itertools import product

import networkx as nx


def random_graph(rng, directed=False, nodes=6, edges=8):
    """With loops, parallel edges and isolated nodes, or without any node."""
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    labels = rng.sample([0, 1, "a", (2, 3), 2.5, frozenset(), "z", 7], rng.randint(0, nodes))
    graph.add_nodes_from(labels)
    for _ in range(rng.randint(edges // 2, edges) if labels else 0):
        u, v = rng.choice(labels), rng.choice(labels)
        if u != v or rng.random() < 0.3:
            graph.add_edge(u, v)
    return graph


def subgraphs(graph, induced):
    """Each assignment with its subgraph."""
    items = list(graph if induced else graph.edges)
    for values in product((False, True), repeat=len(items)):
        part = graph.copy()
        unchosen = [item for item, value in zip(items, values, strict=True) if not value]
        (part.remove_nodes_from if induced else part.remove_edges_from)(unchosen)
        yield values, part


def pieces(part):
    return list(nx.connected_components(nx.MultiGraph(part)))


def is_forest(part):
    return part.number_of_edges() == len(part) - len(pieces(part))


def is_tour(part, ends):
    """One cycle, or one path between the ends."""
    used = part.subgraph(v for v in part if part.degree(v) or v in ends)
    if len(pieces(used)) != 1 or any(end not in used for end in ends):
        return False
    if part.is_directed():
        return all(
            used.in_degree(v) == (v not in ends[:1]) and used.out_degree(v) == (v not in ends[1:])
            for v in used
        )
    return all(degree == 2 - ends.count(v) for v, degree in used.degree)


def meanings(rng, g, graph, induced):
    """Conditions, each with a test of a subgraph."""
    if not induced:
        yield g.cycle(), lambda part: is_tour(part, [])
    if len(graph):
        a, b = rng.choices(list(graph), k=2)
        if not induced:
            yield g.path(a, b), lambda part: is_tour(part, [a, b])
        yield g.reaches(a, b), lambda part: a in part and b in part and nx.has_path(part, a, b)
    if graph.is_directed():
        return
    some, k = {v for v in graph if rng.random() < 0.5}, rng.randint(1, 3)
    yield g.forest(), is_forest
    yield g.connected(), lambda part: induced <= len(pieces(part)) <= 1
    yield g.tree(), lambda part: is_forest(part) and induced <= len(pieces(part)) <= 1
    yield g.connected(some), lambda part: not some or any(some <= p for p in pieces(part))
    yield g.components() == k, lambda part: len(pieces(part)) == k
    yield g.components() % 2 == 1, lambda part: len(pieces(part)) % 2 == 1
    yield g.components() >= k, lambda part: len(pieces(part)) >= k
