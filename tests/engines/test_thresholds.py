"""Big-M pairs as definitions, and the listing of Hamming balls, against enumeration."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import fptkc
from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.listing.balls import balls_of
from fptkc.structure.indicators import with_reified_sums

import truth


def models_of(formula):
    return [x for x in truth.assignments(formula.variables) if all(k.holds(x) for k in formula)]


def test_a_pair_keeps_its_models_whatever_its_m_its_gap_and_its_scale():
    rng, kinds = random.Random(1), Counter()
    for _ in range(300):
        terms = [(rng.choice((-2, -1, 1, 2)), v) for v in range(1, 5)]
        y, k, gap = rng.choice((5, -5)), rng.randint(-2, 3), rng.choice((0, 1, 1, 1, 2))
        big, other, scale = rng.randint(2, 9), rng.randint(2, 9), rng.choice((1, 2))
        scaled = [(scale * w, v) for w, v in terms]
        pair = [
            c.linear([*scaled, (scale * big + 1, -y)], [(scale * k, 99)]),
            c.linear([*terms, (-other, y)], [(-99, k - gap)]),
        ]
        formula = c.Formula.of(5, rng.sample(pair, 2))
        after = with_reified_sums(formula, Budget())
        assert models_of(after) == models_of(formula)
        kinds[gap, any(kind.startswith("reified") for kind in after.kinds()), len(after)] += 1
    assert min(kinds[1, True, 1], kinds[1, True, 2], kinds[2, True, 2]) > 5


def network(pixels, neurons, seed):
    """A layer of thresholds in big-M pairs with a vote on them, and its plain evaluation."""
    rng, s = np.random.default_rng(seed), fptkc.System()
    x, y = s.vars("x", pixels), s.vars("y", neurons)
    weights, bounds = rng.choice([-1, 1], (neurons, pixels)), rng.integers(-1, 2, neurons)
    s.add(weights @ x + 2 * pixels * ~y >= bounds, weights @ x - 2 * pixels * y < bounds)
    s.add(2 * y.sum() >= neurons)
    return s, x, lambda rows: rows[2 * (rows @ weights.T >= bounds).sum(axis=1) >= neurons]


def test_a_network_is_listed_by_its_inputs():
    s, _, accepted = network(12, 9, 1)
    assert "12 inputs" in str(s.plan(engine="listing"))
    rows = np.array([*itertools.product((0, 1), repeat=12)])
    assert s.count(engine="listing") == len(accepted(rows))


@pytest.mark.parametrize(("low", "high"), [(0, 2), (3, 3), (1, 3)])
def test_each_question_within_a_hamming_ball(low, high):
    s, x, accepted = network(70, 8, high)
    centre = np.arange(70) % 9 == 0
    s.add((x != centre).sum().between(low, high))
    flips = [f for k in range(low, high + 1) for f in itertools.combinations(range(70), k)]
    rows = np.tile(centre.astype(int), (len(flips), 1))
    for row, places in zip(rows, flips, strict=True):
        row[list(places)] ^= 1
    models, options = accepted(rows), {"engine": "listing", "jobs": 1}
    assert "Hamming ball" in str(s.plan(**options))
    assert s.count(**options) == s.count(show=x, **options) == len(models) > 0
    third = Fraction(int((2 - models[:, 1]).sum()), 3)
    assert s.weighted_count({x[1]: Fraction(1, 3)}, **options) == third
    shares = [Fraction(int(ones), len(models)) for ones in models.sum(axis=0)]
    assert list(s.marginals(**options)[x]) == shares
    assert s.maximum(x @ np.arange(70), **options).value == (models @ np.arange(70)).max()
    for sample in s.sample(3, seed=1, **options):
        assert (models == sample[x]).all(axis=1).any()


def test_weighted_balls_on_either_side():
    s = fptkc.System()
    x, y = s.vars("x", 40), s.vars("y", 30)
    s.add(x @ ([2] * 20 + [3] * 20) <= 5, y.sum() >= 28, x[0] | y[0])
    light = 1 + 40 + math.comb(20, 2) + 20 * 20
    without_first = 1 + 39 + math.comb(19, 2) + 19 * 20
    assert "22 inputs" in str(s.plan(engine="listing"))
    assert s.count(engine="listing") == light * (1 + 30 + math.comb(30, 2)) - without_first * 30


def test_a_ball_with_a_hidden_variable_is_not_listed():
    formula = c.Formula.of(30, [c.linear([(1, v) for v in range(1, 31)], [(0, 2)])])
    assert len(balls_of(formula, None, Budget())) == 1
    assert not balls_of(formula, frozenset(range(1, 30)), Budget())
