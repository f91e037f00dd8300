"""Each native technique on its own: it keeps the count, and it finds what it is there for."""

import itertools
import random
from array import array

import planted
import pytest
from pysat.solvers import Solver

from fptkc._native.simplify import Cnf
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.simplify import Simplified
from fptkc.simplify.roles import projection_of, roles_of

import truth

TECHNIQUES = [
    ("merge_equivalences",),
    ("probe",),
    ("subsume",),
    ("vivify",),
    ("find_backbones", 1),
    ("eliminate", -1, 0, 0),
    ("eliminate", 0, 0, 0),
    ("eliminate", 50, 1 << 12, 100),
    ("find_defined", 100),
    ("shrink_support", 100),
]


def apply(formula, *techniques, kept=frozenset(), show=None, work=10**10):
    budget = Budget()
    cnf = Cnf(formula.scopes, roles_of(formula.variables, kept, show), array("i"), budget)
    ended = [getattr(cnf, name)(work, budget, *arguments) for name, *arguments in techniques]
    cnf.is_projected()
    result = Formula(formula.variables, cnf.output(budget))
    return Simplified(result, *projection_of(cnf.roles()), all(ended), [cnf.undo()], False)


def clauses(result):
    return sorted(sorted(each.literals) for each in result.formula)


def after(technique, given, **options):
    variables = max(abs(x) for clause in given for x in clause)
    return clauses(apply(planted.formula_of(variables, given), technique, **options))


@pytest.mark.parametrize("technique", TECHNIQUES, ids=str)
def test_a_technique_alone_keeps_the_count(technique):
    for seed in range(30):
        rng = random.Random(f"{technique} {seed}")
        formula = planted.cnf(rng, 6)
        kept = planted.some(rng, formula.variables) if seed % 3 == 0 else frozenset()
        show = planted.some(rng, formula.variables) if seed % 2 else None
        planted.check(formula, apply(formula, technique, kept=kept, show=show), kept, show)


def test_techniques_keep_the_count_in_any_order_and_cut_short():
    for seed in range(100):
        rng = random.Random(seed)
        formula = planted.cnf(rng, 6)
        show = planted.some(rng, formula.variables) if seed % 2 else None
        result = apply(
            formula, *rng.choices(TECHNIQUES, k=8), show=show, work=int(10 ** rng.uniform(2, 6))
        )
        planted.check(formula, result, frozenset(), show)


def test_a_cycle_of_implications_is_merged():
    given = [[-1, 2], [-2, -3], [3, 1], [2, 4, 5], [3, 4, -5]]
    assert after(("merge_equivalences",), given) == [[-5, -1, 4], [-3], [-2], [1, 4, 5]]


def test_a_failed_literal_is_fixed():
    assert after(("probe",), [[-1, 2], [-1, 3], [-1, -2, -3], [1, 2, 3]]) == [[-1], [2, 3]]


def test_clauses_are_subsumed_and_strengthened():
    assert after(("subsume",), [[1, 2], [1, 2, 3], [-1, 2, 4]]) == [[1, 2], [2, 4]]


def test_vivification_drops_what_propagation_implies():
    given = [[-1, 2], [-2, 3], [-1, 3, 4]]
    assert after(("vivify",), given) == [[-2, 3], [-1, 2]]


def test_a_variable_without_a_gate_goes_once_it_is_proved_defined():
    given = [[1, 2], [-1, 3], [-2, -3, 4], [-2, -3, -4]]
    assert [-1] not in after(("eliminate", 0, 0, 0), given, kept={2, 3, 4})
    assert [-1] in after(("eliminate", 0, 0, 100), given, kept={2, 3, 4})


def test_an_elimination_that_would_join_two_sides_waits_for_more_fill():
    given = [[-1, 2], [-1, 3], [1, -2, -3], [1, 4], [1, 5], [1, 6]]
    assert [-1] not in after(("eliminate", 9, 0, 0), given, kept=set(range(2, 7)))
    assert [-1] in after(("eliminate", 9, 3, 0), given, kept=set(range(2, 7)))


def test_the_shown_set_shrinks_to_an_independent_support():
    formula = planted.formula_of(5, [[-3, 1], [-3, 2], [3, -1, -2], [3, 4, 5]])
    result = apply(formula, ("shrink_support", 100), show={1, 2, 3, 4})
    assert (result.show, result.defined) == ({1, 2, 4}, {3})


def test_all_backbones_and_equivalences_are_found():
    for seed in range(60):
        result = apply(planted.cnf(random.Random(seed), 7), ("find_backbones", seed))
        models = truth.models(result.formula)
        open_ = {v for each in result.formula if len(each.literals) > 1 for v in each.variables}
        columns = [tuple(m[v] == models[0][v] for m in models) for v in open_]
        assert len({*columns, (True,) * len(models)}) == len(columns) + 1


def test_the_solver_agrees_with_cadical_on_backbones():
    for seed in range(6):
        rng = random.Random(seed)
        given = [[rng.choice((v, -v)) for v in rng.sample(range(1, 111), 3)] for _ in range(465)]
        found = after(("find_backbones", 0), given, kept=set(range(1, 111)))
        with Solver(bootstrap_with=given) as solver:
            literals = itertools.chain(range(-110, 0), range(1, 111))
            forced = [[x] for x in literals if not solver.solve([-x])] if solver.solve() else [[]]
        assert [clause for clause in found if len(clause) < 2] == forced


def test_the_solver_refutes_pigeons_across_reductions_of_its_clauses():
    assert clauses(apply(planted.pigeons(7), ("find_backbones", 0))) == [[]]
