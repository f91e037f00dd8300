"""What is proven of a count that has not finished. Only a limit or an estimate imports this."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import reduce

from fptkc.algebra.numbers import Exact, Rounded
from fptkc.arithmetic.bounds import Bounds
from fptkc.arithmetic.reals import rounded
from fptkc.arithmetic.wire import Number, Weights, has_signs
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import LimitError
from fptkc.simplify.components import Subformula
from fptkc.solve.parts import Parts


def product(factors: Iterable[Bounds]) -> Bounds:
    """The bounds of a product."""
    return reduce(Bounds.times, factors, Bounds.of(1))


def up_to(bounds: Bounds, *, is_signed: bool) -> Bounds:
    """The bounds of any sum whose terms' magnitudes add up to no more than that."""
    return Bounds(bounds.at_most.copy_negate() if is_signed else rounded(0), bounds.at_most)


def unconstrained(variables: Collection[int], weights: Weights) -> Bounds:
    """The bounds of a count over these variables, whatever the constraints."""
    weighed = [v for v in variables if v in weights] if weights else ()
    sums = [Bounds.of(abs(weights[v]) + abs(weights[-v])) for v in weighed]
    whole = product([Bounds.of(1 << len(variables) - len(sums)), *sums])
    return up_to(whole, is_signed=has_signs(weights))


def by_declarations(theory: Theory, weights: "Weights | None") -> Bounds:
    """From the user's variables alone. With `weights`, even empty ones, the factors apply too."""
    coding, show, given = theory.coding, theory.show, weights or {}
    codes = coding.codes.values() if coding else ()
    variables: Collection[int] = range(1, theory.visible + 1) if show is None else show
    if codes:
        coded = {bit for code in codes for bit in code.bits}
        variables = [v for v in variables if v not in coded]
    factors, is_signed = [unconstrained(variables, given)], has_signs(given)
    factors.append(Bounds.of(theory.multiplier))
    for code in codes:
        bits = [v for v in code.bits if show is None or v in show]
        heaviest = (max(abs(given[v]), abs(given[-v])) for v in bits if v in given)
        factors += map(Bounds.of, [min(code.size, 1 << len(bits)), *heaviest])
    for factor in coding.rules.factors if theory.has_tables and weights is not None else ():
        factors.append(Bounds.of(max(map(abs, factor.entries.exact))))
        is_signed |= factor.entries.is_signed
    return up_to(product(factors), is_signed=is_signed)


def outside(parts: Parts, algebra: Exact) -> Bounds:
    """The factor of the variables that are in no component."""
    kind = Rounded if algebra.weights else Exact
    return Bounds.of(kind(algebra.weights, algebra.factors).multiply([], parts.loose, Budget()))


def of_component(
    component: Subformula, question: Question, found: "tuple[Number, Number] | None" = None
) -> Bounds | None:
    """Within what its attempts have `found`. None if its value is no number."""
    if not isinstance(question.algebra, Exact):
        return None
    shown = range(1, len(component.variables) + 1) if question.show is None else question.show
    bounds = unconstrained(shown, question.algebra.weights)
    if found is None:
        return bounds
    most = bounds if found[1] == math.inf else Bounds.of(found[1])
    return bounds.within(Bounds(Bounds.of(found[0]).at_least, most.at_most))


def of_parts(
    parts: Parts, question: Question, values: Sequence[Number], next: Bounds
) -> Bounds | None:
    """Given the `values` of the first components, and the bounds of the `next`."""
    if not isinstance(question.algebra, Exact):
        return None
    later = (of_component(x, question.on(x.variables)) for x in parts.components[len(values) + 1 :])
    known = outside(parts, question.algebra), *map(Bounds.of, values), next
    return product([*known, *filter(None, later)])


def publish(error: LimitError, theory: Theory, weights: "Weights | None") -> None:
    """Give the error of a count its `bounds`, and say them in its message."""
    bounds = by_declarations(theory, weights)
    bounds = bounds.within(error._partial or bounds)
    error.bounds = bounds.whole() if weights is None else bounds
    if "limit" in str(error):  # It may also be that a worker was lost.
        error.args = (f"{error}\nThe count is {error.bounds}; `estimate` narrows that down.",)
