"""Meeting in the middle against enumeration, the tables and closed forms."""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import pytest

from fptkc import constraints as c
from fptkc._native.halves import vector_units
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.engines.base import Status
from fptkc.engines.halves.estimates import axes_of
from fptkc.engines.halves.inequalities import SeveralSums
from fptkc.engines.halves.series import Series
from fptkc.engines.halves.slacks import Slacks
from fptkc.engines.halves.tilting import Tilting
from fptkc.engines.halves.ways import Meeting, ways
from fptkc.engines.question import Question
from fptkc.errors import InputError, TimeLimitError
from fptkc.solve.answers import answer
from fptkc.structure import Structure
from fptkc.tuning import TUNING

import readings
import truth

TINY = TUNING.replace(halves_at_a_time=2, halves_piece=2000, halves_compared=7)


def long_constraint(rng, planted, kind, largest):
    n = len(planted)
    literals = [rng.choice((v, -v)) for v in rng.sample(range(1, n + 1), n - rng.randint(0, 1))]
    terms = [(rng.randint(1, largest), x) for x in literals]
    value = sum(w for w, x in terms if planted[abs(x) - 1] == (x > 0))
    if kind == "xor":
        return c.xor(literals, sum(planted[abs(x) - 1] == (x > 0) for x in literals) % 2)
    if kind == "modulo":
        modulus = rng.choice((3, 4, 6, largest + 2))
        return c.modulo(terms, modulus, [(value, value + rng.choice((0, 0, 1)))])
    ranges = {
        "equation": [(value, value)],
        "bound": [(rng.choice((0, value - largest)), value)],
        "ranges": [(value - 3 * largest, value - 2 * largest), (value, value + largest)],
    }
    return c.linear(terms, ranges[kind])


def system(rng, n, kinds, largest):
    planted = [rng.random() < 0.5 for _ in range(n)]
    return c.Formula.of(n, [long_constraint(rng, planted, kind, largest) for kind in kinds])


def random_system(rng, n, largest):
    pool = rng.choice((["bound"], ["equation", "equation", "xor", "modulo", "bound", "ranges"]))
    formula = system(rng, n, rng.choices(pool, k=rng.randint(1, 3)), largest)
    sides = truth.random_constraints(rng, n, 3)[0] if rng.random() < 0.5 else []
    return formula.extended(sides)


def random_marks(rng, n):
    weighed = [v for v in range(1, n + 1) if rng.random() < 0.6] * rng.randint(0, 1)
    tallied = [v for v in range(1, n + 1) if rng.random() < 0.6] * rng.randint(0, 1)
    weights = {x: Fraction(rng.randint(-1, 3), rng.randint(1, 2)) for v in weighed for x in (v, -v)}
    return {rng.choice((v, -v)): rng.randint(1, 3) for v in tallied}, weights


def each_way(formula, algebra, tuning):
    """The name and the sums of each job that takes the formula, in two runs of pieces."""
    budget = Budget(60, jobs=2)
    for job, _ in ways(Structure(formula).sums(budget), algebra, formula.variables, tuning, budget):
        if job.pieces:
            middle, totals = (job.pieces + 1) // 2, Counter()
            totals.update(job.run(0, middle, 2, budget))
            if middle < job.pieces:
                totals.update(pickle.loads(pickle.dumps(job)).run(middle, job.pieces, 1, budget))
            yield type(job).__name__, {d: x for d, x in job.sums(totals, budget).items() if x}


def ask(formula, algebra=None, assumed=(), budget=None, **choices):
    question = Question(algebra or Exact(), assumed).by(**choices)
    return answer(formula, question, budget or Budget(60))


@pytest.mark.parametrize("largest", [1, 9, 1 << 40, 1 << 63, 1 << 200])
def test_each_way_agrees_with_enumeration(largest):
    rng, taken = random.Random(largest), Counter()
    for turn in range(70):
        n = rng.randint(2, 9)
        formula = random_system(rng, n, largest)
        degrees, weights = random_marks(rng, n) if turn % 2 else ({}, {})
        expected = Counter()
        for model in truth.models(formula):
            degree = sum(d for x, d in degrees.items() if truth.value(x, model))
            expected[degree] += truth.weight(model, weights)
        for name, sums in each_way(formula, Polynomials(degrees, weights), TINY):
            assert sums == {d: x for d, x in expected.items() if x}, name
            taken[name] += 1
    assert taken["Merging"] == 70 and taken["Equations"] > 5


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_the_tables_under_assumptions(seed):
    rng = random.Random(seed)
    for turn in range(12):
        formula, assumed = random_system(rng, 18, 12), [truth.random_literal(rng, 18)]
        algebra = Polynomials(*random_marks(rng, 18)) if turn % 2 else Exact()
        found = ask(formula, algebra, assumed, engine="halves").value
        assert found == ask(formula, algebra, assumed, engine="dp").value


@pytest.mark.parametrize(
    ("kinds", "largest", "way"),
    [
        (["equation"], 1 << 14, "Equations"),
        (["equation", "xor", "xor"], 40, "Equations"),
        (["ranges"], 1 << 100, "OneSum"),
        (["bound"], 5, "OneSum"),
        (["bound", "bound"], 6, "SeveralSums"),
        (["bound", "bound"], 4, "Slacks"),
        (["ranges"], 3000, "Series"),
        (["equation"], 50, "Series"),
    ],
)
def test_the_kernels_agree_with_their_twin_on_many_ranges(kinds, largest, way):
    formula = system(random.Random(largest), 24, kinds, largest)
    tuning = TUNING.replace(halves_at_a_time=200, halves_piece=3e4)
    found = dict(each_way(formula, Exact(), tuning))
    assert found[way] == found["Merging"] != {}


@pytest.mark.parametrize("unit", range(vector_units()))
def test_each_vector_unit_agrees_with_the_tables(unit):
    formula, budget = system(random.Random(5), 22, ["bound"] * 4, 9), Budget(60)
    job = SeveralSums(Structure(formula).sums(budget), Exact(), 22, TUNING, budget)
    job.unit = unit
    assert job.run(0, job.pieces, 1, budget) == {0: ask(formula, engine="dp").value}


def whole_run(job, unit):
    job.unit, budget = unit, Budget(60)
    return job.sums(job.run(0, job.pieces, 2, budget), budget)[0]


def knapsacks(rng, n, rows, largest, share):
    sums = [[(rng.randint(1, largest), v) for v in range(1, n + 1)] for _ in range(rows)]
    bounds = [int(share * sum(w for w, _ in terms)) for terms in sums]
    return c.Formula.of(n, [c.linear(t, [(0, b)]) for t, b in zip(sums, bounds, strict=True)])


@pytest.mark.parametrize("unit", range(vector_units()))
@pytest.mark.parametrize(("n", "largest"), [(1, 9), (300, 7), (130, 600), (70, 3000), (20, 70000)])
def test_power_series_agree_with_the_tables(unit, n, largest):
    rng, budget = random.Random(n), Budget(60)
    for share in (0.01, 0.2, 0.5, 0.9):
        formula = knapsacks(rng, n, 1, largest, share)
        job = Series(Structure(formula).sums(budget)[0], Exact(), n, budget)
        assert whole_run(job, unit) == ask(formula, engine="dp").value


def test_power_series_divide_out_a_common_factor():
    terms = [(10**20 * (1 + v % 2), v if v % 3 else -v) for v in range(1, 201)]
    formula = c.Formula.of(203, [c.linear(terms, [(70 * 10**20 - 1, 190 * 10**20 + 1)])])
    pairs = [(i, j) for i, j in product(range(101), repeat=2) if 70 <= i + 2 * j <= 190]
    budget = Budget(60)
    job = Series(Structure(formula).sums(budget)[0], Exact(), 203, budget)
    assert whole_run(job, 0) == 8 * sum(math.comb(100, i) * math.comb(100, j) for i, j in pairs)


@pytest.mark.parametrize("unit", range(vector_units()))
@pytest.mark.parametrize(("rows", "largest"), [(2, 5), (40, 1000), (11, 1 << 54)])
def test_branching_on_slacks_agrees_with_comparing_halves(unit, rows, largest):
    rng, budget, tuning = random.Random(rows), Budget(60), TUNING.replace(halves_piece=2e4)
    formulas = [knapsacks(rng, 22, rows, largest, share) for share in (0.05, 0.4, 0.8)]
    for formula in [*formulas, system(rng, 22, ["bound"] * min(rows, 20), largest)]:
        given = Structure(formula).sums(budget), Exact(), 22, tuning, budget
        assert whole_run(Slacks(*given), unit) == whole_run(SeveralSums(*given), -1)


@pytest.mark.parametrize(("n", "rows", "share"), [(400, 1, 0.5), (44, 30, 0.17)])
def test_long_sums_go_to_the_halves_without_a_flag(n, rows, share):
    assert ask(knapsacks(random.Random(6), n, rows, 1000, share)).engine == "halves"


@pytest.mark.parametrize(("n", "rows"), [(6000, 1), (70, 30)])
def test_the_time_limit_holds_on_long_sums(n, rows):
    formula = knapsacks(random.Random(7), n, rows, 1000, 0.3)
    with pytest.raises(TimeLimitError):
        ask(formula, budget=Budget(0.5, jobs=2), engine="halves")


def test_sums_that_agree_in_the_hash_are_told_apart():
    prime, budget = (1 << 61) - 2373, Budget(60)
    terms = [(1 + prime * v, v) for v in range(1, 13)]
    formula = c.Formula.of(12, [c.linear(terms, [(6 + 39 * prime,) * 2])])
    assert Structure(formula).sums(budget)[0].is_equation
    assert dict(each_way(formula, Exact(), TINY))["Equations"] == {0: len(truth.models(formula))}


def test_market_split_is_matched_without_a_flag():
    found = ask(system(random.Random(1), 40, ["equation"] * 5, 100))
    assert (found.value, found.engine) == (1, "halves")


def test_short_constraints_shorten_the_lists():
    rng = random.Random(2)
    groups = [c.linear([(1, v + i) for i in range(8)], [(1, 1)]) for v in range(1, 97, 8)]
    terms = [(rng.getrandbits(70), v) for v in range(1, 97)]
    target = sum(w for w, _ in terms[3::8])
    formula = c.Formula.of(96, [*groups, c.linear(terms, [(target, target)])])
    assert ask(formula, engine="halves").value == 1


@pytest.mark.parametrize("kind", ["equation", "bound"])
def test_executors_and_small_memory_give_the_same_count(kind):
    formula = system(random.Random(3), 44, [kind], 1 << 36)
    whole = ask(formula, engine="halves").value
    small = ask(formula, budget=Budget(60, "12M", jobs=1), engine="halves")
    assert small.value == whole > 0 and small.bytes < 6 << 20
    with ThreadPoolExecutor(2) as pool:
        tuning = TUNING.replace(local_work=1)
        assert ask(formula, engine="halves", executor=pool, tuning=tuning).value == whole


def test_the_time_limit_holds():
    formula = system(random.Random(4), 68, ["equation"], 1 << 70)
    with pytest.raises(TimeLimitError):
        ask(formula, budget=Budget(0.3, jobs=1), engine="halves")


def test_a_projection_is_refused():
    formula = system(random.Random(4), 20, ["equation"] * 2, 5)
    with pytest.raises(InputError, match="cannot project"):
        answer(formula, Question(show=frozenset(range(1, 6))).by(engine="halves"), Budget(60))


@pytest.mark.parametrize("engine", ["auto", "halves", "dp"])
@pytest.mark.parametrize("values", [(10**18, 10**18 + 1), (10**9 + 7, 3**19), (3**70, 5**50)])
def test_one_huge_sum_with_few_values(engine, values):
    bound = 15 * sum(values)
    terms = [(values[v % 2], v) for v in range(1, 61)]
    formula, expected = c.Formula.of(60, [c.linear(terms, [(0, bound)])]), Counter()
    for i, j in product(range(31), repeat=2):
        if i * values[0] + j * values[1] <= bound:
            expected[i + j] += math.comb(30, i) * math.comb(30, j)
    every = range(1, 61)
    assert ask(formula, engine=engine).value == expected.total()
    assert ask(formula, Polynomials(dict.fromkeys(every, 1)), engine=engine).value == expected
    weights = {x: Fraction(1 if x < 0 else 2, 3) for v in every for x in (v, -v)}
    total = Fraction(sum(n << k for k, n in expected.items()), 3**60)
    found = ask(formula, Rounded(weights), engine=engine).value
    assert abs(Fraction(found) / total - 1) < 1e-12


def test_a_huge_sum_with_few_values_beside_a_path():
    def count(unit):
        terms = [(unit + v % 2, v) for v in range(1, 61)]
        path = [c.clause([-v, -v - 1]) for v in range(1, 60)]
        return ask(c.Formula.of(60, [c.linear(terms, [(0, 20 * unit + 9)]), *path])).value

    assert count(10**18) == count(10**12) == count(100)


@pytest.mark.parametrize("largest", [1, 9, 1 << 40, 1 << 200])
def test_each_way_gives_each_of_its_readings(largest):
    rng, taken, budget = random.Random(largest), Counter(), Budget(60, jobs=2)
    for turn in range(24):
        n = rng.randint(2, 9)
        kinds = ["bound"] * rng.randint(1, 3) if turn % 2 else [rng.choice(["ranges", "equation"])]
        formula = system(rng, n, kinds, largest) if turn % 3 else random_system(rng, n, largest)
        rows, models = Structure(formula).sums(budget), truth.models(formula)
        for algebra in readings.questions(rng, n, *readings.random_marks(rng, n)):
            attempts = [
                (type(job).__name__, Meeting("halves", how, job, budget))
                for job, how in ways(rows, algebra, n, TINY, budget)
                if job.pieces
            ]
            if algebra.draws and not algebra.weights and turn % 6 in (1, 5) and axes_of(rows, n):
                attempts.append(("Tilting", Tilting(rows, n, 1, budget)))
            for name, attempt in (each for each in attempts if each[1].estimate < 1e9):
                while attempt.advance(attempt.estimate / 3, 2) is Status.RUNNING:
                    pass
                readings.assert_reading(attempt.value(algebra), algebra, models, rng)
                taken[name] += 1
    others = {"Slacks", "SeveralSums"} if largest < 1 << 60 else set()
    assert taken.keys() >= {"Merging", "Equations", "Tilting", *others}
    assert "Series" in taken or largest > 9
