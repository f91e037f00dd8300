"""Each sampler's mean and bounds, against enumeration and closed forms."""

import math
import random
from fractions import Fraction
from statistics import fmean, stdev

import networkx as nx
import numpy as np
import pytest

import fptkc
from fptkc import constraints as c
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.engines.search.runs import without_opaque
from fptkc.estimates.rounds import Rounds
from fptkc.estimates.samplers import WAYS, Samplers

import truth


def check(sampler, expected, size=2, runs=300):
    """The mean is within five standard errors, and no proof is false."""
    draw = sampler(Budget())
    found = [draw(size, 1e9, seed) for seed in range(runs)]
    values = [math.exp(run.log) for run in found]
    error = 5 * stdev(values) / math.sqrt(runs) + 1e-9 * expected
    assert abs(fmean(values) - expected) <= error + 0.01 * expected
    for run in found:
        assert run.at_least <= expected * (1 + 1e-12)
        assert expected <= math.exp(run.log_at_most)
        assert run.log <= run.log_most + 1e-9


def samplers_of(system, weighted=False):
    with system._asking({}) as resolver:
        weights = resolver.weights(None) if weighted else None
        rounds = Rounds(system._subject(resolver, {}), weights, 0.99)
        rounds._take_apart()
    (part,) = rounds._parts
    return Samplers(*part.job._given, Budget()), float(rounds._outside.at_least)


@pytest.mark.parametrize("seed", range(40))
def test_every_way_is_unbiased_on_random_constraints(seed):
    rng = random.Random(seed)
    formula, models = truth.random_formula(rng, 10, 5)
    every = range(1, formula.variables + 1)
    show = frozenset(v for v in every if rng.random() < 0.7) if seed % 3 == 0 else None
    weighed = [v for v in (every if show is None else show) if seed % 2 and rng.random() < 0.6]
    weights = {x: Fraction(rng.randint(1, 4), 3) for v in weighed for x in (v, -v)}
    rows = {
        tuple(v if model[v] else -v for v in every if show is None or v in show) for model in models
    }
    expected = float(sum(math.prod(weights.get(x, 1) for x in row) for row in rows))
    question = Question((Rounded if weights else Exact)(weights), show=show)
    samplers = Samplers(formula, question, frozenset(), Budget())
    # On the gates that encode a table, beliefs can be so sure that a sample misses most models.
    has_gates = without_opaque(formula, Budget()) is not formula
    for name, way in WAYS.items():
        if (sampler := way(samplers)) and not (has_gates and name.startswith("decisions")):
            check(sampler, expected, size=4, runs=50)


def test_decisions_take_dense_xors_in_their_stride():
    rng = random.Random(1)
    rows = [[v, *rng.sample(range(41, 81), 20)] for v in range(1, 41)]
    mixed = [c.xor(row + rows[i + 1] if i < 39 else row) for i, row in enumerate(rows)]
    samplers = Samplers(c.Formula.of(80, mixed), Question(), frozenset(), Budget())
    run = samplers.decisions("given", 0)(Budget())(1, 1e9, 0)
    assert math.exp(run.log) == pytest.approx(2**40)


def test_beliefs_steer_far_into_the_tail_of_a_sum():
    formula = c.Formula.of(300, [c.linear([(1, v) for v in range(1, 301)], [(12, 12)])])
    draw = Samplers(formula, Question(), frozenset(), Budget()).decisions("given", 1)(Budget())
    assert math.exp(draw(500, 1e9, 0).log) == pytest.approx(math.comb(300, 12), rel=0.4)


def test_capped_tables_count_spanning_trees():
    s, graph = fptkc.System(), nx.grid_2d_graph(7, 7)
    s.add(s.subgraph("g", graph).tree())
    laplacian = nx.laplacian_matrix(graph).toarray()
    check(samplers_of(s)[0].tables(0), np.linalg.det(laplacian[1:, 1:]), size=1, runs=100)


@pytest.mark.parametrize("rank", [0, 1])
def test_tours_count_latin_squares_with_interchangeable_values(rank):
    s = fptkc.System()
    a = s.integers("a", (5, 5), 1, 5)
    s.add(fptkc.all_different(line) for line in [*a, *a.T])
    check(samplers_of(s)[0].branching(rank), 161280)


def test_tours_multiply_independent_branches_and_respect_a_projection():
    s = fptkc.System()
    hub, arms = s.integer("hub", 0, 5), s.integers("arm", (3, 2), 0, 5)
    s.add(arms[:, 0] > hub, arms[:, 0] + arms[:, 1] != 5, arms[:, 1] <= arms[:, 0])
    check(samplers_of(s)[0].branching(0), s.count(engine="dp"))
    s.set_show([hub, *arms[:, 0]])
    check(samplers_of(s)[0].branching(0), s.count(engine="search"))


@pytest.mark.parametrize("seed", range(6))
def test_mini_buckets_bound_and_sample_a_dense_network(seed):
    rng, s = random.Random(seed), fptkc.System()
    x = [s.integer(f"x{i}", 0, 1 + i % 2) for i in range(7)]
    tables = {}
    for i, j in nx.gnm_random_graph(7, 16, seed).edges:
        shape = 2 + i % 2, 2 + j % 2
        tables[i, j] = np.reshape(
            rng.choices([0, 1, 2, 3], [1, 9, 9, 9], k=math.prod(shape)), shape
        )
        s.add(fptkc.factor([x[i], x[j]], tables[i, j]))
    s.add(x[0] + x[1] + x[2] != 2)
    expected = sum(
        math.prod(int(table[row[i], row[j]]) for (i, j), table in tables.items())
        for row in np.ndindex(*(2 + i % 2 for i in range(7)))
        if sum(row[:3]) != 2
    )
    samplers = samplers_of(s, weighted=True)[0]
    for resamples in (False, True):
        check(samplers.mini_buckets(60, resamples=resamples), expected, size=1, runs=60)
    check(samplers.tables(0), expected, runs=60)
