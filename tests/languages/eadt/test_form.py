import random
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import pytest
from affine import parsed, random_text, rows, truth_table

import fptkc
from fptkc import constraints as c
from fptkc.languages import compile_eadt

from truth import assignments, random_literal, value, weight

N = 6
EVERYTHING = list(assignments(N))


def trees(seed, count, gates=True):
    """Trees that no compiler tidied: with ORs, settled decisions and constant children."""
    rng = random.Random(seed)
    while count:
        with suppress(fptkc.InputError):
            tree = parsed(random_text(rng, N, 5 if gates else 4, gates))
            count -= 1
            yield tree, truth_table(tree), rng


def random_term(rng):
    return [random_literal(rng, N) for _ in range(rng.randint(0, 4))]


def having(models, term):
    return [model for model in models if all(value(literal, model) for literal in term)]


def test_the_queries_agree_with_truth_tables():
    for tree, models, rng in trees(1, 100):
        assert tree.is_valid() == (len(models) == 2**N)
        for term in ([], random_term(rng), random_term(rng)):
            expected = having(models, term)
            assert tree.count(assume=term) == len(expected)
            assert tree.is_consistent(assume=term) == bool(expected)
            assert rows(tree.models(assume=term)) == rows(expected)
            assert tree.entails(term) == all(any(value(x, m) for x in term) for m in models)
            assert tree.is_implied_by(term) == (expected == having(EVERYTHING, term))


def test_weighted_counts_agree_with_truth_tables():
    for tree, models, rng in trees(2, 80):
        weights = {
            literal: Fraction(rng.randint(-2, 5), rng.randint(1, 3))
            for variable in rng.sample(range(1, N + 1), 4)
            for literal in (variable, -variable)
        }
        term = random_term(rng)[:2]
        expected = sum(weight(model, weights) for model in having(models, term))
        assert tree.weighted_count(weights, assume=term) == expected


def test_a_long_xor_has_a_weighted_count():
    tree = compile_eadt(c.Formula.of(200, [c.xor(range(1, 201))]))
    weights = dict.fromkeys(range(1, 201), Fraction(1, 3))
    assert tree.weighted_count(weights) == (1 - Fraction(1, 3) ** 200) / 2
    assert tree.weighted_count(weights, exact=False) == Decimal("0.5")


def test_conditioning_and_negation_agree_with_truth_tables_and_stay_decomposable():
    for tree, models, rng in trees(3, 60):
        term = random_term(rng)
        others = [model for model in EVERYTHING if model not in models]
        for made, expected in (tree.condition(term), having(models, term)), (tree.negate(), others):
            assert truth_table(made) == expected
            assert made.count() == len(expected)
            assert made.is_affine_decomposable()
        assert tree.negate().size == tree.size


def test_restricting_frees_the_variables_and_stays_decomposable():
    for tree, models, rng in trees(7, 50):
        values = {v: rng.random() < 0.5 for v in rng.sample(range(1, N + 1), 2)}
        made = tree.restrict([v if true else -v for v, true in values.items()])
        assert truth_table(made) == [m for m in EVERYTHING if m | values in models]
        assert made.is_affine_decomposable()
    with pytest.raises(fptkc.InputError, match="both values"):
        tree.restrict([1, -1])


def test_operations_on_two_adts_agree_with_truth_tables():
    pairs = zip(trees(4, 40, gates=False), trees(5, 40, gates=False), strict=True)
    for (first, ours, _), (second, theirs, _) in pairs:
        both, either = first.conjoin(second), first.disjoin(second)
        assert truth_table(both) == [m for m in ours if m in theirs]
        assert truth_table(either) == [m for m in EVERYTHING if m in ours or m in theirs]
        assert first.implies(second) == all(m in theirs for m in ours)
        assert first.is_equivalent(second) == (ours == theirs)
        assert first.is_equivalent(either) == all(m in ours for m in theirs)
        assert both.implies(either)
        assert both.is_equivalent(second.negate().disjoin(first.negate()).negate())


def test_forgetting_agrees_with_truth_tables():
    for tree, models, rng in trees(6, 40, gates=False):
        gone = rng.sample(range(1, N + 1), rng.randint(1, 2))
        blank = dict.fromkeys(gone)
        kept = [model | blank for model in models]
        assert truth_table(tree.forget(gone)) == [m for m in EVERYTHING if m | blank in kept]


@pytest.mark.parametrize("operation", ["conjoin", "disjoin", "implies", "is_equivalent"])
def test_hard_operations_refuse_gates_and_other_variables(operation):
    gated, plain = parsed("eadt 1 2;A 2;D 1;F;T;D 2;F;T"), parsed("eadt 1 2;T")
    for first, second in (gated, plain), (plain, gated):
        with pytest.raises(fptkc.InputError, match='language="adt"'):
            getattr(first, operation)(second)
    with pytest.raises(fptkc.InputError, match="differ in their variables"):
        getattr(plain, operation)(parsed("eadt 1 3;T"))
    with pytest.raises(fptkc.InputError, match="not a str"):
        getattr(plain, operation)("a")


def test_forgetting_refuses_gates():
    with pytest.raises(fptkc.InputError, match='language="adt"'):
        parsed("eadt 1 2;O 2;D 1;F;T;D 2;F;T").forget(1)


def test_a_decision_with_equal_branches_stays_if_a_gate_needs_it():
    gate = "A 2;D 1;F;T;D 2;F;T"
    tree = parsed(f"eadt 1 5;D 1 3 5;F;D 2 4 5;F;D 5;{gate};{gate}").condition([])
    assert tree.is_affine_decomposable()
    assert tree.count(assume=[3, 4]) == 1


def test_counts_beyond_a_machine_word_are_exact():
    triples = [c.clause([i, i + 1, i + 2]) for i in range(1, 300, 3)]
    tree = compile_eadt(c.Formula.of(310, triples))
    assert tree.count() == 7**100 * 2**10
    assert tree.negate().count(assume=[-1, 310]) == 2**308 - 3 * 7**99 * 2**9


def test_nodes_and_edges_carry_names_and_branches():
    tree = parsed("eadt 1 3;vars a b c;D 1 2;F;O 1;D 3;T;F")
    labels = ["a ^ b", "false", "or", "c", "true", "false"]
    assert [label for _, _, label in tree.nodes()] == labels
    assert list(tree.edges()) == [(0, 1, False), (0, 2, True), (2, 3, None), (3, 4, 0), (3, 5, 1)]
    assert repr(tree) == "<EADT: 3 variables, 6 nodes, size 8>"


def test_a_tree_gives_probabilities_and_refuses_what_it_cannot_answer():
    tree = compile_eadt(fptkc.parse("vars a b c d\na ^ b ^ c\nc | d"))
    assert tree.probability("c", given="~a") == Fraction(2, 3)
    for options in ({"assume": "a + b <= 1"}, {"show": "a"}, {"engine": "search"}):
        with pytest.raises(fptkc.InputError, match="only literals"):
            tree.weighted_count(**options)
