"""The stages that counting calls one by one: units, components and Gauss."""

import math
import random

import planted

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.languages.eadt.filtering import _implied_clauses
from fptkc.simplify import gauss
from fptkc.simplify.components import components
from fptkc.simplify.units import propagate, tables_as_clauses

import truth


def count_affine(formula, budget):
    rows = gauss.echelon(formula, range(1, formula.variables + 1), False, budget)
    return 0 if rows is None else 2 ** (formula.variables - len(rows))


def random_cases(count=80):
    for seed in range(count):
        rng = random.Random(seed)
        yield rng, *truth.random_formula(rng, 6)


def random_xors(rng, variables):
    rows = ([truth.random_literal(rng, variables) for _ in range(5)] for _ in range(4))
    return [row for x in rows if isinstance(row := c.xor(x, rng.random() < 0.5), c.Xor)]


def test_propagation_keeps_the_models_of_the_assumptions():
    for rng, formula, models in random_cases():
        assumed = [truth.random_literal(rng, formula.variables) for _ in range(rng.randint(0, 2))]
        expected = [m for m in models if all(truth.value(x, m) for x in assumed)]
        if (result := propagate(formula, assumed, Budget())) is None:
            assert not expected
            continue
        fixed, rest = result
        assert set(map(abs, fixed)).isdisjoint(map(abs, rest.scopes))
        assert truth.models(rest.extended(c.clause([x]) for x in fixed)) == expected


def test_propagation_passes_through_sums_and_guards():
    formula = c.Formula.of(
        5, [c.guarded(1, c.linear([(3, 2), (1, 3), (1, 4)], [(3, 5)])), c.xor([2, 5])]
    )
    fixed, _ = propagate(formula, [1], Budget())
    assert set(fixed) == {1, 2, -5}


def test_spelling_tables_out_keeps_the_models():
    for _, formula, models in random_cases():
        spelled = tables_as_clauses(formula, Budget())
        assert truth.models(spelled) == models
        assert not any("table" in kind for kind in spelled.kinds())


def test_implied_clauses_hold_wherever_their_constraint_does():
    for seed in range(80):
        constraints, holds = truth.random_constraints(random.Random(seed), 7, 9)
        clauses = [clause for each in constraints for clause in _implied_clauses(each, Budget())]
        for model in filter(holds, truth.assignments(7)):
            assert all(any(truth.value(x, model) for x in clause) for clause in clauses)


def test_the_counts_of_components_multiply():
    for _, formula, models in random_cases():
        parts = components(formula, Budget())
        free = formula.variables - sum(len(part.variables) for part in parts)
        assert math.prod(len(truth.models(part.formula)) for part in parts) << free == len(models)


def test_large_components_stay_apart_and_small_ones_go_together():
    odd, even = range(1, 60, 2), range(2, 61, 2)
    formula = c.Formula.of(65, [c.xor(odd), c.clause(even), c.clause([61, 62]), c.xor([63, 64])])
    parts = components(formula, Budget())
    assert [list(part.variables) for part in parts] == [[61, 62, 63, 64], list(odd), list(even)]
    assert list(parts[1].formula) == [c.xor(range(1, 31))]


def test_the_rank_of_xors_gives_their_count():
    for seed in range(60):
        formula = c.Formula.of(6, random_xors(random.Random(seed), 6))
        assert count_affine(formula, Budget()) == len(truth.models(formula))


def test_long_xors_keep_their_span_and_end_up_with_distinct_ends():
    rng, size = random.Random(4), 200
    for count, length in ((150, 3), (60, 90), (230, 9)):
        true = {v for v in range(1, size + 1) if rng.random() < 0.5}
        scopes = [rng.sample(range(1, size + 1), length) for _ in range(count)]
        xors = [c.xor(scope, len(true.intersection(scope)) % 2 == 1) for scope in scopes]
        formula = c.Formula.of(size, xors)
        rows = list(gauss.eliminated(formula, range(1, size + 1), Budget())[0])
        assert count_affine(formula, Budget()) == 2 ** (size - len(rows))
        assert len(rows) == rank_of(xors) == rank_of(xors + rows)
        assert all(row.holds({v: v in true for v in row.variables}) for row in rows)
        for end in (min, max):
            assert len({end(row.variables) for row in rows}) == len(rows)
        assert count_affine(formula.extended([xors[0].negated()]), Budget()) == 0


def rank_of(xors):
    basis = []
    for each in xors:
        row = sum(1 << v for v in each.variables)
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] * bool(row)
    return len(basis)


def test_gaussian_elimination_keeps_the_count_for_each_value_of_the_kept_variables():
    for rng, formula, _ in random_cases():
        formula = formula.extended(random_xors(rng, formula.variables + 1), variables=1)
        kept = planted.some(rng, formula.variables)
        profiles = [
            planted.profile(truth.models(each), kept, None)
            for each in (formula, gauss.eliminated(formula, kept, Budget())[0])
        ]
        assert profiles[0] == profiles[1]
