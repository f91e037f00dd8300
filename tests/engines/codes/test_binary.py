"""Binary codes against enumeration, its plain twin, the tables and closed forms."""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import pytest

from fptkc import constraints as c
from fptkc._native import codes as native
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.engines.base import Form, Status
from fptkc.engines.codes.codewords import Codewords, Models, ways_for
from fptkc.engines.codes.light import InformationSets, Syndromes
from fptkc.engines.codes.places import weighted_code
from fptkc.engines.pieces import InPieces
from fptkc.engines.question import Question
from fptkc.errors import InputError, TimeLimitError
from fptkc.solve.answers import answer
from fptkc.structure.sums import sum_of
from fptkc.tuning import TUNING

import readings
import truth
import word_by_word as plain

UNITS = pytest.mark.parametrize(
    "unit", range(len(native.vector_units())), ids=native.vector_units()
)
SMALL_PIECES = TUNING.replace(code_piece=40)


def xors_from(rows, rng=None):
    """The checks of a code, or with `rng` of a random coset."""
    ones = ([v + 1 for v in range(row.bit_length()) if row >> v & 1] for row in rows)
    return [c.xor(variables, bool(rng and rng.getrandbits(1))) for variables in ones]


def random_xors(rng, n, m):
    return xors_from((rng.getrandbits(n) | 3 << rng.randrange(n - 1) for _ in range(m)), rng)


def spanned_by(rng, n, generators):
    """XORs for a random coset of the code with these generators."""
    checks, offset = [1 << v for v in range(n)], rng.getrandbits(n)
    for word in generators:
        if odd := [check for check in checks if (check & word).bit_count() % 2]:
            checks = [x ^ odd[0] if x in odd else x for x in checks if x != odd[0]]
    ones = (tuple(v + 1 for v in range(n) if x >> v & 1) for x in checks)
    return [c.Xor(vs, bool(sum(offset >> v - 1 & 1 for v in vs) % 2)) for vs in ones]


def by_size(n, up_to=None):
    return Polynomials(dict.fromkeys(range(1, n + 1), 1), up_to=up_to)


def random_algebra(rng, variables):
    degrees, weights = {}, {}
    if rng.random() < 0.7:
        top = rng.choice((1, 1, 4))
        chosen = [v for v in variables if rng.random() < 0.8]
        degrees = {rng.choice((v, -v)): rng.randint(1, top) for v in chosen}
    if rng.random() < 0.5:
        top = rng.choice((1, 3, 10**12))
        chosen = [x for v in variables if rng.random() < 0.8 for x in (v, -v)]
        weights = {x: Fraction(rng.randint(-top, top), rng.randint(1, 2)) for x in chosen}
    return Polynomials(degrees, weights, up_to=rng.choice((None, None, 0, 2, 5)))


def enumerated(rows, algebra):
    sums = Counter()
    for row in rows:
        degree = sum(d for x, d in algebra.degrees.items() if truth.value(x, row))
        sums[degree] += truth.weight(row, algebra.weights)
    return {d: total for d, total in sums.items() if total and algebra.up_to(d) == d}


def ask(n, constraints, algebra, engine="codes", assumed=(), show=None, **method):
    question = Question(algebra, assumed, show).by(engine=engine, **method)
    return answer(c.Formula.of(n, constraints), question, Budget(60))


def task_for(n, constraints, algebra):
    xors = [each for each in constraints if isinstance(each, c.Xor)]
    sides = [sum_of(each).unrolled() for each in constraints if each not in xors]
    kept = {*algebra.marked(), *(abs(x) for side in sides for x in side.terms)}
    return weighted_code(Form(c.Formula.of(n, constraints)), xors, sides, kept, algebra, Budget())


def without_zeros(sums):
    return {degree: total for degree, total in sums.items() if total}


def result_of(job, unit=0):
    """In two ranges, one of them as a worker would get it."""
    budget, middle, job.unit = Budget(60), job.pieces // 3, unit
    totals = Counter(job.run(0, middle, 1, budget))
    totals.update(pickle.loads(pickle.dumps(job)).run(middle, job.pieces, 2, budget))
    return without_zeros(job.sums(totals, budget))


def random_sides(rng, n):
    drawn = (
        each
        for _ in range(rng.choice((0, 0, 1, 3)))
        for each in truth.random_constraints(rng, n)[0]
    )
    return [each for each in drawn if each.variables and sum_of(each)]


@UNITS
def test_every_way_agrees_with_enumeration(unit):
    rng, seen = random.Random(unit), Counter()
    for _ in range(150):
        n = rng.randint(2, 9)
        constraints = random_xors(rng, n, rng.randint(1, n - 1)) + random_sides(rng, n)
        algebra = random_algebra(rng, range(1, n + 1))
        expected = enumerated(truth.models(c.Formula.of(n, constraints)), algebra)
        if (task := task_for(n, constraints, algebra)) is None:
            assert not expected
            continue
        assert without_zeros(plain.over_code(task, Budget())) == expected
        assert task.sides or without_zeros(plain.over_dual(task, Budget())) == expected
        for job in ways_for(task, algebra, n, rng.choice((TUNING, SMALL_PIECES)), Budget()):
            found = result_of(job, unit)
            assert {d: x for d, x in found.items() if algebra.up_to(d) == d} == expected
            seen[type(job), "dual" in job.reason] += 1
    assert len(seen) == 3 and min(seen.values()) > 5


@UNITS
@pytest.mark.parametrize("n", [70, 200])
def test_long_words_agree_with_the_plain_twin(unit, n):
    rng, every = random.Random(n), range(1, n + 1)
    xors = spanned_by(rng, n, [rng.getrandbits(n) for _ in range(9)])
    terms = [(rng.randint(1, 10**9), rng.choice((v, -v))) for v in every]
    sides = [c.modulo(terms, 3, [(0, 1)]), c.linear(terms, [(0, sum(w for w, _ in terms) // 2)])]
    weights = {x: Fraction(rng.randint(-999, 999), 7) for v in every for x in (v, -v)}
    for algebra in Polynomials({x: w for w, x in terms}), Polynomials({1: 1}, weights):
        task = task_for(n, xors + sides, algebra)
        found = result_of(Models(task, algebra, n, TUNING, Budget()), unit)
        assert found and found == without_zeros(plain.over_code(task, Budget()))
    xors = random_xors(rng, n, 5)
    expected = plain.over_dual(task_for(n, xors, Exact(weights)), Budget())
    assert ask(n, xors, Exact(weights)).value == expected[0]


@UNITS
@pytest.mark.parametrize("n", [18, 63, 64, 65, 130, 255, 256, 257])
def test_the_enumerator_agrees_with_listing_word_by_word(unit, n):
    rng = random.Random(n)
    for extra, classes in product([[], [(1 << n) - 1], [(1 << n // 2) - 1, 1]], [1, 2, 3]):
        xors = spanned_by(rng, n, [rng.getrandbits(n) for _ in range(13)] + extra)
        algebra = Polynomials({v: 1 + v % classes for v in range(1, n + 1)})
        task, tuning = task_for(n, xors, algebra), TUNING.replace(code_piece=rng.choice((1e3, 1e6)))
        expected = result_of(Models(task, algebra, n, TUNING, Budget()))
        assert result_of(Codewords(task, False, tuning, Budget()), unit) == expected


@pytest.mark.parametrize("engine", ["codes", "auto", "dp", "search"])
def test_engines_agree_under_assumptions_projections_and_a_highest_degree(engine):
    rng, taken = random.Random(5), 0
    for turn in range(100):
        n = rng.randint(3, 10)
        constraints = random_xors(rng, n, rng.randint(1, 3)) + random_sides(rng, n)
        shown = [v for v in range(1, n + 1) if turn % 4 or rng.random() < 0.7]
        algebra, assumed = random_algebra(rng, shown), [truth.random_literal(rng, n)] * (turn % 2)
        models = truth.models(c.Formula.of(n, constraints + [c.clause([x]) for x in assumed]))
        rows = map(dict, {tuple((v, model[v]) for v in shown) for model in models})
        join = rng.choice(("auto", "naive", "transform")) if engine == "dp" else "auto"
        try:
            found = ask(n, constraints, algebra, engine, assumed, frozenset(shown), join=join)
        except InputError as error:
            assert "use the engine auto" in str(error)
            continue
        assert found.value == enumerated(rows, algebra)
        taken += 1
    assert taken > 60


def test_a_coset_with_sums_beside_it_agrees_with_the_tables():
    rng, n = random.Random(1), 40
    low = c.linear([(1, v) for v in range(2, 21)], [(0, 8)])
    constraints = [*random_xors(rng, n, 8), c.guarded(1, low)]
    assert ask(n, constraints, by_size(n)).value == ask(n, constraints, by_size(n), "dp").value
    noise = {x: Fraction(1 if x > 0 else 99, 100) for v in range(1, n + 1) for x in (v, -v)}
    exact = ask(n, constraints, Exact(noise), "dp").value
    assert abs(Fraction(ask(n, constraints, Rounded(noise)).value) / exact - 1) < 1e-12


def hamming_checks(r):
    return [sum((v >> i & 1) << v - 1 for v in range(1, 1 << r)) for i in range(r)]


@pytest.mark.parametrize("r", [3, 7, 9])
def test_hamming_codes(r):
    n = (1 << r) - 1
    expected = {
        w: (math.comb(n, w) + n * (-1) ** (w - w // 2) * math.comb(n // 2, w // 2)) // (n + 1)
        for w in range(n + 1)
    }
    assert ask(n, xors_from(hamming_checks(r)), by_size(n)).value == without_zeros(expected)


def test_the_golay_code():
    checks = [0b110001110101 << i | 1 << 23 for i in range(12)]
    assert ask(24, xors_from(checks), by_size(24)).value == {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}


def reed_muller(order, m):
    """Its checks are the monomials of degree below m - order."""
    masks = [mask for mask in range(1 << m) if mask.bit_count() < m - order]
    return xors_from(sum((x & mask == mask) << x for x in range(1 << m)) for mask in masks)


def lightest_words(order, m):
    steps = range(m - order)
    return 2**order * math.prod(Fraction(2 ** (m - i) - 1, 2 ** (m - order - i) - 1) for i in steps)


@pytest.mark.parametrize(("order", "m"), [(2, 6), (3, 6), (2, 7), (4, 7)])
def test_reed_muller_codes_go_to_this_engine(order, m):
    found = ask(1 << m, reed_muller(order, m), by_size(1 << m), "auto")
    assert found.engine == "codes"
    assert sum(found.value.values()) == 2 ** sum(math.comb(m, i) for i in range(order + 1))
    assert sorted(found.value.items())[1] == (1 << m - order, lightest_words(order, m))


def test_light_words_of_a_code_too_large_for_either_list():
    found = ask(128, reed_muller(3, 7), by_size(128, 7), "auto")
    assert (found.engine, found.value) == ("codes", {0: 1})
    assert ask(256, reed_muller(5, 8), by_size(256, 5)).value == {0: 1}


@pytest.mark.parametrize("kind", [Syndromes, InformationSets])
def test_light_words_agree_with_the_whole_list(kind):
    rng, most_pieces = random.Random(2), 0
    shapes = [(9, 3), (12, 12), (20, 8), (24, 12), (30, 22), (44, 30), (80, 10), (140, 6)]
    for (n, k), _ in product(shapes, range(4)):
        sparse = [sum(1 << rng.randrange(n - 2) for _ in range(3)) for _ in range(k)]
        words = [rng.choice((word, rng.getrandbits(n))) for word in sparse]
        xors = spanned_by(rng, n, words)
        if n > 2 * k:  # Otherwise a random coset has no light word.
            xors = [c.Xor(each.literals, 1 in each.literals) for each in xors]
        task, weight = task_for(n, xors, by_size(n)), rng.randint(0, 8 if n < 50 else 5)
        whole = result_of(Codewords(task, 2 * k > n, TUNING, Budget()))
        job = kind(task, weight, TUNING, Budget())
        assert result_of(job) == {w: count for w, count in whole.items() if w <= weight}
        most_pieces = max(most_pieces, job.pieces)
    assert most_pieces > 1


def test_pieces_go_to_an_executor():
    n, tuning = 70, TUNING.replace(local_work=0, code_piece=1e4)
    xors = random_xors(random.Random(3), n, 27)
    with ThreadPoolExecutor(2) as pool:
        found = ask(n, xors, by_size(n), executor=pool, tuning=tuning)
    assert found.value == ask(n, xors, by_size(n)).value
    assert sum(found.value.values()) == 1 << n - 27


@pytest.mark.parametrize("up_to", [None, 12])
def test_the_time_limit_holds(up_to):
    formula = c.Formula.of(110, random_xors(random.Random(4), 110, 50))
    with pytest.raises(TimeLimitError):
        answer(formula, Question(by_size(110, up_to)).by(engine="codes"), Budget(0.2))


@pytest.mark.parametrize("seed", range(4))
def test_visiting_the_words_gives_each_reading(seed):
    rng, taken, budget = random.Random(seed), 0, Budget(60, jobs=2)
    for turn in range(12):
        n = rng.randint(3, 10)
        terms = [(rng.randint(1, 2), rng.choice((v, -v))) for v in range(1, n + 1)]
        constraints = random_xors(rng, n, rng.randint(1, 3))
        constraints += [c.linear(terms, [(n // 2, n)])] * (turn % 2)
        models = truth.models(c.Formula.of(n, constraints))
        for algebra in readings.questions(rng, n, *readings.random_marks(rng, n)):
            task = task_for(n, constraints, algebra)
            for job in ways_for(task, algebra, n, SMALL_PIECES, budget) if task else ():
                attempt = InPieces("codes", "", job, budget)
                while attempt.advance(attempt.estimate / 3, 2) is Status.RUNNING:
                    pass
                readings.assert_reading(attempt.value(algebra), algebra, models, rng)
                taken += 1
    assert taken > 20
