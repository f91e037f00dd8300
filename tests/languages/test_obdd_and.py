import itertools
import math
import pickle
import random
from fractions import Fraction
from functools import cache

import pytest

import fptkc
from fptkc import constraints as c
from fptkc.circuit import check_decomposable, check_deterministic
from fptkc.constraints.theory import Theory
from fptkc.languages import compile_obdd_and

from circuits import models_of
from truth import assignments, random_formula, random_literal, value, weight

BOUNDS = (0, 1, 2, 3, math.inf)
N = 6
ROWS = list(assignments(N))


def keys(models):
    return {tuple(model.values()) for model in models}


def tabled(models, like):
    """The diagram of these models, from one table, in the order and at the bound of another."""
    n = len(like.variables)
    formula = c.Formula.of(n, [c.table(range(1, n + 1), list(keys(models)))])
    return compile_obdd_and(formula, bound=like.bound, order=like.order)


def random_diagram(rng):
    """Short statements, so that many subfunctions decompose."""
    formula, _ = random_formula(rng, N, statements=4, longest=rng.choice([2, 3, 5]))
    formula = formula.extended((), N - formula.variables)
    order = rng.sample(range(1, N + 1), rng.choice([0, 2, N]))
    models = [row for row in ROWS if all(k.holds(row) for k in formula)]
    return compile_obdd_and(formula, bound=rng.choice(BOUNDS), order=order), models


def by_definition(models, order, bound):
    """Definition 4 by brute force, as nested tuples. A function is a set of sets of literals."""

    def project(rows, variables):
        return frozenset(frozenset(x for x in row if abs(x) in variables) for row in rows)

    @cache
    def node(rows):
        if not rows:
            return "false"
        scope = {abs(x) for x in next(iter(rows))}
        scope = {v for v in scope if 2 * len(project(rows, scope - {v})) != len(rows)}
        rows, left, blocks = project(rows, scope), set(scope), []
        for size in range(1, len(scope) + 1):
            for block in map(set, itertools.combinations(scope, size)):
                product = len(project(rows, block)) * len(project(rows, scope - block))
                if block <= left and product == len(rows):
                    blocks.append(block)
                    left -= block
        large = set().union(*(block for block in blocks if len(block) > bound))
        blocks = [block for block in blocks if len(block) <= bound] + [large] * bool(large)
        if len(blocks) != 1:
            return frozenset(node(project(rows, block)) for block in blocks) or "true"
        v = min(scope, key=order.index)
        return v, *(node(frozenset(row - {x} for row in rows if x in row)) for x in (-v, v))

    return node(frozenset(frozenset(v if m[v] else -v for v in m) for m in models))


def nested(diagram):
    edges, made = list(diagram.edges()), {}
    for number, kind, label in reversed(list(diagram.nodes())):
        below = {(value, made[child]) for parent, child, value in edges if parent == number}
        if kind == "decision":
            made[number] = int(label), dict(below)[False], dict(below)[True]
        else:
            made[number] = frozenset(child for _, child in below) or label
    assert len(set(made.values())) == len(diagram) and len(edges) == diagram.size
    return made[0]


def equation_one(n, j):
    chains = (c.xor(range(k, k + (j + 2) * n, n), odd=j % 2 == 1) for k in range(1, n + 1))
    return c.Formula.of((j + 2) * n, chains)


def test_the_compiler_gives_the_one_diagram_that_the_definition_allows():
    rng = random.Random(1)
    for _ in range(150):
        diagram, models = random_diagram(rng)
        assert nested(diagram) == by_definition(models, diagram.order, diagram.bound)
        assert diagram == tabled(models, diagram)
        assert hash(diagram) == hash(tabled(models, diagram))


def test_queries_agree_with_truth_tables():
    rng = random.Random(3)
    for _ in range(60):
        diagram, models = random_diagram(rng)
        term = [random_literal(rng, N) for _ in range(rng.randint(0, 4))]
        cube = [row for row in ROWS if all(value(x, row) for x in term)]
        within = [row for row in models if row in cube]
        assert diagram.count() == len(models)
        assert diagram.count(assume=term) == len(within)
        assert sorted(tuple(m.values()) for m in diagram.models(assume=term)) == sorted(
            keys(within)
        )
        assert diagram.is_consistent(assume=term) == bool(within)
        assert diagram.is_valid() == (models == ROWS)
        assert diagram.entails(term) == all(any(value(x, row) for x in term) for row in models)
        assert diagram.is_implied_by(term) == (within == cube)
        weights = {1: Fraction(1, 3), -1: 2, 4: 5, -4: -1}
        assert diagram.weighted_count(weights) == sum(weight(row, weights) for row in models)
        sizes = [sum(row.values()) for row in models]
        assert diagram.count_by_size() == [sizes.count(k) for k in range(N + 1)]
        if models:
            assert diagram.marginals()[2] == Fraction(sum(row[2] for row in models), len(models))
            assert keys(diagram.sample(3, seed=1)) <= keys(models)
        gates = diagram.to_circuit().gates
        assert models_of(gates) == models
        assert not check_decomposable(gates) and not check_deterministic(gates)


def test_transformations_of_one_diagram_give_the_canonical_result():
    rng = random.Random(4)
    for _ in range(60):
        diagram, models = random_diagram(rng)
        values = {v: rng.random() < 0.5 for v in rng.sample(range(1, N + 1), rng.randint(0, 3))}
        restricted = [row for row in ROWS if row | values in models]
        assert diagram.restrict(values) == tabled(restricted, diagram)
        assert diagram.condition(values) == tabled([m for m in models if m | values == m], diagram)
        assert diagram.negate() == tabled([row for row in ROWS if row not in models], diagram)
        shadows = keys(model | values for model in models)
        freed = [row for row in ROWS if keys([row | values]) <= shadows]
        assert diagram.forget(list(values)) == tabled(freed, diagram)
        bound = rng.choice(BOUNDS)
        moved = (diagram.decompose if bound > diagram.bound else diagram.convert_down)(bound)
        assert moved.bound == bound and moved == tabled(models, moved)
        order = tuple(rng.sample(range(1, N + 1), N))
        moved = diagram.reorder(order)
        assert moved.order == order and moved == tabled(models, moved)
        assert moved.is_equivalent(diagram) and diagram.is_equivalent(moved.convert_down())


def test_two_diagrams_combine_whatever_their_orders_and_bounds():
    rng = random.Random(5)
    for _ in range(60):
        (first, ones), (second, others) = random_diagram(rng), random_diagram(rng)
        both = first.conjoin(second)
        assert both == tabled([row for row in ones if row in others], first)
        assert first.disjoin(second) == tabled(ones + others, first)
        assert first.implies(second) == (keys(ones) <= keys(others))
        assert first.is_equivalent(second) == (ones == others)
        assert both.implies(second)


def test_helper_variables_never_show():
    rng = random.Random(6)
    for _ in range(60):
        formula, models = random_formula(rng, 5, statements=2)
        visible = formula.variables
        for helper in range(visible + 1, visible + 4):
            inputs = [random_literal(rng, helper - 1) for _ in range(3)]
            body = rng.choice([c.clause, c.xor])(inputs)
            formula = formula.extended(c.reified(helper, body), 1)
            models = [model | {helper: body.holds(model)} for model in models]
        last = c.clause([random_literal(rng, visible), visible + 2, -visible - 3])
        shown = [{v: m[v] for v in range(1, visible + 1)} for m in models if last.holds(m)]
        diagram = compile_obdd_and(Theory(formula.extended([last]), visible), bound=1)
        assert len(diagram.order) == visible and diagram == tabled(shown, diagram)


@pytest.mark.parametrize("j", [0, 1, 2])
def test_equation_one_is_linear_at_the_next_bound_and_exponential_at_its_own(j):
    above = []
    for n in range(2, 8):
        order = range(1, (j + 2) * n + 1)
        diagram = compile_obdd_and(equation_one(n, j), bound=j + 1, order=order)
        above.append(diagram.size)
        labels = [label for _, _, label in diagram.convert_down(j).nodes()]
        assert labels.count(str(n + 1)) == 2**n
    assert len({after - before for before, after in itertools.pairwise(above)}) == 1


def test_compiling_and_conjoining_never_build_the_plain_diagram():
    n = 100
    chains, order = list(equation_one(n, 1)), range(1, 3 * n + 1)
    whole, even, odd = (
        compile_obdd_and(c.Formula.of(3 * n, part), bound=2, order=order, timeout=20)
        for part in (chains, chains[::2], chains[1::2])
    )
    assert even.conjoin(odd, timeout=20) == whole
    assert whole.count() == 4**n


def test_deep_diagrams_need_no_recursion():
    n = 1100
    path = c.Formula.of(n, (c.clause([-v, -v - 1]) for v in range(1, n)))
    diagram = compile_obdd_and(path, order=range(1, n + 1))
    fibonacci = [1, 2]
    while len(fibonacci) <= n:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    plain = diagram.convert_down()
    assert plain.count() == fibonacci[n] and plain.decompose() == diagram
    assert diagram.condition([-n]).count() == fibonacci[n - 1]
    assert plain.conjoin(plain.negate()).count() == 0
    assert pickle.loads(pickle.dumps(diagram)) == diagram


def test_a_threshold_with_huge_weights_has_a_small_diagram():
    terms = [(10**30 + 2**v, v) for v in range(1, 42)]
    diagram = compile_obdd_and(c.Formula.of(41, [c.linear(terms, [(21 * 10**30, 10**40)])]))
    assert diagram.count() == 2**40 and len(diagram) < 600


@pytest.mark.parametrize("limits", [{"timeout": 0.1}, {"timeout": 5, "memory": "1M"}])
def test_an_exploding_conversion_meets_the_limits(limits):
    diagram = compile_obdd_and(equation_one(40, 0), order=range(1, 81))
    with pytest.raises(fptkc.LimitError):
        diagram.convert_down(**limits)


def test_a_system_lends_its_names_weights_and_variables():
    system = fptkc.parse("vars a b c\n(a & b) | (~a & c)\nweight a 0.25")
    diagram = compile_obdd_and(system, order="a c")
    assert diagram.order == ("a", "c", "b") and diagram.variables == ("a", "b", "c")
    assert diagram.count(assume=[system["a"], "~c"]) == 1
    assert diagram.weighted_count(assume="a") == Fraction(1, 2)
    assert pickle.loads(pickle.dumps(diagram)).count(assume=[~system["b"]]) == 1
    assert diagram.condition("a ~a").count() == 0


def test_no_variables_make_a_constant():
    assert compile_obdd_and(c.Formula.of(0, [])).count() == 1
    assert nested(compile_obdd_and(c.Formula.of(0, [c.clause([])]))) == "false"


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda s, d: compile_obdd_and(s, bound=-1), "whole number"),
        (lambda s, d: compile_obdd_and(s, bound=1.5), "whole number"),
        (lambda s, d: compile_obdd_and(s, order="a a"), "once each"),
        (lambda s, d: compile_obdd_and("a | b"), "System or a Formula"),
        (lambda s, d: compile_obdd_and(fptkc.parse("a | b\nshow a")), "projection"),
        (lambda s, d: d.decompose(0), "use convert_down"),
        (lambda s, d: d.convert_down(2), "use decompose"),
        (lambda s, d: d.restrict("a ~a"), "its negation"),
        (lambda s, d: d.conjoin(s), "another ObddAnd"),
        (lambda s, d: d.conjoin(compile_obdd_and(fptkc.parse("b | a"))), "differ in their"),
    ],
)
def test_misuse_is_refused(misuse, cause):
    system = fptkc.parse("a | b")
    with pytest.raises(fptkc.InputError, match=cause):
        misuse(system, compile_obdd_and(system, bound=1))


def test_a_diagram_answers_the_questions_of_a_circuit():
    diagram = compile_obdd_and(fptkc.parse("vars a b c d\na ^ b ^ c\nc | d"))
    assert diagram.count(assume="a + b <= 1") == 4
    assert diagram.count(show="a b") == 4
    assert diagram.count_by_size() == [0, 1, 3, 1, 1]  # c; ad, bd and cd; abc; abcd
    assert diagram.minimum("a + b + c + d")[:2] == (1, 1)
