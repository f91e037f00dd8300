"""`estimate`, its command, and the bounds at a limit. All holds however far a run gets."""

import json
import math
import pickle
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from multiprocessing import get_context

import pytest

import fptkc
from fptkc.arithmetic.bounds import Bounds
from fptkc.cli.main import main
from fptkc.engines.base import Engine
from fptkc.errors import TimeLimitError
from fptkc.estimates import rounds

QUEENS_24 = 227514171973736


def queens(n=24):
    s = fptkc.System()
    q = s.integers("q", n, 0, n - 1)
    s.add(fptkc.all_different([q[i] + k * i for i in range(n)]) for k in (-1, 0, 1))
    return s


def holds(found, expected):
    assert found.at_least <= found.low <= expected <= found.high <= found.at_most
    assert found.value is None or found.low <= found.value <= found.high


class Hopeless(Engine):
    """With it, small systems go the way of wide ones."""

    def offers(self, form):
        raise TimeLimitError("no time")

    propose = offers


def test_an_easy_count_is_exact_in_every_field():
    s = fptkc.System()
    s.add(sum(s.vars("x", 200)) == 100)
    found = s.estimate()
    assert found.exact
    assert {found.value, found.low, found.high, found.at_least, found.at_most} == {
        math.comb(200, 100)
    }
    assert isinstance(found.value, Decimal)


def test_weights_projections_and_assumptions_apply_as_in_a_count():
    s = fptkc.parse("a + b + c <= 1")
    assert s.estimate(assume="~a").value == 3
    assert s.estimate(show=["a", "b"]).value == 3
    assert s.estimate(assume=["a", "b"]).at_most == 0
    assert s.estimate(weights={"a": 0.1, "b": 0.2, "c": 0.3}).value == Decimal("0.902")
    third = s.estimate(weights={"a": Fraction(1, 3)})
    assert third.exact
    assert Fraction(third.at_least) < Fraction(7, 3) < Fraction(third.at_most)


def test_an_estimate_is_no_number():
    with pytest.raises(TypeError):
        int(fptkc.parse("a | b").estimate())


@pytest.mark.parametrize("confidence", [0, 1, 95, -0.5, math.nan, "high"])
def test_a_confidence_that_is_no_probability_is_refused(confidence):
    with pytest.raises(fptkc.InputError, match="confidence must lie between 0 and 1"):
        fptkc.parse("a | b").estimate(confidence=confidence)


def test_easy_components_multiply_the_bounds_of_a_hard_one():
    s = queens()
    s.add(sum(s.vars("x", 400)) == 200)
    found = s.estimate(timeout=1.5, confidence=1 - 1e-9)
    assert not found.exact
    holds(found, QUEENS_24 * math.comb(400, 200))
    assert found.at_most <= Decimal("1.001") * 24**24 * 2**400


@pytest.mark.parametrize("seed", range(8))
def test_the_intervals_hold_on_mixed_systems(seed):
    rng, s = random.Random(seed), fptkc.System()
    x, n = s.vars("x", 44), s.integers("n", 3, 0, 4)
    s.add(x[i] | ~x[i + 1] | (x[i + 2] & x[i + 3]) for i in range(40))
    s.add(fptkc.xor(*rng.sample(list(x), 5)), n.sum() == x[:8].sum(), n[0] != n[1])
    options = {}
    if seed % 2:
        options["weights"] = {v: Fraction(rng.randint(0, 9), 10) for v in x[::2]}
    if seed == 7:
        options["weights"] |= {x[1]: -2, ~x[1]: 1}
    if seed % 4 == 1:
        s.add(fptkc.factor([x[3], n[0]], [[1, 2, 0, 1, 3], [2, 2, 1, 0.5, 1]]))
    if seed % 3 == 2:
        options["show"] = [*x[:36], *n]
    expected = s.weighted_count(**options) if seed % 2 else s.count(**options)
    found = s.estimate(timeout=0.4, confidence=1 - 1e-9, seed=seed, engine=Hopeless, **options)
    assert not found.exact
    holds(found, expected)
    if seed == 7:
        assert found.value is None
        assert found.at_least < 0


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_an_executor_samples(kind):
    pool = (
        ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, get_context("spawn"))
    )
    with pool:
        holds(
            queens(8).estimate(timeout=1.5, confidence=1 - 1e-9, executor=pool, engine=Hopeless), 92
        )


def test_a_limit_gives_proven_bounds():
    s = queens()
    s.add(fptkc.xor(*s.vars("x", 3)))
    with pytest.raises(fptkc.LimitError, match=r"The count is at least \S+ and at most") as raised:
        s.count(timeout=0.7)
    at_least, at_most = raised.value.bounds
    assert at_least <= 4 * QUEENS_24 <= at_most <= 8 * 24**24 * Decimal("1.001")
    assert pickle.loads(pickle.dumps(raised.value)).bounds == (at_least, at_most)


def test_other_questions_have_no_bounds():
    s = queens()
    with pytest.raises(fptkc.LimitError) as raised:
        s.probability("q[0] == 1", timeout=0.3)
    assert raised.value.bounds is None


@pytest.mark.parametrize("weighted", [False, True])
def test_the_bounds_at_any_limit_hold_for_all_components(weighted, monkeypatch):
    rng, s = random.Random(3), fptkc.System()
    for name in "abc":
        x = list(s.vars(name, 22))
        s.add(
            fptkc.any_of([v if rng.random() < 0.5 else ~v for v in rng.sample(x, 3)])
            for _ in range(35)
        )
    s.add(s.var("fixed"))
    weights = {"a[0]": 0.25, "c[1]": 0.75, "fixed": 0.5}
    ask = (lambda **more: s.weighted_count(weights, **more)) if weighted else s.count
    expected, left, seen = ask(), 0, set()

    def check(budget):
        nonlocal left
        if (left := left - (budget.timeout < 1e9)) < 0 and budget.timeout < 1e9:
            raise TimeLimitError("the time limit passed")

    monkeypatch.setattr(fptkc.Budget, "check", check)
    for checks in range(0, 400, 3):
        left = checks
        try:
            ask(timeout=1e6, jobs=1, engine="search")
            break
        except fptkc.LimitError as error:
            seen.add(error.bounds)
    assert all(x.at_least <= expected <= x.at_most for x in seen - {None})
    assert len(seen) > 3


def test_bounds_round_outward():
    for number in (Fraction(1, 3), Fraction(-2, 7), 3**5000, Fraction(7**3000, 11**4000)):
        bounds = Bounds.of(number)
        assert Fraction(bounds.at_least) < number < Fraction(bounds.at_most)
        short = bounds.times(bounds).shortened(3)
        assert Fraction(short.at_least) < number**2 < Fraction(short.at_most)


def test_the_command_names_every_number(tmp_path, capsys):
    queens().write(path := tmp_path / "queens.cons")
    assert main(["estimate", str(path), "--timeout", "1"]) == 0
    names = [line[:9].strip() for line in capsys.readouterr().out.splitlines()]
    assert names == ["estimate", "low", "high", "at least", "at most"]
    (easy := tmp_path / "easy.cons").write_text("a | b\n")
    assert main(["estimate", str(easy), "--assume", "~a"]) == 0
    assert capsys.readouterr().out.split() == ["exact", "1"]


def test_the_command_prints_what_it_has_on_ctrl_c(tmp_path, capsys, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(rounds, "sample", interrupt)
    queens().write(path := tmp_path / "queens.cons")
    assert main(["estimate", str(path), "--json", "--timeout", "4"]) == 130
    found = json.loads(capsys.readouterr().out)
    assert (found["value"], found["exact"]) == (None, False)
    assert Decimal(found["at_least"]) <= QUEENS_24 <= Decimal(found["at_most"])


def test_count_prints_nothing_at_a_limit(tmp_path, capsys):
    queens().write(path := tmp_path / "queens.cons")
    assert main(["count", str(path), "--timeout", "1"]) == 3
    printed = capsys.readouterr()
    assert not printed.out
    assert "The count is at least" in printed.err
