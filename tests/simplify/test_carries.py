"""Equations with carries have the original's models, each extended in one way."""

import random
from collections import Counter

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.dp import count_plain
from fptkc.simplify.carries import with_carries


def test_each_assignment_extends_exactly_if_it_is_a_model():
    rng, seen = random.Random(1), Counter()
    for _ in range(12):
        digits = [d for d in range(6) if d < 4 or rng.random() < 0.5] * rng.choice((2, 3))
        terms = [(1 << d, rng.choice((v, -v))) for v, d in enumerate(digits, 1)]
        chosen = {x if rng.random() < 0.5 else -x for _, x in terms}
        target = sum(w for w, x in terms if x in chosen)
        formula = c.Formula.of(len(terms), [c.linear(terms, [(target, target)])])
        after = with_carries(formula, Budget())
        assert after.variables > formula.variables
        assert count_plain(after) == count_plain(formula)
        for flipped in (set(), {rng.choice(sorted(chosen))}):
            units = [c.clause([-x if x in flipped else x]) for x in chosen]
            seen[bool(flipped), count_plain(after.extended(units))] += 1
    assert seen == {(False, 1): 12, (True, 0): 12}


def test_other_sums_stay():
    bound = c.Formula.of(8, [c.linear([(1 << v % 4, v) for v in range(1, 9)], [(3, 9)])])
    assert with_carries(bound, Budget()) is bound
