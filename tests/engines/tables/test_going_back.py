"""The tables' gradients, models and optima, along many forests, with checkpoints and in parts."""

import math
import random
from array import array
from collections import Counter
from fractions import Fraction
from itertools import islice

import pytest

from fptkc import constraints as c
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.optima import Cheapest, Heaviest
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.engines.base import Status
from fptkc.engines.question import Method, Question
from fptkc.engines.tables.candidates import candidates, sweep
from fptkc.engines.tables.plans import Task, plan_along
from fptkc.engines.tables.runs import TableRun
from fptkc.solve.answers import answer
from fptkc.td.graphs import incidence_graph
from fptkc.td.orders import elimination_tree
from fptkc.tuning import TUNING

import truth

FEW_CHECKPOINTS = TUNING.replace(checkpoint_bytes=0)


def finished(plan, method, budget, allowance=math.inf):
    run = TableRun(plan, method, budget)
    while run.advance(allowance, budget.jobs) is Status.RUNNING:
        allowance *= 2
    return run


def runs(formula, algebra, rng):
    """Along good and bad forests."""
    budget, method = Budget(60, "1G", 1), Method(tuning=FEW_CHECKPOINTS)
    task = Task.of(formula, algebra, budget)
    forests = [each.draw() for each in islice(candidates(task, Method(), budget), 2)]
    graph = incidence_graph(formula)
    order = array("i", rng.sample(range(len(graph)), len(graph)))
    forests.append((order, elimination_tree(graph, order)))
    parent = array("i", [-1]) * len(graph)
    for index, vertex in enumerate(order[:-1]):
        parent[vertex] = rng.choice(order[index + 1 :])
    for forest in (*forests, (order, parent)):
        yield finished(plan_along(task, "", forest, method, budget), method, budget)


def cases(seed, count=10):
    """Formulas with their variables, and their models as bytes."""
    rng = random.Random(seed)
    for turn in range(count):
        formula, _ = truth.random_formula(rng, variables=8, statements=5, longest=8)
        every = range(1, formula.variables + 1)
        if turn % 2:
            terms = [(rng.randint(1, 9), rng.choice((v, -v))) for v in every]
            formula = formula.extended([c.linear(terms, [(3, 6), (9, 20)])])
        yield rng, formula, every, [bytes(m[v] for v in every) for m in truth.models(formula)]


def random_weights(rng, every, lowest):
    chosen = [v for v in every if rng.random() < 0.7] if rng.random() < 0.6 else []
    unit = 10 ** rng.choice((0, 30))
    literals = (x for v in chosen for x in (v, -v))
    return {x: Fraction(rng.randint(lowest, 4) * unit, rng.randint(1, 3)) for x in literals}


def among(model, by_literal):
    return [value for x, value in by_literal.items() if model[abs(x) - 1] == (x > 0)]


def weigh(model, weights):
    return math.prod(among(model, weights))


@pytest.mark.parametrize("seed", range(12))
def test_gradients_agree_with_enumeration(seed):
    for rng, formula, every, models in cases(seed):
        lowest = rng.choice((-2, 0, 1, 1))
        weights = random_weights(rng, every, lowest)
        numbers = rng.choice((Exact, Rounded) if lowest >= 0 else (Exact,))
        expected = {0: sum(weigh(m, weights) for m in models)}
        for x in (sign * v for v in every for sign in (1, -1)):
            expected[x] = sum(weigh(m, weights | {x: 1, -x: 0}) for m in models)
        algebra = Gradients(numbers(weights), every)
        for run in runs(formula, algebra, rng):
            found = run.value(algebra)
            for x, wanted in expected.items():
                error = Fraction(found.by_literal[x] if x else found.total) - wanted
                assert abs(error) * 10**15 <= abs(wanted) * (numbers is Rounded)


@pytest.mark.parametrize("seed", range(8))
def test_models_are_listed_once_and_drawn_by_weight(seed):
    for rng, formula, every, models in cases(seed, 6):
        weights = random_weights(rng, every, 0)
        weighed = {m: weight for m in models if (weight := weigh(m, weights))}
        total = sum(weighed.values())
        means = {m: float(1000 * weight / total) for m, weight in weighed.items()}
        algebra = ModelSets(len(every), every)
        for run in runs(formula, algebra, rng):
            assert sorted(run.value(algebra) or ()) == sorted(models)
        algebra = ModelSets(len(every), every, weights, draws=1000)
        for run in runs(formula, algebra, rng):
            found = run.value(algebra)
            assert bool(found) == bool(weighed)
            if found:
                drawn = Counter(found.draw(1000, rng))
                assert drawn.keys() <= weighed.keys() and drawn.total() == 1000
                assert all(abs(drawn[m] - x) <= 5 * math.sqrt(x) + 5 for m, x in means.items())


@pytest.mark.parametrize("seed", range(8))
def test_optima_agree_with_enumeration(seed):
    for rng, formula, every, models in cases(seed):
        unit = rng.choice((1, 2**61, 10**40))
        costs = {rng.choice((v, -v)): rng.randint(1, 3) * unit for v in every if rng.random() < 0.7}
        totals = {m: sum(among(m, costs)) for m in models}
        cheapest = Cheapest(len(every), every, costs)
        for run in runs(formula, cheapest, rng):
            best = run.value(cheapest)
            assert (best is None) == (not models)
            if best:
                assert best.value == totals[best.model] == min(totals.values())
                assert best.count == list(totals.values()).count(best.value)
        gains = random_weights(rng, every, 0)
        weighed = {m: weigh(m, gains) for m in models}
        heaviest = Heaviest(len(every), every, gains)
        for run in runs(formula, heaviest, rng):
            best = run.value(heaviest)
            assert (best is None) == (not models)
            assert not best or best.value == weighed[best.model] == max(weighed.values())


def grid(width, length):
    """The independent sets of a grid."""
    n = width * length
    edges = [(v, v + 1) for v in range(1, n) if v % width]
    edges += [(v, v + width) for v in range(1, n - width + 1)]
    return c.Formula.of(n, [c.clause([-a, -b]) for a, b in edges]), edges


def swept(formula, algebra, jobs=1, memory="1G", tuning=TUNING, allowance=3e6):
    budget, method = Budget(60, memory, jobs), Method(tuning=tuning)
    forest = sweep(range(formula.variables), formula.variables + len(formula))
    plan = plan_along(Task.of(formula, algebra, budget), "", forest, method, budget)
    return finished(plan, method, budget, allowance)


def count(formula, *assumed, algebra=Exact()):  # noqa: B008
    return answer(formula, Question(algebra, assumed), Budget(60)).value


def test_gradients_of_tables_in_parts_do_not_depend_on_threads_or_checkpoints():
    formula, _ = grid(19, 8)
    algebra = Gradients(Exact(), range(1, 153))
    roomy, tight = swept(formula, algebra), swept(formula, algebra, 3, tuning=FEW_CHECKPOINTS)
    assert roomy.native.replayed_steps == 0 < tight.native.replayed_steps
    assert roomy.value(algebra) == tight.value(algebra)
    for literal in (1, -77, 140):
        assert tight.value(algebra).by_literal[literal] == count(formula, literal)


def test_a_long_gradient_fits_where_its_tables_together_do_not():
    formula, _ = grid(14, 80)
    algebra = Gradients(Exact(), range(1, 1121))
    roomy, tight = swept(formula, algebra), swept(formula, algebra, memory="16M")
    assert tight.bytes < 16 << 20 < roomy.bytes
    assert roomy.value(algebra) == tight.value(algebra)


def test_samples_of_tables_in_parts_follow_the_marginals_whatever_the_threads():
    formula, edges = grid(19, 6)
    every = range(1, 115)
    algebra, gradients = ModelSets(114, every), Gradients(Exact(), every)
    models = swept(formula, algebra).value(algebra)
    drawn = models.draw(2000, random.Random(1))
    other = swept(formula, algebra, 3, tuning=FEW_CHECKPOINTS).value(algebra)
    assert drawn == other.draw(2000, random.Random(1))
    listed = list(islice(other, 1000))
    assert len(set(listed)) == 1000
    assert not any(m[a - 1] and m[b - 1] for m in drawn + listed for a, b in edges)
    found = swept(formula, gradients).value(gradients)
    for v in every:
        mean = 2000 * found.by_literal[v] / found.total
        assert abs(sum(m[v - 1] for m in drawn) - mean) < 4.5 * math.sqrt(mean)


def test_the_cheapest_of_tables_in_parts_is_the_first_of_the_distribution():
    formula, edges = grid(19, 4)
    costs = {-v: 1 + v % 3 for v in range(1, 77)}
    algebra = Cheapest(76, range(1, 77), costs)
    best = swept(formula, algebra, 2, tuning=FEW_CHECKPOINTS).value(algebra)
    assert (best.value, best.count) == min(count(formula, algebra=Polynomials(costs)).items())
    assert sum(among(best.model, costs)) == best.value
    assert not any(best.model[a - 1] and best.model[b - 1] for a, b in edges)


@pytest.mark.parametrize("seed", range(3))
def test_long_sums_go_back_through_joins(seed):
    rng, every = random.Random(seed), range(1, 81)
    sums = [
        c.linear([(rng.randint(1, 2), v) for v in every], [(30, 65)]),
        c.modulo([(rng.randint(1, 4), v) for v in rng.sample(every, 8)], 5, [(1, 2)]),
    ]
    formula = c.Formula.of(80, [*sums, *(c.clause([v, -v - 1]) for v in every[::35])])
    expected = {x: count(formula, x) for x in (1, -2, 70, -79)}
    gradients, sets = Gradients(Exact(), every), ModelSets(80, every)
    made = list(runs(formula, gradients, rng))
    assert any(run.plan.schedule.joins for run in made)
    assert all(expected.items() <= run.value(gradients).by_literal.items() for run in made)
    for run in runs(formula, sets, rng):
        for model in run.value(sets).draw(3, rng):
            assert count(formula, *(v if model[v - 1] else -v for v in every)) == 1
