"""The search's keys under a renaming, on symmetry that is there and on symmetry that nearly is."""

import math
import random
from fractions import Fraction
from itertools import combinations, product

import pytest

from fptkc import constraints as c
from fptkc.algebra.circuits import Circuits
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.constraints.guards import substituted
from fptkc.engines.question import Method
from fptkc.engines.search.runs import SearchRun
from fptkc.tuning import TUNING

import truth
from algebras import assert_sums

NEVER = TUNING.replace(off=frozenset({"renaming"}))
ALWAYS = TUNING.replace(
    least_renamed=1, least_symmetry=0, off=frozenset({"tables_in_search"}), least_slice=1
)
FLAWS = ["none", "weight", "degree", "shown", "sign", "literal", "clause"]


def searched(formula, algebra=None, tuning=TUNING, threads=1, work=math.inf, **options):
    run = SearchRun(formula, algebra or Exact(), Method(tuning=tuning), Budget(), **options)
    assert run.advance(work, threads)
    return run


def one_of(literals):
    return [c.clause(literals), *(c.clause([-a, -b]) for a, b in combinations(literals, 2))]


def permutations(n):
    return c.Formula.of(n * n, [clause for line in lines(n, n) for clause in one_of(line)])


def lines(rows, columns):
    cells = [range(1 + i * columns, 1 + (i + 1) * columns) for i in range(rows)]
    return [*cells, *zip(*cells, strict=True)]


def renamed(constraints, names):
    def rename(x):
        return names[abs(x) - 1] * (1 if x > 0 else -1)

    return [new for old in constraints for new in substituted(old, rename)]


def signed_shuffle(rng, variables):
    return [v * rng.choice((1, -1)) for v in rng.sample(variables, len(variables))]


def check(rng, formula, weights, degrees, hidden):
    """Against enumeration. Returns the hits under a renaming."""
    show = frozenset(range(1, formula.variables + 1)) - hidden
    weights = {x: weight for x, weight in weights.items() if abs(x) in show}
    degrees = {x: degree for x, degree in degrees.items() if abs(x) in show}
    rounded = weights and rng.random() < 0.3
    algebra = Polynomials(degrees, weights) if degrees else (Rounded if rounded else Exact)(weights)
    rows = {tuple((v, model[v]) for v in sorted(show)) for model in truth.models(formula)}
    run = searched(formula, algebra, ALWAYS, rng.choice((1, 1, 3)), show=show)
    assert_sums(run.sums(), [dict(row) for row in rows], algebra)
    return run.native.renamed_hits


def gadget(seed, flaw):
    """On four variables. A flaw changes one thing in what the seed gives."""
    rng = random.Random(seed)
    clauses = [signed_shuffle(rng, range(1, 5))[: rng.randint(2, 3)] for _ in range(2)]
    clauses.append(signed_shuffle(rng, range(1, 5))[flaw == "literal" :])
    clauses[0][0] *= -1 if flaw == "sign" else 1
    constraints = list(map(c.clause, clauses[flaw == "clause" :]))
    weights = {x: Fraction(rng.randint(1, 3), 2) for x in (1, -1, 2, -2)}
    weights[1] += flaw == "weight"
    degrees = {rng.choice((2, -3)): 1 + (flaw == "degree")}
    hidden = {rng.randint(1, 4)} if rng.random() < 0.3 else set()
    return (
        constraints,
        weights if rng.random() < 0.5 else {},
        degrees if rng.random() < 0.5 else {},
        hidden ^ ({3} if flaw == "shown" else set()),
    )


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_renamed_copy_with_one_flaw_agrees_with_enumeration(flaw):
    rng, hits = random.Random(flaw), 0
    for seed in range(60):
        every = signed_shuffle(rng, range(1, 9))
        constraints, weights, degrees, hidden = [], {}, {}, set()
        for names, own in (every[:4], "none"), (every[4:], flaw):
            name = {s * v: s * x for v, x in enumerate(names, 1) for s in (1, -1)}
            parts = gadget(seed, own)
            constraints += renamed(parts[0], names)
            weights |= {name[x]: weight for x, weight in parts[1].items()}
            degrees |= {name[x]: degree for x, degree in parts[2].items()}
            hidden |= {abs(name[v]) for v in parts[3]}
        hits += check(rng, c.Formula.of(8, constraints), weights, degrees, hidden)
    assert hits >= (20 if flaw == "none" else 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_nearly_symmetric_matrix_agrees_with_enumeration(seed):
    rng, hits = random.Random(seed), 0
    for _ in range(20):
        flaw, cell = rng.choice(FLAWS), rng.randint(1, 9)
        sign, constraints = (
            rng.choice((1, -1)),
            [c.clause([-cell, cell % 9 + 1])] * (flaw == "clause"),
        )
        for index, line in enumerate(lines(3, 3)):
            own = flaw if index == cell % 6 else "none"
            literals = [sign * x for x in line[own == "literal" :]]
            literals[0] *= -1 if own == "sign" else 1
            constraints.append(c.clause(literals))
        weights = {x: Fraction(2 + (x > 0), 3) for v in range(1, 10) for x in (v, -v)}
        weights[cell] += flaw == "weight"
        degrees = {v: 1 + (flaw == "degree" and v == cell) for v in range(1, 10)}
        hidden = set(rng.choice(((), (1, 2, 3)))) ^ ({cell} if flaw == "shown" else set())
        measures = rng.choice((weights, {})), rng.choice((degrees, {}))
        hits += check(rng, c.Formula.of(9, constraints), *measures, hidden)
    assert hits > 20


def test_graphs_that_refinement_cannot_tell_apart_keep_their_own_counts():
    ring = [(i, i % 6 + 1) for i in range(1, 7)]
    prism = [(1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4), (1, 4), (2, 5), (3, 6)]
    bipartite = [*ring, (1, 4), (2, 5), (3, 6)]
    edges = [*prism, *((a + 6, b + 6) for a, b in bipartite)]
    formula = c.Formula.of(12, [c.clause([-a, -b]) for a, b in edges])
    assert searched(formula, tuning=ALWAYS).sums() == {0: 13 * 15}


def latin_squares(n):
    def cell(i, j, k):
        return 1 + (i * n + j) * n + k

    constraints = []
    for a, b in product(range(n), repeat=2):
        for line in zip(
            *((cell(a, b, k), cell(a, k, b), cell(k, a, b)) for k in range(n)), strict=True
        ):
            constraints += one_of(line)
    names = signed_shuffle(random.Random(n), range(1, n**3 + 1))
    return c.Formula.of(n**3, renamed(constraints, names))


@pytest.mark.parametrize("threads", [1, 4])
def test_shuffled_latin_squares_take_few_decisions(threads):
    run = searched(latin_squares(6), threads=threads, work=2e9)
    assert run.sums() == {0: 812851200}
    assert run.native.decisions < 10000


def test_permutations_take_fewer_decisions_than_without():
    formula = permutations(9)
    plain, run = (searched(formula, tuning=tuning) for tuning in (NEVER, TUNING))
    assert plain.sums() == run.sums() == {0: math.factorial(9)}
    assert plain.native.renamed_hits == 0
    assert 3 * run.native.decisions < plain.native.decisions


@pytest.mark.parametrize("cache_bytes", [20000, 1 << 30])
def test_a_weighted_projection_of_permutations_has_its_closed_form(cache_bytes):
    formula = permutations(10)
    weights = {x: Fraction(3 if x > 0 else 1) for v in range(1, 51) for x in (v, -v)}
    run = searched(formula, Exact(weights), show=frozenset(range(1, 51)), cache_bytes=cache_bytes)
    assert run.sums() == {0: math.perm(10, 5) * 3**5}
    assert run.native.renamed_hits > 0


def test_judging_clauses_without_symmetry_takes_little_of_the_work():
    rng = random.Random(1)
    clauses = [c.clause(signed_shuffle(rng, range(1, 51))[:3]) for _ in range(120)]
    shortcuts = {"tables_in_search"}
    plain, run = (
        searched(c.Formula.of(50, clauses), tuning=tuning.replace(off=tuning.off | shortcuts))
        for tuning in (NEVER, TUNING)
    )
    assert plain.sums() == run.sums()
    assert plain.native.work < run.native.work < 1.03 * plain.native.work


def test_graphs_without_a_triangle_have_their_known_number():
    edge = {pair: v for v, pair in enumerate(combinations(range(10), 2), 1)}
    triangles = (combinations(each, 2) for each in combinations(range(10), 3))
    formula = c.Formula.of(45, [c.clause([-edge[pair] for pair in each]) for each in triangles])
    assert searched(formula, work=2e9).sums() == {0: 19213627145}


def test_circuits_keep_the_names_of_their_variables():
    run = searched(permutations(4), Circuits(16, range(1, 17)), ALWAYS)
    gates = run.gates()
    assert run.native.renamed_hits == 0
    assert [queries.count(gates, [v], Budget()) for v in range(1, 17)] == [6] * 16
