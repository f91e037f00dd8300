"""Open-PSA's built-in failure distributions, and the means of its random deviates."""

from itertools import pairwise
from typing import TypeAlias

from fptkc import limits
from fptkc.formats.openpsa.intervals import ONE, TWO, ZERO, Real
from fptkc.formats.openpsa.operations import Functions, exp, larger, power, require, total

# Transition probabilities between the states: working, failed unnoticed, and under repair.
_Matrix: TypeAlias = list[list[Real]]

_MOST_TESTS = 10**18


def _require_rates(*values: Real) -> None:
    require(all(x >= ZERO for x in values), "a rate or a time is negative")


def require_probabilities(what: str, *values: Real) -> None:
    """Refuse a value outside 0 to 1."""
    require(all(ZERO <= x <= ONE for x in values), f"{what} lies outside 0 to 1")


def _exponential(rate: Real, time: Real) -> Real:
    _require_rates(rate)
    return ONE - exp(-rate * time)


def _repairable(demand: Real, rate: Real, repair: Real, time: Real) -> Real:
    _require_rates(rate, repair, time)
    require_probabilities("the probability of failure on demand", demand)
    if not (both := rate + repair):
        return demand
    return demand + (rate / both - demand) * _exponential(both, time)


def _weibull(scale: Real, shape: Real, shift: Real, time: Real) -> Real:
    require(scale > ZERO and shape > ZERO, "its scale and its shape must be positive")
    return ONE - exp(-power(larger(time - shift, ZERO) / scale, shape))


def _periodic_test(*arguments: Real) -> Real:
    """The unavailability of a component whose failures only tests reveal."""
    if len(arguments) == 4:  # Tests and repairs take no time.
        rate, period, first, time = arguments
        _require_schedule(period, first, ZERO)
        if time > first:
            time = time - first + period * Real(((first - time) / period).floor() + 1)
        return _exponential(rate, time)
    if len(arguments) == 5:  # Tests take no time, do no harm and miss nothing.
        rate, repair, period, first, time = arguments
        arguments = (rate, rate, repair, period, first, ZERO, ZERO, ONE, ONE, ZERO, time)
    return _tested_and_repaired(*arguments)


def _require_schedule(period: Real, first: Real, duration: Real) -> None:
    _require_rates(first, duration)
    require(period > ZERO, "the time between tests must be positive")
    require(duration <= period, "a test lasts longer than the time between tests")


def _tested_and_repaired(*arguments: Real) -> Real:
    """A Markov chain whose phases, testing and running, alternate."""
    rate, test_rate, repair, period, first, harm, duration, is_available = arguments[:8]
    detection, bad_restart, time = arguments[8:]
    _require_rates(rate, test_rate, repair, time)
    _require_schedule(period, first, duration)
    require_probabilities("a probability", harm, detection, bad_restart)
    if time <= first:
        return _exponential(rate, time)

    def running(t: Real) -> _Matrix:
        works, waits = exp(-rate * t), exp(-repair * t)
        overlap = (works - waits) / (repair - rate) if repair - rate else t * works
        restored = (ONE - bad_restart) * repair * overlap
        repaired = [restored, ONE - restored - waits, waits]
        return [[works, ONE - works, ZERO], [ZERO, ONE, ZERO], repaired]

    def testing(t: Real) -> _Matrix:
        works, missed = (ONE - harm) * exp(-test_rate * t), ONE - detection
        tested = [works, (ONE - works) * missed, (ONE - works) * detection]
        return [tested, [ZERO, missed, detection], running(t)[2]]

    tests = ((time - first) / period).floor()
    limits.require(tests, _MOST_TESTS, "periodic tests")
    state, step = running(first)[:1], _times(testing(duration), running(period - duration))
    for bit in range(tests.bit_length()):
        step = _times(step, step) if bit else step
        state = _times(state, step) if tests >> bit & 1 else state
    if (since := time - first - period * Real(tests)) > duration:
        return ONE - _times(_times(state, testing(duration)), running(since - duration))[0][0]
    if not is_available:  # A component under repair is not tested, so only it may come to work.
        state[0][0] = ZERO
    return ONE - _times(state, testing(since))[0][0]


def _times(left: _Matrix, right: _Matrix) -> _Matrix:
    columns = list(zip(*right, strict=True))
    return [[total(*map(Real.__mul__, row, column)) for column in columns] for row in left]


def _uniform(low: Real, high: Real) -> Real:
    require(low <= high, "its lower bound is above its upper bound")
    return (low + high) / TWO


def _normal(mean: Real, deviation: Real) -> Real:
    require(deviation >= ZERO, "its standard deviation is negative")
    return mean


def _lognormal(first: Real, second: Real, level: Real | None = None) -> Real:
    """From the mean, error factor and confidence level, or the logarithm's mean and deviation."""
    if level is None:
        cause = "if these are a mean and an error factor, add the confidence level, such as 0.95"
        require(not (ZERO < first < ONE / Real(10) and second > ONE), cause)
        return exp(_normal(first, second) + second * second / TWO)
    require(first >= ZERO and second >= ONE, "its mean is negative, or its error factor below 1")
    require_probabilities("its confidence level", level)
    return first


def _gamma(shape: Real, scale: Real) -> Real:
    require(shape > ZERO and scale > ZERO, "its shape and its scale must be positive")
    return shape * scale


def _beta(alpha: Real, beta: Real) -> Real:
    require(alpha > ZERO and beta > ZERO, "its shapes must be positive")
    return alpha / (alpha + beta)


def _histogram(lowest: Real, *bins: Real) -> Real:
    """As in SCRAM, each bin has an upper bound and a weight, and is uniform."""
    weights = bins[1::2]
    require(all(weight >= ZERO for weight in weights), "a weight is negative")
    # The standard has a rate or a probability in each bin, and takes the width as its weight.
    cause = "its bins seem to hold values, where weights belong; give its mean as a <float>"
    require(total(*weights) > ONE / TWO, cause)
    middles = [_uniform(*ends) for ends in pairwise((lowest, *bins[::2]))]
    return total(*map(Real.__mul__, middles, weights)) / total(*weights)


BUILT_INS: Functions = {
    "exponential": ((2,), _exponential),
    "glm": ((4,), _repairable),
    "weibull": ((4,), _weibull),
    "periodic-test": ((4, 5, 11), _periodic_test),
}
DEVIATES: Functions = {
    "uniform-deviate": ((2,), _uniform),
    "normal-deviate": ((2,), _normal),
    "lognormal-deviate": ((2, 3), _lognormal),
    "gamma-deviate": ((2,), _gamma),
    "beta-deviate": ((2,), _beta),
    "histogram": ((), _histogram),
}
