"""Arrays of expressions against arrays of their values, above all where no variable takes part."""

from copy import copy
from itertools import product

import numpy as np
import pytest

import fptkc

NONE = np.zeros(3, bool)
CONDITIONS = {
    "all": lambda x: x[:0].all(),
    "any": lambda x: x[:0].any(),
    "np.all": lambda x: np.all(x[:0]),
    "any of rows": lambda x: x.reshape(3, 1)[:, :0].any(axis=1),
    "all of rows": lambda x: x.reshape(3, 1)[:, :0].all(axis=1, keepdims=True),
    "xor": lambda x: np.logical_xor.reduce(x[:0]),
    "bitwise or": lambda x: np.bitwise_or.reduce(x[:0]),
    "any where": lambda x: x.any(where=NONE),
    "all where": lambda x: x.all(where=np.array([True, False, True])),
    "sum": lambda x: x[:0].sum() == 0,
    "sum where": lambda x: x.sum(where=NONE) < 1,
    "remainder": lambda x: x[:0].sum() % 2 == 0,
    "sum as a factor": lambda x: x[:0].sum() * (x[0] * 1 + x[1]) == 0,
    "prod": lambda x: x[:0].prod() == 1,
    "matmul": lambda x: np.ones((2, 0), int) @ x[:0] == 0,
    "matmul of vectors": lambda x: x[:0] @ x[:0] == 0,
    "dot": lambda x: x[:0].dot(np.ones(0, int)) == 0,
    "np.dot": lambda x: np.dot(np.ones((2, 0), int), x[:0]) == 0,
    "inner": lambda x: np.inner(x[:0], x[:0]) == 0,
    "vdot": lambda x: np.vdot(x[:0], x[:0]) == 0,
    "tensordot": lambda x: np.tensordot(x[:0], x[:0], 1) == 0,
    "einsum": lambda x: np.einsum("i,i", x[:0], x[:0]) == 0,
    "trace": lambda x: x.reshape(3, 1).trace(2) == 0,
    "padding": lambda x: np.pad(x, 1),
    "padding compared": lambda x: np.pad(x, 1) == 0,
    "padding summed": lambda x: np.pad(x, 2)[:2].sum() == 0,
    "padding negated": lambda x: np.logical_not(np.pad(x, 1)),
    "padding accumulated": lambda x: np.logical_or.accumulate(np.pad(x, 1)),
    "cumsum": lambda x: np.pad(x, 1).cumsum() <= 1,
    "triangle": lambda x: np.triu(np.tile(x, (3, 1)), 1).any(axis=1),
    "where": lambda x: np.where(NONE, x, True).all(),
    "broadcast": lambda x: x[:0].all() & x,
}


@pytest.mark.parametrize("name", CONDITIONS)
def test_conditions_and_their_negations_have_the_values_that_numpy_gives(name):
    system = fptkc.System()
    x = system.vars("x", 3)
    holds = CONDITIONS[name](x)
    for values in product((False, True), repeat=3):
        expected = np.asarray(CONDITIONS[name](np.array(values)), bool)
        trial = copy(system)
        trial.add(np.sum(holds) == expected.sum(), np.sum(~holds) == (~expected).sum())
        assert trial.count(assume=dict(zip(x, values, strict=True))) == 1


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        (lambda x: sum(x[:i].all() for i in range(4)) == 2, 2),
        (lambda x: sum(~x[:i].any() for i in range(3)) == 1, 4),
        (lambda x: x[0] == x[:0].all(), 4),
        (lambda x: [x[i].implies(x[:i].all()) for i in range(3)], 4),
        (lambda x: [x[:i].all().implies(x[i]) for i in range(3)], 1),
        (lambda x: np.pad(x, 1)[:-1].implies(np.pad(x, 1, constant_values=True)[1:]), 4),
        (lambda x: [np.pad(x, 1).isin({0}), np.pad(x, 1).between(0, 1)], 1),
    ],
)
def test_prefixes_and_padding_count_rightly(condition, count):
    system = fptkc.System()
    system.add(condition(system.vars("x", 3)))
    assert system.count() == count


def test_one_sum_is_no_more_a_condition_than_two_are():
    doubled = 2 * fptkc.System().vars("x", 1)
    with pytest.raises(fptkc.InputError, match="not a condition"):
        doubled.any()


def test_an_array_of_numbers_made_from_variables_stays_numeric():
    costs = np.ones_like(fptkc.System().vars("x", 3), dtype=int)
    assert (costs.sum(), (costs > 0).all(), costs @ costs) == (3, True, 3)


@pytest.mark.parametrize(
    "shape", [range(3), range(1, 4), (range(2), range(3)), [0, 1, 2], np.arange(3), {2, 3}]
)
def test_indices_are_not_a_shape(shape):
    with pytest.raises(fptkc.InputError, match="not the indices"):
        fptkc.System().vars("p", shape)


@pytest.mark.parametrize("shape", [3, np.int8(3), (0, 1), [2, 3], np.array([2, 3]), np.array(2)])
def test_shapes_are_numpys(shape):
    assert fptkc.System().vars("p", shape).shape == np.empty(shape).shape


@pytest.mark.parametrize("kind", ["array", "float", "csr_array", "csc_matrix", "coo_array"])
def test_a_matrix_times_an_array_is_the_sums_of_its_rows(kind):
    sparse = pytest.importorskip("scipy.sparse")
    dense = np.array([[1, 0, -2, 1], [0, 0, 0, 0], [3, 1, 0, 1]])
    made = {"array": np.array, "float": lambda m: m.astype(float)}.get(kind)
    matrix, s = (made or getattr(sparse, kind))(dense), fptkc.System()
    x, y = s.vars("x", 4), s.integers("y", (4, 2), -1, 1)
    for model in s.sample(20, seed=1):
        products = (
            matrix @ x,
            x @ matrix.T,
            (np.dot(matrix, x) if made else matrix.dot(x)),
            matrix @ y,
            y.T @ matrix.T,
        )
        xs, ys = model[x].astype(int), model[y].astype(int)
        truths = dense @ xs, dense @ xs, dense @ xs, dense @ ys, (dense @ ys).T
        fixed = [x == xs, y == ys]
        assert s.count(assume=[fixed, *map(np.equal, products, truths)]) == 1
    assert s.count(assume=matrix @ x % 2 == 0, show=x) == 4


def test_a_matrix_of_fractions_is_refused():
    with pytest.raises(fptkc.InputError, match="whole"):
        np.array([[0.5, 1]]) @ fptkc.System().vars("x", 2)
