import itertools
import random

import planted

from fptkc.simplify import recover_structure

import truth


def spelled_xor(variables, odd):
    return [
        [-v if sign else v for v, sign in zip(variables, signs, strict=True)]
        for signs in itertools.product((0, 1), repeat=len(variables))
        if sum(signs) % 2 != odd
    ]


def test_the_models_stay_the_same():
    for seed in range(80):
        rng = random.Random(seed)
        formula = rng.choice([planted.cnf, planted.cnf, planted.mixed])(rng, 7)
        assert truth.models(recover_structure(formula)) == truth.models(formula)


def test_a_flattened_linear_system_becomes_xors_alone():
    clauses = spelled_xor([1, 2, 3, 4, 5], 1) + spelled_xor([2, 6, 7], 0) + spelled_xor([1, 7], 1)
    random.Random(0).shuffle(clauses)
    formula = planted.formula_of(7, clauses)
    assert recover_structure(formula).kinds() == {"xor": 3}
    assert truth.models(recover_structure(formula)) == truth.models(formula)


def test_a_repeated_clause_does_not_stand_in_for_a_missing_one():
    clauses = spelled_xor([1, 2, 3], 1)
    formula = planted.formula_of(4, [*clauses[:3], clauses[0], [-1, -2, 4], [-2, 3, 4], [-1, 3, 4]])
    assert recover_structure(formula) is formula


def test_holes_become_at_most_one_and_full_groups_exactly_one():
    assert recover_structure(planted.pigeons(5)).kinds() == {"clause": 6, "cardinality": 5}
    clashes = [[-a, -b] for a, b in itertools.combinations([1, -2, 3, 4], 2)]
    (group,) = recover_structure(planted.formula_of(4, [[1, -2, 3, 4], *clashes]))
    assert (set(group.literals), group.ranges) == ({1, -2, 3, 4}, ((1, 1),))
