import math
import random
from array import array

import pytest
from pysat.solvers import Solver

from fptkc import constraints as c
from fptkc import td
from fptkc.budget import Budget
from fptkc.encode import encode
from fptkc.errors import InputError, LimitError

import truth


def all_models(encoding):
    """Every model of the CNF over all its variables, cut down to the originals."""
    cnf = encoding.to_pysat()
    if [] in cnf.clauses:
        return []
    mentions = [[v, -v] for v in range(1, cnf.nv + 1)]
    with Solver(name="minisat22", bootstrap_with=cnf.clauses + mentions) as solver:
        found = [model[: encoding.originals] for model in solver.enum_models()]
    return sorted(tuple(literal > 0 for literal in model) for model in found)


def random_decomposition(rng, graph):
    order = rng.sample(range(len(graph)), len(graph))
    build = rng.choice([td.TreeDecomposition.from_order, td.TreeDecomposition.sweep])
    return build(graph, order)


@pytest.mark.parametrize("seed", range(150))
def test_the_models_correspond_one_to_one_and_the_merged_decomposition_is_valid(seed):
    rng = random.Random(seed)
    formula, models = truth.random_formula(rng)
    given = random_decomposition(rng, td.incidence_graph(formula)) if seed % 3 else None
    encoding = encode(formula, given)
    assert not encoding.formula.others
    assert all_models(encoding) == sorted(tuple(model.values()) for model in models)
    td.validate(encoding.decomposition, td.incidence_graph(encoding.formula))


def test_at_most_two_of_six_has_22_models():
    formula = c.Formula.of(6, [c.linear([(1, v) for v in range(1, 7)], [(0, 2)])])
    assert len(all_models(encode(formula))) == 1 + 6 + math.comb(6, 2)


def test_a_cnf_stays_as_it_is_and_keeps_its_width():
    formula = c.Formula.of(30, [c.clause(range(1, 31)), c.clause([-1, 2]), c.clause([])])
    encoding = encode(formula)
    assert encoding.formula == formula
    assert encoding.decomposition.width == 2


@pytest.mark.parametrize("seed", range(30))
def test_long_clauses_are_encoded_without_changing_the_models(seed):
    rng = random.Random(seed)
    signed = [[v * rng.choice((1, -1)) for v in rng.sample(range(1, 11), 8)] for _ in range(4)]
    parity = c.xor(signed[0])
    # A file's clause may repeat a literal, or hold its opposite.
    runs = [parity.variables, signed[1], signed[2] * 2, [*signed[3], -signed[3][0]]]
    formula = c.Formula(10, array("i", [x for run in runs for x in (*run, 0)]), {0: parity})
    graph = td.incidence_graph(formula)
    given = td.TreeDecomposition.sweep(graph, rng.sample(range(10), 10)) if seed % 2 else None
    split, kept = encode(formula, given), encode(formula, given, keep_clauses=True)
    models = sorted(tuple(model.values()) for model in truth.models(formula))
    assert all_models(split) == all_models(kept) == models
    assert signed[1] in kept.to_pysat().clauses
    assert max(len(clause.variables) for clause in split.formula) < 8
    td.validate(split.decomposition, td.incidence_graph(split.formula))


def test_the_primal_width_does_not_grow_with_the_length_of_the_clauses():
    def width(n):
        everything = range(1, n + 1)
        formula = c.Formula.of(n, [c.xor(everything), c.clause(everything)])
        graph = td.primal_graph(encode(formula).formula)
        return td.decompose(graph, heuristic="min-fill").width

    assert width(20) == width(200)


def test_a_parity_takes_about_one_variable_for_each_of_its_own():
    assert encode(c.Formula.of(100, [c.xor(range(1, 101))])).formula.variables < 200


def test_the_width_does_not_grow_with_the_number_of_variables():
    def width(n):
        windows = [c.xor(range(v, v + 4)) for v in range(1, n - 3, 2)]
        counter = c.modulo([(1, v) for v in range(1, n + 1)], 3, [(0, 0)])
        formula = c.Formula.of(n, [*windows, counter])
        given = td.TreeDecomposition.sweep(td.incidence_graph(formula), range(n))
        return encode(formula, given).decomposition.width

    assert width(20) == width(200)


def test_a_star_of_constraints_is_joined_two_at_a_time():
    def width(rays):
        ends = range(2, 2 * rays + 2, 2)
        total = c.xor(range(2, 2 * rays + 2))
        formula = c.Formula.of(2 * rays + 1, [*(c.xor([1, v, v + 1]) for v in ends), total])
        given = td.decompose(td.incidence_graph(formula), heuristic="min-fill")
        return encode(formula, given).decomposition.width

    assert width(10) == width(100)


def test_a_global_threshold_over_a_tree_is_swept():
    rng = random.Random(0)
    tree = [c.clause([v, v // 2]) for v in range(2, 32)]
    total = c.linear([(rng.randint(10, 40), v) for v in range(1, 32)], [(0, 400)])
    assert encode(c.Formula.of(31, [*tree, total])).formula.variables < 31 * 400 * 3 // 2


def test_a_decomposition_that_does_not_fit_is_refused():
    formula = c.Formula.of(2, [c.xor([1, 2])])
    with pytest.raises(InputError, match="no bag holds both ends"):
        encode(formula, td.TreeDecomposition.of([[0, 2], [1]], [(0, 1)]))


def test_an_encoding_too_large_meets_the_limit():
    rng = random.Random(0)
    terms = [(rng.getrandbits(90), v) for v in range(1, 91)]
    formula = c.Formula.of(90, [c.linear(terms, [(0, sum(w for w, _ in terms) // 2)])])
    with pytest.raises(LimitError):
        encode(formula, budget=Budget(timeout=0.1))
