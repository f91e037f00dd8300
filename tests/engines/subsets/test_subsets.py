"""Projected sums by the subset construction, against enumeration."""

import math
import random
from array import array
from fractions import Fraction
from itertools import islice, product

import pytest

import fptkc
from fptkc import constraints as c
from fptkc.algebra.circuits import Circuits
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.circuit import properties, queries
from fptkc.engines.base import Form, Status
from fptkc.engines.question import Method, Question
from fptkc.engines.subsets.engine import Subsets
from fptkc.engines.subsets.planning import through_constraints
from fptkc.engines.tables.candidates import candidates, sweep
from fptkc.engines.tables.plans import Task
from fptkc.errors import LimitError, MemoryLimitError
from fptkc.solve.answers import answer
from fptkc.td.graphs import incidence_graph
from fptkc.td.orders import elimination_tree

import truth


def attempt(formula, show, forest, algebra=None, budget=None):
    question = Question(algebra or Exact(), method=Method("subsets", forest=forest))
    (run,) = Subsets(question, budget or Budget(60)).propose(Form(formula, frozenset(show)))
    return run


def finished(*given, allowance=math.inf):
    run = attempt(*given)
    while run.advance(allowance, 1) is Status.RUNNING:
        assert 0 <= run.progress <= 1 and 0 <= run.forecast() < math.inf
    return run


def chain(formula):
    vertices = formula.variables + len(formula)
    return through_constraints(formula, sweep(range(formula.variables), vertices), Budget())


def forests(formula, rng):
    planned = candidates(Task.of(formula, Exact(), Budget()), Method(), Budget())
    yield from (each.draw() for each in islice(planned, 4))
    yield chain(formula)
    graph = incidence_graph(formula)
    for _ in range(3):
        order = array("i", rng.sample(range(len(graph)), len(graph)))
        yield order, elimination_tree(graph, order)
    above = {v: rng.choice(order[i:]) for i, v in enumerate(order[:-1], 1)}
    yield order, array("i", (above.get(v, -1) for v in range(len(graph))))


def thresholds(rng, n):
    """Clauses and one-sided sums, some of them guarded: their states dominate one another."""
    found = []
    for _ in range(rng.randint(2, 6)):
        guard, *chosen = rng.sample(range(1, n + 1), rng.randint(3, min(n, 8)))
        terms = [(rng.randint(1, 4), rng.choice((v, -v))) for v in chosen]
        total = sum(weight for weight, _ in terms)
        ranges = rng.choice([(0, 2 * total // 3), (total // 3, total), (1, total)])
        body = c.linear(terms, [ranges])
        found += rng.choice([[body], [body], [c.guarded(guard, body)], c.reified(guard, body)])
    return c.Formula.of(n, found)


def projected(formula, show):
    return {tuple((v, model[v]) for v in show) for model in truth.models(formula)}


def cases(seed, count):
    rng = random.Random(seed)
    for turn in range(count):
        formula = thresholds(rng, 8) if turn % 2 else truth.random_formula(rng)[0]
        show = [v for v in range(1, formula.variables + 1) if rng.random() < 0.55]
        yield rng, formula, show, list(map(dict, projected(formula, show)))


def random_weights(rng, show, lowest):
    scale = 10 ** rng.choice((0, 30))
    chosen = (x for v in show if rng.random() < 0.7 for x in (v, -v))
    return {x: Fraction(rng.randint(lowest, 5) * scale, rng.randint(1, 7)) for x in chosen}


@pytest.mark.parametrize("seed", range(3))
def test_weighted_sums_agree_with_enumeration_along_any_forest(seed):
    for rng, formula, show, rows in cases(seed, 20):
        weights = random_weights(rng, show, -2) if seed else {}
        expected = sum(truth.weight(row, weights) for row in rows)
        for forest in forests(formula, rng):
            run = finished(formula, show, forest, Exact(weights), allowance=rng.choice((1, 1e9)))
            assert run.sums()[0] == expected


def test_rounded_sums_come_within_rounding():
    for rng, formula, show, rows in cases(3, 30):
        weights = random_weights(rng, show, 0)
        expected = sum(truth.weight(row, weights) for row in rows)
        for forest in forests(formula, rng):
            found = Fraction(finished(formula, show, forest, Rounded(weights)).sums()[0])
            assert abs(found - expected) <= expected / 10**15


@pytest.mark.parametrize("unit", [1, 10**12, 10**20])
def test_sums_by_degree_agree_with_enumeration(unit):
    for rng, formula, show, rows in cases(4, 16):
        weights = random_weights(rng, show, -2)
        degrees = {rng.choice((v, -v)): rng.randint(1, 3) * unit for v in show[1:]}
        expected = {}
        for row in rows:
            degree = sum(d for x, d in degrees.items() if truth.value(x, row))
            expected[degree] = expected.get(degree, 0) + truth.weight(row, weights)
        algebra = Polynomials(degrees, weights)
        for forest in forests(formula, rng):
            found = finished(formula, show, forest, algebra).value(algebra)
            assert {k: v for k, v in found.items() if v} == {k: v for k, v in expected.items() if v}


def test_circuits_are_structured_and_have_exactly_the_shown_models():
    for rng, formula, show, rows in cases(5, 24):
        algebra = Circuits(formula.variables, show)
        for forest in forests(formula, rng):
            made = finished(formula, show, forest, algebra).value(algebra)
            gates, vtree = made.gates, made.vtree
            assert properties.check_smooth(gates) is None
            assert properties.check_vtree(gates, vtree) is None
            listed = sorted(queries.models(gates, (), Budget()))
            assert listed == sorted(bytes(row.values()) for row in rows)


def test_states_of_several_words_agree_with_enumeration():
    rng, n = random.Random(6), 10
    for _ in range(10):
        constraints = []
        for _ in range(7):
            terms = [(rng.randint(1, 10**6), truth.random_literal(rng, n)) for _ in range(n)]
            total = sum(weight for weight, _ in terms)
            constraints.append(
                c.linear(terms, [rng.choice([(0, total // 2), (total // 3, total)])])
            )
        formula, show = c.Formula.of(n, constraints), rng.sample(range(1, n + 1), 5)
        expected = len(projected(formula, show))
        for forest in forests(formula, rng):
            assert finished(formula, show, forest).sums()[0] == expected


def test_dominated_states_leave_one_row_for_each_sum():
    """Only the greatest sum matters, so rows do not multiply with the sets of reachable sums."""
    n = 12
    pairs = [c.clause([-2 * i, 2 * i - 1]) for i in range(1, n + 1)]
    enough = c.linear([(i, 2 * i) for i in range(1, n + 1)], [(40, 100)])
    formula, show = c.Formula.of(2 * n, [*pairs, enough]), range(1, 2 * n, 2)
    run = finished(formula, show, sweep(range(2 * n), 3 * n + 1))
    subsets = product(*((0, i) for i in range(1, n + 1)))
    assert run.sums()[0] == sum(sum(subset) >= 40 for subset in subsets)
    assert run.work < 4e5


def links_of(rows, columns):
    across = [(v, v + 1) for v in range(rows * columns) if (v + 1) % columns]
    return sorted(across + [(v, v + columns) for v in range((rows - 1) * columns)])


def network(rows, columns):
    """Its shown models are the sets of working links that leave two corners apart."""
    lines = ["s0", f"~s{rows * columns - 1}"]
    for i, (a, b) in enumerate(links := links_of(rows, columns)):
        lines += [f"up{i} -> (s{a} <-> s{b})", f"weight up{i} 0.9"]
    return fptkc.parse("\n".join([*lines, f"show up0..up{len(links) - 1}"]))


@pytest.mark.parametrize(("rows", "columns"), [(1, 6), (2, 4), (3, 3)])
@pytest.mark.parametrize("engine", ["auto", "dp", "subsets"])
def test_the_reliability_of_small_grids(rows, columns, engine):
    links, expected = links_of(rows, columns), [0] * (2 * rows * columns)
    for working in product((False, True), repeat=len(links)):
        part = list(range(rows * columns))
        for a, b in (link for link, up in zip(links, working, strict=True) if up):
            part = [part[a] if each == part[b] else each for each in part]
        expected[sum(working)] += part[0] != part[-1]
    system, expected = network(rows, columns), expected[: len(links) + 1]
    assert system.count_by_size(engine=engine) == expected
    total = sum(count * 9**k for k, count in enumerate(expected))
    assert system.weighted_count(engine=engine) == Fraction(total, 10 ** len(links))


def test_a_narrow_network_goes_to_the_subsets_and_is_the_same_transposed():
    system = network(12, 4)
    assert system.plan(jobs=1).engine == "subsets"
    assert system.weighted_count(jobs=1) == network(4, 12).weighted_count(jobs=1)


def test_assumptions_on_shown_and_hidden_variables_hold():
    for rng, formula, show, _ in cases(7, 40):
        assumed = [truth.random_literal(rng, formula.variables) for _ in range(2)]
        expected = len(projected(formula.extended(c.clause([x]) for x in assumed), show))
        for method in (Method("dp"), Method("subsets"), Method("dp", forest=chain(formula))):
            question = Question(Exact(), assumed, frozenset(show), method)
            assert answer(formula, question, Budget(60)).value == expected


@pytest.mark.parametrize(
    ("limits", "error"), [((0.2, None), LimitError), ((30, "8M"), MemoryLimitError)]
)
def test_the_limits_hold(limits, error):
    theory = network(14, 14).theory()
    with Budget(*limits) as budget, pytest.raises(error):
        run = attempt(theory.formula, theory.show, chain(theory.formula), budget=budget)
        run.advance(math.inf, 1)
