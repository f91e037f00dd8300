"""Python that looks like a model: it gets the right count, a warning, or what to write instead."""

import operator
import warnings

import numpy as np
import pytest
import scipy.sparse

import fptkc

CHECKS = [[1, 1, 0, 0], [0, 1, 1, 1]]


def field(rows, prime, power=1):
    """An array with the class attributes by which those of `galois` are known."""
    kind = type("Field", (np.ndarray,), {"characteristic": prime, "order": prime**power})
    return np.array(rows).view(kind)


def test_a_plain_bool_warns_at_the_callers_line():
    s = fptkc.System()
    d = s.integers("d", 3, 0, 2)
    with pytest.warns(UserWarning, match="isin.*all_different") as caught:
        s.add(len(set(d)) == 3)
        assert s.count(assume=d[0] in {1, 4}) == 0
    assert [warning.filename for warning in caught] == [__file__] * 2
    with warnings.catch_warnings(action="error"):
        s.add(fptkc.all_of(True), d[:0].sum() == 0)
    assert s.count() == 27


def test_a_matrix_over_a_prime_field_keeps_its_modulus():
    s = fptkc.System()
    x = s.vars("x", 4)
    with pytest.warns(UserWarning, match=r"GF\(2\)"):
        assert s.count(assume=x @ field(CHECKS, 2).T == 0) == 4
    with pytest.warns(UserWarning, match=r"GF\(2\)"):
        x * field(CHECKS, 2)
    with pytest.warns(UserWarning), pytest.raises(fptkc.InputError, match="no prime field"):
        x @ field(CHECKS, 2, 2).T


def test_a_sparse_product_means_what_it_does_in_scipy():
    s = fptkc.System()
    x, h = s.vars("x", 4), scipy.sparse.csr_matrix(CHECKS)
    assert s.count(assume=h * x % 2 == 0) == s.count(assume=x * h.T % 2 == 0) == 4
    assert s.count(assume=(x * scipy.sparse.csr_array(CHECKS)).sum(axis=1) % 2 == 0) == 4


def test_whole_floats_are_integers():
    s = fptkc.System()
    x = s.vars("x", 4)
    assert s.count(assume=np.array(CHECKS, float) @ x % 2 == np.zeros(2)) == 4
    with pytest.raises(fptkc.InputError, match="expected an integer"):
        x[0] * 1e20


def test_float_probabilities_may_exceed_one_by_their_rounding():
    s = fptkc.System()
    n = s.integer("n", 0, 2)
    assert s.probability(n == 2, weights={n: {0: 5 / 6, 1: 1 / 6}}) == 0


def test_a_boolean_takes_a_negative_modulus():
    s = fptkc.System()
    assert s.distribution(s.var("b") % -3) == {0: 1, -2: 1}


@pytest.mark.parametrize(
    ("act", "fix"),
    [
        (lambda s, a, n: operator.iadd(s, a), r"system\.add"),
        (lambda s, a, n: n / 2, "n // 2"),
        (lambda s, a, n: a >> a, "implies"),
        (lambda s, a, n: 2**n, "element"),
        (lambda s, a, n: s.count(weights={a: 0.5}), "weighted_count"),
        (lambda s, a, n: s.count(assumptions=[a]), "assume="),
    ],
)
def test_another_librarys_spelling_gets_ours(act, fix):
    s = fptkc.System()
    with pytest.raises((fptkc.InputError, TypeError), match=fix):
        act(s, s.var("a"), s.integer("n", 0, 3))
