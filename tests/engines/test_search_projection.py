"""The search under a projection, where it drops blocked clauses and looks ahead."""

import math
import random
from fractions import Fraction

import planted
import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.question import Method
from fptkc.engines.search.runs import SearchRun
from fptkc.tuning import TUNING

import truth
from algebras import algebra_of, listed, summed

BRANCHING = TUNING.replace(off=frozenset({"tables_in_search"}), least_slice=1)


def random_circuit(rng, inputs, gates):
    """A formula, and its models by simulation. Some outputs are constrained, by sums too."""
    rules, models = [], list(truth.assignments(inputs))
    for output in range(inputs + 1, inputs + gates + 1):
        near = rng.sample(range(max(1, output - 14), output), rng.choice((2, 2, 3)))
        gate = list(map(c.clause, planted.gate(rng, output, [rng.choice((v, -v)) for v in near])))
        for model in models:
            model[output] = True
            model[output] = all(each.holds(model) for each in gate)
        rules += gate
    for _ in range(rng.randint(0, 4)):
        some = [truth.random_literal(rng, inputs + gates) for _ in range(4)]
        rules.append(rng.choice((c.clause(some), c.linear([(1, x) for x in some], [(1, 3)]))))
        models = [model for model in models if rules[-1].holds(model)]
    return c.Formula.of(inputs + gates, rules), models


def search(formula, algebra, show, tuning=BRANCHING, **options):
    return SearchRun(formula, algebra, Method(tuning=tuning), Budget(), show=show, **options)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_image_of_a_circuit_agrees_with_simulation(threads):
    rng = random.Random(threads)
    for _ in range(40):
        formula, models = random_circuit(rng, 7, rng.randint(10, 40))
        show = sorted(rng.sample(range(1, formula.variables + 1), rng.randint(2, 14)))
        rows = [dict(row) for row in {tuple((v, m[v]) for v in show) for m in models}]
        weights = {x: Fraction(rng.randint(-2, 5)) for v in show[::3] for x in (v, -v)}
        for algebra in (algebra_of(), algebra_of(weights, show[:3])):
            run = search(formula, algebra, frozenset(show))
            while not run.advance(rng.choice((300, math.inf)), threads):
                pass
            assert listed(run.sums()) == summed(rows, algebra)


def test_gates_that_nothing_reads_cost_no_decisions():
    rng, inputs, gates = random.Random(5), 12, 300
    clauses = [
        clause
        for output in range(inputs + 1, inputs + gates + 1)
        for clause in planted.gate(rng, output, rng.sample(range(1, output), 3))
    ]
    run = search(planted.formula_of(inputs + gates, clauses), algebra_of(), frozenset(range(1, 13)))
    assert run.advance()
    assert (run.sums(), run.native.decisions) == ({0: 1 << inputs}, 0)


@pytest.mark.parametrize("candidates", [1, 4, 100])
def test_the_breadth_of_the_lookahead_changes_no_count(candidates):
    rng = random.Random(9)
    for _ in range(10):
        formula, models = random_circuit(rng, 7, 40)
        show = frozenset(rng.sample(range(1, 48), 16))
        run = search(formula, algebra_of(), show, BRANCHING.replace(looked_ahead=candidates))
        assert run.advance()
        assert run.sums() == {0: len({tuple(m[v] for v in show) for m in models})}
