"""Rounded counts with negative weights, against the exact ones."""

import math
import random
import struct
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from sliced import count_in_slices

import fptkc
from fptkc import constraints as c
from fptkc.algebra.numbers import Signed
from fptkc.arithmetic.balls import Balls
from fptkc.budget import Budget
from fptkc.engines.question import Method, Question
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.plans import Task, plan_along
from fptkc.engines.tables.runs import TableRun
from fptkc.solve.answers import count_slice

from truth import random_formula, value


@pytest.fixture
def limbs(monkeypatch):
    """The precisions of the finished runs."""
    seen, refined = [], Balls.refined

    def spy(self, words, budget):
        seen.append(self.size)
        return refined(self, words, budget)

    monkeypatch.setattr(Balls, "refined", spy)
    return seen


@pytest.mark.parametrize("size", [3, 6, 16])
def test_the_truth_is_within_twice_the_radius(size):
    rng, budget, exact_runs = random.Random(size), Budget(), 0
    for _ in range(60):
        formula, models = random_formula(rng, variables=8, statements=4, longest=3)
        formula = formula.extended([c.clause([1, -1])])
        bits = rng.choice([2, 63, 64, 65, 64 * size, 1500])
        near = [rng.getrandbits(bits), 1 << bits, (1 << bits) - 1, 1, 0]
        literals = [x for v in range(1, formula.variables + 1) for x in (v, -v)]
        weights = {
            x: Fraction(rng.choice((1, -1)) * rng.choice(near[:4] * 9 + near)) for x in literals
        }
        truth = sum(math.prod(weights[x] for x in literals if value(x, m)) for m in models)
        task = Task.of(formula, algebra := Signed(weights), budget)
        forest = next(candidates(task, Method(), budget)).draw()
        run = TableRun(plan_along(task, "", forest, Method(), budget), Method(), budget)
        kernel = run._native_run(Balls(size, algebra.integers(budget), budget), 1)
        assert kernel.advance(math.inf, math.inf)
        words = kernel.result().get(0, bytes(32))
        radius, scale, exponent, sign = struct.unpack_from("<QqqQ", words)
        midpoint = (-1) ** sign * int.from_bytes(words[32:], "little") * Fraction(2**64) ** exponent
        assert abs(midpoint - truth) <= 2 * radius * Fraction(2) ** scale
        exact_runs += not radius
    assert 5 < exact_runs < 55


def rotations(angles, rest):
    """The sine of a sum of angles: a chain of turns of the plane, from one axis to the other.

    The angles are given by their half tangents, and undone in another order, but for the `rest`.
    """
    turns = [*angles, rest, *(-t for t in sorted(angles))]
    s, weights = fptkc.System(), {}
    axis, flips, minus = (s.vars(name, len(turns) + (name == "a")) for name in "afm")
    s.add(~axis[0], axis[-1], flips == (axis[1:] ^ axis[:-1]), minus == (flips & axis[:-1]))
    for flip, sign, t in zip(flips, minus, turns, strict=True):
        weights |= {flip: 2 * t / (1 + t * t), ~flip: (1 - t * t) / (1 + t * t), sign: -1, ~sign: 1}
    return s, weights


ANGLES = [Fraction(k, 20011) for k in range(1, 120)]


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (Fraction(1, 3), [3]),
        (Fraction(-1, 10**40), [3, 6]),
        (Fraction(1, 10**150), [3, 6, 16]),
        (Fraction(1, 10**500), [3, 6, 16]),
        (Fraction(0), [3, 6, 16]),
    ],
)
def test_precision_rises_only_as_far_as_cancelling_demands(rest, expected, limbs):
    s, weights = rotations(ANGLES, rest)
    truth = 2 * rest / (1 + rest * rest)
    found = s.weighted_count(weights, exact=False, engine="dp", jobs=1)
    assert abs(Fraction(found) - truth) <= abs(truth) / 10**14
    assert limbs == expected


def test_short_weights_stay_exact(limbs):
    s, weights = rotations([Fraction(1), Fraction(1, 2)], Fraction(0))
    assert s.weighted_count(weights, exact=False, engine="dp") == 0
    assert not limbs


@pytest.mark.parametrize("rest", [Fraction(0), Fraction(1, 10**30)])
def test_other_routes_keep_the_promise(rest):
    s, weights = rotations(ANGLES[:60], rest)
    truth = 2 * rest / (1 + rest * rest)
    with ThreadPoolExecutor(1) as pool:
        for options in ({"engine": "search"}, {"engine": "compile"}, {"executor": pool}):
            found = s.weighted_count(weights, exact=False, **options)
            assert abs(Fraction(found) - truth) <= truth / 10**14


def test_slices_that_cancel_each_other_are_exact():
    s, weights = rotations(ANGLES, Fraction(0))
    numbered = {literal.number: Fraction(weight) for literal, weight in weights.items()}
    question = Question(Signed(numbered))
    with ThreadPoolExecutor(2) as pool:
        options = {"count_part": count_slice, "executor": pool}
        assert count_in_slices(s.formula, question, None, Budget(), **options) == 0
