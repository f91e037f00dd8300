"""The listing engine against enumeration, its plain twin and the tables."""

import random
from array import array
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, product
from pickle import dumps, loads

import plain_listing
import planted
import pytest

from fptkc import constraints as c
from fptkc._native import listing as kernel
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.constraints.packing import body_of, pack
from fptkc.engines.base import Form
from fptkc.engines.listing.job import InputRanges
from fptkc.engines.question import Question
from fptkc.engines.visiting import Request
from fptkc.errors import InputError, LimitError
from fptkc.solve.answers import answer
from fptkc.tuning import TUNING

import truth

UNITS = range(len(kernel.vector_units()))


def ask(formula, algebra=None, assumed=(), show=None, engine="listing", **method):
    question = Question(algebra or Exact(), assumed, show).by(engine=engine, **method)
    return answer(formula, question, Budget(50)).value


def prepared(formula, tallies=(), unit=0, effort=10**5):
    budget, allowed = Budget(50), array("i", range(1, formula.variables + 1))
    packed = formula.variables, formula.scopes, pack(formula, budget)
    return kernel.prepare(*packed, allowed, tallies, array("i"), effort, unit, budget)


def counted(made, start, stop, bits, jobs, budget):
    found = Counter()
    for key, count in made.visit(start, stop, bits, Request(0), jobs, budget):
        found[key] += int.from_bytes(count, "little")
    return found


def conjunction(out, literals):
    return [c.clause([out, *(-x for x in literals)]), *(c.clause([-out, x]) for x in literals)]


def gate(rng, out, below):
    x, y, z = (rng.choice((v, -v)) for v in rng.sample(below, 3))
    signs = [s for s in product((1, -1), repeat=3) if s.count(1) % 2]
    return rng.choice(
        [
            conjunction(out, [x, y]),
            conjunction(-out, [x, y, z]),
            [c.xor([out, x, y, z])],
            [c.clause([p * out, q * x, r * y]) for p, q, r in signs],
            [c.clause([-s, -k * t, k * out]) for s, t in ((x, y), (-x, z)) for k in (1, -1)],
            c.reified(out, c.linear([(2, x), (3, y), (4, z)], [(3, 6)])),
        ]
    )


def circuit(rng, inputs, gates, checks):
    n = inputs + gates
    found = [k for out in range(inputs + 1, n + 1) for k in gate(rng, out, range(1, out))]
    for _ in range(checks):
        terms = [(rng.randint(1, 40), v) for v in rng.sample(range(1, n + 1), 5)]
        literals = [rng.choice((v, -v)) for _, v in terms]
        kinds = [c.linear(terms, [(20, 110)]), c.modulo(terms, rng.randint(3, 24), [(1, 12)])]
        found.append(rng.choice([c.clause(literals), c.xor(literals), *kinds]))
    return c.Formula.of(n, found)


def shuffled(rng, formula):
    names = [rng.choice((v, -v)) for v in range(1, formula.variables + 1)]
    rng.shuffle(names)
    found = [k.renamed(lambda x: names[x - 1] if x > 0 else -names[-x - 1]) for k in formula]
    return c.Formula.of(formula.variables, rng.sample(found, len(found)))


def quadratic(rng, n, equations):
    """Equations with a planted solution, and the monomials and right-hand side of each."""
    monomials = [(v,) for v in range(1, n + 1)] + list(combinations(range(1, n + 1), 2))
    found = [k for out, pair in enumerate(monomials[n:], n + 1) for k in conjunction(out, pair)]
    solution, rows = set(rng.sample(range(1, n + 1), n // 2)), []
    for _ in range(equations):
        chosen = {v: m for v, m in enumerate(monomials, 1) if rng.random() < 0.5}
        odd = sum(map(solution.issuperset, chosen.values())) % 2 == 1
        found.append(c.xor(chosen, odd))
        rows.append((chosen.values(), odd))
    return c.Formula.of(len(monomials), found), rows


def solutions(n, rows):
    """By truth tables in Python's integers."""
    columns, alive = [], 1
    for i in range(n):
        columns = [x | x << (1 << i) for x in columns] + [alive << (1 << i)]
        alive |= alive << (1 << i)
    for monomials, odd in rows:
        value = 0 if odd else -1
        for monomial in monomials:
            value ^= columns[monomial[0] - 1] & columns[monomial[-1] - 1]
        alive &= value
    return alive.bit_count()


def random_algebra(rng, n):
    marked = [rng.choice((v, -v)) for v in range(1, n + 1)]
    degrees = {x: rng.choice((1, 1, 3, 70)) for x in marked if rng.random() < 0.5}
    chosen = [x for x in marked if rng.random() < 0.4]
    weights = {y: Fraction(rng.randint(-1, 3), rng.randint(1, 2)) for x in chosen for y in (x, -x)}
    return Polynomials(degrees, weights)


def has_long_sums(formula):
    return any(
        getattr(body_of(k), "total", 0) >> 61 or getattr(body_of(k), "modulus", 0) >> 60
        for k in formula
    )


def test_all_kinds_of_constraint_agree_with_enumeration():
    rng = random.Random(1)
    for turn in range(250):
        formula, models = truth.random_formula(rng, 8, 5)
        if has_long_sums(formula):
            continue
        assert ask(formula) == len(models)
        algebra = random_algebra(rng, formula.variables)
        if turn % 7 == 0:
            algebra.degrees = {x: d * 10**14 for x, d in algebra.degrees.items()}
        assumed, expected = [truth.random_literal(rng, formula.variables)] * (turn % 2), Counter()
        for model in models:
            if all(truth.value(x, model) for x in assumed):
                degree = sum(d for x, d in algebra.degrees.items() if truth.value(x, model))
                expected[degree] += truth.weight(model, algebra.weights)
        found = ask(formula, algebra, assumed)
        assert all(found.get(d, 0) == expected[d] for d in {*found, *expected})


def test_planted_gates_and_parities_agree_with_enumeration():
    rng = random.Random(5)
    for _ in range(150):
        formula = rng.choice([planted.cnf, planted.mixed])(rng, 8)
        assert has_long_sums(formula) or ask(formula) == len(truth.models(formula))


@pytest.mark.parametrize("seed", range(12))
def test_circuits_agree_with_the_tables(seed):
    rng = random.Random(seed)
    formula = shuffled(rng, circuit(rng, 11 + seed // 2, 10, 3))
    algebra, assumed = random_algebra(rng, formula.variables), [rng.randint(1, 20)]
    assert ask(formula) == ask(formula, engine="dp")
    assert ask(formula, algebra, assumed) == ask(formula, algebra, assumed, engine="dp")
    weights = {x: abs(w) for x, w in algebra.weights.items()}
    assert float(ask(formula, Rounded(weights))) == pytest.approx(ask(formula, Exact(weights)))


@pytest.mark.parametrize("seed", range(3))
def test_a_range_agrees_with_the_plain_listing(seed):
    rng = random.Random(seed)
    formula, terms = circuit(rng, 12, 2, 2), [(v, rng.choice((v, -v))) for v in range(5, 15)]
    made = prepared(formula, [terms])
    piece = rng.randrange(1 << len(made.inputs) - 10)
    expected = plain_listing.count(
        formula, made.inputs, range(piece << 10, piece + 1 << 10), [terms]
    )
    found = counted(made, piece, piece + 1, 10, 1, Budget())
    assert {(int.from_bytes(key, "little"),): n for key, n in found.items()} == expected


@pytest.mark.parametrize("seed", range(8))
def test_each_vector_unit_and_any_cut_give_the_same(seed):
    rng = random.Random(seed)
    formula = circuit(rng, 20, 60, 10)
    tallies = [[(1, v) for v in range(1, 81)], *([(1, 80)] for _ in range(70 * (seed % 2)))]
    whole = prepared(formula, tallies)
    n = len(whole.inputs)
    expected = counted(whole, 0, 1, n, 1, Budget())
    for unit in UNITS:
        assert (
            counted(prepared(formula, tallies, unit), 0, 1 << n - 10, 10, 3, Budget()) == expected
        )


@pytest.mark.parametrize("equations", [6, 16, 64])
def test_quadratic_systems_on_each_vector_unit(equations):
    rng = random.Random(equations)
    formula, rows = quadratic(rng, 18, equations)
    expected = solutions(18, rows)
    for unit in UNITS:
        made = prepared(shuffled(rng, formula), unit=unit)
        assert len(made.inputs) == 18
        for bits in (12, 14, 18):
            assert sum(counted(made, 0, 1 << 18 - bits, bits, 2, Budget()).values()) == expected


def test_the_inputs_are_found_in_any_order():
    rng = random.Random(2)
    for _ in range(10):
        assert len(prepared(shuffled(rng, circuit(rng, 20, 200, 5)), effort=10**7).inputs) <= 20


def test_blocks_that_no_check_tells_apart_are_counted_together():
    gates = [k for v in range(1, 40) for k in conjunction(40 + v, [v, v + 1])]
    formula = c.Formula.of(79, [*gates, c.clause([41, 43])])
    assert ask(formula, rewrites=False) == 7 << 36


def test_elimination_and_exactly_one_lower_the_inputs():
    rng = random.Random(3)
    rows = [c.xor(rng.sample(range(1, 101), 49 + i % 2)) for i in range(88)]
    formula = c.Formula.of(101, [*rows, *conjunction(101, [1, 2])])
    assert (
        1 << len(prepared(formula).inputs)
        == ask(formula)
        == ask(c.Formula.of(100, rows), engine="gauss")
    )
    assert (
        len(prepared(c.Formula.of(9, [c.linear([(1, v) for v in range(1, 10)], [(1, 1)])])).inputs)
        == 8
    )


def test_a_projection_is_taken_only_if_it_covers_the_inputs():
    formula = circuit(random.Random(4), 12, 20, 3)
    show = frozenset([*range(1, 13), 30])
    assert ask(formula, show=show, rewrites=False) == ask(formula, show=show, engine="search")
    with pytest.raises(InputError, match="cannot project"):
        ask(formula, show=frozenset(range(1, 5)), rewrites=False)


def test_too_many_inputs_and_sums_beyond_a_word_are_refused():
    huge = c.linear([(3**40 + v, v) for v in range(1, 6)], [(2 * 3**40 + 5, 3 * 3**40 + 9)])
    with pytest.raises(InputError, match="cannot take"):
        ask(c.Formula.of(5, [huge]), rewrites=False)
    with pytest.raises(InputError, match="cannot take"):
        ask(c.Formula.of(200, [c.clause([v, v + 1]) for v in range(1, 200)]), rewrites=False)


def test_pieces_can_be_pickled_and_run_on_an_executor():
    formula, algebra = circuit(random.Random(5), 26, 120, 8), Polynomials({1: 1, -80: 2})
    expected, budget = ask(formula, algebra), Budget(50)
    job = loads(dumps(InputRanges(Form(formula), algebra, 10**5, budget)))
    assert job.pieces > 1 and job.sums(job.run(0, job.pieces, 1, budget), budget) == expected
    with ThreadPoolExecutor(2) as pool:
        assert ask(formula, algebra, executor=pool, tuning=TUNING.replace(local_work=1)) == expected


def test_it_is_chosen_for_a_quadratic_system():
    formula, _ = quadratic(random.Random(6), 28, 56)
    found = answer(formula, Question(), Budget(50))
    assert (found.value, found.engine) == (1, "listing")


def test_the_time_limit_holds():
    made = prepared(quadratic(random.Random(7), 50, 20)[0])
    with pytest.raises(LimitError):
        counted(made, 0, 1, 50, 2, Budget(0.1))
