"""`prepare` against enumeration and closed forms."""

import io
import math
import pickle
import signal
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from random import Random

import numpy as np
import pytest

import fptkc
from fptkc import InputError, LimitError


def random_system(random, parities):
    s = fptkc.System()
    x = s.vars("x", 9)
    for _ in range(random.randint(1, 5)):
        some = [v if random.random() < 0.7 else ~v for v in random.sample(list(x), 4)]
        kind = 0 if parities else random.randrange(4)
        rules = fptkc.xor(some), fptkc.any_of(some), sum(some) == 2, (some[0] & some[1]) | some[2]
        s.add(rules[kind])
    for v in random.sample(list(x), 4):
        s.set_weights({v: random.choice([0, 0.25, 3]), ~v: random.choice([1, 0.5])})
    return s, x


def solutions(s, variables, **options):
    found = [[model[v] for v in variables] for model in s.models(**options)]
    return np.array(found, float).reshape(-1, len(variables))


def check(f, s, listed, weighed, given, rows, options):
    """Every method on random rows. `weighed` and `given` are places in the `listed` variables."""
    rng, models = np.random.default_rng(1), solutions(s, listed, **options)
    p, q = rng.choice([0, 0.1, 0.7, 2], (2, rows, len(weighed)), p=[0.05, 0.35, 0.3, 0.3])
    values = rng.integers(0, 2, (rows, len(given)))
    true, false = (
        np.tile([float(s.weights.get(x, 1)) for x in literals], (rows, 1))
        for literals in (listed, [~v for v in listed])
    )
    true[:, weighed], false[:, weighed] = p, q
    each = np.where(models, true[:, None], false[:, None])
    fits = (models[:, given] == values[:, None]).all(axis=2)
    weight = each.prod(axis=2) * fits
    total, asked = weight.sum(axis=1), {"weights": (p, q), "given": values}
    np.testing.assert_allclose(f.weighted_count(**asked), total)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(f.log_count(**asked), np.log(total), atol=1e-12)
        total[total == 0] = np.nan
    shares = weight @ models / total[:, None]
    np.testing.assert_allclose(f.marginals(listed, **asked), shares)
    for i, v in enumerate(listed):
        np.testing.assert_allclose(f.marginals(v, **asked), shares[:, i])
    for value, slopes in zip((1, 0), f.gradient(**asked), strict=True):
        for k, i in enumerate(weighed):
            others = np.delete(each, i, axis=2).prod(axis=2) * fits
            np.testing.assert_allclose(slopes[:, k], others @ (models[:, i] == value) / total)
    for method in f.most_probable, f.sample:
        found = method(listed, **asked)
        assert (np.isnan(found).all(axis=1) == np.isnan(total)).all()
        got = (weight * (found[:, None] == models).all(axis=2)).sum(axis=1)
        assert ((got > 0) == (total > 0)).all()
        if method == f.most_probable:
            np.testing.assert_allclose(got, weight.max(axis=1, initial=0))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("way", ["parities", "dp", "search", "circuit", "projected", "assumed"])
def test_each_method_agrees_with_enumeration(way, seed):
    random = Random(seed)
    s, x = random_system(random, way == "parities")
    listed = list(x[:6] if way == "projected" else x)
    weighed, given = (random.sample(range(6), random.randint(0, 4)) for _ in range(2))
    weighed = weighed or [0]
    options = {"projected": {"show": listed}, "assumed": {"assume": [~x[0], x[1] | x[2]]}}
    options = options.get(way, {})
    source = s.compile() if way == "circuit" or (options and seed % 2) else s
    engine = {"engine": way} if way in ("dp", "search") else {}
    f = source.prepare(weights=x[weighed], given=x[given], **options, **engine)
    assert ("dense" in repr(f)) == (way == "parities") or way in ("assumed", "projected")
    check(f, s, listed, weighed, given, [1, 11, 50][seed % 3], options)


@pytest.mark.parametrize("parities", [False, True])
def test_samples_follow_the_weights_and_the_seed(parities):
    s, x = random_system(Random(3), parities)
    f, p = s.prepare(weights=x), np.broadcast_to(np.linspace(0.2, 0.8, 9), (40_000, 9))
    drawn = f.sample(x, p, seed=1)
    np.testing.assert_allclose(drawn.mean(axis=0), f.marginals(x, p[0]), atol=0.012)
    assert (drawn[:70] == f.sample(x, p[:70], seed=1, jobs=1)).all()
    assert (drawn[:70] != f.sample(x, p[:70], seed=2)).any()


def test_a_hidden_variable_can_be_given_but_not_weighed_or_asked():
    s = fptkc.parse("a | h\nb | ~h\nweight h 0.125\nshow a b")
    for source in s, s.compile(show="a b h"):
        f = source.prepare(given="h", show="a b")
        assert f.weighted_count(given=[0, 1]).tolist() == [2, 2]
        assert f.marginals("a b", given=1).tolist() == [0.5, 1]
    with pytest.raises(InputError, match="`of` has h, which is hidden"):
        f.marginals("h", given=1)
    with pytest.raises(InputError, match="`weights` has h, which is hidden"):
        s.prepare(weights="h")


def shop():
    s = fptkc.System()
    n, big, b = s.integer("n", 1, 4), s.integer("big", -1000, 1000), s.var("b")
    c = s.choice("c", ["red", "green", "blue"])
    s.add(big == 100 * n - 250 * b, (c == "red") | (n >= 3))
    return s, n, big, b, c


@pytest.mark.parametrize("compiled", [False, True])
def test_integers_and_choices_have_an_axis_for_their_values(compiled):
    s, n, big, b, c = shop()
    f = (s.compile() if compiled else s).prepare(weights=[n, b], given=[c])
    p = [[0.1, 0.2, 0.3, 0.4], [0.25, 0.75, 0, 0]]
    np.testing.assert_allclose(f.weighted_count(p, [["red"], ["blue"]]), [1, 0.7])
    expected = [[0, 0, 3 / 7, 4 / 7], [0, 0, 1, 0], [0.25, 0.75, 0, 0]]
    np.testing.assert_allclose(f.marginals([n, c, "b"], p, [2]), expected)
    np.testing.assert_allclose(f.gradient(p, ["green"]), [[0, 0, 1 / 0.7, 1 / 0.7], [1, 1, 0, 0]])
    assert f.most_probable([n, big, b, c], p, ["blue"]).tolist() == [4, 150, 1, 2]
    f = s.prepare(given=big)
    assert f.weighted_count(given=[-150, 300, 7]).tolist() == [1, 3, 0]
    np.testing.assert_equal(f.sample(n, given=[-150, 300.0, 7]), [1, 3, np.nan])
    with pytest.raises(InputError, match="declare it one-hot"):
        f.marginals(big, given=0)


def test_leading_axes_broadcast():
    s = fptkc.System()
    x, d = s.vars("x", (2, 2)), s.var("d")
    s.add(fptkc.any_of(x) == d)
    f, p = s.prepare(weights=x, given=d), np.random.default_rng(1).random((5, 1, 2, 2))
    none = (1 - p).prod(axis=(2, 3))
    np.testing.assert_allclose(f.weighted_count(p, [0, 1, 0]), np.hstack([none, 1 - none, none]))
    np.testing.assert_allclose(f.gradient(p, 0), -1 / (1 - p))
    assert f.marginals(x, p, [0, 1, 0]).shape == (5, 3, 2, 2)
    assert f.marginals(x, p[:0], 1).shape == (0, 1, 2, 2)
    assert f.weighted_count((p[0, 0], 1), False) == 1
    assert s.prepare().weighted_count() == 16


def repetition_code(length, rate):
    lines = (f"error({rate}) D{i} D{i + 1}" for i in range(length - 2))
    return fptkc.parse("\n".join([f"error({rate}) D0 L0", *lines, f"error({rate}) D{length - 2}"]))


@pytest.mark.parametrize("options", [{}, {"engine": "dp"}])
def test_a_tiny_posterior_keeps_its_digits(options):
    f = repetition_code(7, 0.002).prepare(given="D0..D5", **options)
    odds = Fraction(2, 998) ** 7
    assert f.marginals("L0", given=[0] * 6) == pytest.approx(odds / (1 + odds), rel=1e-13, abs=0)


@pytest.mark.parametrize("options", [{}, {"engine": "dp"}])
def test_counts_beyond_the_doubles_spoil_nothing(options):
    s = repetition_code(41, 0.5)
    f = s.prepare(weights="E0..E40", given="D0..D39", **options)
    rates = np.tile([0.1, 1e-30, 0.3, 1e-200, 0.5], 20)
    p, syndrome = np.repeat(rates[:, None], 41, axis=1), np.arange(40) == 19
    np.testing.assert_allclose(f.log_count(p, syndrome), 20 * np.log(rates * (1 - rates)))
    np.testing.assert_allclose(f.marginals("L0", p, syndrome), 1 - rates)
    np.testing.assert_allclose(f.marginals("E40", p, syndrome), rates)
    np.testing.assert_allclose(f.gradient((p, 1 - p), syndrome)[0][:, 0], (1 - rates) / rates)
    assert f.most_probable("L0", p[:4], syndrome).tolist() == [1] * 4
    assert f.sample("L0", p[3], syndrome) == 1
    huge = np.full(41, 1e300)
    assert f.log_count((huge, huge), syndrome) == pytest.approx(41 * math.log(1e300) + math.log(2))
    with pytest.warns(RuntimeWarning, match="use log_count"):
        assert f.weighted_count(p[1], syndrome) == 0


def test_stored_weights_may_lie_beyond_the_doubles():
    s = fptkc.parse("a | b\nweight a 1e-500\nweight b 3e-500")
    f = s.prepare(given="b")
    np.testing.assert_allclose(f.log_count(given=[0, 1]), np.log([1, 3]) - 500 * math.log(10))
    with pytest.raises(InputError, match="negative weight"):
        fptkc.parse("a | b\nweight a -1\nweight ~a 1").prepare()


@pytest.mark.parametrize(
    ("weights", "given", "message"),
    [
        ([0.5, 0.5], [1, "red"], r"`weights` has the shape \(2,\), which must end in \(1,\)"),
        ([[0.5], [math.nan]], [1, "red"], "`weights`, row 1: entry 0 is nan"),
        ([[[0.5], [1.5]]], [1, "red"], "`weights`, row 0, 1: entry 0 is 1.5, not a probability"),
        (([1], [math.inf]), [1, "red"], "`weights`: entry 0 is inf"),
        (["often"], [1, "red"], "`weights` is no array"),
        (None, [1, "red"], "`weights` is missing"),
        ([0.5], [[1, "red"], [5, "red"]], "`given`, row 1: n has no value 5"),
        ([0.5], [[1, "red"], [math.nan, 0]], "`given`, row 1: n has no value nan"),
        ([0.5], [[1.5, "red"]], "`given`, row 0: n has no value 1.5"),
        ([0.5], [1, "gren"], "c has no value 'gren'; did you mean 'green'"),
        ([[0.5]] * 3, [[1, "red"]] * 2, "do not broadcast"),
    ],
)
def test_an_error_names_the_argument_and_the_row(weights, given, message):
    with pytest.raises(InputError, match=message):
        shop()[0].prepare(weights=["b"], given=["n", "c"]).log_count(weights, given)


def test_wrong_variables_and_options_are_refused():
    s = fptkc.parse("a | b")
    f = s.prepare(given="a")
    for call, message in [
        (lambda: s.prepare(given="a a"), "lists a twice"),
        (lambda: s.prepare(given="~a"), "negated"),
        (lambda: s.prepare(weights="z"), "no variable z"),
        (lambda: f.log_count(given=[0, 1, 2]), "`given`, row 2: a is 0 or 1, not 2"),
        (lambda: f.log_count([0.5], 1), "`weights` was not prepared"),
        (lambda: f.gradient(given=1), "a gradient is by the weights"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    with pytest.raises(TypeError, match="no option 'assume'"):
        f.log_count(given=1, assume="b")


def wide_code(checks):
    random = Random(1)
    flips = (random.sample(range(checks), checks // 2) for _ in range(3 * checks))
    return fptkc.parse("\n".join("error(0.1) " + " ".join(f"D{d}" for d in x) for x in flips))


def test_a_wide_model_is_refused_with_its_forecast():
    with pytest.raises(LimitError, match=r"too wide.*dense tables would need .* [GT]B"):
        wide_code(40).prepare(given="D0..D39")


@pytest.fixture(scope="module")
def slow():
    return wide_code(14).prepare(given="D0..D13"), np.broadcast_to(False, (10**7, 14))


def test_the_limits_hold(slow):
    f, rows = slow
    with pytest.raises(LimitError, match="time limit"):
        f.log_count(given=rows, timeout=0.05)
    with pytest.raises(LimitError, match="memory limit"):
        f.log_count(given=rows, memory="20M")
    with pytest.raises(LimitError, match="memory limit"):
        f.sample("E0", given=rows[:9], memory="2M")
    with ThreadPoolExecutor(1) as pool, pytest.raises(LimitError, match="time limit"):
        f.log_count(given=rows, timeout=0.05, executor=pool)


def test_a_terminal_shows_progress_until_ctrl_c(slow, monkeypatch, request):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            super().write(text)
            if "%" in text:
                signal.raise_signal(signal.SIGINT)

    f, rows = slow
    before = f.log_count(given=rows[0])
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    # A shell's background job starts with this signal ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    with pytest.raises(KeyboardInterrupt):
        f.log_count(given=rows)
    assert "answering the rows [" in screen.getvalue()
    assert f.log_count(given=rows[:9]) == pytest.approx([before] * 9)


def test_memory_does_not_grow_with_the_batch():
    f = repetition_code(41, 0.1).prepare(weights="E0..E40", given="D0..D39")
    tracemalloc.start()
    found = f.log_count(np.full((400, 1, 41), 0.1, "float32"), np.zeros((500, 40), int), jobs=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < found.nbytes + (6 << 20)


def test_pickles_threads_and_executors_give_the_same_answers():
    s, x = random_system(Random(3), False)
    f, p = s.prepare(weights=x), np.random.default_rng(1).random((20_000, 9))
    shares, drawn = f.marginals(x, p), f.sample(x, p, seed=5)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(f)).marginals(x, p), shares)
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda part: f.marginals(x, part), np.split(p, 200))
        np.testing.assert_allclose(np.concatenate(list(parts)), shares)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert (s.prepare(weights=x, executor=pool).sample(x, p, seed=5) == drawn).all()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("way", ["dense", "dp", "circuit", "projected"])
def test_factors_mix_with_parities_and_other_constraints(way, seed):
    rng, s = np.random.default_rng(seed), fptkc.System()
    x, n, c = s.vars("x", 4), s.integer("n", 2, 5), s.choice("c", ["u", "v", "w"])
    m = s.integer("m", 0, 4, encoding=["binary", "order"][seed % 2])
    s.add(fptkc.factor([n, x[0], c], rng.choice([0, 0.5, 2, 3], (4, 2, 3))))
    s.add(fptkc.factor([m, c, m], rng.random((5, 3, 5))), fptkc.factor(n > m, 2.5))
    s.add(fptkc.xor(x[0], ~x[1], x[2]), fptkc.xor(x[2], n == 3, x[3]), x[1] | (c != "u"))
    options = {"assume": [n != 4, x[3]][: seed % 3]}
    options |= {"show": [x[:2], n, c, m]} if way == "projected" else {}
    source, engine = s.compile() if way == "circuit" else s, {"engine": way} if way == "dp" else {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fptkc.batches.choosing._CHEAP", math.inf)
        f = source.prepare(weights=c, given=[m, x[1]], **options, **engine)
    assert ("dense" in repr(f)) == (way == "dense")
    p, values = rng.random((3, 3)), [[0, 1], [3, 0], [4, 1]]
    totals, shares = f.weighted_count(p, values), f.marginals([n, x[0]], p, values)
    best = f.most_probable([n, c], p, values)
    for row, (first, second) in enumerate(values):
        own = options | {"weights": {c: dict(zip("uvw", p[row], strict=True))}}
        own["assume"] = [*options["assume"], m == first, x[1] == bool(second)]
        assert totals[row] == pytest.approx(float(s.weighted_count(**own)))
        if totals[row]:
            expected, model = s.marginals(**own, exact=False), s.most_probable(**own)
            np.testing.assert_allclose(shares[row, 0], list(expected[n].values()))
            assert shares[row, 1, 1] == pytest.approx(expected[x[0]])
            assert best[row, 1] == "uvw".index(model[c])


def test_labels_that_spell_numbers_go_by_them():
    s = fptkc.System()
    c, d = s.choice("c", ["3", "1", "2"]), s.choice("d", ["1", "0", "many"])
    s.add((c == "1") == (d == "many"), c != "2")
    assert s.prepare(given=d).most_probable(c, given=["many", "0", 2]).tolist() == [1, 3, 1]
    assert s.prepare(given=c).weighted_count(given=[3, 1, "2"]).tolist() == [2, 1, 0]
    with pytest.raises(InputError, match="0 is a label of d too"):
        s.prepare(given=d).log_count(given=0)


def test_given_variables_cut_a_wide_network():
    s, odds = fptkc.System(), np.array([[1, 2], [3, 5]])
    seen, hidden = s.vars("seen", 16), s.vars("hidden", 16)
    s.add(fptkc.factor([a, b], odds) for a in seen for b in hidden)
    f, values = s.prepare(given=seen), np.arange(16) < 3
    assert f._runner.program.cost < 2**15
    shares = f.marginals([hidden[0], seen[0], seen[3]], given=values)
    true, false = 5**3 * 2**13, 3**3
    np.testing.assert_allclose(shares, [true / (true + false), 1, 0])
    assert f.log_count(given=values) == pytest.approx(16 * math.log(true + false))
    assert (f.sample(seen, given=values) == values).all()
