"""Every kind of value through every kernel that takes it, against enumeration."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from fptkc import constraints as c
from fptkc.algebra.circuits import Circuits
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.on_gates import evaluate
from fptkc.algebra.optima import Cheapest, Heaviest
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.engines.question import Question
from fptkc.solve.answers import answer

import truth

GROUPS = [range(1, 4), range(4, 7), range(7, 10), range(10, 13)]
SIZE, MARKED = 12, range(1, 9)
ALL_KERNELS = ["dp", "search", "subsets", "domains", "circuit"]
WITH_GATES = [kernel for kernel in ALL_KERNELS if kernel != "domains"]


class Case:
    """Four variables of three values in a ring. Only the subsets get a projection."""

    def __init__(self, kernel, seed):
        self.kernel, self.rng = kernel, random.Random(seed)
        rules = [c.linear([(1, x) for x in group], [(1, 1)]) for group in GROUPS]
        for i, group in enumerate(GROUPS):
            pairs = self.rng.sample(list(product(GROUPS[i - 1], group)), 2)
            rules += [c.clause([-x, -y]) for x, y in pairs]
        self.formula = c.Formula.of(SIZE, rules)
        self.shown = MARKED if kernel == "subsets" else range(1, SIZE + 1)
        models = truth.models(self.formula)
        self.rows = {frozenset(v if model[v] else -v for v in self.shown) for model in models}

    def weights(self, lowest, bits=4):
        draw = self.rng.randint
        return {
            x: Fraction(draw(lowest, 6) * draw(1, 1 << bits), draw(1, 1 << bits))
            for v in MARKED[1:]
            for x in (v, -v)
        }

    def degrees(self, most):
        return {self.rng.choice((v, -v)): self.rng.randint(1, most) for v in MARKED[:-1]}

    def value(self, algebra):
        if self.kernel == "circuit":
            gates = answer(self.formula, Question(Circuits(SIZE, self.shown)), Budget()).value.gates
            return evaluate(gates, range(1, gates.variables + 1), algebra, [], Budget())
        show = frozenset(self.shown) if self.kernel == "subsets" else None
        question = Question(algebra, show=show).by(engine=self.kernel, rewrites=False)
        return answer(self.formula, question, Budget()).value

    def row_of(self, model):
        return frozenset(v if model[v - 1] else -v for v in self.shown)


def through(kernels):
    cases = [(kernel, seed) for kernel in kernels for seed in range(4)]
    return pytest.mark.parametrize(("kernel", "seed"), cases)


def weight(row, weights):
    return math.prod(weights.get(x, 1) for x in row)


def degree(row, degrees):
    return sum(degrees.get(x, 0) for x in row)


def is_close(found, expected):
    return abs(Fraction(found) - expected) <= expected / 10**15


@through(ALL_KERNELS)
def test_integers(kernel, seed):
    case = Case(kernel, seed)
    for weights in ({}, case.weights(-3), case.weights(-3, bits=100)):
        assert case.value(Exact(weights)) == sum(weight(row, weights) for row in case.rows)


@through(ALL_KERNELS)
def test_floats(kernel, seed):
    case = Case(kernel, seed)
    weights = {x: w / 10**400 for x, w in case.weights(0).items()}
    assert is_close(case.value(Rounded(weights)), sum(weight(row, weights) for row in case.rows))


@through(ALL_KERNELS)
def test_polynomials_dense_sparse_and_cut_off(kernel, seed):
    case = Case(kernel, seed)
    largest = {"domains": 100, "dp": 10**15}.get(kernel, 10**30)  # They keep degrees in a word.
    spans = 1, 3, min(10**12, largest), largest
    for most, weights, is_cut in product(spans, ({}, case.weights(-3, bits=70)), (False, True)):
        degrees, expected = case.degrees(most), Counter()
        for row in case.rows:
            expected[degree(row, degrees)] += weight(row, weights)
        up_to = case.rng.choice(sorted(expected)) if is_cut else max(expected)
        found = case.value(Polynomials(degrees, weights, up_to=up_to if is_cut else None))
        assert found == {d: total for d, total in expected.items() if total and d <= up_to}


@through(WITH_GATES)
@pytest.mark.parametrize(("numbers", "bits"), [(Exact, 4), (Rounded, 4), (Rounded, 400)])
def test_derivatives(kernel, seed, numbers, bits):
    case = Case(kernel, seed)
    weights = case.weights(-3 if numbers is Exact else 0, bits)
    agrees = Fraction.__eq__ if numbers is Exact else lambda a, b: is_close(b, a)
    found = case.value(Gradients(numbers(weights), MARKED))
    assert agrees(Fraction(sum(weight(row, weights) for row in case.rows)), found.total)
    for x in (x for v in MARKED for x in (v, -v)):
        expected = sum(weight(row - {x}, weights) for row in case.rows if x in row)
        assert agrees(Fraction(expected), found.by_literal[x])


@through(WITH_GATES)
@pytest.mark.parametrize("most", [2, 2**40, 2**70])
def test_costs(kernel, seed, most):
    case = Case(kernel, seed)
    costs = case.degrees(most)
    found = case.value(Cheapest(SIZE, case.shown, costs))
    least = min(degree(row, costs) for row in case.rows)
    best = [row for row in case.rows if degree(row, costs) == least]
    assert (found.value, found.count) == (least, len(best))
    assert case.row_of(found.model) in best


@through(WITH_GATES)
def test_gains(kernel, seed):
    case = Case(kernel, seed)
    gains = case.weights(0, bits=70)
    found = case.value(Heaviest(SIZE, case.shown, gains))
    assert case.row_of(found.model) in case.rows
    assert found.value == weight(case.row_of(found.model), gains)
    assert found.value == max(weight(row, gains) for row in case.rows)


@through(["dp", "search", "subsets"])
def test_gates(kernel, seed):
    case = Case(kernel, seed)
    gates = case.value(Circuits(SIZE, case.shown)).gates
    listed = list(map(case.row_of, queries.models(gates, (), Budget())))
    assert len(listed) == len(case.rows)
    assert set(listed) == case.rows
