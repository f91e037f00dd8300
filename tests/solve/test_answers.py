"""The whole pipeline, with its thresholds lowered so that small systems take every path."""

import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import fptkc
from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Method, Question
from fptkc.solve.answers import answer
from fptkc.solve.routes import compile_theory
from fptkc.td import orders
from fptkc.tuning import TUNING

from algebras import KINDS, assert_sums, random_algebra
from truth import models, random_formula, random_literal, value, weight

EAGER = TUNING.replace(
    worth_elimination=-1,
    worth_simplifying=-1,
    worth_other_forms=-1,
    long_trial=1e-9,
    first_round=500,
    plan_price_per_literal=0,
)


@pytest.fixture(params=["usual", "eager", "eager on an executor"])
def method(request):
    if request.param != "eager on an executor":
        yield Method(tuning=TUNING if request.param == "usual" else EAGER)
        return
    with ThreadPoolExecutor(2) as executor:
        yield Method(executor=executor, tuning=EAGER.replace(local_work=-1))


def random_case(rng):
    """All kinds mixed, or gates and clauses; sometimes with a counter over all variables."""
    formula, _ = random_formula(rng, variables=9, statements=5)
    n = formula.variables
    if rng.random() < 0.5:
        clauses = [[random_literal(rng, n) for _ in range(3)] for _ in range(n // 2)]
        for output in rng.sample(range(3, n + 1), 2):
            a, b = random_literal(rng, output - 1), random_literal(rng, output - 1)
            clauses += [[-output, a], [-output, b], [output, -a, -b]]
        formula = c.Formula.of(n, map(c.clause, clauses))
    if rng.random() < 0.3:
        formula = formula.extended([c.linear([(v, v) for v in range(1, n + 1)], [(0, 2 * n)])])
    return fptkc.System.from_theory(Theory(formula, n)), models(formula)


@pytest.mark.parametrize("seed", range(2))
def test_projected_weighted_and_sized_counts_agree_with_enumeration(seed, method):
    rng = random.Random(seed)
    for _ in range(20):
        system, found = random_case(rng)
        everything = range(1, len(system.variables) + 1)
        show = rng.choice([everything, [v for v in everything if rng.random() < 0.6]])
        assume = [random_literal(rng, len(everything)) for _ in range(rng.randint(0, 1))]
        kept = (model for model in found if all(value(x, model) for x in assume))
        seen = [dict(row) for row in {tuple((v, model[v]) for v in show) for model in kept}]
        weights = {s * v: Fraction(rng.randint(-1, 2), 3) for v in everything[::2] for s in (1, -1)}
        how = {"show": show, "assume": assume, "engine": rng.choice(["auto", "search"])}
        assert system.count(**how) == len(seen)
        assert system.weighted_count(weights, **how) == sum(weight(row, weights) for row in seen)
        sizes = [sum(sum(row.values()) == k for row in seen) for k in range(len(show) + 1)]
        assert system.count_by_size(**how) == sizes
        for kind in KINDS:
            algebra = random_algebra(rng, kind, show)
            question = Question(algebra, assume, frozenset(show), method).by(engine=how["engine"])
            assert_sums(answer(system.formula, question, Budget()).value, seen, algebra)


@pytest.mark.parametrize("engine", ["auto", "search"])
def test_circuits_keep_the_models_whatever_was_rewritten(engine, method):
    rng = random.Random(0)
    for _ in range(20):
        system, found = random_case(rng)
        asked = system.theory(), Question(method=method).by(engine=engine), "direct", Budget()
        if method.executor:
            with pytest.raises(fptkc.InputError, match="executor"):
                compile_theory(*asked)
            return
        listed = fptkc.Circuit(compile_theory(*asked).value.gates).models()
        assert sorted(tuple(m.values()) for m in listed) == [tuple(m.values()) for m in found]


def test_a_searched_circuit_says_that_it_is_not_structured():
    circuit = fptkc.parse("a | b | c\nb ^ c ^ d").compile(engine="search")
    assert (circuit.count(), circuit.vtree) == (7, None)
    assert "not structured" in circuit.notes[0]


def test_every_general_engine_takes_a_projection():
    system = fptkc.parse("a + b + c + d + e = 2\nb + c + d + f + g = 3\nshow a b f")
    expected = len({(m[1], m[2], m[6]) for m in models(system.formula)})
    for engine in ("auto", "dp", "subsets", "search", "compile"):
        assert system.count(engine=engine) == system.compile(engine=engine).count() == expected
    assert system.plan(engine="dp").engine == "subsets"


def test_a_further_plan_challenges_the_winner_and_the_circuit_still_repeats(monkeypatch):
    tuning = TUNING.replace(least_replanning=0, most_replanning=1e8, planning_share=1e9)
    calls, cut = [], orders.cut
    monkeypatch.setattr(orders, "cut", lambda *a, **k: calls.append(cut(*a, **k)) or calls[-1])
    grid = fptkc.System()
    cells = grid.vars("x", (6, 6))
    grid.add(cells[1:] + cells[:-1] <= 1, cells[:, 1:] + cells[:, :-1] <= 1)
    asked = grid.theory(), Question().by(tuning=tuning), "direct", Budget()
    first, second = (fptkc.Circuit(compile_theory(*asked).value.gates) for _ in range(2))
    assert first.count() == 5_598_861  # the independent sets of the 6 by 6 grid
    assert len(calls) == 2 and calls[0] == calls[1]
    assert first.sample(3, seed=1) == second.sample(3, seed=1)
