import itertools
import pickle
import random
import sys

import pytest
from affine import rows, truth_table

import fptkc
from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.languages import compile_eadt, compile_obdd_and
from fptkc.languages.base import theory_of
from fptkc.languages.eadt import compiling

from truth import assignments, models, random_formula, random_literal, value

SUBSETS = {
    "eadt": {"eadt", "adt", "edt", "dt"},
    "adt": {"adt", "dt"},
    "edt": {"edt", "dt"},
    "dt": {"dt"},
}
SETTINGS = [("eadt", 1), ("eadt", 2), ("eadt", 4), ("adt", 3), ("edt", 2), ("dt", 2)]


@pytest.fixture(params=[1, 1000], ids=["with a solver", "without"])
def compiled(request, monkeypatch):
    monkeypatch.setattr(compiling, "_SOLVER_FROM", request.param)

    def compiled(source, **options):
        theory, _ = theory_of(source)
        return compiling.compile_source(theory, Budget(), **options)

    return compiled


def check(tree, expected, rng):
    assert rows(truth_table(tree)) == rows(expected)
    assert tree.is_affine_decomposable()
    assert tree.count() == len(expected)
    for _ in range(3):
        term = [random_literal(rng, len(tree.variables)) for _ in range(rng.randint(1, 3))]
        assert tree.count(assume=term) == sum(all(value(x, m) for x in term) for m in expected)


def sparse_formula(rng, variables=8):
    """Short clauses and XORs of neighbours, so that components arise below decisions."""
    constraints = []
    for _ in range(rng.randint(3, 9)):
        first = rng.randint(1, variables - 3)
        scope = [rng.choice((v, -v)) for v in rng.sample(range(first, first + 4), 3)]
        kinds = [c.clause(scope), c.clause(scope[:2]), c.guarded(scope[0], c.xor(scope[1:]))]
        constraints.append(c.xor(scope) if rng.random() < 0.1 else rng.choice(kinds))
    return c.Formula.of(variables, constraints)


@pytest.mark.parametrize(("language", "size"), SETTINGS)
def test_every_kind_of_constraint_compiles_to_an_equivalent_tree(compiled, language, size):
    rng = random.Random(f"{language}{size}")
    for _ in range(20):
        formula, expected = random_formula(rng, 7, 6)
        tree = compiled(formula, language=language, clause_size=size)
        assert tree.language in SUBSETS[language]
        check(tree, expected, rng)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_components_below_affine_decisions_stay_independent(compiled, size):
    rng, languages = random.Random(size), set()
    for _ in range(10):
        formula = sparse_formula(rng)
        tree = compiled(formula, clause_size=size)
        languages.add(tree.language)
        check(tree, models(formula), rng)
    assert "eadt" in languages


@pytest.mark.parametrize(("language", "size"), SETTINGS)
def test_helpers_are_quantified_away(compiled, language, size):
    rng = random.Random(f"helpers{language}{size}")
    for _ in range(15):
        formula, found = random_formula(rng, 8, 6)
        visible = rng.randint(1, formula.variables)
        shown = {tuple(model.values())[:visible] for model in found}
        tree = compiled(Theory(formula, visible), language=language, clause_size=size)
        check(tree, [dict(enumerate(row, 1)) for row in shown], rng)


def test_a_nested_system_negates_over_its_own_variables():
    system = fptkc.parse("vars ok a b c d\nok -> (a <-> b & c) | (a + c + d >= 2)")
    assert system.theory().formula.variables > 5
    tree = compile_eadt(system)
    everything = itertools.product((False, True), repeat=5)
    failing = [r for r in everything if r[0] and r[1] != (r[2] and r[3]) and r[1] + sum(r[3:]) < 2]
    assert tree.variables == ("ok", "a", "b", "c", "d")
    assert rows(tree.negate().models()) == failing


def test_a_definition_that_nothing_reads_any_more_is_not_expanded():
    system = fptkc.System()
    a, b, x = system.var("a"), system.var("b"), system.vars("x", 60)
    system.add(a | (b & (sum(x) == 30)), a)
    assert compile_eadt(system, timeout=10).count() == 2**61


def test_a_kind_that_cannot_merge_variables_is_spelled_out():
    class NotAllEqual(c.Constraint):
        kind, variables, states = "mixed", (1, 2, 3), 4
        conditioned = renamed = None

        def element(self, position, true):
            return 1 << true

        def combine(self, first, second):
            return first | second

        def accepts(self, state):
            return state == 3

    tree = compile_eadt(c.Formula.of(3, [NotAllEqual()]))
    assert rows(tree.models()) == rows(m for m in assignments(3) if 0 < sum(m.values()) < 3)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_clause_size_bounds_the_decision_that_the_compiler_makes_up(size):
    clauses = [c.clause([1, 2, 3, 4, 5]), c.clause([-1, -2, -3, -4, -5])]
    tree = compile_eadt(c.Formula.of(5, clauses), clause_size=size)
    assert next(tree.nodes())[2] == " ^ ".join("123"[:size])
    assert tree.count() == 30


def circular_bit_shift(m):
    """In CNF: x is y rotated by the number that the first m variables spell."""
    n, clauses = 2**m, []
    for shift, j, sign in itertools.product(range(n), range(n), (1, -1)):
        another = [-bit - 1 if shift >> bit & 1 else bit + 1 for bit in range(m)]
        x, y = m + 1 + j, m + 1 + n + (j + shift) % n
        clauses.append(c.clause([*another, sign * x, -sign * y]))
    return c.Formula.of(m + 2 * n, clauses)


def test_the_circular_bit_shift_is_quadratic_as_an_adt_and_exponential_as_an_robdd():
    for m in range(1, 5):
        n, tree = 2**m, compile_eadt(circular_bit_shift(m), language="adt")
        assert tree.count() == n * 2**n
        assert tree.size <= 4 * n**2 + 4 * n
    for order in (lambda m: ()), (lambda m: range(1, m + 1)):
        for m in range(1, 4):
            diagram = compile_obdd_and(circular_bit_shift(m), bound=0, order=order(m))
            assert diagram.count() == 2**m * 2**2**m
            assert len(diagram) > 2**2**m


def test_xors_enter_whole():
    xors = [c.xor(range(first, first + 50)) for first in range(1, 31)]
    tree = compile_eadt(c.Formula.of(80, xors))
    assert sum(kind == "decision" for _, kind, _ in tree.nodes()) == 30
    assert tree.count() == 2**50


def test_components_make_an_eadt_exponentially_smaller_than_an_adt():
    def size(pairs, language):
        clauses = [c.clause([-2 * i - 1, -2 * i - 2]) for i in range(pairs)]
        return compile_eadt(c.Formula.of(2 * pairs, clauses), language=language).size

    assert size(8, "eadt") == 2 * size(4, "eadt")
    assert size(8, "adt") > 15 * size(4, "adt")


def test_a_tree_deeper_than_the_recursion_limit_works():
    n = 2 * sys.getrecursionlimit()
    tree = pickle.loads(pickle.dumps(compile_eadt(c.Formula.of(n, [c.clause(range(1, n + 1))]))))
    assert tree.count() == 2**n - 1
    assert tree.weighted_count({1: 0.5}, assume=range(-n, -1)) == 0.5
    assert rows(tree.negate().models()) == [(False,) * n]
    assert tree.condition([-n]).count() == 2 ** (n - 1) - 1
    assert tree.forget(n).is_valid()
    assert tree.disjoin(tree.negate()).is_valid()
    assert len(list(tree.edges())) == 2 * n


@pytest.mark.parametrize(
    ("constraints", "variables", "count"),
    [([], 0, 1), ([], 3, 8), ([c.clause([])], 2, 0), ([c.xor([1, 2]), c.xor([1, -2])], 2, 0)],
)
def test_degenerate_formulas_become_leaves(constraints, variables, count):
    tree = compile_eadt(c.Formula.of(variables, constraints))
    assert (tree.size, tree.count(), len(list(tree.models()))) == (0, count, count)


def test_an_exponential_tree_meets_the_time_limit():
    rng = random.Random(0)
    knapsack = c.linear([(rng.getrandbits(50), v) for v in range(1, 61)], [(0, 15 << 50)])
    with pytest.raises(fptkc.LimitError, match="compiling to DT"):
        compile_eadt(c.Formula.of(60, [knapsack]), language="dt", timeout=0.1)


def test_components_that_recur_beside_ones_without_a_model_keep_their_counts(compiled):
    rng = random.Random(1)
    for _ in range(25):
        constraints = []
        for first in range(1, 14):
            for _ in range(rng.randint(1, 3)):
                scope = [rng.choice((v, -v)) for v in rng.sample(range(first, first + 4), 3)]
                constraints.append(c.xor(scope) if rng.random() < 0.15 else c.clause(scope))
        formula = c.Formula.of(16, constraints)
        assert compiled(formula).count() == compile_obdd_and(formula).count()


@pytest.mark.parametrize("options", [{"language": "bdd"}, {"clause_size": 0}, {"clause_size": 1.5}])
def test_bad_options_are_refused(options):
    with pytest.raises(fptkc.InputError, match=next(iter(options))):
        compile_eadt(c.Formula.of(1, []), **options)


@pytest.mark.parametrize("language", ["eadt", "adt"])
def test_at_most_ones_compile_alone_and_below_other_decisions(compiled, language):
    rng = random.Random(11)
    for _ in range(60):
        literals = [rng.choice((-1, 1)) * v for v in rng.sample(range(1, 9), rng.randint(2, 8))]
        n = len(literals)
        allowed = rng.choice([(0, 1), (1, 1), (n - 1, n), (n - 1, n - 1)])
        others = list(sparse_formula(rng))[: rng.randint(0, 2)]
        formula = c.Formula.of(8, [c.linear([(1, x) for x in literals], [allowed]), *others])
        check(compiled(formula, language=language, clause_size=4), models(formula), rng)
