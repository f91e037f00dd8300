"""The dense tables at the search's leaves, with hidden variables, against a list of all models."""

import math
import random
from fractions import Fraction

import pytest

from fptkc import constraints as c
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.budget import Budget
from fptkc.engines.question import Method
from fptkc.engines.search.runs import SearchRun
from fptkc.tuning import TUNING

import truth
from readings import assert_drawn_by_weight

VARIABLES = 28
# The tables are tried often, though they seldom pay on so few variables.
EAGER = TUNING.replace(longest_wait=0, least_waste=1)


def models_of(clauses):
    """Each assignment is extended by one variable at a time."""
    models = [frozenset()]
    for v in range(1, VARIABLES + 1):
        ending = [clause for clause in clauses if max(map(abs, clause)) == v]
        longer = (model | {x} for model in models for x in (v, -v))
        models = [model for model in longer if not any(map(model.isdisjoint, ending))]
    return models


@pytest.mark.parametrize("hidden", [0, 5, 12])
def test_sums_derivatives_and_draws_agree_with_the_list(hidden):
    rng, runs = random.Random(hidden), []

    def searched(algebra):
        run = SearchRun(formula, algebra, Method(tuning=EAGER), Budget(60), show=frozenset(show))
        assert run.advance()
        runs.append(run.native.table_runs)
        return run

    for _ in range(4):
        scopes = (rng.sample(range(max(v - 11, 1), v + 1), 3) for v in [*range(4, 29)] * 3)
        clauses = [[rng.choice((v, -v)) for v in scope] for scope in scopes]
        formula = c.Formula.of(VARIABLES, map(c.clause, clauses))
        show = rng.sample(range(1, VARIABLES + 1), VARIABLES - hidden)
        seen = {frozenset(x for x in model if abs(x) in show) for model in models_of(clauses)}
        rows = [{abs(x): x > 0 for x in model} for model in seen]
        assert sum(searched(Exact()).sums().values()) == len(rows)

        weights = {x: Fraction(rng.randint(-3, 5), 3) for v in show[::2] for x in (v, -v)}
        expected = sum(truth.weight(row, weights) for row in rows)
        assert sum(searched(Exact(weights)).sums().values()) == expected
        weights = {x: abs(weight) + 1 for x, weight in weights.items()}
        expected = sum(truth.weight(row, weights) for row in rows)
        assert math.isclose(sum(searched(Rounded(weights)).sums().values()), expected)

        true = {v: sum(row[v] for row in rows) for v in show}
        run = searched(Gradients(Exact(), show))
        derivatives = run.semiring.value(run.native.result()).by_literal
        assert {v: derivatives.get(v, 0) for v in show} == true
        if rows:
            drawn = searched(ModelSets(VARIABLES, show, {}, 500)).models().draw(500, rng)
            assert {frozenset(v if x[v - 1] else -v for v in show) for x in drawn} <= seen
            for v in show[:6]:
                assert_drawn_by_weight(
                    [x[v - 1] for x in drawn], {0: len(rows) - true[v], 1: true[v]}
                )
    assert sum(map(bool, runs)) > len(runs) / 2
