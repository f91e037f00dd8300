import math
import operator
import pickle
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import pytest

from fptkc.budget import Budget
from fptkc.circuit import GateList, Vtree, check_smooth, check_vtree, forget, queries
from fptkc.compiled import Circuit
from fptkc.errors import InputError, LimitError
from fptkc.modelling.model import Model

from circuits import (
    from_clauses,
    models_of,
    odd_parity,
    random_decisions,
    random_structured,
    random_vtree,
)
from truth import random_literal, value, weight


def cases(count=100):
    """A generator, a circuit, assumptions, and the models without and with them."""
    for seed in range(count):
        rng = random.Random(seed)
        n = rng.randint(1, 6)
        vtree = random_vtree(rng, range(1, n + 1)) if seed % 2 else None
        gates = random_structured(rng, vtree) if vtree else random_decisions(rng, n)
        assumed = [random_literal(rng, n) for _ in range(rng.randint(0, 3))]
        every = models_of(gates)
        yield rng, Circuit(gates, vtree=vtree), assumed, every, having(every, assumed)


def having(models, literals):
    return [model for model in models if all(value(x, model) for x in literals)]


def random_weights(rng, circuit, lowest):
    def draw():
        scale = rng.choice((1, 1, 2**64 - 1, 10**50))
        return Fraction(rng.randint(lowest, 4) * scale, rng.randint(1, 7))

    return {s * v: draw() for v in circuit.variables if rng.random() < 0.8 for s in (1, -1)}


def rows(models):
    return sorted(tuple(model.values()) for model in models)


def free(variables, **options):
    made = GateList()
    return Circuit(made.finish(variables, made.conjoin([])), **options)


def test_counts_and_models_match_enumeration():
    for rng, circuit, assumed, every, left in cases():
        assert circuit.count(assume=assumed) == len(left)
        assert circuit.count() == len(every)
        assert circuit.count(assume=assumed[1:]) == len(having(every, assumed[1:]))
        assert rows(circuit.models(assume=assumed)) == rows(left)
        assert rows(models_of(circuit.condition(assumed).gates)) == rows(left)
        counted = [random_literal(rng, len(circuit.variables)) for _ in range(4)]
        sizes = Counter(sum(value(x, model) for x in counted) for model in left)
        assert circuit.count_by_size(counted, assume=assumed) == [sizes[k] for k in range(5)]


def test_weighted_counts_match_enumeration_with_any_sign():
    for rng, circuit, assumed, _, left in cases():
        weights = random_weights(rng, circuit, rng.choice((0, -4)))
        total = sum(weight(model, weights) for model in left)
        assert circuit.weighted_count(weights, assume=assumed) == total
        estimate = circuit.weighted_count(weights, assume=assumed, exact=False)
        assert abs(Fraction(estimate) - total) <= abs(total) * Fraction(1, 10**14)
        if total:
            parts = {v: sum(weight(m, weights) for m in having(left, [v])) for v in left[0]}
            expected = {v: Fraction(part) / total for v, part in parts.items()}
            assert circuit.marginals(assume=assumed, weights=weights) == expected


def test_one_pass_gives_every_assertion_retraction_and_flip():
    for _, circuit, assumed, every, left in cases():
        counts = circuit.literal_counts(assume=assumed)
        assert counts.total == len(left)
        for literal in (s * v for v in circuit.variables for s in (1, -1)):
            assert counts.asserting(literal) == len(having(left, [literal]))
        for literal in assumed:
            others = [other for other in assumed if other != literal]
            assert counts.retracting(literal) == len(having(every, others))
            assert counts.flipping(literal) == len(having(every, [*others, -literal]))


def test_logical_queries_match_enumeration():
    for _, circuit, literals, every, left in cases():
        n = len(circuit.variables)
        assert circuit.is_consistent(assume=literals) == bool(left)
        assert circuit.is_valid() == (len(every) == 2**n)
        assert circuit.entails(literals) == all(any(value(x, m) for x in literals) for m in every)
        assert circuit.is_implied_by(literals) == (len(left) == free(n).count(assume=literals))


def test_optima_match_enumeration():
    for rng, circuit, assumed, _, left in cases():
        wanted = {random_literal(rng, len(circuit.variables)) for _ in range(4)}
        costs = [sum(not value(x, model) for x in wanted) for model in left]
        least = min(costs, default=None)
        assert circuit.minimum_cardinality(wanted, assume=assumed) == least
        cheapest = [model for model, cost in zip(left, costs, strict=True) if cost == least]
        assert rows(circuit.minimize(wanted, assume=assumed).models()) == rows(cheapest)
        weights = random_weights(rng, circuit, 0)
        best = circuit.most_probable(assume=assumed, weights=weights)
        assert best in (left or [None])
        assert all(weight(model, weights) <= weight(best, weights) for model in left)


def test_a_semiring_of_sets_yields_the_models():
    for _, circuit, _, every, _ in cases(40):
        found = circuit.evaluate(
            lambda variable, true: [{variable: true}],
            add=operator.add,
            multiply=lambda first, second: [a | b for a in first for b in second],
            zero=[],
            one=[{}],
        )
        assert rows(dict(sorted(model.items())) for model in found) == rows(every)


def test_smoothing_keeps_the_models_and_the_vtree():
    for _, circuit, _, every, _ in cases():
        gates = circuit.smooth().gates
        assert models_of(gates) == every
        assert not check_smooth(gates)
        assert not every or set(map(abs, gates.labels)) >= set(circuit.variables)
        assert not circuit.vtree or not check_vtree(gates, circuit.vtree)


@pytest.mark.parametrize(
    ("scale", "caution"), [(None, 0.0), (None, 1.0), (1, 0.1), (10**30, 0.0), (10**30, 1.0)]
)
def test_samples_follow_their_distribution(scale, caution):
    weights = {1: 3 * scale, -1: scale, 3: scale, -3: 2 * scale + 1} if scale else {}
    circuit = from_clauses([[1, 2, 3], [-1, 4], [-3, -4, 5]], [1, 2, 3, 4, 5, 6])
    models = having(models_of(circuit.gates), [-6])
    if caution:
        stream = queries.samples(circuit.smooth().gates, {**weights, 6: 0}, 1, Budget(), caution)
        drawn = Counter(tuple(map(bool, model)) for model in islice(stream, 6000))
    else:
        drawn = Counter(rows(circuit.sample(6000, seed=1, weights=weights, assume=[-6])))
    assert sorted(drawn) == rows(models)
    unit = Fraction(6000, sum(weight(model, weights) for model in models))
    pairs = [(drawn[tuple(model.values())], unit * weight(model, weights)) for model in models]
    # With 15 degrees of freedom, chi-squared exceeds 38 once in about 1,000 seeds.
    assert len(pairs) == 16
    assert sum((seen - expected) ** 2 / expected for seen, expected in pairs) < 38


def test_a_seed_fixes_the_samples():
    draws = [free(90).sample(3, seed=seed) for seed in (5, 5, -5, 10**5000, None, None)]
    assert draws[0] == draws[1]
    assert len(set(map(str, draws))) == 5


def test_the_worked_examples_of_the_paper():
    parity = odd_parity()
    assert (parity.count(), parity.count(assume="A ~B")) == (8, 2)
    counts = parity.literal_counts(assume="A ~B C")
    assert (counts.total, counts.asserting("D"), counts.asserting("~D")) == (1, 1, 0)
    assert [(counts.retracting(x), counts.flipping(x)) for x in ("A", "~B", "C")] == [(2, 1)] * 3
    assert parity.minimum_cardinality() == 1
    assert parity.minimize().count_by_size() == [0, 0, 0, 4, 0]
    chain = from_clauses([[-1, 2], [-2, 3]], "ABC").literal_counts()
    assert (chain.total, *map(chain.asserting, ("A", "~C", "B"))) == (4, 1, 1, 2)


@pytest.mark.parametrize("seed", range(12))
def test_long_weights_multiply_and_cancel_exactly(seed):
    rng = random.Random(seed)

    def draw():
        bits = rng.choice((63, 64, 128, 2048, 2112, 4100, 9000, 30000))
        return rng.choice((1, -1)) * rng.choice((2**bits - 1, 2**bits, rng.getrandbits(bits)))

    weights = {s * v: draw() for v in range(1, 7) for s in (1, -1)}
    expected = math.prod(weights[v] + weights[-v] for v in range(1, 7))
    assert free(6).weighted_count(weights) - expected == 0


def test_many_variables_stay_exact_and_lazy():
    circuit = free(20_000)
    assert circuit.count(assume=[1, -7]) >> 19_998 == 1
    assert len(set(rows(islice(circuit.models(), 3)))) == 3
    assert free(200).count_by_size() == [math.comb(200, k) for k in range(201)]
    assert set(free(300).marginals().values()) == {Fraction(1, 2)}


def test_an_estimate_has_an_unbounded_exponent():
    weights = {s * v: Fraction(5, 10**1001) for v in range(1, 2001) for s in (1, -1)}
    assert free(2000, weights=weights).weighted_count(exact=False) == Decimal("1e-2000000")
    assert str(free(2, multiplier=25).weighted_count(exact=False)) == "100"


def test_the_most_probable_model_is_chosen_by_exact_comparison():
    for sign in 1, -1:
        assert free(1).most_probable(weights={sign: 10**40 + 1, -sign: 10**40}) == {1: sign > 0}


def test_the_multiplier_scales_counts_and_not_probabilities():
    circuit = from_clauses([[1, 2]], "ab", multiplier=5)
    assert (circuit.count(), circuit.count(assume="a"), circuit.weighted_count()) == (15, 10, 15)
    assert (circuit.count_by_size(), circuit.literal_counts().asserting("a")) == ([0, 10, 5], 10)
    assert circuit.marginals()["a"] == Fraction(2, 3)
    assert circuit.is_implied_by("a")


def test_variables_of_the_model_serve_as_literals_even_after_pickling():
    model = Model()
    a, b = model.var("a"), model.var("b")
    gates = from_clauses([[1, 2]], "ab").gates
    circuit = Circuit(gates, names=model.theory().names, system=a.system)
    assert circuit.count(assume=[~a]) == 1
    assert list(pickle.loads(pickle.dumps(circuit)).models(assume=~b)) == [{"a": True, "b": False}]
    with pytest.raises(InputError, match="another system"):
        circuit.count(assume=[Model().var("a")])


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (lambda c: c.count(assume=[5]), "no variable 5"),
        (lambda c: c.marginals(assume="A ~A"), "count is 0"),
        (lambda c: c.sample(assume="A B C D"), "no model"),
        (lambda c: c.sample(-1), "whole number"),
        (lambda c: c.sample(weights={"A": -1, "~A": 2}), "negative"),
        (lambda c: c.most_probable(weights={"A": -1, "~A": 2}), "negative"),
        (lambda c: c.literal_counts().retracting("A"), "not among"),
    ],
)
def test_questions_without_an_answer_are_refused(query, message):
    with pytest.raises(InputError, match=message):
        query(odd_parity())


def test_gates_that_cannot_be_counted_are_refused():
    made = GateList()
    with pytest.raises(InputError, match="share variable 1"):
        Circuit(made.verbatim(1, made.conjoin(map(made.literal, (1, 1))))).count()
    with pytest.raises(InputError, match="vtree"):
        Circuit(odd_parity().gates, vtree=Vtree.right_linear([1, 3, 2, 4])).count()


def test_limits_hold_and_leave_the_circuit_usable():
    circuit = free(30_000)
    with pytest.raises(LimitError):
        circuit.marginals(memory="1M")
    with pytest.raises(LimitError):
        sum(1 for _ in circuit.models(timeout=0.05))
    assert circuit.count(assume=[1], memory="30M") >> 29_999 == 1


@pytest.mark.tight_memory
def test_a_long_chain_is_counted_and_sampled_without_keeping_every_value():
    # The values of all its gates would take over 100 MB.
    n, made = 30_000, GateList()
    even, odd = made.literal(-1), made.literal(1)
    for v in range(2, n + 1):
        even, odd = (
            made.disjoin([made.conjoin([made.literal(-v), a]), made.conjoin([made.literal(v), b])])
            for a, b in ((even, odd), (odd, even))
        )
    circuit = Circuit(made.finish(n, odd), vtree=Vtree.right_linear(range(n, 0, -1))).smooth()
    assert circuit.count(assume=[7], memory="40M") >> n - 2 == 1
    assert sum(circuit.sample(memory="40M")[0].values()) % 2 == 1
    assert sum(circuit.most_probable(weights={1: 0.5}, memory="40M").values()) % 2 == 1


@pytest.mark.parametrize("multiplier", [1, 2, 13])
def test_a_semiring_sees_the_multiplier_as_the_count_does(multiplier):
    either = from_clauses([[1, 2]], "ab", multiplier=multiplier)
    integers = {"add": operator.add, "multiply": operator.mul, "zero": 0, "one": 1}
    assert either.evaluate(lambda *_: 1, **integers) == 3 * multiplier


def test_forgetting_gives_the_right_count_or_a_refusal():
    outcomes = Counter()
    for rng, circuit, *_ in cases(400):
        keep = rng.randint(0, circuit.gates.variables)
        rest = Circuit(forget(circuit.gates, keep))
        expected = len({tuple(model.values())[:keep] for model in circuit.models()})
        assert rest.is_consistent() == bool(expected)
        try:
            assert rest.count() == expected
            outcomes["counted"] += 1
        except InputError:
            outcomes["refused"] += 1
    assert min(outcomes["counted"], outcomes["refused"]) > 10


@pytest.mark.parametrize(
    "query", ["count", "count_by_size", "weighted_count", "marginals", "sample", "models"]
)
def test_overlapping_gates_are_refused_whatever_is_made_of_them(query):
    either = Circuit(forget(from_clauses([[1, 3], [2, -3]], "abc").gates, 2))
    assert either.entails([1, 2])
    for circuit in (either, either.smooth(), pickle.loads(pickle.dumps(either))):
        with pytest.raises(InputError, match="two children of this OR"):
            getattr(circuit, query)()
