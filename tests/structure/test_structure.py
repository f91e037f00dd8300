"""Each part of a `Structure` against enumeration."""

import math
import random
from collections import Counter
from itertools import combinations

import planted
import pytest

import fptkc
from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.base import Form
from fptkc.engines.domains.network import network_of
from fptkc.solve.asking import question_for
from fptkc.solve.parts import take_apart
from fptkc.structure import Structure
from fptkc.structure.domains import domains_of, partition_of
from fptkc.structure.groups import recovered
from fptkc.structure.sums import merged, sum_of, values_of
from fptkc.structure.symmetry import Graph, chains_of
from fptkc.tuning import TUNING

import truth


def true_variables(model):
    return tuple(v for v, value in model.items() if value)


def satisfies(sums, model):
    return all(each.holds(sum(each.coefficients(true_variables(model)))) for each in sums)


def random_bounds(rng, variables=8):
    """Groups, chains of implications, equivalences and thresholds."""
    rules = []
    for _ in range(rng.randint(1, 5)):
        some = rng.sample(range(1, variables + 1), rng.randint(2, 4))
        signed = [v * rng.choice((1, 1, -1)) for v in some]
        low = rng.randint(0, 2)
        rules += rng.choice(
            [
                [c.linear([(1, x) for x in signed], [(low % 2, 1)])],
                [c.clause(signed), *(c.clause([-x, -y]) for x, y in combinations(signed, 2))],
                [c.clause([some[i], -some[i + 1]]) for i in range(len(some) - 1)],
                [c.xor(signed[:2], low > 0)],
                [c.linear([(rng.randint(1, 3), x) for x in signed], [(low, low + 2)])],
            ]
        )
    return c.Formula.of(variables, [each for each in rules if each.variables])


def test_every_kind_of_constraint_is_a_sum():
    rng, kinds = random.Random(1), set()
    for _ in range(300):
        constraints, holds = truth.random_constraints(rng, 5)
        sums = Structure(c.Formula.of(5, constraints)).sums(Budget())
        unrolled = [each.unrolled() for each in sums]
        views = sums, unrolled, [x.flipped() for x in unrolled], list(merged(unrolled * 2))
        again = [each.constraint() for each in unrolled]
        for model in truth.assignments(5):
            assert all(satisfies(view, model) == holds(model) for view in views)
            assert all(each.holds(model) for each in again) == holds(model)
        kinds.update(each.kind for each in constraints)
    assert {"clause", "xor", "threshold", "modulo", "table"} <= kinds
    assert {"guarded", "reified"} <= {kind.split()[0] for kind in kinds}


def test_a_long_table_is_no_sum():
    table = c.table(range(1, 10), [[0] * 9, [1] * 9])
    assert sum_of(table) is None
    assert Structure(c.Formula.of(9, [c.clause([1]), table])).sums(Budget()) is None


def test_the_values_of_some_variables_are_the_models_of_their_sums():
    rng = random.Random(2)
    for _ in range(150):
        formula, models = truth.random_formula(rng, 6)
        variables = list(range(1, formula.variables + 1))
        sums = Structure(formula).sums(Budget())
        assert sorted(values_of(variables, sums)) == sorted(map(true_variables, models))
        assert not models or values_of(variables, sums, len(models) - 1) is None


def test_the_matrix_has_the_models_and_its_partition_has_their_values():
    rng, joint = random.Random(3), 0
    for _ in range(80):
        formula = random_bounds(rng)
        declared = {v: rng.randrange(3) for v in range(1, 9)}
        matrix = Structure(formula).matrix(Budget())
        parts = partition_of(matrix, declared, Budget())
        models = truth.models(formula)
        for model in truth.assignments(8):
            rows = ((x, sum(x.coefficients(true_variables(model)))) for x in matrix.rows)
            assert all(0 <= x.high - total <= x.width for x, total in rows) == (model in models)
        assert sorted(v for part in parts for v in part) == list(range(1, 9))
        for part in parts:
            taken = {frozenset(v for v in part if model[v]) for model in models}
            assert taken <= set(map(frozenset, matrix.values(part)))
            joint += len(part) > 2
    assert joint > 50
    assert Structure(c.Formula.of(3, [c.xor([1, 2, 3])])).matrix(Budget()) is None


def test_each_model_takes_one_option_of_each_domain():
    rng, sizes = random.Random(4), Counter()
    for _ in range(250):
        formula = rng.choice([random_bounds, planted.cnf, planted.mixed])(rng, 8)
        models = truth.models(formula)
        grouped = recovered(formula, Budget(), one_hot_only=True)
        domains = domains_of(grouped, Budget())
        assert truth.models(grouped) == models
        assert {0}.union(*(each.variables for each in domains)) >= set(map(abs, grouped.scopes))
        for each in domains:
            assert all(set(each.variables) <= set(map(abs, x)) for x in each.options)
            for model in models:
                assert sum(all(truth.value(x, model) for x in o) for o in each.options) == 1
            sizes[len(each.options)] += bool(models)
    assert sizes[3] > 30 and sizes[4] > 30


def test_symmetric_variables_are_true_equally_often():
    rng, pairs = random.Random(6), 0
    for _ in range(100):
        formula = random_bounds(rng)
        matrix, models = Structure(formula).matrix(Budget()), truth.models(formula)
        rows = matrix.rows
        chains = chains_of(
            Graph(matrix, dict.fromkeys(matrix.columns) | {1: "marked"}, Budget()), [range(1, 9)]
        )
        swaps = (swap for chain in chains for swap in chain)
        alike = (x for x in swaps if all(rows[a].high == rows[b].high for a, b in x.sums))
        for v, w in (pair for swap in alike for pair in swap.variables):
            assert 1 not in (v, w)
            assert sum(model[v] for model in models) == sum(model[w] for model in models)
            pairs += 1
    assert pairs > 25


def test_a_form_finds_each_part_once():
    form = Form(planted.pigeons(4))
    assert form.structure.recovered(Budget()) is form.structure.recovered(Budget())


def rising(encoding, length):
    """Two chains of integers that rise by at least 2."""
    system = fptkc.System()
    for name in "xy":
        x = system.integers(name, length, 0, 5 * length - 10, encoding=encoding)
        system.add(*(x[i] + 2 <= x[i + 1] for i in range(length - 1)))
    return system


@pytest.mark.parametrize("encoding", ["order", "binary", "one-hot"])
def test_declared_integers_survive_conditioning_and_components(encoding):
    theory, budget = rising(encoding, 6).theory(), Budget()
    codes = theory.coding.codes.values()
    question = question_for(theory, budget, assumptions=[-theory.visible + 1])
    parts = take_apart(theory.formula, question, budget).components
    assert len(parts) == 2
    for part in parts:
        variables, declared = part.variables, question.on(part.variables).declared
        members = ([v for v in declared if declared[v] == own] for own in declared.values())
        found = {frozenset(variables[v - 1] for v in each) for each in members}
        assert {frozenset(code.bits).intersection(variables) for code in codes} - {
            frozenset()
        } <= found


def test_an_engine_counts_on_declared_integers_and_cannot_without_them():
    system = rising("order", 4)
    assert system.count(engine="domains") == math.comb(8, 4) ** 2
    assert network_of(system.formula, TUNING, Budget()) is None
