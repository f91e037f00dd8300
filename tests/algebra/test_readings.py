"""Gradients, models and optima against enumeration, on each engine that takes the formula."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from fptkc import constraints as c
from fptkc import engines
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.optima import Cheapest, Heaviest
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.solve.answers import answer

import truth


def dense_formula(rng):
    """Long constraints of one kind, as the algebraic engines take them."""
    n, kind = rng.randint(3, 8), rng.choice(["xor", "xor", "modulo", "equation"])
    constraints = []
    for _ in range(rng.randint(1, 3)):
        terms = [(rng.randint(1, 4), v) for v in rng.sample(range(1, n + 1), n - 1)]
        if kind == "xor":
            constraints.append(c.xor([v for _, v in terms], rng.random() < 0.5))
        elif kind == "modulo":
            constraints.append(c.modulo(terms, 5, [(1, 1)]))
        else:
            constraints.append(c.linear(terms, [(n, n)]))
    formula = c.Formula.of(n, constraints)
    return formula, truth.models(formula)


@pytest.fixture(params=["auto", *engines.MODULES])
def cases(request):
    """Each is a way to ask, the shown variables, and their distinct assignments."""
    rng, found = random.Random(request.node.name), []
    for turn in range(60):
        formula, models = dense_formula(rng) if turn % 2 else truth.random_formula(rng, 8, 5)
        every = range(1, formula.variables + 1)
        shown = [v for v in every if turn % 3 or rng.random() < 0.6]
        assumed = [truth.random_literal(rng, len(every))] * (turn % 5 == 0)
        kept = (m for m in models if all(truth.value(x, m) for x in assumed))
        rows = [dict(row) for row in sorted({tuple((v, m[v]) for v in shown) for m in kept})]

        def ask(algebra, formula=formula, assumed=assumed, shown=shown):
            question = Question(algebra, assumed, frozenset(shown)).by(engine=request.param)
            return answer(formula, question, Budget(60)).value

        found.append((rng, ask, len(every), shown, rows))
    return found


def each_taken(cases, check):
    taken = 0
    for case in cases:
        try:
            check(*case)
            taken += 1
        except InputError as error:
            assert "use the engine auto" in str(error)
    assert taken >= 5


def random_weights(rng, shown, lowest):
    chosen = [v for v in shown if rng.random() < 0.7] if rng.random() < 0.7 else []
    return {x: Fraction(rng.randint(lowest, 5), rng.randint(1, 3)) for v in chosen for x in (v, -v)}


def row_of(model, shown):
    return {v: bool(model[v - 1]) for v in shown}


@pytest.mark.parametrize("numbers", [Exact, Rounded])
def test_gradients(cases, numbers):
    def check(rng, ask, n, shown, rows):
        weights = random_weights(rng, shown, rng.choice((0, -2)))
        derivatives = ask(Gradients(numbers(weights), set(shown)))
        total, by_literal = derivatives.total, derivatives.by_literal
        expected = {0: sum(truth.weight(row, weights) for row in rows)}
        for x in (sign * v for v in shown for sign in (1, -1)):
            expected[x] = sum(truth.weight(row, weights | {x: 1, -x: 0}) for row in rows)
        assert by_literal.keys() == expected.keys() - {0}
        tolerance = 1e-13 if numbers is Rounded else 0
        for x, found in {0: total, **by_literal}.items():
            assert abs(Fraction(found) - expected[x]) <= abs(expected[x]) * tolerance

    each_taken(cases, check)


def test_models_are_listed_once_and_drawn_by_weight(cases):
    def check(rng, ask, n, shown, rows):
        weights = random_weights(rng, shown, 0)
        weighed = {tuple(row.values()): truth.weight(row, weights) for row in rows}
        every = ask(ModelSets(n, set(shown))) or ()
        assert sorted(tuple(row_of(model, shown).values()) for model in every) == sorted(weighed)
        models = ask(ModelSets(n, set(shown), weights, draws=500))
        listed = [row for row, weight in weighed.items() if weight]
        assert bool(models) == bool(listed)
        if listed:
            drawn = Counter(tuple(row_of(m, shown).values()) for m in models.draw(500, rng))
            assert drawn.keys() <= set(listed) and drawn.total() == 500
            total = sum(weighed.values())
            for row in listed:
                mean = 500 * weighed[row] / total
                assert abs(drawn[row] - mean) <= 5 * math.sqrt(mean) + 4

    each_taken(cases, check)


def test_the_cheapest_models(cases):
    def check(rng, ask, n, shown, rows):
        unit = rng.choice((1, 1, 1, 10**20))
        costs = {rng.choice((v, -v)): rng.randint(1, 3) * unit for v in shown if rng.random() < 0.7}
        totals = [sum(w for x, w in costs.items() if truth.value(x, row)) for row in rows]
        best = ask(Cheapest(n, set(shown), costs))
        assert (best is None) == (not rows)
        if best:
            assert (best.value, best.count) == (min(totals), totals.count(min(totals)))
            assert totals[rows.index(row_of(best.model, shown))] == best.value

    each_taken(cases, check)


def test_the_heaviest_model(cases):
    def check(rng, ask, n, shown, rows):
        weights = random_weights(rng, shown, 0)
        best = ask(Heaviest(n, set(shown), weights))
        assert (best is None) == (not rows)
        if best:
            row = row_of(best.model, shown)
            assert row in rows and best.value == truth.weight(row, weights)
            assert best.value == max(truth.weight(row, weights) for row in rows)

    each_taken(cases, check)
