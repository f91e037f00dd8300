"""Conditions become native constraints with the same solutions."""

import functools
import operator
import pickle
import random

import pytest

from fptkc import accepted_by, all_of, any_of, at_least, at_most, between, exactly, table, xor
from fptkc import constraints as c
from fptkc.modelling.model import Model

import trees
import truth


def test_random_conditions_keep_their_solutions_and_define_their_helpers():
    rng = random.Random(1)
    for _ in range(400):
        model = Model()
        pool, expected = trees.leaves(model, 4), [True] * 16
        for _ in range(rng.randint(1, 3)):
            for _ in range(rng.randint(1, 5)):
                pool.append(trees.grow(rng, pool))
            model.add(pool[-1].built)
            expected = list(map(operator.and_, expected, pool[-1].values))
        assert trees.solutions(model.theory()) == expected, pool[-1].text


@pytest.mark.parametrize(
    ("build", "kind"),
    [
        (lambda g, x: x[0] | ~x[1] | x[2], "clause"),
        (lambda g, x: (x[0] & x[1]).implies(g | x[2]), "clause"),
        (lambda g, x: x[0] ^ x[1] ^ ~x[2] == 0, "xor"),
        (lambda g, x: g.iff(xor(x)), "xor"),
        (lambda g, x: sum(x).between(1, 2), "cardinality"),
        (lambda g, x: sum(x).isin({0, 3}), "symmetric"),
        (lambda g, x: 3 * x[0] + 2 * x[1] - x[2] >= g + 1, "threshold"),
        (lambda g, x: (sum(x) + g) % 3 != 1, "modulo"),
        (lambda g, x: table(x[:2], ["01", (1, 1)]), "table"),
        (lambda g, x: accepted_by(x, truth.LEAD_MOD_3), "lead"),
        (lambda g, x: g.implies(sum(x) == 2), "guarded cardinality"),
        (lambda g, x: (sum(x) == 2).implies(g), "guarded symmetric"),
        (lambda g, x: g.implies(~xor(x)), "guarded xor"),
        (lambda g, x: g == any_of(x), "reified clause"),
        (lambda g, x: (sum(x) % 3 == 0).iff(~g), "reified modulo"),
    ],
)
def test_a_flat_or_guarded_statement_is_one_constraint_without_helpers(build, kind):
    model = Model()
    model.add(build(model.var("g"), model.vars("x", 4)))
    formula = model.theory().formula
    assert (formula.variables, formula.kinds()) == (5, {kind: 1})


@pytest.mark.parametrize(
    ("build", "count"),
    [
        (lambda x: at_most(x, 1), 5),
        (lambda x: at_least(x, 3), 5),
        (lambda x: exactly((v for v in x), 2), 6),
        (lambda x: between(x, 1, 3), 14),
        (lambda x: all_of(x[:2], True), 4),
        (lambda x: any_of([]), 0),
        (lambda x: all_of([]), 16),
        (lambda x: xor([]), 0),
        (lambda x: any_of(1, -2), 12),
        (lambda x: any_of(x[0], "x[1]", -3), 14),
        (lambda x: any_of("x[0]", "~x[1]"), 12),
        (lambda x: x[0] ^ x[0] ^ 1, 16),
        (lambda x: sum(x).isin(range(3, 10**30)), 5),
        (lambda x: sum(x).isin(range(0, 5, 2)), 8),
        (lambda x: sum(x) % 3 == 4, 0),
        (lambda x: accepted_by([x[0] & x[1], x[2]], truth.LEAD_MOD_3), 6),
    ],
)
def test_functions_count_as_their_closed_forms(build, count):
    model = Model()
    model.add(build(model.vars("x", 4)))
    assert sum(trees.solutions(model.theory())) == count


def test_long_chains_become_one_constraint_each():
    model = Model()
    x = list(model.vars("x", 10_000))
    model.add(sum(x) <= 3, functools.reduce(operator.xor, x), functools.reduce(operator.or_, x))
    model.add(~functools.reduce(operator.and_, x))
    formula = model.theory().formula
    assert [len(constraint.variables) for constraint in formula] == [10_000] * 4


def test_deep_nesting_lowers_and_pickles_without_recursion():
    model = Model()
    a, b = model.var("a"), model.var("b")
    deep = a
    for _ in range(2000):
        deep = (deep & b) ^ a
    model, deep = pickle.loads(pickle.dumps((model, deep)))
    model.add(deep)
    assert len(model.theory().formula) == 3999
    assert repr(deep) == "<parity of 4,002 parts>" and str(deep).startswith("let h1 = ")


def test_shared_parts_are_lowered_once():
    model = Model()
    a, b, g = model.var("a"), model.var("b"), model.var("g")
    doubled, total = a ^ b, a + b
    for _ in range(80):
        doubled, total = doubled | ~~doubled, total + total
    model.add(doubled, total == 2**80)
    assert trees.solutions(model.theory()) == [0, 0, 1, 1, 1, 1, 0, 0]
    shared = a & g
    model.add(shared | b | a)
    before = model.theory().formula.variables
    model.add(shared | ~b | g, (a & g) | ~b | ~a)
    assert model.theory().formula.variables == before


def test_helpers_follow_variables_that_are_declared_later():
    model = Model()
    a, b, d = (model.var(name) for name in "abd")
    model.add((a & b) | (b & d) | (a & d))
    first = model.theory()
    for extended in model, Model.from_theory(first):
        late = extended.var("late")
        extended.add((late & extended["a"]) | (~late & extended["b"]))
        assert sum(trees.solutions(extended.theory())) == 6
    assert (first.visible, len(first.names), sum(trees.solutions(first))) == (3, 3, 4)


def test_a_numbered_constraint_is_taken_as_it_is():
    model = Model.from_clauses([], variables=3)
    model.add(c.xor([1, 2, 3]))
    assert list(model.theory().formula) == [c.Xor((1, 2, 3))]
