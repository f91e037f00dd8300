"""Clauses beside XORs, which the search propagates together and takes into its dense tables."""

import random
from fractions import Fraction
from itertools import product

import pytest

import fptkc
from fptkc import constraints as c
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.question import Method, Question
from fptkc.engines.search.runs import SearchRun
from fptkc.solve.answers import answer
from fptkc.tuning import TUNING


def signed(rng, variables, size):
    return [v * rng.choice((-1, 1)) for v in rng.sample(range(1, variables + 1), size)]


def searched(formula, weights=None, show=None, threads=1, tuning=TUNING):
    run = SearchRun(formula, Exact(weights or {}), Method(tuning=tuning), Budget(), show=show)
    while not run.advance(1e4, threads):
        pass
    return run


def mixed(rng, variables):
    """Some XORs have a guard or are reified, and some follow from the others."""
    constraints = [c.clause(signed(rng, variables, 3)) for _ in range(rng.randint(0, 20))]
    for _ in range(rng.randint(1, 8)):
        guard, *literals = signed(rng, variables, rng.randint(3, variables))
        body, form = c.xor(literals, rng.random() < 0.5), rng.random()
        if form < 0.2:
            constraints += c.reified(guard, body)
        else:
            constraints += [c.guarded(guard, body) if form < 0.3 else body] * rng.choice((1, 1, 2))
    if rng.random() < 0.3:
        constraints.append(c.linear([(1, x) for x in signed(rng, variables, 6)], [(2, 4)]))
    return c.Formula.of(variables, constraints)


@pytest.mark.parametrize("threads", [1, 2])
def test_counts_agree_with_enumeration_when_weighted_and_projected(threads):
    rng, every, satisfiable = random.Random(threads), range(1, 12), 0
    for _ in range(25):
        formula = mixed(rng, 11)
        assignments = (dict(enumerate(row, 1)) for row in product((False, True), repeat=11))
        constraints = list(formula)
        models = [m for m in assignments if all(each.holds(m) for each in constraints)]
        satisfiable += bool(models)
        for show in (None, frozenset(rng.sample(every, 7))):
            seen = {frozenset(v if m[v] else -v for v in show or every) for m in models}
            v = min(show or every)
            for weights in ({}, {v: Fraction(3), -v: Fraction(-2, 7)}):
                expected = sum(weights.get(v if v in m else -v, 1) for m in seen)
                assert sum(searched(formula, weights, show, threads).sums().values()) == expected
    assert satisfiable > 10


def hashed(seed, variables, clauses, xors):
    rng = random.Random(seed)
    constraints = [c.clause(signed(rng, variables, 3)) for _ in range(clauses)]
    constraints += (c.xor(signed(rng, variables, variables // 2), True) for _ in range(xors))
    return c.Formula.of(variables, constraints)


@pytest.mark.parametrize(("variables", "clauses", "xors"), [(28, 50, 4), (80, 30, 64)])
def test_larger_systems_agree_with_listing(variables, clauses, xors):
    for seed in range(3):
        formula = hashed(seed, variables, clauses, xors)
        system = fptkc.System(formula)
        assert searched(formula).sums() == {0: system.count(engine="listing")}
        assert system.marginals(engine="search") == system.marginals(engine="listing")


def test_elimination_saves_most_conflicts():
    formula = hashed(1, 34, 70, 16)
    together = searched(formula)
    apart = searched(formula, tuning=TUNING.replace(off=frozenset({"gauss_jordan"})))
    assert together.sums() == apart.sums()
    assert 10 * together.native.conflicts < apart.native.conflicts


@pytest.mark.parametrize("seed", range(6))
def test_the_tables_count_and_tally_under_xors(seed):
    rng, every = random.Random(seed), range(1, 23)
    constraints = [c.clause(signed(rng, 22, 3)) for _ in range(30)]
    constraints += (c.xor(signed(rng, 22, size), rng.random() < 0.5) for size in (3, 5, 12))
    constraints += c.reified(rng.choice(every), c.xor(signed(rng, 22, 6), True))
    formula, algebra = c.Formula.of(22, constraints), Gradients(Exact(), every)
    eager = TUNING.replace(longest_wait=0, least_waste=1)
    run = SearchRun(formula, algebra, Method(tuning=eager), Budget())
    assert run.advance()
    assert run.native.table_runs > 3
    expected = answer(formula, Question(algebra).by(engine="listing"), Budget()).value
    assert run.semiring.value(run.native.result()) == expected
