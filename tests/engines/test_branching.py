"""Branching on the user's own variables, against enumeration and known sequences."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

import fptkc
from fptkc import all_different, element
from fptkc.engines.domains import program
from fptkc.engines.domains.engine import Domains
from fptkc.engines.search.engine import Search
from fptkc.modelling.integers import Accepted
from fptkc.modelling.walking import bottom_up

from expression_trees import condition, declared, number
from readings import assert_drawn_by_weight

SEEDS = 24
TAKEN = Counter()


class OnValues(Domains):
    """Only the way under test, in a given order. The search takes what it has to refuse."""

    skipped = 0

    def propose(self, form):
        offers, attempts = self._branch(form) if self.question.source else [], []
        while len(attempts) <= self.skipped and len(offers) > 1:
            attempts.append(offers[0])
            offers = offers[-1].make()
        TAKEN[bool(attempts)] += 1
        return attempts[-1:] or Search(self.question, self.budget).offers(form)


@pytest.fixture(params=range(3))
def on_values(request, monkeypatch):
    """The options that force the way: in three orders, of which one has no tables for masks."""
    monkeypatch.setattr(OnValues, "skipped", request.param)
    monkeypatch.setattr(program, "_LARGEST_TABLE", 0 if request.param == 2 else 1 << 14)
    monkeypatch.setattr("fptkc.simplify.components._SMALL", 0)
    TAKEN.clear()
    yield {"engine": OnValues}
    assert TAKEN[True] > 5 * TAKEN[False]


def assert_every_question(s, variables, solutions, rng, options):
    names, first = [x.name for x in variables], variables[0]

    def row(model):
        return tuple(model[name] for name in names)

    assert s.count(**options) == len(solutions)
    assert sorted(map(row, s.models(**options))) == sorted(solutions)
    shown = sorted(rng.sample(range(len(names)), 2))
    projections = {tuple(each[i] for i in shown) for each in solutions}
    assert s.count(show=[variables[i] for i in shown], **options) == len(projections)
    if not solutions:
        return
    value = rng.choice(solutions)[0]
    assert s.count(assume={first: value}, **options) == sum(x[0] == value for x in solutions)
    weights = {v: Fraction(rng.choice([1, 1, 1, 2]), 3) for v in first.values}
    given = {first: weights} if first.data.encoding in (None, "one-hot") else {}
    weighed = {each: weights[each[0]] if given else 1 for each in solutions}
    total = sum(weighed.values())
    assert s.weighted_count(given, **options) == total
    shares = s.marginals(weights=given, **options)
    for i, x in enumerate(variables[:2]):
        for v in x.values:
            assert shares[x][v] == Fraction(sum(w for k, w in weighed.items() if k[i] == v), total)
    assert_drawn_by_weight(list(map(row, s.sample(200, weights=given, seed=1, **options))), weighed)
    costs = Counter((each[0] == value) + 2 * (each[1] > 0) for each in solutions)
    cost = (first == value) + 2 * (variables[1] > 0)
    assert s.distribution(cost, **options) == costs
    best = s.minimum(cost, **options)
    model = row(best.model)
    assert (best.value, best.count) == min(costs.items())
    assert model in weighed
    assert (model[0] == value) + 2 * (model[1] > 0) == best.value


def test_random_expression_trees(on_values):
    for seed in range(SEEDS):
        rng = random.Random(f"{OnValues.skipped} {seed}")
        s, v, everything = declared(rng, rng.choice([None, "mixed"]))
        rules = [(condition(rng, 2), rng.random() < 0.7) for _ in range(rng.randint(1, 2))]
        s.add(rule(v) if holds else ~rule(v) for rule, holds in rules)
        if any(isinstance(x, Accepted) for x in bottom_up(s.theory().coding.rules.condition)):
            continue
        solutions = [x for x in everything if all(rule(x) == holds for rule, holds in rules)]
        assert s.count(**on_values) == len(solutions), seed
        if seed % 4 == 0:
            assert_every_question(s, v, solutions, rng, on_values)
        elif seed % 4 == 1:
            value = number(rng, 1)
            assert s.distribution(value(v), **on_values) == Counter(map(value, solutions)), seed


def puzzle_rule(rng, n, top, is_symmetric):
    """A function that states a rule of the variables, and tests it of their values."""
    a, b, c = scope = rng.sample(range(n), 3)
    k, factors = rng.randint(0, top), [rng.choice([1, 1, -1, 2]) for _ in range(3)]

    def distinct(*items):
        return len(set(items)) == len(items) if type(items[0]) is int else all_different(items)

    def entry(items, i):
        return items[i] if type(i) is int else element(items, i)

    symmetric = [
        lambda v: v[a] != v[b],
        lambda v: distinct(v[a], v[b], v[c]),
        lambda v: (v[a] == v[b]) | (v[b] != v[c]),
        lambda v: (v[a] == v[b]) + (v[b] == v[c]) + (v[c] < 2) <= 1,
        lambda v: sum(x < 2 for x in v) >= 1,
    ]
    numeric = [
        lambda v: sum(f * v[i] for f, i in zip(factors, scope, strict=True)) == k,
        lambda v: sum(v) <= 2 * k + 2,
        lambda v: sum(v) % 3 != k % 3,
        lambda v: distinct(v[a] - v[b], v[b] - v[c], v[c] + k - 2, 1),
        lambda v: distinct(v[a] + 1, v[b] + 60 * v[c], abs(v[c] - v[a])),
        lambda v: entry(list(v[:3]), v[a] % 3) >= v[b],
    ]
    return rng.choice(symmetric + numeric * (not is_symmetric))


def test_random_puzzles_with_interchangeable_values_or_sums(on_values):
    for seed in range(SEEDS // 3):
        rng, s = random.Random(f"{seed} {OnValues.skipped}"), fptkc.System()
        n, top = rng.choice([(4, 4), (5, 3), (4, 5)])
        v = [s.integer(f"x{i}", 0, top - (rng.random() < 0.2)) for i in range(n)]
        rules = [puzzle_rule(rng, n, top, seed % 2) for _ in range(rng.randint(2, 4))]
        s.add(rule(v) for rule in rules)
        solutions = [x for x in product(*(x.values for x in v)) if all(rule(x) for rule in rules)]
        assert_every_question(s, v, solutions, rng, on_values)


def test_magic_squares_on_two_threads():
    s = fptkc.System()
    a = s.integers("a", (4, 4), 1, 16)
    s.add(all_different(a.ravel()), a.sum(axis=0) == 34, a.sum(axis=1) == 34)
    s.add(a.trace() == 34, a[::-1].trace() == 34)
    assert s.count(engine=OnValues, jobs=2) == 7040


@pytest.mark.parametrize("steps", [[*pairwise(range(6))], [(0, 1), (1, 2), (1, 3), (3, 4), (3, 5)]])
@pytest.mark.parametrize("label", [lambda a, b: abs(a - b), lambda a, b: (2 * a + b) % 5])
def test_differences_that_must_take_all_their_values(steps, label):
    s = fptkc.System()
    p = s.integers("p", 6, 0, 5)
    s.add(all_different(p), all_different([label(p[i], p[j]) for i, j in steps]))
    kinds = (len({label(q[i], q[j]) for i, j in steps}) for q in permutations(range(6)))
    assert s.count(engine=OnValues) == sum(size == 5 for size in kinds) > 0


@pytest.mark.parametrize("colours", [5, 70, 1000])
def test_a_wheel_has_its_chromatic_polynomial(colours):
    s = fptkc.System()
    hub, rim = s.integer("hub", 1, colours), s.integers("rim", 12, 1, colours)
    s.add(rim != hub, rim != np.roll(rim, 1))
    assert s.count(engine=OnValues) == colours * ((colours - 2) ** 12 + colours - 2)
    drawn = next(iter(s.sample(1, seed=1, engine=OnValues)))
    assert all(drawn[rim] != drawn[hub]) and all(drawn[rim] != np.roll(drawn[rim], 1))


def test_letters_of_one_class_share_their_rounded_marginals():
    s = fptkc.System()
    c = s.choices("c", 4, list("abcxy"))
    s.add(c[:-1] != c[1:], fptkc.any_of(x.isin(["x", "y"]) for x in c), all_different(c[0], c[3]))
    weights = {c[1]: dict.fromkeys("abc", 0.25)}
    found, exact = (s.marginals(weights=weights, engine=e) for e in (OnValues, "dp"))
    assert all(found[x] == pytest.approx(exact[x], rel=1e-12) for x in c)


def test_the_sum_of_two_entries_of_a_long_table():
    table, s = np.random.default_rng(1).integers(0, 1000, 400), fptkc.System()
    i, j = s.integers("i", 2, 0, 399)
    s.add(element(table, i) + element(table, j) <= 900)
    assert s.formula.variables == 800
    assert s.count(engine=OnValues) == (table[:, None] + table <= 900).sum()


def test_components_that_one_rule_mentions_are_counted_apart(monkeypatch):
    monkeypatch.setattr("fptkc.simplify.components._SMALL", 0)
    s = fptkc.System()
    x, y, on = s.integers("x", 3, 0, 4), s.integers("y", 3, 0, 4), s.var("on")
    s.add(all_different(x), all_different(y), on | (x[0] == 0) | (y[0] == 0), on)
    assert len(s.plan().components) == 2
    assert s.count(engine=OnValues) == math.perm(5, 3) ** 2


def test_wide_ranges_and_long_numbers_are_refused():
    for top, factor, cause in (
        (10**6, 1, "x.0. has more than 4,096"),
        (99, 10**30, "fit into a word"),
    ):
        s = fptkc.System()
        x = s.integers("x", 6, 0, top)
        s.add((x[:3] * x[3:]) @ [factor, factor + 1, 7] <= 999 * factor)
        with pytest.raises(fptkc.InputError, match=cause):
            s.count(engine="domains")


def test_a_plan_and_the_log_speak_of_the_users_variables(caplog):
    s = fptkc.System()
    c = s.integers("c", 6, 1, 9)
    s.add(c[i] != c[j] for i, j in combinations(range(6), 2))
    with caplog.at_level("INFO", "fptkc"):
        text = repr(s.plan(engine=OnValues))
    assert text.count("6 integers or choices in 54 bits") == 2
    assert "branching on values of c[0], c[1], c[2], c[3], ..., up to 9 interchangeable" in text
    assert "component of 6 integers or choices" in caplog.text
    assert s.theory().coding.names()[11] == "c[1]=2"
