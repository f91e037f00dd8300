"""Integers and choices, against Python's own arithmetic over all assignments."""

import functools
import itertools
import pickle
import random
from collections import Counter

import numpy as np
import pytest

import fptkc

from expression_trees import ENCODINGS, condition, declared, number


def solutions(found, **options):
    return sorted(tuple(model[name] for name in "xyzb") for model in found.models(**options))


@pytest.mark.parametrize("encoding", [*ENCODINGS, "mixed"])
def test_random_conditions_have_pythons_solutions_in_each_format(encoding, tmp_path):
    for seed in range(16):
        rng = random.Random(f"{encoding}{seed}")
        s, v, everything = declared(rng, encoding)
        rule, holds = condition(rng, 2), rng.random() < 0.7
        expected = sorted(values for values in everything if rule(values) == holds)
        stated = rule(v) if holds else ~rule(v)
        assert s.count(assume=stated, jobs=1) == len(expected), seed
        s.add(stated)
        assert solutions(s, jobs=1) == expected, seed
        s.write(tmp_path / "f.cons")
        assert solutions(fptkc.read(tmp_path / "f.cons"), jobs=1) == expected, seed
        if seed % 4 == 0:
            assert solutions(pickle.loads(pickle.dumps(s)), jobs=1) == expected, seed
            for name in ("f.cnf", "f.opb"):
                s.write(tmp_path / name)
                assert fptkc.read(tmp_path / name).count(jobs=1) == len(expected), seed
            s.compile(jobs=1).write(tmp_path / "f.nnf")
            assert solutions(fptkc.read(tmp_path / "f.nnf")) == expected, seed


@pytest.mark.parametrize("encoding", [*ENCODINGS, "mixed"])
def test_random_expressions_have_pythons_values(encoding):
    for seed in range(40):
        rng = random.Random(f"{seed}{encoding}")
        s, v, everything = declared(rng, encoding)
        value = number(rng, 2)
        expected = Counter(map(value, everything))
        assert s.distribution(value(v), jobs=1) == expected, seed
        if seed % 8 == 0:
            assert s.compile(jobs=1).distribution(value(v)) == expected, seed


def test_contingency_tables():
    s = fptkc.System()
    t = s.integers("t", (5, 3), 0, 65)
    s.add(t.sum(axis=1) == [10, 62, 13, 11, 39], t.sum(axis=0) == [65, 25, 45])
    assert s.formula.kinds()["threshold"] == 8
    assert s.count() == 239_382_173


def test_latin_squares():
    s = fptkc.System()
    cells = s.integers("cell", (5, 5), 1, 5)
    s.add(map(fptkc.all_different, [*cells, *cells.T]))
    assert s.formula.kinds() == {"cardinality": 75}
    assert s.count() == 161_280


def test_queens():
    s = fptkc.System()
    q = s.integers("q", 9, 0, 8)
    s.add(fptkc.all_different(q + slope * np.arange(9)) for slope in (-1, 0, 1))
    assert s.count() == 352


def test_the_ternary_golay_code():
    s = fptkc.System()
    x = s.integers("x", 11, 0, 2)
    checks = np.array([np.roll([1, 2, 2, 2, 1, 0, 1, 0, 0, 0, 0], shift) for shift in range(5)])
    s.add(checks @ x % 3 == 0)
    assert s.formula.kinds() == {"modulo": 5, "clause": 11}
    assert s.distribution((x != 0).sum()) == {0: 1, 5: 132, 6: 132, 8: 330, 9: 110, 11: 24}


def test_the_encoding_follows_all_uses_even_after_a_count():
    s = fptkc.System()
    x = s.integers("x", 3, 0, 7)
    s.add(x.sum() == 9)
    assert (s.count(), s.theory().visible) == (46, 9)
    twin = s.copy()
    s.add(fptkc.all_different(x))
    assert (s.count(), s.theory().visible, twin.count()) == (36, 24, 46)


def test_four_colours_take_two_bits_while_they_only_differ():
    s = fptkc.System()
    ring = s.integers("c", 7, 1, 4)
    s.add(ring != np.roll(ring, 1))
    assert (s.count(), s.theory().visible) == (3**7 - 3, 14)
    s.add(ring != 4)
    assert (s.count(), s.theory().visible) == (2**7 - 2, 28)


def test_arrays_have_extremes_and_powers():
    s = fptkc.System()
    g = s.integers("g", (2, 2), -1, 2)
    grids = [np.reshape(v, (2, 2)) for v in itertools.product(range(-1, 3), repeat=4)]
    for f in (
        lambda a: a.max() - a.min(),
        lambda a: a.min(axis=0).sum() + np.max(a, axis=1)[0],
        lambda a: (np.maximum(a, 0) + abs(a) // 2 + a**3).sum(),
    ):
        assert s.distribution(f(g)) == Counter(map(f, grids))


def test_choices_are_compared_by_label():
    s = fptkc.System()
    c, d = s.choices("c", 6, ["red", "green", "blue"]), s.choice("d", ["blue", "red", "pink"])
    s.add(c != np.roll(c, 1))
    assert s.count() == 3 * (2**6 + 2)
    assert s.count(assume=c[0] == d) == s.count(assume=c[0].isin(["red", "blue"])) // 3 == 44
    assert s.count(assume=fptkc.all_different(c[0], d, "red")) == 22 * 3
    assert s.count(assume=fptkc.table([c[0], d], [("red", "pink"), ("blue", "red")])) == 44


def test_an_automaton_reads_conditions_and_choices_in_order():
    s = fptkc.System()
    no_two = {("off", False): "off", ("off", True): "on", ("on", False): "off"}
    s.add(fptkc.automaton(s.vars("x", 30), no_two, "off", ["off", "on"]))
    assert s.count() == 2_178_309
    t = fptkc.System()
    rising = {(a, "abc"[b]): b for a in range(3) for b in range(a, 3)}
    assert t.count(assume=fptkc.automaton(t.choices("c", 8, list("abc")), rising, 0, {2})) == 36
    with pytest.raises(fptkc.InputError, match=r"fptkc\.automaton"):
        fptkc.constraints.state_system(0, lambda state, value: int(value), {1})


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_random_automata_accept_the_words_that_their_steps_do(encoding):
    for seed in range(12):
        rng, s = random.Random(seed), fptkc.System()
        size, length = rng.choice([(2, 11), (3, 6)])
        pairs = itertools.product(range(4), range(size))
        steps = {pair: rng.randrange(4) for pair in pairs if rng.random() < 0.9}
        words = itertools.product(range(size), repeat=length)
        ends = [functools.reduce(lambda q, v, by=steps: by.get((q, v)), word, 0) for word in words]
        x = s.integers("x", length, 0, size - 1, encoding=encoding)
        rule, accepted = fptkc.automaton(x, steps, 0, [0, 2]), ends.count(0) + ends.count(2)
        assert s.count(assume=rule, jobs=1) == accepted, seed
        assert s.count(assume=~rule, jobs=1) == len(ends) - accepted, seed


def test_a_wide_range_is_binary():
    s = fptkc.System()
    n, m = s.integer("n", -(10**30), 10**30), s.integer("m", 0, 10**6)
    assert s.count(assume=[n % 7 == 3, m == 5]) == (10**30 - 3) // 7 + (10**30 + 3) // 7 + 1
    assert s.sample(assume=[n == 10**29 + 1, m == 0])[0][np.array([n, m])].tolist() == [
        10**29 + 1,
        0,
    ]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda s, n, c: s.integer("k", 3, 2), "3..2 is empty"),
        (lambda s, n, c: s.integer("k", 0, float("inf")), "expected an integer"),
        (lambda s, n, c: s.integer("k", 0, 10**400), "too many bits"),
        (lambda s, n, c: s.integer("k", 0, 10**9, encoding="order"), "too many values"),
        (lambda s, n, c: s.integer("k", 0, 1, encoding="gray"), "no encoding"),
        (lambda s, n, c: s.var("n"), "declared twice"),
        (lambda s, n, c: s.choice("a", ["x"]), "declared twice"),
        (lambda s, n, c: s.choice("k", []), "at least one"),
        (lambda s, n, c: s.choice("k", "abc"), "in a list"),
        (lambda s, n, c: s.choice("k", ["x", "x"]), "listed twice"),
        (lambda s, n, c: c == "gren", "did you mean 'green'"),
        (lambda s, n, c: fptkc.table([c, n], [("Red", 1)]), "did you mean 'red'"),
        (lambda s, n, c: fptkc.automaton([c], {(0, "gren"): 0}, 0, [0]), "did you mean 'green'"),
        (lambda s, n, c: fptkc.automaton([c], {("go", "red"): 0}, "Go", [0]), "did you mean 'go'"),
        (lambda s, n, c: c + 1, "neither a number"),
        (lambda s, n, c: s.add(n == 1, 5 // n == 1), "may be 0"),
        (lambda s, n, c: s.add(n // 0 == 1), "may be 0"),
        (lambda s, n, c: s.count(assume=7 % (n - 1) == 1), "may be 0"),
        (lambda s, n, c: s.add(n), "not a condition"),
        (lambda s, n, c: s.add("n"), "not a Boolean variable"),
        (lambda s, n, c: s.add(fptkc.System().integer("n", -1, 2) == 1), "another system"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(act, message):
    s = fptkc.System()
    n, c, _ = s.integer("n", -1, 2), s.choice("c", ["red", "green"]), s.var("a")
    with pytest.raises(fptkc.Error, match=message):
        act(s, n, c)
    assert s.count() == 16


def test_sums_of_booleans_take_the_same_functions():
    s = fptkc.System()
    a, b, c = s.vars("x", 3)
    s.add((a + b) % 2 == c)
    assert s.distribution((a + 1) * (b + c), abs(a - b)) == {(0, 0): 1, (2, 0): 1, (2, 1): 2}


def test_a_divisor_may_step_around_zero():
    s = fptkc.System()
    d = s.integer("d", -3, 3)
    expected = Counter(7 // (v + (v == 0)) for v in range(-3, 4))
    assert s.distribution(7 // (d + (d == 0))) == expected


def test_a_test_of_one_variable_fixes_the_bits_of_its_other_values():
    s = fptkc.System()
    p = s.integers("p", 30, 0, 29)
    s.add(fptkc.all_different(p), abs(p - np.arange(30)) <= 1)
    assert s.plan().fixed == 30 * 30 - (3 * 30 - 2)
    assert s.count() == 1_346_269  # a Fibonacci number
