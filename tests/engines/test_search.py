"""The search against enumeration, and against the tables where it has to learn and to forget."""

import math
import random
from array import array
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations
from operator import itemgetter

import pytest

from fptkc import constraints as c
from fptkc.algebra.circuits import Circuits
from fptkc.budget import Budget
from fptkc.circuit import properties, queries
from fptkc.circuit.gates import forget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Method, Question
from fptkc.engines.search.runs import SearchRun, without_opaque
from fptkc.errors import TimeLimitError
from fptkc.solve.answers import answer
from fptkc.solve.routes import compile_theory
from fptkc.tuning import TUNING

import truth
from algebras import algebra_of, listed, summed


def compile_by_search(formula, show=None):
    algebra = Circuits(formula.variables, range(1, formula.variables + 1))
    gates = searched(formula, algebra, show=show).gates()
    return (
        forget(gates, formula.variables, Budget()) if gates.variables > formula.variables else gates
    )


def random_order(rng, formula):
    size = formula.variables + len(formula)
    return array("i", rng.sample(range(size), size))


def searched(formula, algebra, allowance=math.inf, threads=1, tuning=TUNING, **options):
    plain = without_opaque(formula, Budget())
    if plain is not formula:
        options.pop("order", None)
    run = SearchRun(plain, algebra, Method(tuning=tuning), Budget(), **options)
    while not run.advance(allowance, threads):
        assert 0 <= run.native.progress <= 1
    assert run.native.progress == 1
    return run


def by_tables(formula, algebra):
    return listed(answer(formula, Question(algebra).by(engine="dp"), Budget()).value)


def random_measure(rng, variables, lowest=-3, exact=True):
    weighted = [v for v in variables if rng.random() < 0.6] if rng.random() < 0.6 else []
    weights = {
        x: Fraction(rng.randint(lowest, 9) * rng.choice((1, 1, 10**20)), rng.randint(1, 4))
        for v in weighted
        for x in (v, -v)
    }
    tallied = exact and rng.random() < 0.4
    return algebra_of(
        weights, frozenset(v for v in variables if tallied and rng.random() < 0.7), exact
    )


def projected(models, show):
    return [dict(row) for row in {tuple((v, m[v]) for v in sorted(show)) for m in models}]


def random_show(rng, formula):
    every = range(1, formula.variables + 1)
    return frozenset(v for v in every if rng.random() < 0.6) if rng.random() < 0.5 else None


def local_formula(rng, variables, reach, density, clauses=0.85):
    """Mostly clauses, each on nearby variables, so that the tables can count it too."""
    constraints = []
    for _ in range(int(density * variables)):
        start = rng.randint(1, variables - reach + 1)
        size = rng.choice((3, 3, 3, 4, 5))
        chosen = [
            v * rng.choice((-1, 1)) for v in rng.sample(range(start, start + reach), size + 2)
        ]
        terms = [(rng.randint(1, 4), x) for x in chosen[1:]]
        total, kind = sum(weight for weight, _ in terms), rng.random()
        if rng.random() < clauses:
            constraints.append(c.clause(chosen[:size]))
            continue
        if kind < 0.2:
            body = c.xor(chosen[2:], True)
        elif kind < 0.45:
            body = c.modulo(terms, 5, [(0, 1), (3, 3)])
        else:
            gap = rng.randint(2, total)
            body = c.linear(terms, [(rng.randint(0, 3), gap - 1), (gap + 1, total - 1)])
        form = rng.random()
        if form < 0.2:
            constraints += c.reified(chosen[0], body)
        else:
            constraints.append(c.guarded(chosen[0], body) if form < 0.6 else body)
    return c.Formula.of(variables, constraints)


@pytest.mark.parametrize("seed", range(4))
def test_every_exact_measure_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    for _ in range(60):
        formula, models = truth.random_formula(rng, variables=9, statements=7)
        show = random_show(rng, formula)
        shown = range(1, formula.variables + 1) if show is None else show
        algebra = random_measure(rng, shown)
        run = searched(
            formula,
            algebra,
            rng.choice((1, math.inf)),
            show=show,
            order=rng.choice((None, random_order(rng, formula))),
            cache_bytes=rng.choice((0, 400, 1 << 20)),
        )
        assert listed(run.sums()) == summed(projected(models, shown), algebra)


@pytest.mark.parametrize("lowest", [0, -3])
def test_inexact_weights_come_within_rounding(lowest):
    rng = random.Random(lowest)
    for _ in range(80):
        formula, models = truth.random_formula(rng)
        algebra = random_measure(rng, range(1, formula.variables + 1), lowest, exact=False)
        count, expected = searched(formula, algebra).sums()[0], sum(summed(models, algebra))
        assert abs(Fraction(count) - expected) <= abs(expected) / 10**16


def test_circuits_have_exactly_the_shown_models():
    rng = random.Random(5)
    for _ in range(80):
        formula, models = truth.random_formula(rng, variables=7)
        show = random_show(rng, formula)
        gates = compile_by_search(formula, show)
        assert properties.check_decomposable(gates) is None
        assert properties.check_smooth(gates) is None
        shown = range(1, formula.variables + 1) if show is None else show
        assert {abs(x) for x in gates.labels if x} <= set(shown)
        rows = projected(models, shown)
        assert queries.count(gates, (), Budget()) == len(rows)
        for row in rows[:20]:
            literals = [v if true else -v for v, true in row.items()]
            assert queries.count(gates, literals, Budget()) == 1


def test_defined_helpers_leave_no_trace_in_a_circuit():
    gates = [*c.reified(4, c.clause([1, 2])), *c.reified(5, c.xor([2, 3], True))]
    circuit = forget(compile_by_search(c.Formula.of(5, [*gates, c.clause([4, 5])])), 3, Budget())
    assert circuit.variables == 3
    assert queries.count(circuit, (), Budget()) == 7


@pytest.mark.parametrize("tally", [frozenset(), frozenset([1])])
def test_weights_at_the_borders_of_limbs_keep_their_signs(tally):
    formula = c.Formula.of(3, [c.clause([1, 2]), c.clause([-2, 3])])
    for border in (2**63, 2**64, 2**127, 2**128):
        for weight in (border - 1, border, -border, -border - 1):
            weights = {1: Fraction(weight), -1: Fraction(0), 2: Fraction(1), -2: Fraction(0)}
            counts = searched(formula, algebra_of(weights, tally)).sums()
            assert listed(counts) == [0] * len(tally) + [weight]


def route(formula, allowance=math.inf, tuning=TUNING):
    run = searched(formula, algebra_of(), allowance, tuning=tuning)
    return run.native.work, run.native.decisions, run.native.conflicts, run.sums()


def test_one_thread_takes_one_route_wherever_it_pauses():
    formula = local_formula(random.Random(2), 70, 20, 2.3)
    whole = route(formula)
    assert whole[1] > 100
    assert route(formula) == route(formula, 1e4) == whole


def test_the_tuning_changes_the_route_and_not_the_count():
    formula = local_formula(random.Random(2), 70, 20, 2.3)
    usual = route(formula)
    other = route(formula, tuning=TUNING.replace(reduction_conflicts=1, repair_conflicts=0))
    assert other[0] != usual[0]
    assert other[-1] == usual[-1]


def test_learning_and_forgetting_agree_with_the_tables():
    rng, conflicts, evictions, satisfiable = random.Random(6), 0, 0, 0
    for _ in range(24):
        formula = local_formula(rng, 56, 15, rng.uniform(2.3, 4))
        algebra = random_measure(rng, range(1, 9))
        order = rng.choice((None, random_order(rng, formula)))
        run = searched(
            formula, algebra, 1e5, order=order, cache_bytes=rng.choice((30_000, 1 << 24))
        )
        assert listed(run.sums()) == by_tables(formula, algebra)
        conflicts += run.native.conflicts
        evictions += run.native.evictions
        satisfiable += any(listed(run.sums()))
    assert conflicts > 1000
    assert evictions > 10
    assert satisfiable > 10


@pytest.mark.parametrize(("lowest", "exact"), [(-3, True), (1, False)])
def test_components_that_go_to_the_tables_keep_their_weights(lowest, exact):
    rng, table_runs = random.Random(9), 0
    for _ in range(6):
        formula = local_formula(rng, 44, 13, 0.8, clauses=0.5)
        weights = {
            x: Fraction(rng.randint(lowest, 9) or 2**63, 3)
            for v in range(1, 45, 3)
            for x in (v, -v)
        }
        run = searched(formula, algebra_of(weights, exact=exact))
        expected = sum(by_tables(formula, algebra_of(weights)))
        assert abs(Fraction(run.sums()[0]) - expected) <= (0 if exact else expected / 10**15)
        table_runs += run.native.table_runs
    assert table_runs > 5


@pytest.mark.parametrize("clauses", [1, 0.9])
def test_projections_too_large_to_enumerate_agree_with_the_tables_models(clauses):
    rng, table_runs = random.Random(7), 0
    for _ in range(24):
        formula = local_formula(rng, 22, rng.randint(8, 22), rng.uniform(2.2, 3.6), clauses)
        show = frozenset(rng.sample(range(1, 23), rng.randint(6, 20)))
        circuit = compile_theory(
            Theory(formula, 22), Question().by(engine="dp"), "direct", Budget()
        ).value
        models = queries.models(circuit.gates, (), Budget())
        expected = len(set(map(itemgetter(*(v - 1 for v in show)), models)))
        run = searched(formula, algebra_of(), show=show)
        assert run.sums() == {0: expected}
        gates = compile_by_search(formula, show)
        assert queries.count(gates, (), Budget()) == expected
        table_runs += run.native.table_runs
    assert table_runs > 10


def test_tables_of_many_variables_agree_with_branching_alone():
    rng, table_runs = random.Random(10), 0
    for _ in range(8):
        formula = local_formula(rng, 42, 42, rng.uniform(3, 4.5), clauses=1)
        show = rng.choice((None, frozenset(range(1, 30))))
        run = searched(formula, algebra_of(), show=show)
        gates = compile_by_search(formula, show)
        assert run.sums() == {0: queries.count(gates, (), Budget())}
        table_runs += run.native.table_runs
    assert table_runs > 100


def pigeons(count, holes):
    seats = [[1 + p * holes + h for h in range(holes)] for p in range(count)]
    alone = (c.linear([(1, x) for x in hole], [(0, 1)]) for hole in zip(*seats, strict=True))
    seated = (c.linear([(1, x) for x in row], [(1, 1)]) for row in seats)
    return c.Formula.of(count * holes, [*alone, *seated])


@pytest.mark.parametrize(("count", "holes"), [(8, 7), (7, 7), (6, 9)])
def test_pigeons_are_seated_in_as_many_ways_as_there_are_injections(count, holes):
    assert searched(pigeons(count, holes), algebra_of()).sums() == {0: math.perm(holes, count)}


@pytest.mark.parametrize("as_clauses", [False, True])
def test_eight_queens_stand_in_92_ways(as_clauses):
    lines, constraints = {}, []
    for cell in range(64):
        i, j = divmod(cell, 8)
        for line in (("row", i), ("column", j), ("down", i - j), ("up", i + j)):
            lines.setdefault(line, []).append(cell + 1)
    for (way, _), cells in lines.items():
        least = int(way in ("row", "column"))
        if as_clauses:
            constraints += [c.clause([-a, -b]) for a, b in combinations(cells, 2)]
            constraints += [c.clause(cells)] * least
        else:
            constraints.append(c.linear([(1, x) for x in cells], [(least, 1)]))
    assert searched(c.Formula.of(64, constraints), algebra_of()).sums() == {0: 92}


def test_random_clauses_near_the_threshold_count_alike_as_clauses_and_as_sums():
    rng, satisfiable = random.Random(11), 0
    for _ in range(6):
        scopes = (rng.sample(range(1, 91), 3) for _ in range(378))
        clauses = [[rng.choice((-1, 1)) * v for v in scope] for scope in scopes]
        plain = searched(c.Formula.of(90, map(c.clause, clauses)), algebra_of())
        sums = (c.Linear(tuple(literals), (1, 1, 1), ((1, 3),)) for literals in clauses)
        assert plain.sums() == searched(c.Formula.of(90, sums), algebra_of()).sums()
        assert plain.native.conflicts > 50
        satisfiable += any(listed(plain.sums()))
    assert 0 < satisfiable < 6


def test_a_sweep_guides_as_narrowly_as_it_runs():
    clauses = [c.clause([v, -v - 1, v + 2]) for v in range(1, 99)]
    random.Random(0).shuffle(clauses)
    run = SearchRun(
        c.Formula.of(100, clauses), algebra_of(), Method(), Budget(), order=array("i", range(198))
    )
    assert run.native.width == 3


def test_the_cache_keeps_to_the_room_that_it_had_at_the_start():
    class Fixed(Budget):
        def bytes_left(self):
            return 300_000

    run = SearchRun(
        local_formula(random.Random(1), 120, 120, 2.5, clauses=1), algebra_of(), Method(), Fixed()
    )
    for _ in range(100):
        run.advance(1e6)
    assert run.native.evictions
    assert run.native.peak_bytes <= 300_000


def test_a_search_may_go_on_in_another_thread():
    rng = random.Random(8)
    for _ in range(10):
        formula = local_formula(rng, 40, 12, 2.5)
        run = SearchRun(formula, algebra_of(), Method(), Budget())
        with ThreadPoolExecutor(1) as pool:
            for _ in range(20):
                pool.submit(run.advance, rng.uniform(1, 3e4)).result()
            assert pool.submit(run.advance, math.inf).result()
        assert listed(run.sums()) == by_tables(formula, algebra_of())


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_that_share_out_every_step_agree_with_enumeration(threads):
    rng, handovers = random.Random(threads), 0
    for _ in range(25):
        formula = local_formula(rng, 10, rng.randint(7, 10), rng.uniform(0.5, 2.5), clauses=0.6)
        show = random_show(rng, formula)
        shown = range(1, 11) if show is None else show
        algebra = random_measure(rng, shown)
        run = searched(formula, algebra, 1, threads, show=show)
        assert listed(run.sums()) == summed(projected(truth.models(formula), shown), algebra)
        handovers += run.native.handovers
    assert handovers > 20


def test_threads_that_have_learned_different_clauses_agree_with_one():
    rng, handovers = random.Random(12), 0
    for _ in range(16):
        formula = local_formula(rng, 50, 15, rng.uniform(2.3, 3.6))
        algebra, show = random_measure(rng, range(1, 9)), random_show(rng, formula)
        show = show and show | set(range(1, 9))
        run = SearchRun(formula, algebra, Method(), Budget(), show=show)
        while not run.advance(rng.choice((1e3, 1e4, 1e6)), rng.choice((1, 2, 8))):
            pass
        assert listed(run.sums()) == listed(searched(formula, algebra, show=show).sums())
        handovers += run.native.handovers
    assert handovers > 100


@pytest.mark.parametrize("hidden_links", [False, True])
def test_a_long_chain_has_a_fibonacci_number_of_models(hidden_links):
    size = 1000
    pairs = [[v, v + 1] for v in range(1, size)]
    if hidden_links:
        pairs = [half for a, b in pairs for half in ([a, size + a], [-size - a, b])]
    chain = c.Formula.of(size + hidden_links * (size - 1), map(c.clause, pairs))
    previous, fibonacci = 1, 2
    for _ in range(size - 1):
        previous, fibonacci = fibonacci, previous + fibonacci
    run = searched(chain, algebra_of(), show=frozenset(range(1, size + 1)))
    assert listed(run.sums()) == [fibonacci]


def test_a_deep_search_needs_no_deep_stack():
    size = 2000
    formula = c.Formula.of(size, [c.clause(range(1, size + 1))])
    gates = compile_by_search(formula)
    assert queries.count(gates, (), Budget()) == 2**size - 1


@pytest.mark.parametrize("threads", [1, 3])
def test_the_time_limit_stops_a_search(threads):
    with pytest.raises(TimeLimitError):
        SearchRun(pigeons(16, 15), algebra_of(), Method(), Budget(timeout=0.2)).advance(
            math.inf, threads
        )
