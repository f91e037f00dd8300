"""Rewritten sums have the original's models, each extended in one way."""

import random

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.simplify.sums import rewritten

import truth


def related_sums(rng, n):
    """Sums that contain, repeat, scale or nearly repeat each other, with groups and their ORs."""
    pool, made = [], []
    for _ in range(rng.randint(2, 6)):
        scale = rng.choice((1, 1, -1, 2))
        terms = [(scale * w, x) for w, x in rng.choice(pool)] if pool and rng.random() < 0.7 else []
        more = rng.sample(range(1, n + 1), rng.randint(0 if terms else 2, 3))
        terms += [(rng.choice((1, 1, 1, 2, 5)), rng.choice((v, v, -v))) for v in more]
        pool.append(terms)
        middle = sum(w for w, _ in terms if rng.random() < 0.5)
        ranges = [(0, 1)], [(1, 1)], [(middle, middle + 1)], [(middle, 99)], [(-99, middle)]
        made.append(c.linear(terms, rng.choice(ranges)))
        if rng.random() < 0.2:
            made += c.reified(rng.randint(1, n), c.clause(x for _, x in terms))
        if rng.random() < 0.2:
            made.append(c.clause(rng.choice((x, -x)) for _, x in terms[:2]))
    return c.Formula.of(n, made)


@pytest.mark.parametrize("seed", range(6))
def test_the_models_stay(seed):
    rng, changed, extended = random.Random(seed), 0, 0
    for _ in range(150):
        formula = related_sums(rng, n := rng.randint(3, 6))
        after = rewritten(formula, Budget())
        restricted = [{v: model[v] for v in range(1, n + 1)} for model in truth.models(after)]
        assert restricted == truth.models(formula)
        changed += after is not formula
        extended += after.variables > n
    assert changed > 30 and extended > 5


def test_prefix_sums_become_a_chain():
    terms = [((-1) ** v, v) for v in range(1, 41)]
    formula = c.Formula.of(40, [c.linear(terms[:k], [(0, 1)]) for k in range(4, 41, 2)])
    assert max(len(each.variables) for each in rewritten(formula, Budget())) <= 5


def test_bounds_merge_tighten_and_imply_each_other():
    ones = [(1, v) for v in range(1, 7)]
    both = c.Formula.of(6, [c.linear(ones, [(2, 6)]), c.linear(ones, [(0, 4)])])
    assert list(rewritten(both, Budget())) == [c.linear(ones, [(2, 4)])]
    weaker = c.Formula.of(7, [c.linear(ones, [(3, 6)]), c.linear([*ones, (9, 7)], [(2, 15)])])
    assert list(rewritten(weaker, Budget())) == [c.linear(ones, [(3, 6)])]
    heavy = c.Formula.of(7, [c.linear([*ones, (9, 7)], [(2, 15)])])
    assert list(rewritten(heavy, Budget())) == [c.linear([*ones, (2, 7)], [(2, 8)])]
