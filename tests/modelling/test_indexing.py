"""Arrays indexed by variables, and NumPy's functions, against NumPy over all assignments."""

import itertools
import operator
import pickle
import random
from collections import Counter

import numpy as np
import pytest

import fptkc

ENCODINGS = [None, "one-hot", "order", "binary"]
RELATIONS = [operator.lt, operator.eq, operator.ne, operator.ge]
NAMES = ["t[0]", "t[1]", "t[2]", "i", "j", "b"]


def entry(values, *indices):
    if all(isinstance(x, int | np.integer | np.bool_) for x in indices):
        return np.array(values, dtype=object)[tuple(map(int, indices))]
    return fptkc.element(values, *indices)


def index(rng, depth):
    """A function of (t, i, j, b) with values in 0..2, for variables and for their values."""
    inner = number(rng, depth - 1) if depth else lambda t, i, j, b: t[0]
    return rng.choice(
        [
            lambda t, i, j, b: i,
            lambda t, i, j, b: 2 - i,
            lambda t, i, j, b: j - 1 + b,
            lambda *v: inner(*v) % 3,
            lambda *v: np.clip(inner(*v), 0, 2),
        ]
    )


def number(rng, depth):
    first, second = index(rng, depth), index(rng, 0)
    a, c = (number(rng, depth - 1) if depth else index(rng, 0) for _ in range(2))
    rows = [[rng.choice([-2, 0, 1, 3, 500]) for _ in range(3)] for _ in range(3)]
    holds = condition(rng, depth - 1) if depth else lambda *v: v[3]
    return rng.choice(
        [
            lambda *v: v[0][first(*v)],
            lambda *v: entry(rows[0], first(*v)),
            lambda *v: entry(rows, first(*v), second(*v)),
            lambda *v: entry([a(*v), 7, c(*v)], first(*v)),
            lambda *v: (v[0] * np.array(rows))[first(*v), second(*v)],
            lambda *v: v[0][first(*v)] - 2 * a(*v),
            lambda *v: np.where(holds(*v), a(*v), c(*v)) + 0,
            lambda *v: np.maximum(a(*v), 1) + np.count_nonzero(v[0]),
            lambda *v: np.where(v[0] > 0, rows[1], 5).sum(),
        ]
    )


def condition(rng, depth):
    a, c, relation = number(rng, depth), number(rng, 0), rng.choice(RELATIONS)
    k, at = rng.randint(0, 2), index(rng, depth)

    def distinct(*v):
        items = [a(*v), c(*v), v[1]]
        if isinstance(v[1], int):
            return len(kept := [x for x in items if x != k]) == len(set(kept))
        return fptkc.all_different(items, ignoring=k)

    return rng.choice(
        [
            lambda *v: relation(a(*v), k),
            lambda *v: relation(a(*v), c(*v)),
            lambda *v: (a(*v) + v[2]) % 3 == k,
            lambda *v: (v[0] > 0)[at(*v)] ^ v[3],
            lambda *v: np.isin(v[0], [-1, 1])[at(*v)],
            distinct,
        ]
    )


def declared(rng):
    s = fptkc.System()
    t = s.integers("t", 3, -1, 1, encoding=rng.choice(ENCODINGS))
    i = s.integer("i", 0, 2, encoding=rng.choice(ENCODINGS))
    j = s.integer("j", 1, 2, encoding=rng.choice(ENCODINGS))
    return s, (t, i, j, s.var("b"))


def assignments():
    return itertools.product(*[range(-1, 2)] * 3, range(3), (1, 2), (False, True))


def evaluated(function, values):
    return function(np.array(values[:3]), *values[3:])


def solutions(system):
    return sorted(tuple(model[name] for name in NAMES) for model in system.models(jobs=1))


@pytest.mark.parametrize("seed", range(30))
def test_random_conditions_have_numpys_solutions_when_stored_too(seed, tmp_path):
    rng = random.Random(seed)
    (s, v), rule, holds = declared(rng), condition(rng, seed % 3), rng.random() < 0.6
    expected = sorted(values for values in assignments() if evaluated(rule, values) == holds)
    stated = rule(*v) if holds else ~rule(*v)
    assert s.count(assume=stated, jobs=1) == len(expected)
    s.add(stated)
    s.write(tmp_path / "f.cons")
    for found in (s, fptkc.read(tmp_path / "f.cons"), pickle.loads(pickle.dumps(s))):
        assert solutions(found) == expected


@pytest.mark.parametrize("seed", range(40))
def test_random_expressions_have_numpys_values(seed):
    rng = random.Random(seed)
    (s, v), value = declared(rng), number(rng, seed % 2)
    expected = Counter(int(evaluated(value, values)) for values in assignments())
    assert (s if seed % 4 else s.compile(jobs=1)).distribution(value(*v), jobs=1) == expected


def test_an_array_of_indices_gives_an_array():
    s = fptkc.System()
    p = s.integers("p", 5, 0, 4)
    assert s.count(assume=p[p] == np.arange(5)) == 26  # The involutions.
    assert s.count(assume=p[p] == p) == 196  # The idempotent maps.


def test_a_variable_index_mixes_with_slices():
    s = fptkc.System()
    g, i = s.vars("g", (2, 3)), s.integer("i", 0, 1)
    assert g[i].shape == (3,)
    assert s.count(assume=g[i].all()) == 2 * 8
    assert s.count(assume=g[:, i + 1].any()) == s.count(assume=g[..., i].any()) == 2 * 48


def test_choices_are_indices_and_entries(tmp_path):
    s = fptkc.System()
    c, i = s.choices("c", 2, ["red", "green", "blue"]), s.integer("i", 0, 1)
    price = fptkc.element({"blue": 7, "red": 1, "green": 2}, c[i])
    assert s.distribution(price) == {1: 6, 2: 6, 7: 6}
    assert s.count(assume=[price == 7, c[i] != "blue"]) == 0
    assert s.distribution(fptkc.element(["x", "y", "x"], c[0])) == {"x": 12, "y": 6}
    s.add(c[i] != fptkc.element(["red", "pink"], i), fptkc.all_different(c[i], c[1 - i]))
    s.write(tmp_path / "f.cons")
    for found in (s, fptkc.read(tmp_path / "f.cons"), pickle.loads(pickle.dumps(s))):
        assert found.count() == 4 + 6


def test_a_series_with_labels_of_its_own_is_not_read_by_position():
    pandas, s = pytest.importorskip("pandas"), fptkc.System()
    i = s.integer("i", 0, 1)
    assert s.distribution(fptkc.element(pandas.Series([5, 7]), i), i) == {(5, 0): 1, (7, 1): 1}
    with pytest.raises(fptkc.InputError, match="to_numpy"):
        fptkc.element(pandas.Series([5, 7], index=[1, 0]), i)


def test_single_variables_gather_into_an_array():
    s = fptkc.System()
    a, b = s.integer("a", 0, 2), s.integer("b", 0, 3)
    assert s.count(assume=np.hstack([a, b]) >= 1) == 6
    assert s.count(assume=np.array([a, b]) >= a) == 9
    assert s.count(assume=np.array([a, b]) @ [1, 2] == 2) == 2
    c, d = s.choice("c", ["x", "y"]), s.choice("d", ["x", "z"])
    assert s.count(assume=np.hstack([c, d]) == "x") == 12


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda s, t, i: s.add(t[i + 1] == 0), r"above the array's 0\.\.2"),
        (lambda s, t, i: s.add(t[i - 1] == 0), "below"),
        (lambda s, t, i: s.add(i < 2, t[:2][i] == 0), "above"),
        (lambda s, t, i: s.maximum(fptkc.element([1, 2], i)), "above"),
        (lambda s, t, i: fptkc.element([], i), "not empty"),
        (lambda s, t, i: fptkc.element([[1], [2, 3]], i), "one length"),
        (lambda s, t, i: fptkc.element({"x": 1}, fptkc.element(list("xyx"), i)), "lacks 'y'"),
        (lambda s, t, i: t[fptkc.element(list("xyx"), i)], "2 labels, for 3"),
        (lambda s, t, i: t[t > 0], r"np\.where"),
        (lambda s, t, i: [3, 1, 4][i], r"fptkc\.element"),
        (lambda s, t, i: np.maximum(np.array([t[0], i]), 1), r"np\.hstack"),
    ],
)
def test_a_bad_index_is_explained_and_changes_nothing(act, message):
    s = fptkc.System()
    t, i = s.integers("t", 3, 0, 1), s.integer("i", 0, 2)
    with pytest.raises((fptkc.InputError, TypeError), match=message):
        act(s, t, i)
    assert s.count() == 24


def test_an_array_gathered_by_hand_compares_like_any_other():
    s = fptkc.System()
    a, b = s.integer("a", 0, 2), s.integer("b", 0, 3)
    both = np.array([a, b])
    assert s.count(assume=both >= 1) == s.count(assume=1 <= both) == 6  # noqa: SIM300
    assert s.count(assume=both + 1 == [2, 3]) == 1
    assert s.count(assume=np.array([1, 2]) < both) == 1
    assert s.count(assume=both != both[::-1]) == 9
    assert s.count(assume=(both > 1).sum() == 1) == 6
    assert s.count(assume=~(np.array([[a], [b]]) < 1)) == 6
    assert (np.array([1, "x"], object) == 1).tolist() == [True, False]
    with pytest.raises(TypeError):
        np.array([1, "x"], object) < 1  # noqa: B015
