"""Every question against enumeration, asked of a system on each engine and of its circuit."""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import fptkc
from fptkc import InputError, engines
from fptkc import constraints as c
from fptkc.constraints.theory import Theory

import truth


class Case:
    """A random system with options, and the rows that they leave."""

    def __init__(self, rng, way):
        formula, models = truth.random_formula(rng, 7, 4)
        n = formula.variables
        if way not in ("auto", "circuit", "compile", "dp", "search") and rng.random() < 0.8:
            terms = [(rng.randint(1, 4), v) for v in range(1, n + 1)]
            kinds = c.xor(range(1, n + 1), True), c.modulo(terms, 5, [(1, 1)])
            formula = c.Formula.of(n, [rng.choice([*kinds, c.linear(terms, [(n, n)])])])
            models = truth.models(formula)
        self.rng, self.factor, self.shown = rng, rng.choice((1, 1, 3)), list(range(1, n + 1))
        weighed = [v for v in self.shown if rng.random() < 0.6] * (rng.random() < 0.6)
        self.weights = {x: Fraction(rng.randint(0, 6), 3) for v in weighed for x in (v, -v)}
        self.system = fptkc.System.from_theory(
            Theory(formula, n, weights=self.weights, multiplier=self.factor)
        )
        self.options = {"jobs": 1} | ({} if way == "circuit" else {"engine": way})
        if rng.random() < 0.5:
            self.options["assume"], holds = self.condition()
            models = list(filter(holds, models))
        if way != "compile" and rng.random() < 0.4:
            self.shown = self.options["show"] = sorted(rng.sample(self.shown, rng.randint(1, n)))
        distinct = sorted({tuple(model[v] for v in self.shown) for model in models})
        self.rows = [dict(zip(self.shown, row, strict=True)) for row in distinct]
        self.asked = self.system.compile() if way == "circuit" else self.system
        self.total = self.weigh(self.rows)

    def weigh(self, rows, changes=None):
        return sum(truth.weight(row, self.weights | (changes or {})) for row in rows)

    def condition(self):
        p, q, r = (self.rng.choice(self.shown) for _ in range(3))
        a, b, d = (self.system[v] for v in (p, q, r))
        return self.rng.choice(
            [
                (~a, lambda m: not m[p]),
                (a | ~b, lambda m: m[p] or not m[q]),
                (a + b + 2 * d <= 2, lambda m: m[p] + m[q] + 2 * m[r] <= 2),
                ((a & b) | (~a & d), lambda m: m[q] if m[p] else m[r]),
                ((a & ~b) ^ (b + d == 1), lambda m: (m[p] > m[q]) != (m[q] + m[r] == 1)),
            ]
        )

    def cost(self):
        unit = self.rng.choice((1, 1, 7, 10**8, 10**20))
        terms = {v: self.rng.randint(-3, 3) * unit + self.rng.randint(0, 1) for v in self.shown}
        linear = sum(k * self.system[v] for v, k in terms.items()) - 4
        extra, holds = self.condition()

        def value(m):
            return sum(k * m[v] for v, k in terms.items()) - 4

        return self.rng.choice(
            [
                (linear, value),
                (linear - 5 * extra, lambda m: value(m) - 5 * holds(m)),
                (linear % 3, lambda m: value(m) % 3),
                (extra, holds),
                (6, lambda m: 6),
            ]
        )


def counts(case):
    asked, options = case.asked, case.options
    assert asked.count(**options) == len(case.rows) * case.factor
    assert asked.weighted_count(**options) == case.total * case.factor
    sizes = Counter(sum(row.values()) for row in case.rows)
    expected = [sizes[k] * case.factor for k in range(len(case.shown) + 1)]
    assert asked.count_by_size(**options) == expected


def chances(case):
    if not case.total:
        with pytest.raises(InputError, match=r"the count is 0|use the engine auto"):
            case.asked.marginals(**case.options)
        return
    rows = case.rows
    expected = {v: Fraction(case.weigh(r for r in rows if r[v]), case.total) for v in case.shown}
    assert case.asked.marginals(**case.options) == expected
    assert case.asked.marginals(exact=False, **case.options) == pytest.approx(expected, rel=1e-12)
    (event, happens), (given, holds) = case.condition(), case.condition()
    if whole := case.weigh(filter(holds, rows)):
        part = case.weigh(row for row in rows if holds(row) and happens(row))
        assert case.asked.probability(event, given=given, **case.options) == Fraction(part, whole)


def gradients(case):
    literals = [x for v in case.shown for x in (v, -v)]
    expected = {x: case.weigh(case.rows, {x: 1, -x: 0}) * case.factor for x in literals}
    found = case.asked.gradient(**case.options)
    assert (dict(found), found.total) == (expected, case.total * case.factor)
    assert dict(case.asked.gradient(exact=False, **case.options)) == pytest.approx(expected)


def models(case):
    listed = case.asked.models(**case.options)
    assert sorted(listed, key=lambda row: list(row.values())) == case.rows
    best = case.asked.most_probable(**case.options)
    assert best in (case.rows or [None])
    assert not best or case.weigh([best]) == max(case.weigh([row]) for row in case.rows)


def samples(case):
    if not case.total:
        with pytest.raises(InputError, match=r"no model of positive weight|use the engine auto"):
            case.asked.sample(**case.options)
        return
    drawn = case.asked.sample(600, seed=1, **case.options)
    assert drawn == case.asked.sample(600, seed=1, **case.options | {"jobs": 2})
    seen = Counter(tuple(row.items()) for row in drawn)
    for row in case.rows:
        mean = 600 * case.weigh([row]) / case.total
        assert abs(seen.pop(tuple(row.items()), 0) - mean) <= 5 * math.sqrt(mean) + 3 * (mean > 0)
    assert not seen


def optima(case):
    cost, value = case.cost()
    values = list(map(value, case.rows))
    for ask, pick in ((case.asked.minimum, min), (case.asked.maximum, max)):
        best = ask(cost, **case.options)
        assert (best is None) == (not values)
        if best:
            assert best[:2] == (pick(values), values.count(pick(values)) * case.factor)
            assert values[case.rows.index(best.model)] == best.value


def distributions(case):
    (first, f), (second, g) = case.cost(), case.cost()
    assert case.asked.distribution(first, **case.options) == Counter(
        map(f, case.rows * case.factor)
    )
    expected = Counter()
    for row in case.rows:
        expected[f(row), g(row)] += case.weigh([row]) * case.factor
    found = case.asked.distribution(first, second, weights=case.weights, **case.options)
    assert list(found.items()) == sorted((+expected).items())


@pytest.mark.parametrize("way", ["auto", "circuit", "compile", *engines.MODULES])
@pytest.mark.parametrize(
    "check", [counts, chances, gradients, models, samples, optima, distributions]
)
def test_each_question_agrees_with_enumeration(check, way):
    rng, taken = random.Random(f"{check.__name__} {way}"), 0
    for _ in range(20):
        try:
            check(Case(rng, way))
            taken += 1
        except InputError as error:
            assert way in engines.MODULES and "use the engine auto" in str(error)
    assert taken


@pytest.fixture(params=[lambda system: system, fptkc.System.compile], ids=["system", "circuit"])
def grid(request):
    system = fptkc.System()
    x = system.vars("x", (2, 2))
    system.add(x.sum(axis=1) == 1)
    return request.param(system), x


def test_arrays_index_answers_and_take_weights(grid):
    asked, x = grid
    p = np.array([[0.2, 0.8], [0.5, 0.5]])
    assert asked.marginals(weights=[(x, p), (~x, 1)], exact=False)[x] == pytest.approx(p)
    assert asked.gradient([(x, p), (~x, 1)], exact=False)[x] == pytest.approx(np.ones((2, 2)))
    assert asked.sample()[0][x].sum(axis=1).tolist() == [1, 1]
    assert asked.weighted_count({tuple(x[0]): ["1/3", 1]}) == Fraction(4, 3)
    assert asked.distribution(x[0]) == {(0, 1): 2, (1, 0): 2}
    with pytest.raises(InputError, match="shape"):
        asked.marginals(weights=[(x, [0.1, 0.2, 0.3])])


def test_texts_are_literals_or_else_conditions(grid):
    asked, _ = grid
    assert asked.count(assume="x[0,0] -x[1,0]") == 1
    assert asked.count(assume=["x[0,0] | x[1,0]", "@1 + @3 < 2"]) == 2
    assert asked.maximum("3 x[0,0] - (x[0,0] & x[1,1]) + 1")[:2] == (4, 1)


def test_events_and_costs_on_hidden_variables_are_refused(grid):
    asked, x = grid
    hidden = (x[0, 0] & x[1, 0]) | (x[0, 1] & x[1, 1])
    assert asked.count(show=x[0], assume=[hidden, x[1, 0]]) == 1
    for ask in (asked.probability, asked.minimum, asked.distribution):
        with pytest.raises(InputError, match="only shown variables"):
            ask(hidden, show=x[0], assume=hidden)


def test_a_circuit_takes_a_long_condition_and_cuts_its_sizes():
    system = fptkc.System()
    x = system.vars("x", 60)
    system.add(~(x[:-1] & x[1:]))
    circuit, sizes = system.compile(), [math.comb(61 - k, k) for k in range(4)]
    assert circuit.count_by_size(up_to=3) == sizes
    assert (
        circuit.count(assume=x.sum() <= 3) == circuit.condition(x.sum() <= 3).count() == sum(sizes)
    )
    assert circuit.maximum((x[:-2] & x[2:]).sum()).value == 29
    assert not circuit.is_consistent(assume=x.sum() > 30)


def test_floats_with_many_digits_agree_with_exact_gradients():
    system, rng = fptkc.System(), np.random.default_rng(1)
    x = system.vars("x", 60)
    system.add(x[:-1] | x[1:])
    weights, options = [(x, np.append(rng.random(59), 0))], {"assume": ~x[7]}
    exact = dict(system.gradient(weights, **options))
    for asked in (system, system.compile()):
        found = dict(asked.gradient(weights, exact=False, **options))
        assert found == pytest.approx(exact, rel=1e-12, abs=0)


def test_stored_weights_are_changed_one_at_a_time():
    system = fptkc.parse("vars a b\nweight a 0.1\nweight b 2\nweight ~b 5")
    a, b = system.variables
    assert system.weights[~a] == Fraction(9, 10)
    for change in ({a: 0.02}, {"a": 0.02}, {~a: 0.98}):
        found = system.marginals(weights=system.weights | change | {b: 3})
        assert found == {"a": Fraction(1, 50), "b": Fraction(3, 8)}
    assert system.weighted_count(pickle.loads(pickle.dumps(system.weights))) == 7


def test_a_copy_is_independent():
    system = fptkc.parse("a | b")
    twin = system.copy()
    twin.add(system["a"], twin.var("c"))
    assert (system.count(), twin.count(), len(system.variables)) == (3, 2, 2)


def test_options_work_or_are_refused():
    system = fptkc.parse("a | b")
    with ThreadPoolExecutor(1) as pool:
        assert system.marginals(executor=pool)["a"] == Fraction(2, 3)
        with pytest.raises(InputError, match="executor"):
            system.models(executor=pool)
    with pytest.raises(InputError, match="compiled already"):
        system.compile().marginals(engine="search")
    with pytest.raises(InputError, match="range of floats"):
        fptkc.parse("vars x1..x2000").gradient(exact=False)
