import math
import random
from array import array
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pickle import dumps, loads

import pytest

from fptkc import System
from fptkc import constraints as c
from fptkc._native import codes as native
from fptkc.algebra.numbers import Exact
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.engines.base import Form, Status
from fptkc.engines.codes.congruences import ModularCode, Reduced
from fptkc.engines.codes.engine import has_modulo
from fptkc.engines.codes.lookups import Products
from fptkc.engines.codes.symbols import Reader
from fptkc.engines.pieces import InPieces
from fptkc.engines.question import Question
from fptkc.errors import InputError, TimeLimitError
from fptkc.solve.answers import answer
from fptkc.tuning import TUNING

import truth
import word_by_word as plain
from algebras import KINDS, assert_sums, listed, random_algebra
from congruences import ENCODINGS, dense, over_integers, random_system


def attempts(formula, algebra, **tuning):
    """The attempt on the words modulo m, if there is one."""
    tuning, budget = TUNING.replace(**tuning), Budget(60)
    system = Reader(algebra, tuning, budget).read(formula) if has_modulo(Form(formula)) else None
    if system is None or not (reduced := Reduced(system, budget)).solvable:
        return []
    way = Products(reduced, tuning, budget)
    return [InPieces("codes", way.reason, way, budget)] * (way.work_per_piece < math.inf)


def ask(formula, algebra=None, assumed=(), **method):
    return answer(formula, Question(algebra or Exact(), assumed).by(**method), Budget(60))


@pytest.mark.parametrize("kind", KINDS)
def test_every_attempt_agrees_with_enumeration(kind):
    rng, ways = random.Random(kind), set()
    for _ in range(60):
        formula = random_system(rng)
        algebra = random_algebra(rng, kind, range(1, formula.variables + 1))
        models = truth.models(formula)
        for attempt in attempts(formula, algebra, largest_alphabet=rng.choice((12, 150))):
            if attempt.estimate < 5e7:
                while attempt.advance(attempt.estimate / 3, rng.randint(1, 2)) is Status.RUNNING:
                    assert attempt.forecast() == pytest.approx(attempt.estimate - attempt.work)
                assert_sums(attempt.value(algebra), models, algebra)
                ways.add("rows" in attempt.reason)
    assert ways == {False, True}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("moduli", [(2,), (3,), (4,), (5,), (6,), (2, 3), (2, 4, 8), (9, 6)])
def test_one_engine_takes_every_modulus(moduli, kind):
    rng, taken = random.Random(str((moduli, kind))), 0
    for rows in 1, 2, 4, 6:
        planted, every = rng.choices((0, 1), k=10), range(1, 10)
        constraints = [c.linear([(rng.randint(1, 3), v) for v in every], [(2, 12)])] * (
            rows % 4 > 0
        )
        for m in (moduli * rows)[:rows]:
            terms = [(rng.randrange(m) if v > 3 else 1, v) for v in every]
            residue = sum(w * planted[v] for w, v in terms) % m
            constraints.append(c.modulo(terms, m, [(residue, residue)]))
        formula, algebra = c.Formula.of(9, constraints), random_algebra(rng, kind, every)
        found = ask(formula, algebra, engine="codes", rewrites=False)
        assert_sums(found.value, truth.models(formula), algebra)
        taken += found.engine == "codes"
    assert taken


@pytest.mark.parametrize("up_to", [0, 3, 7])
def test_the_sums_end_at_a_highest_degree(up_to):
    side = c.linear([(v % 3 + 1, v) for v in range(1, 12)], [(3, 14)])
    formula = dense(random.Random(up_to), 11, [3, 3]).extended([side])
    algebra = Polynomials(dict.fromkeys(range(1, 12), 1), up_to=up_to)
    sizes = Counter(sum(model.values()) for model in truth.models(formula))
    [attempt] = attempts(formula, algebra, largest_alphabet=8)
    attempt.advance(math.inf, 1)
    assert attempt.value(algebra) == {k: n for k, n in sizes.items() if k <= up_to}


def test_the_name_modular_takes_only_moduli_above_2():
    rng = random.Random(0)
    assert ask(dense(rng, 30, [3] * 5), engine="modular").engine == "modular"
    system = System()
    x = system.vars("x", 60)
    for _ in range(12):
        system.add(sum(rng.randrange(3) * v for v in x) % 3 == 1)
    assert "531,441 combinations of rows modulo 3" in str(system.plan(engine="modular"))
    with pytest.raises(InputError, match="needs a modulus m > 2"):
        ask(dense(rng, 30, [2] * 5), engine="modular")


@pytest.mark.parametrize("kind", ["plain", "weighted", "by size", "weighted by size"])
@pytest.mark.parametrize("moduli", [(3, 3, 3, 3), (5, 5), (4, 6, 2), (17,)])
def test_long_systems_under_assumptions_agree_with_the_tables(moduli, kind):
    rng = random.Random(str((moduli, kind)))
    side = c.linear([(1, v) for v in range(1, 16)], [(4, 9)])
    formula = dense(rng, 30, moduli).extended([side] * (len(moduli) % 2))
    algebra, assumed = random_algebra(rng, kind, range(1, 31)), [5, -20]
    found = ask(formula, algebra, assumed, engine="modular")
    assert found.value == ask(formula, algebra, assumed, engine="dp").value


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_ternary_golay_code_has_its_known_weights(encoding):
    rows = [[0] * i + [1, 2, 2, 2, 1, 0, 1] + [0] * (4 - i) for i in range(5)]
    formula, nonzero = over_integers(rows, 3, encoding)
    found = ask(formula, Polynomials(dict.fromkeys(nonzero, 1)), engine="modular")
    assert found.value == {0: 1, 5: 132, 6: 132, 8: 330, 9: 110, 11: 24}


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("m", [3, 7, 12])
def test_a_code_over_all_residues_is_counted_by_its_rank(m, encoding):
    rng = random.Random(m)
    rows = [[int(i == j) for j in range(20)] + rng.choices(range(m), k=20) for i in range(20)]
    formula, _ = over_integers(rows, m, encoding)
    found = ask(formula)
    assert (found.value, found.engine) == (m**20, "codes")
    assert {each.reason for each in attempts(formula, Exact())} == {f"the rank modulo {m}"}


def test_a_short_code_and_its_dual_obey_macwilliams():
    rng, n, k = random.Random(0), 30, 7
    parity = [rng.choices(range(3), k=k) for _ in range(n - k)]
    checks = [row + [int(i == j) for j in range(n - k)] for i, row in enumerate(parity)]
    words = [[int(i == j) for j in range(k)] + [-row[i] % 3 for row in parity] for i in range(k)]
    weights = []
    for rows in checks, words:
        formula, nonzero = over_integers(rows, 3, "order")
        found = ask(formula, Polynomials(dict.fromkeys(nonzero, 1)), engine="modular")
        weights.append(found.value)
    for z in range(n + 1):
        turned = sum(a * (1 - z) ** w * (1 + 2 * z) ** (n - w) for w, a in weights[0].items())
        assert turned == 3**k * sum(b * z**w for w, b in weights[1].items())


@pytest.mark.parametrize("kind", ["by size", "weighted"])
def test_an_executor_gets_ranges_of_words(kind):
    rng = random.Random(kind)
    formula, algebra = dense(rng, 30, [3] * 9), random_algebra(rng, kind, range(1, 31))
    expected = ask(formula, algebra, engine="dp").value
    with ThreadPoolExecutor(2) as pool:
        tuning = TUNING.replace(local_work=0)
        found = ask(formula, algebra, engine="modular", executor=pool, tuning=tuning)
    assert (found.value, found.engine) == (expected, "slices")
    for attempt in attempts(formula, algebra):
        cutter = attempt.cutter(None, 1 << 30)
        job, halves = loads(dumps(cutter.job)), cutter.halves(cutter.slice(()), for_memory=False)
        parts = [job(half.key, Budget(60))[0] for half in halves]
        assert listed(cutter.total(parts, algebra)) == listed(expected)


@pytest.mark.parametrize("unit", range(len(native.vector_units())))
def test_each_vector_unit_agrees_with_the_plain_twin(unit):
    rng = random.Random(0)
    for _ in range(60):
        m, widths = rng.randint(2, 9), rng.choices((0, 1, 1, 2), k=rng.randint(0, 9))
        counts = [rng.randint(1, m) for _ in range(rng.randint(0, 4))]
        offset, rows = (rng.choices(range(m), k=sum(widths) * k) for k in (1, len(counts)))
        arrays = (array("i", x) for x in (widths, offset, rows, counts))
        code = ModularCode(m, *arrays, rng.randint(0, len(counts)))
        stop = math.prod(counts[code.inner :])
        blocks = rng.randint(0, stop // 2), stop
        prime = 2**31 - 1
        entries = array("i", rng.choices(range(prime), k=sum(m**w for w in widths)))
        found = native.sum_of_products(code, entries, prime, *blocks, (unit, 2, Budget(60)))
        assert found == plain.sum_of_products(code, entries, prime, *blocks)


def test_threads_share_a_long_list():
    formula = dense(random.Random(1), 40, [3] * 13)
    values = set()
    for cores in 1, 3:
        for attempt in attempts(formula, Exact()):
            attempt.advance(math.inf, cores)
            values.add(attempt.value(Exact()))
    assert len(values) == 1 and values.pop() == pytest.approx(2**40 / 3**13, rel=0.05)


def test_a_long_list_keeps_the_time_limit():
    question = Question().by(engine="modular")
    with pytest.raises(TimeLimitError):
        answer(dense(random.Random(0), 90, [3] * 30), question, Budget(0.3))


def test_other_systems_are_refused():
    chain = [c.clause([v, v + 1]) for v in range(1, 40)]
    rng = random.Random(0)
    for formula in dense(rng, 40, [3] * 9).extended(chain), dense(rng, 40, [10**9 + 7, 3]):
        with pytest.raises(InputError, match="use the engine auto"):
            ask(formula, engine="modular", rewrites=False)
