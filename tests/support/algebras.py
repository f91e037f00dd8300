"""The numeric algebras, with their values as lists that enumeration can give too."""

from fractions import Fraction

from fptkc.algebra.numbers import Exact, Rounded
from fptkc.algebra.polynomials import Polynomials

import truth

KINDS = ["plain", "weighted", "rounded", "by size", "weighted by size"]


def algebra_of(weights=None, tally=(), exact=True):
    weights = weights or {}
    if tally:
        return Polynomials(dict.fromkeys(tally, 1), weights)
    return Exact(weights) if exact or min(weights.values(), default=0) < 0 else Rounded(weights)


def random_algebra(rng, kind, variables):
    """Degrees are of any size and on either literal, and exact weights are of any sign."""
    chosen = [v for v in variables if rng.random() < 0.7] or variables
    lowest = 0 if kind == "rounded" else -3
    weights = {x: Fraction(rng.randint(lowest, 9), 7) for v in chosen for x in (v, -v)}
    degrees = {
        rng.choice((v, v, -v)): rng.choice((1, 1, 3)) for v in variables if rng.random() < 0.7
    }
    return {
        "plain": Exact(),
        "weighted": Exact(weights),
        "rounded": Rounded(weights),
        "by size": Polynomials(degrees),
        "weighted by size": Polynomials(degrees, weights),
    }[kind]


def listed(value):
    """A number or a polynomial as its coefficients, without zeros at the end."""
    sums = value if isinstance(value, dict) else {0: value}
    top = max((degree for degree, total in sums.items() if total), default=-1)
    return [sums.get(degree, 0) for degree in range(top + 1)]


def summed(models, algebra):
    sums = {}
    for model in models:
        degree = sum(d for x, d in algebra.degrees.items() if truth.value(x, model))
        sums[degree] = sums.get(degree, 0) + truth.weight(model, algebra.weights)
    return listed(sums)


def assert_sums(value, models, algebra):
    expected = summed(models, algebra)
    if isinstance(algebra, Rounded):
        assert abs(Fraction(sum(listed(value))) - sum(expected)) <= sum(expected) / Fraction(10**16)
    else:
        assert listed(value) == expected
