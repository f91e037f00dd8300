"""The numerical and Boolean operations of Open-PSA expressions.

A function raises `ArithmeticError`, with the cause, where it has no value.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from typing import TypeAlias

from fptkc.formats.openpsa import intervals
from fptkc.formats.openpsa.intervals import ONE, TWO, ZERO, Real, monotone, sinusoid

Functions: TypeAlias = dict[str, tuple[tuple[int, ...], Callable[..., Real]]]
"""For each tag, the numbers of arguments that it takes (none for one or more) and its function."""

_MOST_FACTORS = 64  # A power up to this is a product, which needs no decision on the base's sign.


def require(condition: bool, cause: str) -> None:
    """Refuse arguments outside a function's domain."""
    if not condition:
        raise ArithmeticError(cause)


def total(*values: Real) -> Real:
    """The sum."""
    return sum(values, ZERO)


def larger(first: Real, second: Real) -> Real:
    """The maximum, which is known even where the order is not."""
    try:
        return max(first, second)
    except intervals.UndecidedError:
        return intervals.between(*map(max, first.bounds(), second.bounds()))


def exp(x: Real) -> Real:
    """A result near 1 also keeps its distance from 1."""
    return ONE + monotone("expm1", x) if -1 < x.bounds()[0] < 1 else monotone("exp", x)


def _log(x: Real) -> Real:
    require(x > ZERO, "only a positive number has a logarithm")
    return monotone("log1p", x - ONE) if 0.5 < x.bounds()[0] < 2 else monotone("log", x)


def _log10(x: Real) -> Real:
    value = _log(x) / _log(Real(10))
    nearest = round(float(value.bounds()[0]))
    return Real(nearest) if not x.rest and x.rational == Fraction(10) ** nearest else value


def power(base: Real, exponent: Real) -> Real:
    """Exact if the result is rational, and not too long."""
    times, degree = exponent.rational.as_integer_ratio()
    if not exponent.rest and (root := _root(base, degree)) is not None:
        bits = Fraction(math.log2(max(map(abs, root.rational.as_integer_ratio()))))
        if not root.rest and bits * abs(times) <= intervals.LONGEST:
            whole = Real(root.rational ** abs(times))
            return whole if times >= 0 else ONE / whole
        if 0 <= times <= _MOST_FACTORS:
            return math.prod([root] * times, start=ONE)
        if root < ZERO:
            return power(-root, Real(times)) * Real(-1 if times % 2 else 1)
    require(base >= ZERO, "a negative number has only whole powers")
    return ZERO if not base and exponent > ZERO else exp(exponent * _log(base))


def _root(x: Real, degree: int) -> Real | None:
    """The root of this degree, if it takes no rounding."""
    if degree == 1:
        return x
    if x.rest or x < ZERO or degree > intervals.LONGEST:
        return None
    from gmpy2 import iroot

    roots = [iroot(part, degree) for part in x.rational.as_integer_ratio()]
    is_exact = all(is_whole for _, is_whole in roots)
    return Real(Fraction(*(int(root) for root, _ in roots))) if is_exact else None


def _remainder(x: Real, modulus: Real) -> Real:
    require(min(x, modulus) >= ZERO, "tools differ on the remainder of negative numbers")
    return x - modulus * Real((x / modulus).floor())


def _arc(function: str, x: Real) -> Real:
    require(-ONE <= x <= ONE, "its argument lies outside -1 to 1")
    return monotone(function, x)


def _folded(step: Callable[[Real, Real], Real]) -> Callable[..., Real]:
    return lambda *values: reduce(step, values)


OPERATIONS: Functions = {
    "pi": ((0,), lambda: monotone("acos", -ONE)),
    "neg": ((1,), operator.neg),
    "abs": ((1,), lambda x: larger(x, -x)),
    "add": ((), total),
    "sub": ((), _folded(operator.sub)),
    "mul": ((), _folded(operator.mul)),
    "div": ((), _folded(operator.truediv)),
    "min": ((), _folded(lambda x, y: -larger(-x, -y))),
    "max": ((), _folded(larger)),
    "mean": ((), lambda *values: total(*values) / Real(len(values))),
    "floor": ((1,), lambda x: Real(x.floor())),
    "ceil": ((1,), lambda x: -Real((-x).floor())),
    "mod": ((2,), _remainder),
    "pow": ((2,), power),
    "sqrt": ((1,), lambda x: power(x, ONE / TWO)),
    "exp": ((1,), exp),
    "log": ((1,), _log),
    "log10": ((1,), _log10),
    **{tag: ((1,), partial(sinusoid, tag)) for tag in ("sin", "cos")},
    "tan": ((1,), lambda x: sinusoid("sin", x) / sinusoid("cos", x)),
    **{tag: ((1,), partial(_arc, tag)) for tag in ("asin", "acos")},
    **{tag: ((1,), partial(monotone, tag)) for tag in ("atan", "sinh", "tanh")},
    "cosh": ((1,), lambda x: (exp(x) + exp(-x)) / TWO),
    "not": ((1,), lambda x: Real(not x)),
    "and": ((), lambda *values: Real(all(values))),
    "or": ((), lambda *values: Real(any(values))),
    "eq": ((2,), lambda x, y: Real(not x - y)),
    "df": ((2,), lambda x, y: Real(bool(x - y))),
    "lt": ((2,), lambda x, y: Real(x < y)),
    "gt": ((2,), lambda x, y: Real(x > y)),
    "leq": ((2,), lambda x, y: Real(x <= y)),
    "geq": ((2,), lambda x, y: Real(x >= y)),
}
