"""Cancelling weights, unused variables, iterators and interruptions."""

import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import pytest

import fptkc
from fptkc.algebra.numbers import Rounded
from fptkc.budget import Budget
from fptkc.cli.main import main
from fptkc.engines.question import Question
from fptkc.solve.answers import answer
from fptkc.tuning import TUNING


def symmetric_system():
    """Flipping every variable keeps a model."""
    rng, clauses = random.Random(1), []
    for _ in range(12):
        clauses.append([rng.choice((v, -v)) for v in rng.sample(range(1, 13), 4)])
        clauses.append([-x for x in clauses[-1]])
    for v in range(13, 196):
        clauses += [[v - 2, v - 1, v], [2 - v, 1 - v, -v]]
    return fptkc.System.from_clauses(clauses)


@pytest.mark.parametrize("engine", ["auto", "search"])
@pytest.mark.parametrize("rest", [Fraction(0), Fraction(1, 10**45)])
def test_slices_whose_weights_cancel_are_added_exactly(engine, rest):
    system = symmetric_system()
    weights = {x: Fraction(1 if x > 0 else -1) for v in range(1, 196) for x in (v, -v)}
    weights[1] += rest
    with ThreadPoolExecutor(2) as executor:
        eager = TUNING.replace(local_work=-1, first_round=500, plan_price_per_literal=0)
        question = Question(Rounded(weights)).by(engine=engine, executor=executor, tuning=eager)
        found = answer(system.formula, question, Budget(jobs=1))
    expected = system.weighted_count(weights)
    assert found.engine == "slices" and (expected == 0) == (rest == 0)
    assert abs(Fraction(found.value) - expected) <= abs(expected) / 10**15


def test_a_weighted_total_of_zero_is_not_planned_as_no_solution(tmp_path, capsys):
    (tmp_path / "f.cons").write_text("a ^ b\nweight a 1\nweight ~a -1\n")
    assert main(["plan", str(tmp_path / "f.cons")]) == 0
    assert "no solution" not in capsys.readouterr().out
    assert fptkc.parse("a ^ b\nb ^ c\na ^ c").plan().contradictory


def test_a_plan_can_be_pickled():
    plan = symmetric_system().plan()
    copy = pickle.loads(pickle.dumps(plan))
    assert copy == plan and repr(copy) == repr(plan)
    assert copy._repr_svg_() == plan._repr_svg_()


@pytest.mark.parametrize("bits", [30, 31, 32, 60, 61, 62, 63, 64, 200])
@pytest.mark.parametrize("engine", ["auto", "dp", "search", "compile", None])
def test_costs_of_any_size_give_the_right_optima(bits, engine):
    system, big = fptkc.parse("a | b\nb | c\n~a | ~c"), 1 << bits
    asked, options = (system, {"engine": engine}) if engine else (system.compile(), {})
    cost = big * system["a"] + (big + 1) * system["b"] - system["c"]
    assert asked.minimum(cost, **options).value == big
    assert asked.maximum(cost, **options).value == 2 * big + 1
    assert asked.distribution(cost, **options) == {big: 1, big + 1: 1, 2 * big + 1: 1}


def test_an_encoding_for_the_search_leaves_the_other_engines_their_turn():
    rng, system = random.Random(1), fptkc.System()
    numbers = [rng.getrandbits(68) | 1 for _ in range(36)]
    chosen = zip(numbers, system.vars("x", 36), strict=True)
    system.add(sum(a * x for a, x in chosen) == sum(numbers[::2]))
    assert system.count(jobs=1, memory="500M") == 1


def test_a_projection_given_as_an_iterator_is_read_once():
    system = fptkc.parse("a | b | c")
    assert system.count_by_size(show=iter(["a", "b"])) == [1, 2, 1]
    assert system.count_by_size(show=iter([])) == [1]


def test_unused_variables_take_no_memory():
    system = fptkc.parse("p cnf 100000000 2\n1 -99999999 0\n7 0\n")
    assert system.count(assume=[-1], memory="64M") == 1 << 99_999_997
    assert system.plan(memory="16M").free == 99_999_997
    assert system.count(show=[1, 5, 99_999_999], memory="16M") == 6
    weighted = system.weighted_count({1: 3, -1: 1}, show=[1, 7], exact=False, memory="16M")
    assert weighted == Decimal(4)
    with pytest.raises(fptkc.LimitError, match="memory"):
        system.count_by_size(memory="80M")


def test_an_interrupt_while_a_thread_starts_stays_an_interrupt(monkeypatch):
    def interrupted(thread):
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fptkc.parse("a | b | c").count(engine="search", jobs=2)


def test_verbose_tells_who_won_on_standard_error(capsys):
    assert main(["count", "examples/roster.cons", "--verbose"]) == 0
    out, err = capsys.readouterr()
    assert out == "220\n" and "dp: won after work" in err
