"""The inequalities keep their risk under heavy tails, and are of use under light ones."""

import math
import random

import pytest

from fptkc.estimates.confidence import both_ends, low_end

MEAN_ONE = {
    "lognormal": lambda rng: rng.gauss(-4.5, 3),
    "exponential": lambda rng: math.log(rng.expovariate(1)),
    "rare": lambda rng: math.log(10) if rng.random() < 0.1 else -math.inf,
    "mostly too high": lambda rng: math.log(1.25) if rng.random() < 0.8 else -math.inf,
}


@pytest.mark.parametrize("name", MEAN_ONE)
def test_the_low_end_keeps_its_risk(name):
    rng = random.Random(name)
    lows = [low_end([MEAN_ONE[name](rng) for _ in range(20)], 0.2) for _ in range(200)]
    assert sum(low > 0 for low in lows) <= 0.2 * len(lows)


def test_the_low_end_nears_the_mean_despite_a_poor_start():
    assert math.log(0.8) < low_end([-math.inf] * 10 + [0.0] * 200, 0.001) < 0
    assert low_end([], 0.1) == low_end([-math.inf], 0.1) == -math.inf


@pytest.mark.parametrize("chance", [1e-4, 0.01, 0.3, 0.999])
@pytest.mark.parametrize("tries", [5, 300])
def test_both_ends_keep_their_risk_against_the_binomial_distribution(chance, tries):
    too_high = too_low = 0
    for hits in range(tries + 1):
        low, high = both_ends(hits, tries, 0.05)
        mass = math.comb(tries, hits) * chance**hits * (1 - chance) ** (tries - hits)
        too_high += mass * (low > math.log(chance))
        too_low += mass * (high < math.log(chance))
    assert max(too_high, too_low) <= 0.05


def test_both_ends_close_in():
    low, high = map(math.exp, both_ends(300_000, 1_000_000, 0.001))
    assert 0.297 < low < 0.3 < high < 0.303
