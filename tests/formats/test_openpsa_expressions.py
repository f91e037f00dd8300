import math
import operator
from decimal import Context
from fractions import Fraction
from random import Random

import pytest
from fault_trees import TIME, call, event, gate, model, single

import fptkc
from fptkc import InputError, LimitError
from fptkc.formats.openpsa.intervals import Real, exact
from fptkc.formats.openpsa.operations import exp

ROOT_2 = call("sqrt", 2)
NEARLY_2 = call("mul", ROOT_2, ROOT_2)


def probability(expression):
    return float(single(expression).weighted_count(exact=False))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (call("div", call("floor", call("log10", 1000)), 10), "0.3"),
        (call("div", call("ceil", call("log10", 0.001)), -10), "0.3"),
        (call("div", call("sqrt", 9), 3), "1"),
        (call("sqrt", 0.01), "0.1"),
        (call("pow", "27/8", "-2/3"), "4/9"),
        (call("pow", -0.5, 2), "1/4"),
        (call("pow", 0, ROOT_2), "0"),
        (call("pow", 1, ROOT_2), "1"),
        (call("add", call("log", 1), call("sin", 0), call("acos", 1), call("cosh", 0)), "1"),
        (call("div", call("floor", call("pi")), call("ceil", ROOT_2), 2), "3/4"),
        (call("floor", call("exponential", 1, 1000)), "0"),
        (call("ceil", call("exp", -1000)), "1"),
        (call("floor", call("log10", "9." + "9" * 100)), "0"),
        (call("min", 0.5, ROOT_2), "1/2"),
        (call("mul", 0, ROOT_2), "0"),
        (call("max", 0, call("exponential", 0.1, -5)), "0"),
        (call("mod", 7.5, 1.2), "0.3"),
        (call("ite", call("gt", 0, 0), call("log", 0), 0.2), "0.2"),
        (call("ite", call("leq", ROOT_2, 1.5), 0.1, TIME), "0.1"),
        (call("switch", call("case", 0, 0.1), call("case", 2, 0.2), call("case", 1, 1), 0), "0.2"),
        (call("switch", call("case", 0, 0.1), 0.4), "0.4"),
        (call("and", call("or", 0, 3), call("not", 0)), "1"),
        (call("and", 1, call("or", 0, 0)), "0"),
        (call("Weibull", 4, 1.5, 2, 1), "0"),
    ],
)
def test_a_rational_result_is_exact(expression, value):
    system = single(expression)
    assert system.weighted_count() == Fraction(value)
    assert not system.notes


@pytest.mark.parametrize("tag", ["eq", "df", "lt", "gt", "leq", "geq"])
def test_comparisons(tag):
    compare = getattr(operator, {"df": "ne", "leq": "le", "geq": "ge"}.get(tag, tag))
    for other in (2, 3, 4):
        assert single(call(tag, call("log10", 1000), other)).weighted_count() == compare(3, other)


@pytest.mark.parametrize(
    "tag",
    ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "log10"],
)
@pytest.mark.parametrize("x", [0.3, 0.9])
def test_functions_agree_with_floats(tag, x):
    found = probability(call("div", call("add", call(tag, call("sqrt", x)), 1), 4))
    assert found == pytest.approx((getattr(math, tag)(math.sqrt(x)) + 1) / 4, rel=1e-13)


def test_bounds_hold_the_true_value():
    random, wide = Random(1), Context(prec=700)
    for _ in range(60):
        exponents = [
            random.randint(-99, 99) * wide.power(10, -random.randint(1, 40)) for _ in range(2)
        ]
        pairs = [(exp(Real(Fraction(x))), Fraction(wide.exp(x))) for x in exponents]
        pairs.append((Real(Fraction(-4, 3)), Fraction(-4, 3)))
        for step in random.choices(
            [operator.add, operator.sub, operator.mul, operator.truediv], k=6
        ):
            (x, true_x), (y, true_y) = random.sample(pairs, 2)
            pairs.append((step(x, y), step(true_x, true_y)))
        for real, true in pairs:
            low, high = map(exact, real.bounds())
            assert low <= true <= high
            assert high - low < Fraction(1, 10**150)


@pytest.mark.parametrize(
    "expression",
    [
        call("floor", NEARLY_2),
        call("ceil", call("div", call("log", 8), call("log", 2))),
        call("mod", NEARLY_2, 2),
        call("eq", NEARLY_2, 2),
        call("geq", call("sin", call("pi")), 0),
        call("ite", call("sub", NEARLY_2, 2), 0, 1),
        call("div", 1, call("sub", NEARLY_2, 2)),
    ],
)
def test_a_boundary_that_rounding_hides_is_refused(expression):
    with pytest.raises(InputError, match=r":3: <\w+> has no value: .*which side of a boundary"):
        single(expression)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (call("div", NEARLY_2, 2), 1),
        (call("div", call("max", NEARLY_2, 2), 2), 1),
        (call("abs", call("sin", call("pi"))), 0),
        (call("exponential", 30, 8760), 1),
        (call("exp", "-1e30"), 0),
        (call("pow", 0.5, "1e30"), 0),
        (call("Weibull", 1, 9, 0, 1000), 1),
    ],
)
def test_a_negligible_distance_from_0_or_1_is_dropped_with_a_note(expression, value):
    system = single(expression)
    assert system.weighted_count(exact=False) == value
    assert f"is taken as {value}" in system.notes[-1]
    with pytest.raises(InputError, match="no exact answer"):
        system.weighted_count()


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (call("GLM", 0, 1e-4, 30, 8760), 1e-4 / 30.0001),
        (call("GLM", 0, 1e-4, 30, "1e40"), 1e-4 / 30.0001),
        (call("pow", 0.999999, 10**6), math.exp(10**6 * math.log1p(-1e-6))),
        (call("neg", call("pow", call("neg", ROOT_2), -3)), 2**-1.5),
        (call("mul", "1e400", call("log", f"1.{'0' * 400}5")), 0.5),
        (call("lognormal-deviate", -7, 1.2), math.exp(-7 + 0.72)),
    ],
)
def test_extreme_arguments_keep_their_digits(expression, value):
    assert probability(expression) == pytest.approx(value, rel=1e-13, abs=0)


def test_a_distance_from_1_below_the_precision_of_the_bounds_is_kept():
    text = model(gate("top", "not", "a"), event("a", call("exponential", 1, 5000)))
    assert float(fptkc.parse(text).weighted_count(exact=False).ln()) == pytest.approx(-5000, 1e-13)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (call("uniform-deviate", 0.1, 0.4), "0.25"),
        (call("normal-deviate", 0.1, 0.01), "0.1"),
        (call("lognormal-deviate", 0.002, 3, 0.95), "0.002"),
        (call("gamma-deviate", 3, 0.01), "0.03"),
        (call("beta-deviate", 1, 7), "1/8"),
        (call("histogram", 0, call("bin", 0.2, 3), call("bin", 0.8, 1)), "0.2"),
    ],
)
def test_a_deviate_is_its_mean(expression, value):
    system = single(expression)
    assert system.weighted_count() == Fraction(value)
    assert "stands for its mean" in system.notes[0]


@pytest.mark.parametrize(
    ("time", "since"), [(30, 30), (50, 50), (51, 1), (150, 100), (475, 25), (10**30, 50)]
)
def test_an_instant_repair_leaves_the_time_since_the_last_test(time, since):
    found = probability(call("periodic-test", 0.001, 100, 50, time))
    assert found == pytest.approx(-math.expm1(-0.001 * since), rel=1e-13)


def stepped(rate, test_rate, repair, period, first, harm, duration, is_up, found, bad, time):
    """The unavailability, from small steps in time. The state `tested` works and is under test."""
    working, tested, failed, repaired, slices = 1, 0, 0, 0, 2000
    for hour in range(time + 1):
        phase = (hour - first) % period if hour >= first else None
        if phase == 0:
            lost = failed + working * harm
            working, tested, caught, failed = (
                0,
                working * (1 - harm),
                lost * found,
                lost * (1 - found),
            )
        if phase == duration:
            working, tested, repaired = working + tested, 0, repaired + caught
        for _ in range(slices * (hour < time)):
            worn, broken, mended = (
                x / slices for x in (working * rate, tested * test_rate, repaired * repair)
            )
            working += mended * (1 - bad) - worn
            tested, repaired = tested - broken, repaired - mended
            failed += worn + mended * bad + broken * (1 - found)
            if broken:
                caught += broken * found
    return 1 - working - tested * is_up


@pytest.mark.parametrize("time", [2, 4, 7, 12, 22, 24])
@pytest.mark.parametrize("repair", [0.05, 0.3])
def test_periodic_tests_agree_with_small_steps(time, repair):
    short = probability(call("periodic-test", 0.05, repair, 6, 3, time))
    assert short == pytest.approx(stepped(0.05, 0, repair, 6, 3, 0, 0, 1, 1, 0, time), rel=1e-3)
    for is_up in (0, 1):
        arguments = 0.05, 0.1, repair, 6, 3, 0.07, 2, is_up, 0.8, 0.15, time
        found = probability(call("periodic-test", *arguments))
        assert found == pytest.approx(stepped(*arguments), rel=1e-3)


def test_many_periodic_tests_reach_the_steady_state():
    early, late = (
        probability(call("periodic-test", 0.01, 0.1, 10, 0, t)) for t in (1005, 10**15 + 5)
    )
    assert late == pytest.approx(early, rel=1e-13)
    with pytest.raises(LimitError, match=":3: too many periodic tests"):
        single(call("periodic-test", 0.01, 0.1, 10, 0, "1e99"))


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (call("exponential", -1, -1), "negative"),
        (call("GLM", 2, 0.1, 0.1, 100), "outside 0 to 1"),
        (call("Weibull", 0, 1, 0, 1), "must be positive"),
        (call("periodic-test", 1, 2, 3), "holds 3 elements, but takes 4 or 5 or 11"),
        (call("periodic-test", 0.1, 0, 0, 1), "between tests must be positive"),
        (call("periodic-test", 1, 1, 1, 5, 0, 0, 6, 1, 1, 0, 9), "lasts longer"),
        (call("uniform-deviate", 0.2, 0.1), "lower bound is above"),
        (call("normal-deviate", 0.2, -1), "deviation is negative"),
        (call("lognormal-deviate", 0.001, 3), "add the confidence level"),
        (call("lognormal-deviate", 0.001, 3, 95), "confidence level lies outside"),
        (call("beta-deviate", -1, -1), "must be positive"),
        (call("gamma-deviate", -1, -1), "must be positive"),
        (call("histogram", 0.1), "a <bin> belongs here"),
        (call("histogram", 0, call("bin", 0.5, 1e-4), call("bin", 1, 2e-4)), "seem to hold values"),
        (call("switch", 1, 0.1, 0.2), "a <case> belongs here"),
        (call("case", 1, 0.1), "<case> is not read"),
        (call("ite", TIME, 0, 1), "needs the mission time"),
        (call("mod", -1, 3), "negative numbers"),
        (call("asin", 2), "outside -1 to 1"),
        (call("pow", 0, -1), "divides by zero"),
        (call("add", 1, call("exp", -900)), "is above 1"),
        (call("mul", "1e300", call("sub", NEARLY_2, 2)), "loses too many digits"),
    ],
)
def test_an_expression_without_a_value_is_refused(expression, message):
    with pytest.raises(InputError, match=f"^<string>:3: [^:]*:?[^:]*{message}"):
        single(expression)
