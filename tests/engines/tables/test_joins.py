"""Which join the tables take, and what it costs in counted work."""

import math
import random
from array import array

import pytest

from fptkc import constraints as c
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.simplify.components import Subformula
from fptkc.solve.answers import portfolio_for


def joined(n, constraints, join):
    """The run that wins along a forest with one join, between the halves of the variables."""
    formula = c.Formula.of(n, constraints)
    parent = array("i", [*range(1, n + len(formula)), -1])
    parent[n // 2 - 1] = n
    question = Question(Exact()).by(forest=(array("i", range(len(parent))), parent), join=join)
    return portfolio_for(Subformula(formula, range(1, n + 1)), question, Budget(60, jobs=1)).run()


def strided(n, k):
    return [[(1, v) for v in range(first, n + 1, k)] for first in range(1, k + 1)]


def test_a_forced_transform_is_theorem_8s_join_and_is_chosen_for_full_tables():
    counters = [c.linear(terms, [(7, 14)]) for terms in strided(56, 4)]
    naive, forced, auto = (joined(56, counters, join) for join in ("naive", "transform", "auto"))
    for run in naive, forced, auto:
        assert run.sums() == {0: sum(math.comb(14, k) for k in range(7, 15)) ** 4}
        assert run.native.transformed_joins == (run is not naive)
    assert 10 * max(forced.work, auto.work) < naive.work


def test_small_tables_are_paired():
    counters = [c.linear(terms, [(2, 4)]) for terms in strided(8, 2)]
    run = joined(8, counters, "auto")
    assert run.sums() == {0: 11**2}
    assert not run.native.transformed_joins


def test_sparse_tables_of_wide_sums_are_paired():
    rng = random.Random(0)
    terms = [(rng.randint(10_000, 20_000), v) for v in range(1, 17)]
    run = joined(16, [c.linear(terms, [(110_000, 130_000)])], "auto")
    assert not run.native.transformed_joins


@pytest.mark.parametrize("kind", ["clause", "modulo"])
def test_many_clauses_or_moduli_are_transformed(kind):
    if kind == "clause":
        n, constraints = 48, [c.clause(v for _, v in terms) for terms in strided(48, 12)]
    else:
        n, constraints = 48, [c.modulo(terms, 4, [(1, 1)]) for terms in strided(48, 6)]
    naive, auto = joined(n, constraints, "naive"), joined(n, constraints, "auto")
    assert auto.native.transformed_joins
    assert auto.sums() == naive.sums() and 10 * auto.work < naive.work


@pytest.mark.parametrize("seed", range(4))
def test_merging_large_sums_keeps_the_count_for_any_ranges_and_guards(seed):
    rng = random.Random(seed)
    for _ in range(15):
        constraints = []
        for terms in strided(30, 3):
            ends = [*sorted(rng.sample(range(21), rng.randint(1, 4))), 99]
            weighted = [(rng.randint(1, 3), v) for _, v in terms]
            body, guard = c.linear(weighted, zip(ends[::2], ends[1::2], strict=False)), 31
            constraints += rng.choice([[body], [c.guarded(guard, body)], c.reified(guard, body)])
        assert (
            joined(31, constraints, "transform").sums() == joined(31, constraints, "naive").sums()
        )
