"""Automata with several next states, and steps that do not mean what they seem to."""

import itertools
import pickle
import random

import pytest

import fptkc


def accepts(steps, word, accepting):
    states = {0}
    for letter in word:
        states = {to for state, value, to in steps if state in states and value == letter}
    return bool(states & accepting)


@pytest.mark.parametrize("seed", range(20))
def test_a_word_counts_once_however_many_paths_accept_it(seed, tmp_path):
    rng, s = random.Random(seed), fptkc.System()
    triples = itertools.product(range(4), range(3), range(4))
    steps = [(0, 0, 1), (0, 0, 3), *(step for step in triples if rng.random() < 0.3)]
    expected = sum(accepts(steps, word, {3}) for word in itertools.product(range(3), repeat=5))
    rule = fptkc.automaton(s.integers("x", 5, 0, 2), steps, 0, [3])
    assert s.count(assume=~rule, jobs=1) == 3**5 - expected
    s.add(rule)
    s.write(tmp_path / "f.cons")
    for found in (s, fptkc.read(tmp_path / "f.cons"), pickle.loads(pickle.dumps(s))):
        assert found.count(jobs=1) == expected


@pytest.mark.parametrize("group", [tuple, list, set, frozenset])
def test_several_states_as_one_next_state_are_refused(group):
    steps = {("a", 0): "a", ("a", 1): group("ab"), ("b", 0): "c", ("b", 1): "c"}
    with pytest.raises(fptkc.InputError, match="triples"):
        fptkc.automaton(fptkc.System().vars("x", 4), steps, "a", ["c"])


def test_a_tuple_may_still_be_a_state():
    s = fptkc.System()
    steps = {((a, b), c): (b, c) for a, b, c in itertools.product((0, 1), repeat=3)}
    assert s.count(assume=fptkc.automaton(s.vars("x", 4), steps, (0, 0), [(1, 0), (1, 1)])) == 8


def test_an_accepting_state_that_no_step_names_is_reported():
    s = fptkc.System()
    x = s.vars("x", 4)
    with pytest.raises(fptkc.InputError, match="did you mean 'work'"):
        fptkc.automaton(x, [("rest", 1, "work"), ("work", 0, "rest")], "rest", ["rest", "Work"])
    with pytest.warns(UserWarning, match="accepting state 2"):
        s.add(fptkc.automaton(x, [(0, 0, 0), (0, 1, 1), (1, 0, 0)], 0, range(3)))
    assert s.count() == 8
