"""Each family answers gradients, samples and optima itself, and draws exactly."""

import math
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import planted
import pytest

import fptkc
from fptkc import constraints as c
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.optima import Cheapest
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines import MODULES, recounting
from fptkc.engines.base import Attempt, Engine, Status
from fptkc.engines.question import Method, Question
from fptkc.engines.search.runs import SearchRun
from fptkc.solve.answers import answer
from fptkc.tuning import TUNING

import readings
import truth
from readings import assert_drawn_by_weight
from suited import clauses, formula_for


def ask(formula, algebra, **choices):
    return answer(formula, Question(algebra).by(**choices), Budget(60)).value


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("engine", MODULES)
def test_samples_pass_a_chi_square_test(engine, weighted):
    rng = random.Random(engine)
    formula = formula_for(engine, rng, 9)
    literals = [x for v in range(1, 10) for x in (v, -v)] * (weighted and engine != "gauss")
    weights = {x: Fraction(rng.randint(1, 4), 3) for x in literals}
    drawn = ask(formula, ModelSets(9, range(1, 10), weights, 6000), engine=engine).draw(6000, rng)
    expected = {readings.as_bytes(m): truth.weight(m, weights) for m in truth.models(formula)}
    assert len(expected) > 5
    assert_drawn_by_weight(drawn, expected)


def test_the_chi_square_test_finds_a_bias():
    drawn = random.Random(1).choices(range(20), [1.5] * 10 + [1] * 10, k=6000)
    with pytest.raises(AssertionError):
        assert_drawn_by_weight(drawn, dict.fromkeys(range(20), 1))


@pytest.mark.parametrize("engine", sorted({*MODULES} - {"gauss", "modular"}))
def test_no_family_counts_again(engine, monkeypatch):
    monkeypatch.setattr(recounting.Recounting, "offers", lambda self, form: ())
    rng = random.Random(engine)
    for _ in range(4):
        formula = formula_for(engine, rng, 9)
        models = truth.models(formula)
        for algebra in readings.questions(rng, 9, *readings.random_marks(rng, 9)):
            readings.assert_reading(ask(formula, algebra, engine=engine), algebra, models, rng)


@pytest.mark.parametrize("seed", range(2))
def test_the_search_differentiates_and_draws_through_its_tables(seed):
    rng, n = random.Random(seed), 34
    formula, every = c.Formula.of(n, clauses(rng, n)), range(1, n + 1)
    weights = {x: Fraction(rng.randint(0, 3) + (x < 0), 3) for v in every[:4] for x in (v, -v)}

    def searched(algebra, threads=1):
        run = SearchRun(formula, algebra, Method(), Budget(60))
        assert run.advance(math.inf, threads)
        assert run.native.table_runs or algebra.rounds or algebra.costs
        return run

    expected = ask(formula, algebra := Gradients(Exact(weights), every), engine="dp")
    assert (run := searched(algebra, 2)).semiring.value(run.native.result()) == expected
    run = searched(Gradients(Rounded(weights), every))
    for x, derivative in run.semiring.value(run.native.result()).by_literal.items():
        assert float(derivative) == pytest.approx(expected.by_literal[x], rel=1e-14)
    drawn = searched(ModelSets(n, every, weights, 3000)).models().draw(3000, rng)
    assert all(each.holds(dict(enumerate(map(bool, x), 1))) for x in drawn[:99] for each in formula)
    for v in every:
        chance = expected.by_literal[v] * weights.get(v, 1) / expected.total
        assert_drawn_by_weight([x[v - 1] for x in drawn], {0: 1 - chance, 1: chance})
    algebra = Cheapest(n, every, {v: v for v in every[:6]})
    best, other = (
        (run := searched(algebra)).semiring.value(run.native.result()),
        ask(formula, algebra),
    )
    assert (best.value, best.count) == (other.value, other.count)
    assert all(each.holds(dict(enumerate(map(bool, best.model), 1))) for each in formula)


@pytest.mark.parametrize("seed", range(6))
def test_models_come_back_from_the_rewrites_that_remove_variables(seed):
    rng = random.Random(seed)
    eager = TUNING.replace(
        large_literals=0, worth_elimination=0, elimination_per_constraint=0, worth_simplifying=0
    )
    for turn in range(12):
        if turn % 2:
            formula = planted.mixed(rng)
        else:
            scopes = (rng.sample(range(1, 10), rng.randint(2, 5)) for _ in range(4))
            formula = c.Formula.of(9, [*map(c.xor, scopes), c.clause([1, 2, -3])])
        models, n = truth.models(formula), formula.variables
        for algebra in readings.questions(rng, n, *readings.random_marks(rng, 2)):
            readings.assert_reading(ask(formula, algebra, tuning=eager), algebra, models, rng)


@pytest.mark.parametrize("engine", ["dp", "search", "listing", "domains", "codes"])
def test_an_executor_draws_samples(engine):
    rng = random.Random(engine)
    formula, weights = formula_for(engine, rng, 9), {1: Fraction(1, 3), -1: Fraction(3, 2)}
    expected = {readings.as_bytes(m): truth.weight(m, weights) for m in truth.models(formula)}
    with ThreadPoolExecutor(2) as pool:
        method = {"engine": engine, "executor": pool, "tuning": TUNING.replace(local_work=-1)}
        question = Question(ModelSets(9, range(1, 10), weights, 2000)).by(**method)
        found = answer(formula, question, Budget(60))
        assert "slices" in found.engine
        assert_drawn_by_weight(found.value.draw(2000, rng), expected)


class Enumeration(Engine):
    """A user's engine: it counts, and takes neither weights nor degrees."""

    def propose(self, form):
        yield Enumerated(form.formula)


class Enumerated(Attempt):
    engine, reason, estimate = "enumeration", "all assignments", 1

    def __init__(self, formula):
        self.formula = formula

    def advance(self, work, cores):
        return Status.DONE

    def sums(self):
        return {0: len(truth.models(self.formula))}


def test_an_engine_that_only_counts_gives_optima():
    rng = random.Random(3)
    for _ in range(8):
        formula, models = truth.random_formula(rng, 6, 3)
        n = formula.variables
        for algebra in [*readings.questions(rng, n, *readings.random_marks(rng, n))][3:]:
            readings.assert_reading(ask(formula, algebra, engine=Enumeration), algebra, models, rng)


@pytest.mark.parametrize("largest", [10, 1 << 16, 1 << 40, 1 << 70])
@pytest.mark.parametrize(
    "engine", ["auto", "dp", "search", "subsets", "codes", "halves", "listing"]
)
def test_a_distribution_takes_any_range(engine, largest):
    rng = random.Random(largest)
    formula = formula_for(engine, rng, 9)
    system, costs = fptkc.System.from_theory(Theory(formula, 9)), {}
    weights = {x: Fraction(rng.randint(1, 9), 7) for v in range(1, 10) for x in (v, -v)}
    costs = {v: rng.randint(-largest, largest) for v in range(1, 10)}
    expected, cost = Counter(), sum(k * system[v] for v, k in costs.items())
    for model in truth.models(formula):
        expected[sum(k * model[v] for v, k in costs.items())] += truth.weight(model, weights)
    assert system.distribution(cost, weights=weights, engine=engine) == expected
    rounded = system.distribution(cost, weights=weights, exact=False, engine=engine)
    assert {key: float(x) for key, x in rounded.items()} == pytest.approx(expected, rel=1e-13)


def test_a_rounded_distribution_multiplies_its_parts():
    system = fptkc.parse("vars a b c d e\na | b\nc ^ d")
    weights = dict(zip("abcde", (0.5, 0.25, -1, 0.125, 0.75), strict=True)) | {"~c": 2}
    for own in (weights, {name: abs(weight) for name, weight in weights.items()}):
        exact = system.distribution("a + 2 c + e", weights=own)
        assert system.distribution("a + 2 c + e", weights=own, exact=False) == exact


def test_a_knapsack_s_samples_and_marginals_agree_with_a_plain_table():
    rng = random.Random(5)
    sizes, bound = [rng.randint(1, 300) for _ in range(150)], 2500
    ways = [1] + [0] * bound
    for size, room in product(sizes[1:], range(bound, -1, -1)):
        ways[room] += ways[room - size] if room >= size else 0
    system = fptkc.System()
    x = system.vars("x", len(sizes))
    system.add(x @ sizes <= bound)
    having = sum(ways[: bound + 1 - sizes[0]])
    assert system.marginals(engine="halves")[x[0]] == Fraction(having, having + sum(ways))
    totals = Counter({(0, room // 50): 0 for room in range(bound)})
    for room, first in product(range(bound + 1), (0, 1)):
        totals[first, (room + first * sizes[0]) // 50] += ways[room] * (
            room + first * sizes[0] <= bound
        )
    drawn = (model[x] for model in system.sample(300, seed=1, engine="halves"))
    assert_drawn_by_weight([(int(row[0]), int(row @ sizes) // 50) for row in drawn], totals)


def test_recounting_does_not_win_by_its_first_count():
    rng, system = random.Random(2), fptkc.System()
    x = system.vars("x", 48)
    system.add(sum(v for v in x if rng.random() < 0.5) % 2 == 0 for _ in range(36))
    costs = [rng.randint(-50, 50) for _ in x]
    least = min(int(model[x] @ costs) for model in system.models())
    algebra = Cheapest(48, range(1, 49), dict.fromkeys(range(1, 49), 1))
    assert "gauss" not in answer(system.formula, Question(algebra), Budget(60)).engine
    assert system.minimum(x @ costs, timeout=60).value == least
