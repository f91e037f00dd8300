"""The candidates for a plan, and the smoothed sweep among them."""

import random
from itertools import islice

import pytest

from fptkc import constraints as c
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.question import Method, Question
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.plans import Task
from fptkc.errors import InputError
from fptkc.solve.answers import answer
from fptkc.td import orders
from fptkc.td.graphs import incidence_graph

from truth import random_formula


def shuffled_band(rng, n, reach):
    names = rng.sample(range(1, n + 1), n)
    scopes = (rng.sample(names[i : i + reach], 5) for i in range(n - reach + 1))
    return c.Formula.of(n, [*map(c.clause, scopes), c.linear([(1, v) for v in names], [(0, 5)])])


def test_each_candidate_gives_the_count_of_enumeration():
    rng, budget = random.Random(2), Budget(60, jobs=1)
    for _ in range(20):
        formula, expected = random_formula(rng, 9, 8)
        for candidate in islice(candidates(Task.of(formula, Exact(), budget), Method(), budget), 9):
            question = Question().by(forest=candidate.draw())
            assert answer(formula, question, budget).value == len(expected)


@pytest.mark.parametrize("seed", range(3))
def test_smoothing_shortens_the_spans_of_a_shuffled_band(seed):
    formula, budget = shuffled_band(random.Random(seed), 400, 20), Budget(60)
    graph = incidence_graph(formula)

    def spans(order):
        place = {v + 1: index for index, v in enumerate(order)}
        return sum(max(x) - min(x) for each in formula if (x := [*map(place.get, each.variables)]))

    rough = [v for v in orders.breadth_first(graph) if v < 400]
    smooth = orders.smoothed(graph, rough, budget)
    assert sorted(smooth) == list(range(400)) and spans(smooth) < 0.85 * spans(rough)
    with pytest.raises(InputError):
        orders.smoothed(graph, [0, 5], budget)
