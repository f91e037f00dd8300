import math
import random

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.base import Status
from fptkc.engines.question import Method
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.dense import dense_form
from fptkc.engines.tables.plans import Task, plan_along
from fptkc.engines.tables.runs import TableRun

from algebras import algebra_of, listed
from truth import random_formula, value


def dense_counts(formula, algebra):
    """The answers along the first few candidate forests."""
    budget = Budget(60, "1G")
    rest, counter = dense_form(formula, algebra, budget)
    task = Task.of(rest, algebra, budget, counter)
    for candidate, _ in zip(candidates(task, Method(), budget), range(4), strict=False):
        plan = plan_along(task, "", candidate.draw(), Method(), budget)
        run = TableRun(plan, Method(), budget)
        assert run.advance(math.inf, 1) is Status.DONE
        yield listed(run.sums())


@pytest.mark.parametrize("seed", range(5))
def test_a_dense_counter_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    for _ in range(10):
        formula, models = random_formula(rng, variables=10, statements=6, longest=3)
        n = formula.variables
        terms = [(rng.randint(4, 20), rng.choice((-1, 1)) * v) for v in range(1, n + 1)]
        total = sum(w for w, _ in terms)
        ranges = ((rng.choice((0, 8)), 9), (total // 2 + 2, total - rng.choice((0, 2))))
        counter = c.Linear(tuple(x for _, x in terms), tuple(w for w, _ in terms), ranges)
        sums = [sum(w for w, x in terms if value(x, model)) for model in models]
        expected = sum(low <= s <= high for s in sums for low, high in ranges)
        for counts in dense_counts(formula.extended([counter]), algebra_of()):
            assert sum(counts) == expected


def test_coefficients_of_many_digits_survive_sums_and_products():
    # Independent sets by size, of two paths of 150 vertices that an idle clause ties together.
    path = [math.comb(151 - k, k) if k < 76 else 0 for k in range(301)]
    expected = [sum(path[i] * path[k - i] for i in range(k + 1)) for k in range(301)]
    clauses = [c.clause([-v, -v - 1]) for v in range(1, 300) if v != 150]
    formula = c.Formula.of(301, [*clauses, c.clause([301]), c.clause([1, 151, 301])])
    for counts in dense_counts(formula, algebra_of(tally=frozenset(range(1, 301)))):
        assert counts == listed(dict(enumerate(expected)))
