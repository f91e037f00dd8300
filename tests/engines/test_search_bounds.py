"""The bounds of an unfinished search, against enumeration and the tables."""

import random
from fractions import Fraction
from itertools import count

import pytest

from fptkc import constraints as c
from fptkc.algebra.circuits import Circuits
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.budget import Allotment, Budget
from fptkc.engines.question import Method, Question
from fptkc.engines.search.runs import SearchRun, without_opaque
from fptkc.errors import TimeLimitError
from fptkc.simplify.components import Subformula
from fptkc.solve.answers import answer, portfolio_for
from fptkc.tuning import TUNING

import truth
from algebras import algebra_of

BRANCHING = TUNING.replace(least_slice=300, off=frozenset({"tables_in_search"}))


def random_weights(rng, variables):
    weighted = [v for v in variables if rng.random() < 0.7] if rng.random() < 0.7 else []
    sizes = (1, 1, 1, 10**25)
    return {
        x: Fraction(rng.randint(0, 30) * rng.choice(sizes), rng.randint(1, 7))
        for v in weighted
        for x in (v, -v)
    }


def clauses(rng, variables, many, reach):
    def one():
        start = rng.randint(1, variables - reach + 1)
        return [v * rng.choice((-1, 1)) for v in rng.sample(range(start, start + reach), 3)]

    return c.Formula.of(variables, [c.clause(one()) for _ in range(many)])


def weight_of(rows, weights):
    total = 0
    for row in rows:
        product = 1
        for literal in row:
            product *= weights.get(literal, 1)
        total += product
    return total


def check_pauses(rng, formula, weights, show, threads, total):
    """Give the pauses at which the lower bound was above 0 and below the total."""
    algebra = rng.choice((Exact, Rounded))(weights)
    run = SearchRun(
        without_opaque(formula, Budget()), algebra, Method(tuning=BRANCHING), Budget(), show=show
    )
    done, telling = False, 0
    while not done:
        done = run.advance(rng.choice((1, 100, 3000)), threads)
        low, high = run.bounds()
        assert low <= total <= high
        telling += 0 < 2 * low < total
    assert high - low <= Fraction(total) / 10**9
    return telling, run.native.handovers


@pytest.mark.parametrize("threads", [1, 2])
def test_the_bounds_hold_the_total_at_every_pause(threads):
    rng, telling, handovers = random.Random(threads), 0, 0
    for _ in range(60):
        formula, models = truth.random_formula(rng, variables=9, statements=5)
        if rng.random() < 0.5:
            formula = clauses(rng, 10, rng.randint(4, 16), rng.choice((4, 10)))
            models = truth.models(formula)
        every = range(1, formula.variables + 1)
        show = frozenset(v for v in every if rng.random() < 0.7) if rng.random() < 0.5 else None
        shown = every if show is None else sorted(show)
        weights = random_weights(rng, shown)
        rows = {tuple(v if model[v] else -v for v in shown) for model in models}
        found = check_pauses(rng, formula, weights, show, threads, weight_of(rows, weights))
        telling, handovers = telling + found[0], handovers + found[1]
    assert telling > 50
    assert (handovers > 20) == (threads > 1)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_bounds_hold_where_the_search_splits_and_learns(threads):
    rng = random.Random(threads)
    for _ in range(12):
        formula = clauses(rng, 36, rng.randint(40, 110), 9)
        show = frozenset(rng.sample(range(1, 37), 24)) if rng.random() < 0.5 else None
        weights = random_weights(rng, sorted(show or range(1, 37)))
        total = answer(formula, Question(Exact(weights), show=show), Budget()).value
        check_pauses(rng, formula, weights, show, threads, total)


@pytest.mark.parametrize(
    "algebra",
    [
        Exact({1: Fraction(-1), -1: Fraction(3)}),
        algebra_of({}, frozenset({1, 2})),
        Circuits(10, range(1, 11)),
    ],
)
def test_signed_weights_polynomials_and_gates_have_no_bounds(algebra):
    formula = clauses(random.Random(0), 10, 12, 5)
    run = SearchRun(formula, algebra, Method(), Budget())
    run.advance(100)
    assert run.bounds() is None


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("error", [TimeLimitError, KeyboardInterrupt])
def test_a_portfolio_has_bounds_after_it_is_stopped(jobs, error):
    formula = clauses(random.Random(1), 150, 300, 150)
    question = Question().by(engine="search")

    def stop():
        found = portfolio and portfolio.bounds()
        if found and found[0] and next(checks) > 2:
            raise error("stopped")

    portfolio, checks = None, count()
    budget = Allotment(Budget(jobs=jobs, timeout=120), alarm=stop)
    portfolio = portfolio_for(Subformula(formula, range(1, 151)), question, budget)
    with pytest.raises(error, match="stopped"):
        portfolio.run()
    low, high = portfolio.bounds()
    # Random formulas of this density have near 2^150 (7/8)^300 = 2^92 models.
    assert 0 < low < 2**92 < high <= 2**150
