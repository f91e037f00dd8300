"""Vtrees and circuits follow the joins of a given decomposition (Lemma 9)."""

import random

import pytest

import fptkc
from fptkc import constraints as c
from fptkc import td
from fptkc.circuit import Vtree, check_vtree
from fptkc.encode import constraint_vtrees, encode

import truth

SUM = c.linear([(v, v) for v in range(1, 9)], [(10, 20)])


def subtrees(vtree):
    """The variables below each inner node, which say all but the order of siblings."""
    found = []
    for label, left, right in zip(vtree.labels, vtree.left, vtree.right, strict=True):
        found.append(frozenset([label]) if label else found[left] | found[right])
    return {variables for variables in found if len(variables) > 1}


def balanced():
    """For one constraint of eight variables: each has a leaf, and only the root forgets more."""
    bags = [[v, 8] for v in range(8)] + [[8]] * 7
    return td.TreeDecomposition.of(bags, [(child, 8 + child // 2) for child in range(14)])


def random_decomposition(rng, graph):
    """Each edge lies at a leaf of a random tree, so that many bags join and forget nothing."""
    leaves = [{v} for v in graph] + [{u, v} for v in graph for u in graph[v] if u < v]
    below = [{leaf} for leaf in range(len(leaves))]
    bags, edges, tops = list(leaves), [], list(range(len(leaves)))
    while len(tops) > 1:
        rng.shuffle(tops)
        children, tops = tops[: (k := rng.choice([2, 2, 3]))], [*tops[k:], len(bags)]
        edges += [(child, len(bags)) for child in children]
        below.append(set().union(*(below[child] for child in children)))
        sides = [below[child] for child in children] + [set(range(len(leaves))) - below[-1]]
        held = [set().union(*(leaves[leaf] for leaf in side)) for side in sides]
        bags.append({v for v in graph if sum(v in side for side in held) > 1})
    return td.TreeDecomposition.of(bags, edges)


def system_of(formula):
    system = fptkc.System()
    system.vars("x", formula.variables)
    system.add(formula)
    return system


def test_a_balanced_decomposition_gives_a_balanced_vtree():
    [vtree] = constraint_vtrees(c.Formula.of(8, [SUM]), balanced())
    assert subtrees(vtree) == subtrees(Vtree.balanced(range(1, 9)))


@pytest.mark.parametrize("via", ["direct", "tseitin"])
@pytest.mark.parametrize("constraint", [SUM, c.xor(range(1, 9)), c.clause(range(1, 9))])
def test_a_balanced_decomposition_gives_a_balanced_circuit(constraint, via):
    formula, expected = c.Formula.of(8, [constraint]), Vtree.balanced(range(1, 9))
    circuit = system_of(formula).compile(via=via, decomposition=balanced())
    assert subtrees(circuit.vtree) == subtrees(expected)
    assert check_vtree(circuit.gates, expected) is None
    assert circuit.count() == len(truth.models(formula))


@pytest.mark.parametrize("seed", range(60))
def test_the_vtrees_are_the_cloned_decomposition_contracted(seed):
    rng = random.Random(seed)
    formula, _ = truth.random_formula(rng)
    graph = td.incidence_graph(formula)
    by_order = td.TreeDecomposition.from_order(graph, rng.sample(range(len(graph)), len(graph)))
    for given in (by_order, random_decomposition(rng, graph)):
        nodes = td.with_clones(given, graph).nodes
        for index, vtree in enumerate(constraint_vtrees(formula, given)):
            below = []
            for node in nodes:
                here = node.edge and node.edge[1] == formula.variables + index
                own = frozenset([node.edge[0] + 1] if here else [])
                below.append(own.union(*(below[child] for child in node.children)))
            assert subtrees(vtree) == {variables for variables in below if len(variables) > 1}


@pytest.mark.parametrize("seed", range(30))
def test_circuits_along_random_joins_have_the_models_and_follow_their_vtree(seed):
    rng = random.Random(seed)
    formula, models = truth.random_formula(rng)
    given, system = random_decomposition(rng, td.incidence_graph(formula)), system_of(formula)
    encoding = encode(formula, given)
    td.validate(encoding.decomposition, td.incidence_graph(encoding.formula))
    for via in ("direct", "tseitin"):
        circuit = system.compile(via=via, decomposition=given)
        assert circuit.count() == len(models)
        assert check_vtree(circuit.gates, circuit.vtree) is None
        under = system.compile(via=via, decomposition=given, assume=[1])
        assert under.count() == sum(model[1] for model in models)
        shown = system.compile(via=via, decomposition=given, show=[1])
        assert shown.count() == len({model[1] for model in models})


@pytest.mark.parametrize("seed", range(60))
def test_what_a_subtree_forgets_is_a_subtree_of_the_circuits_vtree(seed):
    """The tables may sum out a variable of the bag early, so the subtree may have those too."""
    rng = random.Random(seed)
    drawn = (c.Formula.of(8, [truth.random_plain(rng, 8)[0] for _ in range(3)]) for _ in range(99))
    formula = next(filter(truth.models, drawn))
    given = td.nice(random_decomposition(rng, td.incidence_graph(formula)))
    found = subtrees(system_of(formula).compile(decomposition=given).vtree)
    seen = [{v + 1 for v in bag if v < formula.variables} for bag in given.bags]
    for node, parent in given.bottom_up()[:-1]:
        seen[parent] |= seen[node]
        forgotten = {v for v in seen[node] if v - 1 not in given.bags[parent]}
        assert len(forgotten) < 2 or any(forgotten <= each <= seen[node] for each in found)
