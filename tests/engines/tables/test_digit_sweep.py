"""Digit sweeps against enumeration on short ranges, and against closed forms on wide ones."""

import itertools
import math
import operator
import random
from collections import Counter
from fractions import Fraction
from functools import partial

import pytest

import fptkc
from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.subsets import planning
from fptkc.engines.tables import engine
from fptkc.engines.tables.candidates import Candidate, sweep
from fptkc.engines.tables.plans import DIGIT_SWEEP
from fptkc.modelling.integers import max_of, min_of
from fptkc.structure.digits import digit_orders

RELATIONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ne]
BEYOND_A_WORD = 2**64 + 1


@pytest.fixture
def only_digit_sweeps(monkeypatch):
    """The one other candidate is a sweep from the last variable, which is scheduled as they are."""

    def candidates(task, method, budget):
        n = task.formula.variables
        yield Candidate(DIGIT_SWEEP, 1, partial(sweep, range(n)[::-1], n + len(task.formula)))
        yield from itertools.repeat(Candidate("none", math.inf, lambda: None))

    monkeypatch.setattr(engine, "candidates", candidates)
    monkeypatch.setattr(planning, "candidates", candidates)


def term(rng, depth):
    """A function that builds the same expression from variables as from their values."""
    kind, k = rng.randrange(7) if depth else 0, rng.choice([-3, -1, 1, 1, 2, 5, BEYOND_A_WORD])
    if kind == 0:
        return operator.itemgetter(rng.randrange(3))
    a, b = term(rng, depth - 1), term(rng, depth - 1)
    if kind < 3:
        return lambda v: k * a(v) + b(v) - 7
    if kind == 3:
        return lambda v: abs(a(v) - v[1] + 2)
    if kind == 4:
        divide = rng.choice([operator.floordiv, operator.mod])
        return lambda v: divide(a(v), 3)
    plain, ours = (min, min_of) if kind == 5 else (max, max_of)
    return lambda v: (plain if isinstance(v[0], int) else ours)(a(v), b(v), v[2])


def rule(rng, depth):
    if depth:
        p, q = rule(rng, depth - 1), rule(rng, rng.randrange(depth))
        join = rng.choice([operator.and_, operator.or_, operator.xor, operator.le])
        return lambda v: join(p(v), q(v))
    a, b, relation = term(rng, 1), term(rng, 1), rng.choice(RELATIONS)
    return lambda v: relation(a(v), b(v) + v[3])


@pytest.mark.usefixtures("only_digit_sweeps")
@pytest.mark.parametrize("seed", range(16))
def test_random_rules_have_pythons_answers(seed):
    rng, s = random.Random(seed), fptkc.System()
    lows = [rng.randint(-9, 3) for _ in range(3)]
    v = [
        s.integer(name, low, low + rng.randint(8, 17), encoding="binary")
        for name, low in zip("xyz", lows, strict=True)
    ]
    v.append(s.var("b"))
    holds = rule(rng, 1 + seed % 2)
    s.add(holds(v))
    everything = itertools.product(*(x.values for x in v[:3]), (False, True))
    models, options = list(filter(holds, everything)), {"engine": "dp", "jobs": 1}
    assert s.count(**options) == len(models)
    assert s.count(show=v[:2], **options) == len({model[:2] for model in models})
    weight = sum(Fraction(1 if model[3] else 2, 3) for model in models)
    assert s.weighted_count({v[3]: Fraction(1, 3)}, **options) == weight
    factor = rng.choice([1, 100])
    costs = Counter(factor * x - z for x, _, z, _ in models)
    assert s.distribution(factor * v[0] - v[2], **options) == costs
    if models:
        best = s.maximum(factor * v[0] - v[2], **options)
        assert (best.value, best.count) == max(costs.items())
        for model in (best.model, *s.sample(3, seed=seed, **options)):
            assert tuple(model[name] for name in "xyzb") in models
        share = Fraction(sum(model[3] for model in models), len(models))
        assert s.marginals(**options)["b"] == share


def test_numbers_are_read_together_from_the_highest_digit():
    x, y, z = range(1, 5), range(5, 9), range(9, 13)
    sums = [
        c.linear([(k << i, v) for k, bits in terms for i, v in enumerate(bits)], [(9, 20)])
        for terms in ([(1, x), (1, y)], [(1, y), (4, z)])
    ]
    formula = c.Formula.of(14, [c.reified(13, sums[0])[0], sums[1]])
    order = [12, 11, 4, 8, 10, 3, 7, 9, 2, 6, 1, 5, 13, 14]
    assert list(digit_orders(formula, sums, Budget())) == [order, order]


@pytest.mark.parametrize("top", [10**12, 10**25])
def test_each_question_about_ordered_integers(top):
    s = fptkc.System()
    x = s.integers("x", 4, 0, top)
    s.add(x[:-1] < x[1:])
    assert DIGIT_SWEEP in str(s.plan())
    assert s.count() == s.compile().count() == math.comb(top + 1, 4)
    assert s.count(show=x[:2]) == math.comb(top - 1, 2)
    assert s.probability(x[0] >= 1000) == Fraction(math.comb(top - 999, 4), math.comb(top + 1, 4))
    assert s.maximum(x[0] + x[1] - x[3]).value == top - 5
    for model in (*s.sample(5, seed=1), next(s.models())):
        assert sorted(set(model[x])) == list(model[x])


def test_different_integers_that_are_close_together():
    s, top = fptkc.System(), 10**9
    x = s.integers("x", 3, 0, top)
    s.add(fptkc.all_different(x), x.max() - x.min() <= 10)
    assert s.count() == sum(6 * (d - 1) * (top + 1 - d) for d in range(2, 11))


def test_triangles_with_a_given_perimeter():
    s, perimeter = fptkc.System(), 10**12
    a, b, longest = s.integers("side", 3, 1, perimeter)
    s.add(a <= b, b <= longest, a + b > longest, a + b + longest == perimeter)
    assert s.count() == (perimeter**2 + 24) // 48


def test_coin_change():
    s, amount = fptkc.System(), 10**15
    s.add(s.integers("coins", 3, 0, amount) @ [1, 2, 3] == amount)
    assert s.count() == ((amount + 3) ** 2 + 6) // 12


def test_lattice_points_in_an_octahedron():
    s, radius = fptkc.System(), 10**6
    s.add(abs(s.integers("x", 3, -radius, radius)).sum() <= radius)
    assert s.count() == (2 * radius + 1) * (2 * radius**2 + 2 * radius + 3) // 3


def test_tables_with_equal_margins():
    s, total = fptkc.System(), 10**9
    cells = s.integers("cell", (3, 3), 0, total)
    s.add(cells.sum(axis=0) == total, cells.sum(axis=1) == total)
    assert s.count() == sum(math.comb(total + k, 4) for k in (2, 3, 4))


@pytest.mark.parametrize("encoding", ["binary", "order"])
def test_two_sides_of_one_difference_are_one_sum(encoding):
    s = fptkc.System()
    a, b = s.integer("a", -20, 250, encoding=encoding), s.integer("b", 5, 280)
    pairs = list(itertools.product(a.values, b.values))
    for holds in (
        lambda a, b: (a + 50 <= b) | (b + 30 <= a),
        lambda a, b: (a + 50 == 2 * b) | (2 * b - 9 > a),
        lambda a, b: (a < b + 9) | (b <= a),
        lambda a, b: (a < 3) | (200 - a < 0),
    ):
        assert s.count(assume=holds(a, b)) == sum(itertools.starmap(holds, pairs))


def test_meetings_that_do_not_overlap():
    s, last, length = fptkc.System(), 10**6, 1000
    pairs = itertools.combinations(s.integers("start", 4, 0, last), 2)
    s.add((a + length <= b) | (b + length <= a) for a, b in pairs)
    assert s.formula.kinds()["threshold"] == 6
    assert s.count() == math.perm(last - 3 * length + 4, 4)
