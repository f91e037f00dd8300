"""The sweep by layers against enumeration, a sweep in plain Python, the tables and closed forms."""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, product

import plain_layers
import pytest

from fptkc import constraints as c
from fptkc._native.layers import Sweep
from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.constraints.sums import TRUE
from fptkc.engines.base import Status
from fptkc.engines.layers import checkpoints
from fptkc.engines.layers.floors import raising_floors
from fptkc.engines.layers.orders import long_sum, orders_of
from fptkc.engines.layers.packing import Layout
from fptkc.engines.layers.runs import Run
from fptkc.engines.layers.signs import signed_sums
from fptkc.engines.layers.steps import steps_of
from fptkc.engines.question import Question
from fptkc.engines.worths import worths_of
from fptkc.errors import InputError, MemoryLimitError, TimeLimitError
from fptkc.solve.answers import answer
from fptkc.structure import Structure
from fptkc.structure.domains import partition_of
from fptkc.structure.symmetry import Graph, chains_of
from fptkc.tuning import TUNING

import readings
import truth


def between(literals, low, high):
    return c.linear([(1, x) for x in literals], [(low, high)])


def shuffled(lines, seed=0):
    """Each line has the names of its variables, and the least and the most that may be true."""
    rng = random.Random(seed)
    names = sorted({name for line, _, _ in lines for name in line})
    number = dict(zip(names, rng.sample(range(1, len(names) + 1), len(names)), strict=True))
    sums = [between([number[x] for x in line], low, high) for line, low, high in lines]
    return c.Formula.of(len(names), rng.sample(sums, len(sums)))


def latin(n):
    cells = list(product(range(n), repeat=2))
    return [([(*p[:k], x, *p[k:]) for x in range(n)], 1, 1) for k in range(3) for p in cells]


def margins(rows, columns):
    across = [([(i, j) for j in range(len(columns))], k, k) for i, k in enumerate(rows)]
    return across + [([(i, j) for i in range(len(rows))], k, k) for j, k in enumerate(columns)]


def regular(n, degree):
    return [([e for e in combinations(range(n), 2) if v in e], degree, degree) for v in range(n)]


def langford(n):
    places = [(k, i) for k in range(1, n + 1) for i in range(2 * n - k - 1)]
    numbers = [([p for p in places if p[0] == k], 1, 1) for k in range(1, n + 1)]
    cells = [([(k, i) for k, i in places if j in (i, i + k + 1)], 1, 1) for j in range(2 * n)]
    return numbers + cells


def count(formula, algebra=None, engine="layers", budget=None):
    question = Question(algebra or Exact()).by(engine=engine)
    return answer(formula, question, budget or Budget(60)).value


def nearly_symmetric(rng, rows, columns):
    """A matrix whose columns are alike, in sums, weights and degrees, but for a few flaws."""

    def flawed(value, other):
        return other if rng.random() < 0.015 else value

    def add(scopes, weights):
        low = rng.choice((0, 0, weights[0], sum(weights[::2])))
        high = rng.choice((low or weights[0], low + max(weights), sum(weights) - 1))
        for scope in scopes:
            terms = [(flawed(w, w + 1), flawed(x, -x)) for w, x in zip(weights, scope, strict=True)]
            shift = rng.random() < 0.06
            sums.append(c.linear(terms, [(flawed(low, 0) + shift, high + shift)]))

    grid = [range(i * columns + 1, (i + 1) * columns + 1) for i in range(rows)]
    sums, weights, degrees = [], {}, {}
    add(grid, [1] * columns)
    for turn in range(rng.randint(1, 3)):
        chosen = rng.sample(grid, rng.randint(2, rows) if turn else rows)
        signed = [[sign * v for v in row] for row in chosen for sign in rng.sample((1, 1, -1), 1)]
        largest = rng.choice((1, 1, 3, 1 << 40))
        add(zip(*signed, strict=True), [rng.randint(1, largest) for _ in chosen])
    for row in rng.sample(grid, rng.randint(0, 2)):
        pair = [Fraction(rng.choice((-2, 0, 1, 3, 5**40)), rng.randint(1, 2)) for _ in range(2)]
        degree, sign = rng.randint(0, 2), rng.choice((1, -1))
        for v in row:
            weights |= {v: flawed(pair[0], Fraction(7)), -v: pair[1]}
            degrees[sign * v] = flawed(degree, 3)
    formula = c.Formula.of(rows * columns, [each for each in sums if each != TRUE])
    return formula, weights, {x: degree for x, degree in degrees.items() if degree}


def all_steps(formula, algebra, budget):
    structure = Structure(formula)
    matrix = structure.matrix(budget)
    worths = worths_of(algebra, matrix.columns, budget)
    graph, orders = (
        Graph(matrix, worths, budget),
        orders_of(matrix, partition_of(matrix, {}, budget), budget),
    )
    return [steps_of(matrix, worths, x, chains_of(graph, x), budget) for x in orders]


def test_nearly_symmetric_systems_agree_with_enumeration_and_the_plain_sweep():
    rng, budget, sorted_and_satisfied = random.Random(1), Budget(60), 0
    for _ in range(400):
        formula, weights, degrees = nearly_symmetric(rng, *rng.choice(((3, 3), (2, 4), (4, 2))))
        expected = Counter()
        for model in truth.models(formula):
            degree = sum(d for x, d in degrees.items() if truth.value(x, model))
            expected[degree] += truth.weight(model, weights)
        expected = {degree: total for degree, total in expected.items() if total}
        algebra = Polynomials(degrees, weights)
        scale = math.prod(
            math.lcm(w.denominator, weights[-v].denominator) for v, w in weights.items() if v > 0
        )
        for steps in all_steps(formula, algebra, budget):
            assert plain_layers.sweep(steps)[0] == {
                d: total * scale for d, total in expected.items()
            }
            run = Run(steps, "", algebra, budget)
            assert run.advance(math.inf, 1) is Status.DONE
            assert {degree: total for degree, total in run.sums().items() if total} == expected
            sorted_and_satisfied += bool(expected) and any(step.swaps for step in steps)
    assert sorted_and_satisfied > 50


def test_only_symmetric_variables_share_their_derivatives():
    rng, satisfied = random.Random(4), 0
    for _ in range(120):
        formula, weights, _ = nearly_symmetric(rng, *rng.choice(((3, 3), (2, 4), (4, 2))))
        v = rng.randint(1, formula.variables)
        factor = rng.choice((1, 3))
        weights |= {x: Fraction(weights.get(x, 1), factor) for x in (v, -v)}
        variables = range(1, formula.variables + 1)
        expected = {x: 0 for v in variables for x in (v, -v)}
        for model in truth.models(formula):
            true = [x for x in expected if truth.value(x, model)]
            for x in true:
                expected[x] += math.prod(weights.get(y, 1) for y in true if y != x)
        assert count(formula, Gradients(Exact(weights), variables)).by_literal == expected
        satisfied += any(expected.values())
    assert satisfied > 30


def test_unequal_margins_have_unequal_marginals():
    formula = shuffled(margins([1, 2, 2, 3], [3, 1, 2, 2]))
    algebra = Gradients(Exact(), range(1, 17))
    assert count(formula, algebra) == count(formula, algebra, "dp")


def test_larger_nearly_symmetric_systems_agree_with_the_tables():
    rng, satisfied = random.Random(2), 0
    for _ in range(60):
        formula, weights, degrees = nearly_symmetric(rng, rng.randint(3, 4), rng.randint(4, 5))
        algebra = Polynomials(degrees, weights)
        found = count(formula, algebra)
        assert found == count(formula, algebra, "dp")
        satisfied += bool(found)
    assert satisfied > 10


@pytest.mark.parametrize("lines", [latin(4), regular(7, 2), langford(7)])
def test_a_flaw_anywhere_is_noticed(lines):
    rng = random.Random(3)
    for seed in range(10):
        changed, place = list(lines), rng.randrange(len(lines))
        line, low, high = lines[place]
        flaws = (line[1:], low, high), (line, low + 1, high + 1), (line, 0, high)
        changed[place] = flaws[seed % 3]
        formula = shuffled(changed, seed)
        assert count(formula) == count(formula, engine="search")


@pytest.mark.parametrize("lines", [latin(5), margins([3] * 6, [1, 2, 3, 3, 4, 5]), langford(7)])
def test_the_kernel_holds_the_states_of_the_plain_sweep(lines):
    budget = Budget(60)
    steps = all_steps(shuffled(lines), Exact(), budget)[0]
    layout = Layout(steps, budget)
    kernel = Sweep(layout.words, False, budget)
    for step, size in zip(steps, plain_layers.sweep(steps)[1], strict=True):
        assert kernel.advance(layout.packed(step), math.inf, 1) and kernel.rows == size


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (latin(6), 812851200),
        (latin(7), 61479419904000),
        (margins([1] * 30, [1] * 30), math.factorial(30)),
        (margins([5] * 10, [5] * 10), 6736218287430460752),
        (margins([1] * 15, [1, 2, 3, 4, 5]), math.factorial(15) // (2 * 6 * 24 * 120)),
        (regular(24, 1), math.prod(range(1, 24, 2))),
        (regular(12, 3), 11555272575),
        (langford(11), 2 * 17792),
    ],
)
def test_known_counts_in_any_order(lines, expected):
    assert count(shuffled(lines)) == expected


def test_a_number_in_two_encodings_is_one_step():
    n, clauses = 6, []
    for start in range(0, 6 * n, 2 * n):
        equal, reach = range(start + 1, start + n + 1), range(start + n + 1, start + 2 * n + 1)
        clauses += [equal, *([-x, y] for x, y in zip(equal, reach, strict=True))]
        clauses += [[z, -y] for x, y in zip(equal, reach[1:], strict=False) for z in (-x, y - 1)]
    total = between([v for v in range(1, 6 * n + 1) if (v - 1) // n % 2], 10, 10)
    formula, budget = c.Formula.of(6 * n, [*map(c.clause, clauses), total]), Budget(60)
    assert len(all_steps(formula, Exact(), budget)[0]) == 3
    assert count(formula) == sum(sum(dice) == 10 for dice in product(range(1, n + 1), repeat=3))


def test_it_pauses_on_several_cores_and_starts_again_after_release():
    budget = Budget(60)
    run = Run(all_steps(shuffled(langford(11)), Exact(), budget)[0], "", Exact(), budget)
    run.sample(1024)
    assert run.advance(1e6, 3) is Status.RUNNING
    run.release()
    turns = 1
    while run.advance(1e6, 3) is Status.RUNNING:
        turns += 1
    assert turns > 5 and run.sums() == {0: 2 * 17792}
    assert run.work / 10 < run.estimate < run.work * 10


def test_it_holds_the_limits():
    steps = all_steps(shuffled(langford(20)), Exact(), Budget(60))[0]
    with pytest.raises(TimeLimitError):
        Run(steps, "", Exact(), Budget(0.3)).advance(math.inf, 2)
    with pytest.raises(MemoryLimitError):
        Run(steps, "", Exact(), Budget(60, memory=1 << 24)).advance(math.inf, 2)


def test_it_refuses_projections_and_other_constraints():
    question = Question(show=frozenset(range(1, 20))).by(engine="layers", rewrites=False)
    with pytest.raises(InputError, match="cannot project"):
        answer(shuffled(latin(4)), question, Budget(60))
    with pytest.raises(InputError, match="cannot take"):
        count(c.Formula.of(9, [c.modulo([(v, v) for v in range(1, 10)], 5, [(1, 1)])]))


@pytest.mark.parametrize("room", [0, 1 << 20])
@pytest.mark.parametrize("seed", range(3))
def test_the_way_back_undoes_the_sorting(seed, room, monkeypatch):
    monkeypatch.setattr(
        checkpoints.Checkpoints, "bytes", property(lambda self: (1 << 26) * (not room))
    )
    rng = random.Random(seed)
    for _ in range(8):
        formula, weights, costs = nearly_symmetric(rng, *rng.choice([(3, 3), (2, 5), (3, 4)]))
        models = truth.models(formula)
        for algebra in readings.questions(rng, formula.variables, weights, costs):
            readings.assert_reading(count(formula, algebra), algebra, models, rng)


@pytest.mark.parametrize("lines", [latin(4), margins([2, 2, 3], [1, 2, 1, 2, 1]), regular(6, 3)])
def test_symmetric_systems_list_each_model_once(lines):
    formula = shuffled(lines)
    every = range(1, formula.variables + 1)
    algebra = ModelSets(formula.variables, every)
    assert sorted(count(formula, algebra)) == sorted(count(formula, algebra, engine="dp"))
    algebra = Gradients(Exact(), every)
    assert count(formula, algebra) == count(formula, algebra, engine="dp")


@pytest.mark.parametrize("seed", range(6))
def test_sorting_goes_on_after_the_holes_that_assumptions_leave(seed):
    rng, formula = random.Random(seed), shuffled(margins([3] * 6, [3] * 6), seed)
    every = range(1, 37)
    assumed = [rng.choice((v, -v)) for v in rng.sample(every, 1 + seed % 3)]

    def ask(algebra, engine, more=()):
        question = Question(algebra, [*assumed, *more]).by(engine=engine)
        return answer(formula, question, Budget(60)).value

    total = ask(Exact(), "dp")
    assert ask(Exact(), "layers") == total
    drawn = ask(ModelSets(36, every, draws=600), "layers").draw(600, rng)
    assert all(each.holds(dict(enumerate(map(bool, x), 1))) for x in drawn for each in formula)
    found = ask(Gradients(Exact(), every), "dp").by_literal
    for v in every:
        readings.assert_drawn_by_weight([x[v - 1] for x in drawn], {0: found[-v], 1: found[v]})


def test_an_executor_leaves_the_sweep_whole():
    with ThreadPoolExecutor(2) as pool:
        method = {"executor": pool, "tuning": TUNING.replace(local_work=1), "engine": "layers"}
        found = answer(shuffled(latin(5)), Question().by(**method), Budget(60))
    assert (found.value, found.engine) == (161280, "layers")


def with_floors(formula, algebra, turns=None):
    """The steps of each order, after so many turns of the search."""
    budget, structure = Budget(60), Structure(formula)
    matrix = structure.matrix(budget)
    worths = worths_of(algebra, matrix.columns, budget)
    if (target := long_sum(matrix)) is None:
        return
    for order in orders_of(matrix, partition_of(matrix, {}, budget), budget):
        chains = chains_of(Graph(matrix, worths, budget), order)
        steps = steps_of(matrix, worths, order, chains, budget)
        search = raising_floors(steps, target, budget)
        for _ in search if turns is None else zip(range(turns), search, strict=False):
            pass
        yield steps


def swept(steps, algebra):
    run = Run(steps, "", algebra, Budget(60))
    assert run.advance(math.inf, 1) is Status.DONE
    return run


def test_floors_lose_no_model():
    rng, raised = random.Random(1), 0
    for turn in range(80):
        formula, weights, degrees = nearly_symmetric(rng, 3, 3)
        if turn % 3:
            scopes = (rng.sample(range(1, 10), rng.randint(2, 3)) for _ in range(8))
            formula = c.Formula.of(9, map(c.clause, scopes))
        terms = [(rng.choice((1, 1 + turn % 4)), v) for v in range(1, 10) if rng.random() < 0.95]
        most = rng.randint(2, 7)
        formula = formula.extended([c.linear(terms, [(rng.choice((0, 0, most - 1, most)), most)])])
        expected, algebra = Counter(), Polynomials(degrees, weights)
        for model in truth.models(formula):
            degree = sum(d for x, d in degrees.items() if truth.value(x, model))
            expected[degree] += truth.weight(model, weights)
        for steps in with_floors(formula, algebra, rng.choice((None, None, 20))):
            assert Counter(swept(steps, algebra).sums()) == expected
            raised += any(expected.values()) and any(step.floors for step in steps)
    assert raised > 40


def test_floors_prune_the_largest_sets_without_a_progression():
    triples = (x for x in combinations(range(1, 27), 3) if x[0] + x[2] == 2 * x[1])
    clauses = [c.clause(-v for v in each) for each in triples]
    formula = c.Formula.of(26, [*clauses, between(range(1, 27), 11, 26)])
    plain, pruned = (swept(next(with_floors(formula, Exact(), n)), Exact()) for n in (0, None))
    assert plain.sums() == pruned.sums() == {0: count(formula, engine="search")}
    assert pruned.work < plain.work / 2


def by_signs(formula, algebra, cores=1):
    budget = Budget(60)
    for attempt in signed_sums(Structure(formula).matrix(budget), algebra, budget):
        while attempt.advance(1e6, cores) is Status.RUNNING:
            pass
        yield attempt.sums().get(0, 0)


def test_signs_count_only_the_covers():
    """Some have room for an item to be covered three times, or not at all. Those are refused."""
    rng, counted = random.Random(2), Counter()
    for _ in range(600):
        groups, size = rng.randint(2, 4), rng.randint(1, 3)
        items = range(groups * size + rng.choice((0, 0, 0, 0, 1, -1)))
        planted = [{x for x in items if x % groups == g} for g in range(groups)]
        options = [(g, own) for g, own in enumerate(planted)]
        for g in [*range(groups)] * 3:
            length = min(size + rng.choice([0] * 20 + [-1, 1, 2]), len(items))
            options.append((g, set(rng.sample(items, length))))
        numbers = range(1, len(options) + 1)
        choices = [[v for v in numbers if options[v - 1][0] == g] for g in range(groups)]
        lines = [
            ([v for v in numbers if x in options[v - 1][1]], rng.random() < 0.9) for x in items
        ]
        sums = [between(x, 1, 1) for x in choices] + [between(x, int(y), 1) for x, y in lines]
        formula, weights = c.Formula.of(len(options), [x for x in sums if x != TRUE]), {}
        for v in rng.sample(numbers, rng.choice((0, 3, 6))):
            weights |= {x: Fraction(rng.choice((-2, 0, 1, 3, 999)), 2) for x in (v, -v)}
        expected = sum(
            math.prod(weights.get(v if v in true else -v, 1) for v in numbers)
            for true in map(set, product(*choices))
            if all(low <= len(true.intersection(line)) <= 1 for line, low in lines)
        )
        for found in by_signs(formula, Exact(weights)):
            assert found == expected
            counted[bool(found)] += 1
    assert counted[True] > 60 and counted[False] > 10


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (langford(12), 2 * 108144),
        (langford(10), 0),
        (margins([1] * 22, [1] * 22), math.factorial(22)),
    ],
)
def test_known_counts_by_signs_on_several_cores(lines, expected):
    assert {*by_signs(shuffled(lines), Exact(), 3)} == {expected}


def test_a_weighted_permanent_in_pieces_that_can_be_sent_elsewhere():
    rng, budget = random.Random(3), Budget(60)
    formula = shuffled(margins([1] * 11, [1] * 11))
    weights = {
        x: rng.randint(-(10**8), 10**8) if x > 0 else 1 for v in range(1, 122) for x in (v, -v)
    }
    attempt = next(signed_sums(Structure(formula).matrix(budget), Exact(weights), budget))
    job = pickle.loads(pickle.dumps(attempt.cutter(None, 1 << 30).job))
    attempt.finish([job((), budget)[0]])
    assert attempt.sums() == {0: count(formula, Exact(weights), "dp")}
