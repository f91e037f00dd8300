"""A conflict has no solution, and each of its rules is needed for that."""

import random
from itertools import combinations

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.solve.conflicts import minimal_conflict
from fptkc.tuning import TUNING

import truth


@pytest.mark.parametrize("most", [0, 200], ids=["solver first", "counter first"])
def test_conflicts_are_minimal_by_enumeration(most):
    rng, found = random.Random(most), 0
    for _ in range(60):
        parts = [each for _ in range(2) for each in truth.random_formula(rng, 6, 9)[0]]
        formula = c.Formula.of(12, [c.clause([1, 2]), *parts])
        constraints, rules = list(formula), [[i] for i in range(1, len(formula))]
        assumed = [truth.random_literal(rng, 6)]

        def has_model(chosen, constraints=constraints, rules=rules, assumed=assumed):
            kept = [constraints[0], c.clause(assumed), *(constraints[rules[i][0]] for i in chosen)]
            used = sorted({v for each in kept for v in each.variables})
            rows = (
                {v: bool(n >> i & 1) for i, v in enumerate(used)} for n in range(1 << len(used))
            )
            return any(all(each.holds(row) for each in kept) for row in rows)

        question = Question(assumptions=assumed).by(tuning=TUNING.replace(most_rules_to_halve=most))
        conflict = minimal_conflict(formula, rules, question, Budget(60))
        assert (conflict is None) == has_model(range(len(rules)))
        if conflict:
            found += 1
            assert not has_model(conflict)
            assert all(map(has_model, combinations(conflict, len(conflict) - 1)))
    assert found > 10


def test_parities_that_a_sat_solver_cannot_refute_are_explained():
    rng, n = random.Random(1), 120
    rows = [rng.sample(range(1, n + 1), n // 2) for _ in range(60)]
    xors = [c.xor(row, False) for row in rows] + [c.xor([v for row in rows[::2] for v in row])]
    question = Question().by(tuning=TUNING.replace(most_rules_to_halve=0))
    rules = [[i] for i in range(61)]
    conflict = minimal_conflict(c.Formula.of(n, xors), rules, question, Budget(60))
    assert conflict == [*range(0, 60, 2), 60]
