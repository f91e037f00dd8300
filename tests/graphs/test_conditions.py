"""Conditions on graphs against NetworkX on every subgraph of small graphs."""

import pickle
import random

import pytest
from subgraphs import meanings, random_graph, subgraphs

import fptkc
from fptkc import td
from fptkc.constraints.packing import graphs_in

SHAPES = [(False, False), (True, False), (False, True)]


def cases(seed):
    """Systems of one condition, negated or nested at random, each with its set of solutions."""
    rng = random.Random(seed)
    induced, directed = SHAPES[seed % 3]
    graph, base = random_graph(rng, directed), fptkc.System()
    g, flag = base.subgraph("g", graph, induced=induced), base.var("flag")
    every = list(subgraphs(graph, induced))
    for condition, holds in meanings(rng, g, graph, induced):
        nest, value = rng.choice(
            [
                (lambda c: [c, flag], lambda c, f: c and f),
                (lambda c: ~c, lambda c, f: not c),
                (lambda c: c | flag, lambda c, f: c or f),
                (lambda c: c ^ flag, lambda c, f: c != f),
            ]
        )
        system = base.copy()
        system.add(nest(condition))
        truth = [(values, bool(holds(part))) for values, part in every]
        yield rng, system, {(*v, f) for v, c in truth for f in (False, True) if value(c, f)}


def random_decomposition(rng, system):
    graph = td.incidence_graph(system)
    hubs = [system.formula.variables + index for index in graphs_in(system.formula)]
    order = [v for v in rng.sample(range(len(graph)), len(graph)) if v not in hubs]
    return td.TreeDecomposition.from_order(graph, order + hubs)


@pytest.mark.parametrize("seed", range(18))
def test_counts_under_assumptions_projections_and_any_decomposition(seed):
    for rng, system, models in cases(seed):
        variables = list(system.variables)
        assert system.count() == len(models)
        if len(system.formula) < 4:
            joins = random_decomposition(rng, system)
            assert system.count(decomposition=joins) == len(models)
            assert system.count(decomposition=joins, engine="subsets") == len(models)
        fixed = {i: rng.random() < 0.6 for i in range(len(variables)) if rng.random() < 0.4}
        left = [m for m in models if all(m[i] == value for i, value in fixed.items())]
        assume = {variables[i]: value for i, value in fixed.items()}
        assert system.count(assume=assume, engine="dp") == len(left)
        shown = [i for i in range(len(variables)) if rng.random() < 0.6]
        images = {tuple(m[i] for i in shown) for m in models}
        assert system.count(show=[variables[i] for i in shown], engine="subsets") == len(images)


@pytest.mark.parametrize("seed", range(20, 26))
def test_the_plain_states_agree(seed):
    for _, system, models in cases(seed):
        assert system.count(engine="search") == len(models)


@pytest.mark.parametrize("seed", range(30, 36))
def test_files_and_pickles_keep_the_solutions(seed, tmp_path):
    for rng, system, models in cases(seed):
        system.write(text := tmp_path / "g.cons")
        for twin in (fptkc.read(text), pickle.loads(pickle.dumps(system))):
            assert {tuple(model.values()) for model in twin.models()} == models
        system.write(path := tmp_path / rng.choice(["g.cnf", "g.opb"]))
        assert fptkc.read(path).count() == len(models)
