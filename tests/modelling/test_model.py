"""Declaring, adding, copying, and the mistakes that Python invites."""

import copy
import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from fptkc import InputError, LimitError, any_of, at_most, table
from fptkc.constraints import Formula, xor
from fptkc.constraints.theory import Theory
from fptkc.modelling.model import Model

import trees


def count(model):
    return sum(trees.solutions(model.theory()))


@pytest.mark.parametrize(
    ("mistake", "fix"),
    [
        (lambda m, a, b: a and b, "a & b"),
        (lambda m, a, b: 1 <= a + b <= 2, "between"),
        (lambda m, a, b: a == b == a, "no truth value"),
        (lambda m, a, b: any([a, b]), "any_of"),
        (lambda m, a, b: a + b <= 1 | a, "parentheses"),
        (lambda m, a, b: 0.5 * a, "whole numbers"),
        (lambda m, a, b: a + b <= np.float64(1.5), "whole numbers"),
        (lambda m, a, b: a == "b", "expected an integer"),
        (lambda m, a, b: a.implies([b, ~b]), "all_of"),
        (lambda m, a, b: a.iff([]), "all_of"),
        (lambda m, a, b: a % 0, "positive"),
        (lambda m, a, b: m.add(a + b), "not a condition"),
        (lambda m, a, b: m.add(-a), "negate with ~"),
        (lambda m, a, b: m.add([1, -2]), "any_of"),
        (lambda m, a, b: m.add(None), "not a condition"),
        (lambda m, a, b: m.add(xor([1, 3])), "no variable 3"),
        (lambda m, a, b: any_of(a, 1), "Python's True"),
        (lambda m, a, b: any_of(a, ~int(True)), "Python's ~True"),
        (lambda m, a, b: at_most(1, [a, b]), "come first"),
        (lambda m, a, b: table([a, b], ["011"]), "2 values"),
        (lambda m, a, b: table([a, b], ["02"]), "0 and 1"),
        (lambda m, a, b: a | Model().var("a"), "two systems"),
        (lambda m, a, b: m.add(Model().var("a")), "another system"),
        (lambda m, a, b: m.var("a"), "twice"),
        (lambda m, a, b: m.vars("x", -1), "shape"),
        (lambda m, a, b: m.vars(3, "x"), "integer"),
    ],
)
def test_a_mistake_names_its_fix(mistake, fix):
    model = Model()
    with pytest.raises(InputError, match=fix):
        mistake(model, model.var("a"), model.var("b"))


def test_a_product_may_have_a_coefficient_anywhere():
    model = Model()
    a, b, c, d = model.vars("x", 4)
    model.add(2 * a * b + -c * d + a * (3 * d) == 2)
    rows = product((0, 1), repeat=4)
    assert count(model) == sum(2 * a * b - c * d + 3 * a * d == 2 for a, b, c, d in rows)


def test_membership_in_a_python_set_is_not_quietly_false():
    model = Model()
    with pytest.raises(TypeError, match="isin"):
        model.add(sum(model.vars("x", 3)) in {1, 2})


def test_an_error_adds_nothing():
    model = Model()
    a, b, d = (model.var(name) for name in "abd")
    nested = (a & b) | (b & d)
    with pytest.raises(InputError):
        model.add(a ^ b, nested, "typo")
    assert (len(model.theory().formula), model.theory().formula.variables) == (0, 3)
    model.add(nested)
    assert count(model) == 3
    model.var("x[1]")
    with pytest.raises(InputError):
        model.vars("x", 2)
    with pytest.raises(LimitError):
        model.vars("y", (10**6, 10**6))
    assert [v.name for v in model.variables] == ["a", "b", "d", "x[1]"]


def test_constants_and_generators_are_constraints():
    model = Model()
    with pytest.warns(UserWarning, match="plain True"):
        model.add(True, np.True_, [], (model.var(name) | model.var() for name in "ab"), "~a")
    assert count(model) == 3
    with pytest.warns(UserWarning, match="plain False"):
        model.add(False)
    assert count(model) == 0


def test_arrays_slice_sum_and_compare_elementwise():
    model = Model()
    g = model.vars("g", (3, 3))
    assert (g[2, 1].name, g[2, 1].number) == ("g[2,1]", 8)
    model.add(g.sum(axis=0) == 1, np.ones(3, dtype=int) == np.sum(g, axis=1))
    assert count(model) == 6
    model.add(g.trace() == np.int64(0))
    assert count(model) == 2


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (lambda x: np.array([1, 2, 3, 4]) @ x <= 3, 5),
        (lambda x: np.int64(2) <= x.sum(), 11),
        (lambda x: np.int64(2**62) * x[0] * 8 + x[1] > 2**64, 8),
        (lambda x: x[:-1] <= x[1:], 5),
        (lambda x: ~x[:-1] | ~x[1:], 8),
        (lambda x: x[0] == x[1:], 2),
        (lambda x: x[1:] != x[0], 2),
        (lambda x: x[0].implies(x[1:]), 9),
        (lambda x: x[:2].implies(x[2:]), 9),
        (lambda x: x[:2].iff(x[2:]), 4),
        (lambda x: (x[:2] + x[2:]).between(1, 2), 9),
        (lambda x: (x[:2] + x[2:]).isin({0, 2}), 4),
        (lambda x: np.array([[1, 1, 0, 0], [0, 1, 1, 1]]) @ x % 2 == np.array([1, 0]), 4),
        (lambda x: np.concatenate([x[:1], x[3:]]) == 1, 4),
        (lambda x: x == np.array([True, False, True, True]), 1),
        (lambda x: x.any(), 15),
        (lambda x: x.reshape(2, 2).all(axis=1).any(), 7),
    ],
)
def test_numpy_operations_give_conditions(build, expected):
    model = Model()
    model.add(build(model.vars("x", 4)))
    assert count(model) == expected


def test_literals_are_keys_however_they_were_obtained():
    model = Model()
    a, b = model.var("a"), model.var("b")
    weights = {a: 1, ~a: 2, ~b: 3}
    assert [weights[key] for key in (model["a"], model[-1], ~model.variables[1])] == [1, 2, 3]
    assert b not in weights
    assert "a" in model and "z" not in model and b in model.variables


def test_the_theory_is_kept_until_a_change_and_holds_weights_and_projection():
    model = Model()
    a = model.var("a")
    first = model.theory()
    assert model.theory() is first
    model.set_weights({a: 0.25})
    model.set_show([~a])
    model.var("b")
    theory = model.theory()
    assert (theory.weights, theory.show) == ({1: Fraction(1, 4), -1: Fraction(3, 4)}, {1})
    assert (first.weights, first.show, dict(first.names)) == ({}, None, {1: "a"})


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_takes_the_same_variables_and_then_goes_its_own_way(clone):
    model = Model()
    a, b, d = (model.var(name) for name in "abd")
    nested = (a & b) | (b & d)
    model.add(nested)
    twin = clone(model)
    twin.add(a, nested)
    mine, _ = model.var("mine"), twin.var("yours")
    assert (count(model), count(twin)) == (6, 4)
    with pytest.raises(InputError, match="another system"):
        twin.add(mine)


def test_a_huge_theory_is_taken_over_as_it_is():
    theory = Theory(Formula.of(90_000_000, []), 90_000_000, multiplier=3)
    model = Model.from_theory(theory)
    assert model.theory() is theory
    model.add(model.variables[-1] | model.var("new"))
    assert list(model.theory().formula.scopes) == [90_000_000, 90_000_001, 0]
    assert model.theory().multiplier == 3
