"""Forward checking on recovered domains, against enumeration and closed forms."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import plain_domains
import pytest

import fptkc
from fptkc import constraints as c
from fptkc._native.domains import Tree, vector_units
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.base import Form, Proposal, Status
from fptkc.engines.domains.branching import Choices, offers
from fptkc.engines.domains.engine import Domains
from fptkc.engines.domains.network import network_of
from fptkc.engines.question import Question
from fptkc.errors import InputError, LimitError
from fptkc.solve.answers import answer
from fptkc.tuning import TUNING

import readings
import truth
from algebras import algebra_of, listed, summed
from families import queens


def exactly_one(literals, as_clauses):
    if not as_clauses:
        return [c.linear([(1, x) for x in literals], [(1, 1)])]
    return [c.clause(literals), *(c.clause([-x, -y]) for x, y in combinations(literals, 2))]


def random_encoding(rng, variables=11):
    """Groups that may overlap, binary numbers, and every kind of constraint between them."""
    pool, parts, rules = list(range(1, variables + 1)), [], []
    rng.shuffle(pool)
    while pool:
        size = rng.randint(2, 4)
        part, pool = pool[:size], pool[size:]
        if parts and rng.random() < 0.3:
            part.append(abs(rng.choice(rng.choice(parts))))
        parts.append([v if rng.random() < 0.8 else -v for v in part])
        if rng.random() < 0.6:
            rules += exactly_one(parts[-1], rng.random() < 0.5)
            if rng.random() < 0.15:  # It is nearly a group.
                rules.pop()
    for _ in range(rng.randint(1, 6)):
        scope = list({abs(x) for part in rng.sample(parts, rng.choice((2, 2, 3))) for x in part})
        literals = [rng.choice((v, -v)) for v in scope]
        kind = rng.random()
        if kind < 0.3:
            rules.append(c.clause(literals))
        elif kind < 0.5:
            rules.append(c.clause([truth.random_literal(rng, variables) for _ in range(2)]))
        elif kind < 0.6:
            rules.append(c.clause([truth.random_literal(rng, variables) for _ in range(4)]))
        elif kind < 0.7:
            some = [truth.random_literal(rng, variables) for _ in range(3)]
            rules.append(c.linear([(1, x) for x in some], [rng.choice([(0, 1), (2, 3), (2, 2)])]))
        elif kind < 0.8:
            rules.append(c.guarded(literals[0], c.xor(literals[1:])))
        else:
            rules.append(c.linear([(rng.randint(1, 3), x) for x in literals], [(2, 9)]))
    return c.Formula.of(variables, rules)


def walked(
    formula, algebra, show=None, work=math.inf, cores=1, unit=0, beam=256, budget=None, **choice
):
    question, budget = Question(algebra).by(tuning=TUNING.replace(quantum=0)), budget or Budget()
    lists = choice.pop("lists", False) and show is not None
    network = network_of(formula, TUNING, budget, None if lists else show)
    network = (network.listing(show) if lists else network).replace(**choice)
    tree, owned = Tree(network, unit, budget), network.owned
    choices = Choices(tree, Form(formula, show), "", len(owned), owned.__getitem__)
    walk = next(offers(choices, beam, question, budget))
    while walk.advance(work, cores) is Status.RUNNING:
        assert 0 <= walk.progress < 1
        assert walk.forecast() >= 0
    return walk


def true_literals(model):
    return sorted(v if value else -v for v, value in model.items())


def test_a_network_has_the_formulas_models():
    rng, seen = random.Random(1), Counter()
    for _ in range(150):
        formula = random_encoding(rng, 9)
        if network := network_of(formula, TUNING, Budget()):
            models = sorted(map(true_literals, truth.models(formula)))
            assert sorted(map(sorted, plain_domains.models(network))) == models
            seen[bool(models)] += 1
    assert seen[True] > 60
    assert seen[False]


CHOICES = [{}, {"in_order": True}, {"lists": True}, {"lists": True, "looks": 3}]


@pytest.mark.parametrize("unit", range(len(vector_units())))
def test_weights_degrees_and_projections_agree_with_enumeration(unit):
    rng, counted = random.Random(unit), 0
    for _ in range(80):
        formula = random_encoding(rng, 10)
        if not network_of(formula, TUNING, Budget()):
            continue
        every = range(1, 11)
        show = frozenset(v for v in every if rng.random() < 0.5) if rng.random() < 0.5 else None
        shown = every if show is None else sorted(show)
        weighted = [v for v in shown if rng.random() < 0.5] * rng.randint(0, 1)
        weights = {x: Fraction(rng.randint(-3, 9), 4) for v in weighted for x in (v, -v)}
        algebra = algebra_of(weights, frozenset(list(shown)[: rng.choice((0, 0, 4))]))
        rows = {tuple((v, m[v]) for v in shown) for m in truth.models(formula)}
        way = rng.choice((30, math.inf)), rng.randint(1, 3), unit
        expected = summed(list(map(dict, rows)), algebra)
        for choice in CHOICES:
            walk = walked(formula, algebra, show, *way, beam=rng.choice((1, 4, 100)), **choice)
            assert listed(walk.value(algebra)) == expected
        counted += 1
    assert counted > 30


def colourings(rng, nodes, edges):
    """Those of a random graph in three colours, one-hot, and all their models by backtracking."""
    pairs = rng.sample(list(combinations(range(nodes), 2)), edges)
    rules = [rule for i in range(nodes) for rule in exactly_one(range(3 * i + 1, 3 * i + 4), False)]
    rules += [c.clause([-3 * a - k, -3 * b - k]) for a, b in pairs for k in (1, 2, 3)]
    rows = [()]
    for node in range(nodes):
        earlier = [a for a, b in pairs if b == node]
        rows = [(*r, k) for r in rows for k in range(3) if all(r[a] != k for a in earlier)]
    models = [{v + 1: row[v // 3] == v % 3 for v in range(3 * nodes)} for row in rows]
    return c.Formula.of(3 * nodes, rules), models


@pytest.mark.parametrize("choice", [{"looks": 2}, {"looks": 48}, {"in_order": True}], ids=str)
def test_each_choice_of_domain_answers_every_question(choice):
    rng = random.Random(str(choice))
    for edges in range(25, 30):
        formula, models = colourings(rng, 14, edges)
        for algebra in readings.questions(rng, 42, *readings.random_marks(rng, 42)):
            walk = walked(formula, algebra, None, 1e4, 2, len(vector_units()) - 1, 2, **choice)
            readings.assert_reading(walk.value(algebra), algebra, models, rng)


@pytest.mark.parametrize("seed", range(3))
def test_listing_counts_each_projection_once_with_its_marginals(seed):
    rng = random.Random(seed)
    formula, models = colourings(rng, 15, 22)
    show = frozenset(rng.sample(range(1, 46), 12))
    rows = list(map(dict, {tuple((v, model[v]) for v in show) for model in models}))
    assert 10 < len(rows) < len(models)
    weights = {x: Fraction(rng.randint(0, 5), 3) for v in sorted(show)[:5] for x in (v, -v)}
    for algebra in Exact(weights), Gradients(Exact(weights), show):
        walk = walked(formula, algebra, show, 1e4, 3, beam=3, lists=True, looks=seed * 4)
        found = walk.value(algebra)
        if algebra.reads == "sums":
            assert listed(found) == summed(rows, algebra)
        else:
            readings.assert_reading(found, algebra, rows, rng)


@pytest.mark.parametrize(("algebra", "lists"), [(Exact(), True), (ModelSets(24, [1, 5]), False)])
def test_only_sums_are_offered_a_listing(algebra, lists):
    question = Question(algebra).by(tuning=TUNING.replace(long_trial=0))
    pending = list(Domains(question, Budget()).offers(Form(ring(8, 3), frozenset({1, 5}))))
    for offer in pending:
        pending += offer.make() if isinstance(offer, Proposal) else ()
    assert any("listing" in getattr(offer, "reason", "") for offer in pending) == lists


def ring(nodes, colours):
    """The colourings of a cycle, one-hot."""
    x = [range(1 + i * colours, 1 + (i + 1) * colours) for i in range(nodes)]
    rules = [rule for node in x for rule in exactly_one(list(node), False)]
    rules += [c.clause([-a, -b]) for i in range(nodes) for a, b in zip(x[i - 1], x[i], strict=True)]
    return c.Formula.of(nodes * colours, rules)


@pytest.mark.parametrize("unit", range(len(vector_units())))
@pytest.mark.parametrize(("nodes", "colours"), [(21, 3), (8, 9), (7, 17), (5, 33), (4, 64)])
def test_each_width_of_lane_gives_the_chromatic_polynomial(unit, nodes, colours):
    expected = (colours - 1) ** nodes + (-1) ** nodes * (colours - 1)
    walk = walked(ring(nodes, colours), algebra_of(), work=1e5, cores=2, unit=unit)
    assert walk.sums() == {0: expected}


def latin_squares(n, as_clauses):
    x = {cell: number for number, cell in enumerate(product(range(n), repeat=3), 1)}
    lines = [
        [x[(*pair[:axis], i, *pair[axis:])] for i in range(n)]
        for axis in range(3)
        for pair in product(range(n), repeat=2)
    ]
    return c.Formula.of(n**3, [rule for line in lines for rule in exactly_one(line, as_clauses)])


@pytest.mark.parametrize("as_clauses", [False, True])
def test_an_option_may_stand_in_several_domains(as_clauses):
    walk = walked(latin_squares(5, as_clauses), algebra_of())
    assert walk.sums() == {0: 161280}
    assert 0.2 < walk.estimate / walk.work < 5


def test_the_cache_saves_work_and_keeps_a_permanent():
    n, rng = 8, random.Random(3)
    x = [list(range(1 + i * n, 1 + (i + 1) * n)) for i in range(n)]
    rules = [rule for line in [*x, *zip(*x, strict=True)] for rule in exactly_one(line, False)]
    entries = {v: rng.randint(1, 1 << 40) for row in x for v in row}
    algebra = algebra_of(
        {s * v: Fraction(w ** (s > 0)) for v, w in entries.items() for s in (1, -1)}
    )
    expected = sum(
        math.prod(entries[x[i][j]] for i, j in enumerate(order)) for order in permutations(range(n))
    )
    formula = c.Formula.of(n * n, rules)
    walk = walked(formula, algebra)
    assert walk.sums() == {0: expected}
    assert walk.work < 25 * math.factorial(n)


def test_constraints_on_three_domains_give_the_all_interval_series():
    system = fptkc.System()
    x, d = system.integers("x", 7, 0, 6), system.integers("d", 6, 1, 6)
    system.add(fptkc.all_different(x), fptkc.all_different(d))
    for i, a, b in product(range(6), range(7), range(7)):
        system.add((x[i] != a) | (x[i + 1] != b) | (d[i] == abs(a - b)))
    series = [p for p in permutations(range(7)) if len({abs(a - b) for a, b in pairwise(p)}) == 6]
    assert system.count(engine="domains") == len(series)


def test_rounded_weights_are_close():
    weights = {s * v: Fraction(v + s, 7) for v in range(2, 19) for s in (1, -1)}
    exact, rounded = (algebra_of(weights, exact=each) for each in (True, False))
    ratio = Fraction(walked(ring(6, 3), rounded).value(rounded)) / walked(ring(6, 3), exact).value(
        exact
    )
    assert abs(ratio - 1) < 1e-12


def test_a_system_may_ask_for_it():
    assert queens(9).count(engine="domains") == 352
    shares = queens(5).marginals(engine="domains")
    assert set(shares.values()) == {Fraction(1, 5)}


def test_a_circuit_of_single_bits_is_refused():
    system = fptkc.System()
    x = system.vars("x", 30)
    system.add(*(x[i] | x[i + 1] | ~x[i + 3] for i in range(27)))
    with pytest.raises(InputError, match="cannot take"):
        system.count(engine="domains")


def test_a_projection_may_cut_through_a_domain():
    # The last node shows only whether it has the first colour, and the three before it nothing.
    show = frozenset([*range(1, 25), 34])
    assert walked(ring(12, 3), algebra_of(), show).sums() == {0: 5 * 2**7}


def test_a_full_cache_makes_room():
    with Budget(memory="16M") as budget:
        assert walked(latin_squares(5, False), algebra_of(), budget=budget).sums() == {0: 161280}


def test_the_time_limit_stops_a_long_walk():
    with pytest.raises(LimitError, match="time"):
        queens(24).count(engine="domains", timeout=0.5)


@pytest.mark.parametrize("subtrees", [1, 3, 300])
def test_each_reading_agrees_with_enumeration(subtrees):
    rng, tuning = random.Random(subtrees), TUNING.replace(domains_beam=subtrees)
    for formula in (ring(4, 3), latin_squares(2, True), ring(3, 4)):
        n, models = formula.variables, truth.models(formula)
        for algebra in readings.questions(rng, n, *readings.random_marks(rng, n)):
            question = Question(algebra).by(engine="domains", tuning=tuning)
            readings.assert_reading(
                answer(formula, question, Budget(60)).value, algebra, models, rng
            )
