"""Checks on expressions over integers, and rewrites that spare them helper variables.

A bound on `abs`, `min`, `max` or a remainder is a condition on what is inside it.
"""

from collections.abc import Callable, Iterator
from math import gcd, inf
from operator import mul
from typing import TypeAlias

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.ranges import Spans, mirrored, shifted
from fptkc.errors import InputError
from fptkc.modelling.arguments import require_short
from fptkc.modelling.expressions import (
    And,
    Comparison,
    Element,
    Expression,
    Function,
    Or,
    Remainder,
    Sum,
    weighted_sum,
    within,
)
from fptkc.modelling.integers import Integer, Labelled
from fptkc.modelling.lowering import linear_terms
from fptkc.modelling.walking import bottom_up

Bounds: TypeAlias = tuple[int, int]

Tick: TypeAlias = Callable[[], None]
"""Checks the limits of time and memory."""

_DEPTH = 20
"""How many functions inside one another a comparison is moved through."""


def rewritten(
    root: Expression, budget: Budget | None = None, check: Callable[[Expression], object] = id
) -> Expression:
    """An equal expression that can be encoded. `check` sees each leaf, and may refuse it."""
    made: dict[int, Expression] = {}
    tick = budget.check if budget else lambda: None
    for node in bottom_up(root):
        tick()
        if not node.operands:
            check(node)
        if not node.is_valued or not node.operands:
            made[id(node)] = node
            continue
        operands = tuple(made[id(operand)] for operand in node.operands)
        if isinstance(node, Comparison):
            made[id(node)] = _comparison(operands[0], node.data[0], node.data[1], _DEPTH, tick)
        elif isinstance(node, Function):
            made[id(node)] = _function(node.data, operands, tick)
        else:
            for index, size in zip(
                operands, node.data if isinstance(node, Element) else (), strict=False
            ):
                index_bounds(index, 0, size - 1, tick)
            made[id(node)] = type(node)(operands, node.data)
    return made[id(root)]


def index_bounds(index: Expression, first: int, last: int, tick: Tick) -> Bounds:
    """A range within `first`..`last` that holds an index's values. One that leaves is refused."""
    low, high = bounds(index)
    if (low < first or high > last) and (values := list(_values(index, tick))):
        low, high = min(values), max(values)
    if low < first or high > last:
        raise InputError(
            f"the index {index!r} may lie {'below' if low < first else 'above'} the array's "
            f"{first}..{last}; give it a range inside that, or bound it with min, max or %"
        )
    return low, high


def bounds(root: Expression) -> Bounds:
    """A range that holds all values of a numeric expression."""
    found: dict[int, Bounds] = {}
    for node in bottom_up(root, lambda node: isinstance(node, Sum | Function | Element)):
        if isinstance(node, Sum):
            low = high = node.data[-1]
            for c, operand in zip(node.data, node.operands, strict=False):
                require_short(c, max(found[id(operand)], key=abs))
                least, most = sorted(c * end for end in found[id(operand)])
                low, high = low + least, high + most
        elif isinstance(node, Function):
            low, high = function_bounds(node.data, [found[id(o)] for o in node.operands])
            if node.data == "*" and node.operands[0] is node.operands[1]:
                low = max(low, 0)
        elif isinstance(node, Element):
            lows, highs = zip(*(found[id(o)] for o in node.operands[len(node.data) :]), strict=True)
            low, high = min(lows), max(highs)
        elif isinstance(node, Integer | Labelled):
            values = node.data.values if node.data.is_numeric else range(node.data.size)
            ends = [values[0], values[-1]] if isinstance(values, range) else values
            low, high = min(ends), max(ends)
        else:
            low, high = 0, node.data - 1 if isinstance(node, Remainder) else 1
        found[id(node)] = low, high
    return found[id(root)]


def function_bounds(name: str, operands: list[Bounds]) -> Bounds:
    """A range that holds a function's values, given one for each operand."""
    lows, highs = zip(*operands, strict=True)
    if name in ("min", "max"):
        return (min(lows), min(highs)) if name == "min" else (max(lows), max(highs))
    if name == "abs":
        return max(lows[0], -highs[0], 0), max(-lows[0], highs[0])
    if name == "%":
        return min(lows[1] + 1, 0), max(highs[1] - 1, 0)
    require_short(*(max(operand, key=abs) for operand in operands))
    if name == "*":
        corners = [a * b for a in operands[0] for b in operands[1]]
    else:
        divisors = [d for d in (*operands[1], -1, 1) if d and lows[1] <= d <= highs[1]]
        corners = [a // d for a in operands[0] for d in divisors]
    return min(corners), max(corners)


def _function(name: str, operands: tuple[Expression, ...], tick: Tick) -> Expression:
    if name in ("min", "max"):
        inner = (
            o.operands if isinstance(o, Function) and o.data == name else [o] for o in operands
        )
        distinct = {id(operand): operand for group in inner for operand in group}
        return Function(tuple(distinct.values()), name)
    if name in ("//", "%"):
        low, high = bounds(divisor := operands[1])
        if low <= 0 <= high and _may_vanish(divisor, tick):
            raise InputError(
                f"the divisor {divisor!r} lies in {low}..{high}, so it may be 0; give it a range "
                "without 0, or divide by d + (d == 0) and rule that case out"
            )
    return Function(operands, name)


def _may_vanish(divisor: Expression, tick: Tick) -> bool:
    """False if a divisor is never 0, by its coefficients or at each value of its one variable."""
    terms, offset = linear_terms(divisor)
    if (step := gcd(*(coefficient for coefficient, _ in terms))) and offset % step:
        return False
    return 0 in (set(_values(divisor, tick)) or {0})


def _values(root: Expression, tick: Tick) -> Iterator[int]:
    """Each value of sums and comparisons over one variable of few values; none for all else."""
    nodes = bottom_up(root)
    domains = {node.name: node.data for node in nodes if isinstance(node, Integer)}
    if len(domains) != 1 or not all(isinstance(n, Integer | Sum | Comparison) for n in nodes):
        return
    if (domain := domains.popitem()[1]).size > limits.VALUES:
        return
    found: dict[int, int] = {}
    for value in domain.values if domain.is_numeric else range(domain.size):
        tick()
        for node in nodes:
            inputs = [found[id(operand)] for operand in node.operands]
            if isinstance(node, Sum):
                found[id(node)] = sum(map(mul, node.data, inputs)) + node.data[-1]
            elif isinstance(node, Comparison):
                spans, modulus = node.data
                rest = inputs[0] % modulus if modulus else inputs[0]
                found[id(node)] = any(low <= rest <= high for low, high in spans)
            else:
                found[id(node)] = value
        yield found[id(root)]


def _comparison(
    operand: Expression, spans: Spans, modulus: int | None, depth: int, tick: Tick
) -> Expression:
    tick()
    if isinstance(operand, Integer):
        return Comparison((operand,), (spans, modulus))
    terms, offset = linear_terms(operand)
    remainders = [i for i, (_, node) in enumerate(terms) if isinstance(node, Remainder)]
    if depth and modulus and (idle := [i for i in remainders if not terms[i][1].data % modulus]):
        for i in idle:
            terms[i] = terms[i][0], terms[i][1].operands[0]
        return _comparison(weighted_sum(*terms, (1, offset)), spans, modulus, depth - 1, tick)
    plain = Comparison((operand,), (spans, modulus))
    if modulus or not depth:
        return plain
    moved = shifted(spans, -offset)
    if len(terms) == 1 and abs(terms[0][0]) == 1:
        sign, node = terms[0]
        made = _inside(node, moved if sign > 0 else mirrored(moved, 0), depth - 1, tick)
        return plain if made is None else made
    if remainders and spans in (((0, 0),), ((-inf, -1), (1, inf))):
        # A remainder equals something of its own range exactly if the two are congruent.
        sign, node = terms.pop(remainders[0])
        low, high = bounds(weighted_sum((-sign, weighted_sum(*terms, (1, offset)))))
        if abs(sign) == 1 and low >= 0 and high < node.data:
            residues = ((0, 0),) if len(spans) == 1 else ((1, node.data - 1),)
            return _comparison(operand, residues, node.data, depth - 1, tick)
    return plain


def _inside(node: Expression, spans: Spans, depth: int, tick: Tick) -> Expression | None:
    """The condition on its operands under which a function lies in the spans, if that is short."""
    if isinstance(node, Remainder):
        made = within(node, spans)
        return _comparison(made.operands[0], made.data[0], made.data[1], depth, tick)
    if not isinstance(node, Function):
        return None
    first = node.operands[0]
    if node.data == "abs":
        positive = tuple((max(low, 0), high) for low, high in spans if high >= 0)
        return _comparison(first, mirrored(positive, 0) + positive, None, depth, tick)
    if node.data in ("min", "max") and len(spans) == 1:
        ((low, high),) = spans
        kinds = (And, Or) if node.data == "min" else (Or, And)
        sides = zip(kinds, ((low, inf), (-inf, high)), strict=True)
        # With both bounds the operands are visited twice, so they get less depth.
        return And(
            tuple(
                kind(tuple(_comparison(o, (span,), None, depth // 2, tick) for o in node.operands))
                for kind, span in sides
                if span != (-inf, inf)
            )
        )
    return None
