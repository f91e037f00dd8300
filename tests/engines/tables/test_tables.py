import math
import random
from array import array
from fractions import Fraction
from itertools import islice

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.base import Status
from fptkc.engines.question import Method
from fptkc.engines.tables.candidates import candidates, sweep
from fptkc.engines.tables.plans import Task, plan_along
from fptkc.engines.tables.runs import TableRun
from fptkc.td.graphs import incidence_graph
from fptkc.td.orders import elimination_tree

from algebras import algebra_of, listed, summed
from truth import random_formula, weight

JOINS = ("auto", "naive", "transform")


def run(task, forest, join, jobs=1, allowance=math.inf):
    budget, method = Budget(60, "1G", jobs), Method(join=join)
    made = TableRun(plan_along(task, "", forest, method, budget), method, budget)
    while made.advance(allowance, jobs) is Status.RUNNING:
        allowance *= 2
    return made


def forests(task, rng):
    """The planner's own forests, those of random orders, and a tree that fits no graph."""
    yield from (each.draw() for each in islice(candidates(task, Method(), Budget()), 5))
    graph = incidence_graph(task.formula)
    for _ in range(3):
        order = array("i", rng.sample(range(len(graph)), len(graph)))
        yield order, elimination_tree(graph, order)
    parent = array("i", [-1]) * len(graph)
    for index, vertex in enumerate(order[:-1]):
        parent[vertex] = rng.choice(order[index + 1 :])
    yield order, parent


def random_measure(rng, variables):
    chosen = [v for v in range(1, variables + 1) if rng.random() < 0.7]
    weights = {
        sign * v: Fraction(rng.randint(-2, 5) * 10 ** rng.choice((0, 0, 30)), rng.randint(1, 7))
        for v in chosen
        for sign in (1, -1)
    }
    tally = frozenset(v for v in range(1, variables + 1) if rng.random() < 0.7)
    return rng.choice(
        [algebra_of(), algebra_of(weights), algebra_of({}, tally), algebra_of(weights, tally)]
    )


@pytest.mark.parametrize("seed", range(8))
def test_every_join_along_every_forest_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    for _ in range(15):
        formula, models = random_formula(rng, variables=9, statements=7, longest=8)
        algebra = random_measure(rng, formula.variables)
        expected = summed(models, algebra)
        task = Task.of(formula, algebra, Budget())
        for forest in forests(task, rng):
            for join in JOINS:
                assert listed(run(task, forest, join).sums()) == expected


@pytest.mark.parametrize("seed", range(3))
def test_floats_agree_with_enumeration_far_outside_the_range_of_doubles(seed):
    rng = random.Random(seed)
    for _ in range(20):
        formula, models = random_formula(rng)
        literals = [sign * v for v in range(1, formula.variables + 1) for sign in (1, -1)]
        scale = Fraction(10) ** rng.choice((-400, 0, 400))
        weights = {x: Fraction(rng.randint(0, 99), 7) * scale for x in literals}
        expected = sum(weight(model, weights) for model in models)
        task = Task.of(formula, algebra_of(weights, exact=False), Budget())
        for forest in forests(task, rng):
            found = Fraction(run(task, forest, "auto").sums().get(0, 0))
            assert abs(found - expected) <= expected / 10**16


@pytest.mark.parametrize(("n", "each", "matrices"), [(6, 2, 67_950), (7, 3, 68_938_800)])
def test_matrices_with_equal_margins_are_the_known_number(n, each, matrices):
    rows = [[n * i + j + 1 for j in range(n)] for i in range(n)]
    lines = [*rows, *zip(*rows, strict=True)]
    formula = c.Formula.of(n * n, (c.linear([(1, v) for v in x], [(each, each)]) for x in lines))
    task = Task.of(formula, algebra_of(), Budget())
    for forest in (sweep(range(n * n), n * n + 2 * n), halves(formula)):
        assert listed(run(task, forest, "naive").sums()) == [matrices]


def halves(formula):
    """A forest that sweeps each half of the variables, and joins them under the constraints."""
    n, vertices = formula.variables, formula.variables + len(formula)
    parent = array("i", [*range(1, vertices), -1])
    parent[n // 2 - 1] = n
    return array("i", range(vertices)), parent


@pytest.mark.parametrize("join", JOINS)
def test_a_join_of_long_counters_gives_the_binomial(join):
    formula = c.Formula.of(700, [c.linear([(1, v) for v in range(1, 701)], [(350, 350)])])
    done = run(Task.of(formula, algebra_of(), Budget()), halves(formula), join)
    assert listed(done.sums()) == [math.comb(700, 350)]
    assert done.native.transformed_joins == (join != "naive")


@pytest.mark.parametrize("modulus", [2, 3, 7, 12, 17, 64, 101])
def test_transformed_residues_give_the_closed_form(modulus):
    terms = [(1, v) for v in range(1, 301)]
    formula = c.Formula.of(300, [c.modulo(terms, modulus, [(1, 1)]), c.clause(range(1, 301))])
    done = run(Task.of(formula, algebra_of(), Budget()), halves(formula), "transform")
    assert listed(done.sums()) == [sum(math.comb(300, k) for k in range(1, 301, modulus))]


def test_keys_of_many_words_hold_every_state():
    # Each of 150 constraints waits for its second variable, and all first variables are equal.
    pairs = [c.linear([(3, v), (2, v + 150)], [(0, 4)]) for v in range(1, 151)]
    equal = [c.xor([v, v + 1], odd=False) for v in range(1, 150)]
    ranges = [c.linear([(1, v), (1, v + 150), (1, 301)], [(1, 2)]) for v in range(1, 151)]
    task = Task.of(c.Formula.of(301, pairs + equal + ranges), algebra_of(), Budget())
    assert listed(run(task, sweep([300, *range(300)], 301 + 449), "auto").sums()) == [
        2**150 + 1 + 2
    ]


@pytest.mark.parametrize(("jobs", "allowance"), [(1, math.inf), (3, math.inf), (2, 1000)])
def test_large_tables_go_through_parts_threads_and_pauses(jobs, allowance):
    n = 18  # the permanent of the matrix of ones
    rows = [[n * i + j + 1 for j in range(n)] for i in range(n)]
    lines = [
        c.linear([(1, v) for v in line], [(1, 1)]) for line in [*rows, *zip(*rows, strict=True)]
    ]
    task = Task.of(c.Formula.of(n * n, lines), algebra_of(), Budget())
    done = run(task, sweep(range(n * n), n * n + 2 * n), "auto", jobs, allowance)
    assert listed(done.sums()) == [math.factorial(n)]
    assert done.native.largest_table > 40_000


@pytest.mark.parametrize("exact", [True, False])
def test_large_tables_carry_a_weight_on_every_literal(exact):
    n, rng = 17, random.Random(0)
    rows = [[n * i + j + 1 for j in range(n)] for i in range(n)]
    lines = [*rows, *zip(*rows, strict=True)]
    formula = c.Formula.of(n * n, (c.linear([(1, v) for v in x], [(1, 1)]) for x in lines))
    # A true literal weighs a factor of its row and one of its column more, so all models are alike.
    factors = [Fraction(rng.randint(1, 4), 2) for _ in lines]
    weights = {-v: Fraction(rng.randint(1, 2)) for v in range(1, n * n + 1)}
    expected = math.factorial(n) * math.prod(factors) * math.prod(weights.values())
    for i, row in enumerate(rows):
        weights |= {v: weights[-v] * factors[i] * factors[n + j] for j, v in enumerate(row)}
    task = Task.of(formula, algebra_of(weights, exact=exact), Budget())
    [found] = run(task, sweep(range(n * n), n * n + 2 * n), "auto", jobs=2).sums().values()
    assert abs(Fraction(found) - expected) <= (0 if exact else expected / 10**16)


def test_large_weights_merge_by_their_future():
    weights = [10**20 * 2**i + 1 for i in range(24)]
    bound = 10**20 * 9_876_543 + 24
    formula = c.Formula.of(24, [c.linear(zip(weights, range(1, 25), strict=True), [(0, bound)])])
    done = run(Task.of(formula, algebra_of(), Budget()), sweep(range(24), 25), "auto")
    assert listed(done.sums()) == [9_876_544]
    assert done.native.largest_table <= 2**12
