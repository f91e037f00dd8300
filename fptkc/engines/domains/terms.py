"""Integer expressions in a normal form of few kinds, in which equal parts are one object.

Logic is sums of 0 and 1 within bounds, and whatever reads only one variable is a table.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import product
from operator import mul, ne, or_
from typing import Any, TypeAlias

from fptkc.constraints.ranges import Ranges, clipped, complement, shifted
from fptkc.modelling.rewriting import function_bounds

MOST_VALUES = 4096
"""Those of a variable, and of a set."""
_LARGEST = 1 << 60

Pairs: TypeAlias = Iterable[tuple[int, "Term"]]


class UnsuitedError(Exception):
    """The model cannot be put in terms, for the reason given."""


class Term:
    """A number from `low` to `high`, which depends on the variables that have a bit in `scope`.

    The `kind` is "variable", "sum" with the coefficients and a constant in `data`, "lookup" with
    an entry for each value of the operand, "within" with ranges, or one of the `_FUNCTIONS`.
    A variable is a position among the user's values. A sum is clamped to its bounds.
    """

    __slots__ = ("data", "high", "kind", "low", "operands", "scope")

    def __init__(self, kind: str, operands: "tuple[Term, ...]", data: Any, low: int, high: int):
        self.kind, self.operands, self.data, self.low, self.high = kind, operands, data, low, high
        self.scope: int = reduce(or_, (x.scope for x in operands), 0)

    @property
    def values(self) -> range:
        """All that lie within its bounds."""
        return range(self.low, self.high + 1)

    @property
    def pairs(self) -> "list[tuple[int, Term]]":
        """Coefficients and operands that add up to it, with its `offset`."""
        is_sum = self.kind == "sum"
        return list(zip(self.data, self.operands, strict=False)) if is_sum else [(1, self)]

    @property
    def offset(self) -> int:
        """A sum's constant."""
        return int(self.data[-1]) if self.kind == "sum" else 0


# A divisor is 0 only for values that never come together.
_FUNCTIONS: dict[str, Callable[..., int]] = {
    "!=": ne,
    "*": mul,
    "//": lambda a, b: b and a // b,
    "%": lambda a, b: b and a % b,
    "min": min,
    "max": max,
}


def reach(pairs: Pairs, offset: int = 0) -> tuple[int, int]:
    """The bounds of a sum."""
    low = high = offset
    for c, x in pairs:
        low, high = low + min(c * x.low, c * x.high), high + max(c * x.low, c * x.high)
    return low, high


def tabulated(term: Term, inputs: Sequence[Term]) -> Sequence[int]:
    """A term's value for each combination of the values of the terms that it reads."""
    rows = list(product(*(x.values for x in inputs)))
    return _column(term, dict(zip(inputs, zip(*rows, strict=True), strict=True)), len(rows))


def _column(term: Term, known: dict[Term, Sequence[int]], rows: int) -> Sequence[int]:
    if term in known:
        return known[term]
    below, low, high = [_column(x, known, rows) for x in term.operands], term.low, term.high
    if term.kind == "sum":
        made = [term.offset] * rows
        for c, own in zip(term.data, below, strict=False):
            made = [a + c * b for a, b in zip(made, own, strict=True)]
        made = [low if a < low else high if a > high else a for a in made]
    elif term.kind == "lookup":
        table, first = term.data, term.operands[0].low
        made = [table[a - first] for a in below[0]]
    elif term.kind == "within":
        holds = {a: int(any(x <= a <= y for x, y in term.data)) for a in set(below[0])}
        made = [holds[a] for a in below[0]]
    else:
        made = [min(max(a, low), high) for a in map(_FUNCTIONS[term.kind], *below)]
    known[term] = made
    return made


class Terms:
    """Makes terms. Only `plain` and `linear` do not simplify."""

    def __init__(self, check: Callable[[], None]) -> None:
        self._check, self._made = check, dict[tuple[Any, ...], Term]()
        self._variables: list[Term] = []

    def plain(self, *fields: Any) -> Term:
        """The term with these fields."""
        if (term := self._made.get(fields)) is None:
            self._check()
            self._made[fields] = term = Term(*fields)
            parts = (abs(c) * max(-x.low, x.high, 1) for c, x in term.pairs)
            if sum(parts) + abs(term.offset) > _LARGEST:
                raise UnsuitedError("its numbers do not fit into a word")
        return term

    def variable(self, low: int, high: int) -> Term:
        """A new variable, whose `data` is its number."""
        self._variables.append(term := Term("variable", (), len(self._variables), low, high))
        term.scope = 1 << term.data
        return term

    def linear(self, pairs: Pairs, offset: int = 0) -> Term:
        """A sum as it is given."""
        pairs = list(pairs)
        if len(pairs) == 1 and (pairs[0][0], offset) == (1, 0):
            return pairs[0][1]
        data = (*(c for c, _ in pairs), offset)
        return self.plain("sum", tuple(x for _, x in pairs), data, *reach(pairs, offset))

    def sum(self, pairs: Pairs, offset: int = 0) -> Term:
        """A sum that has no sum or constant in it, and one operand for each variable alone."""
        by_scope = defaultdict[object, dict[Term, int]](dict)
        for factor, term in pairs:
            offset += factor * term.offset
            for c, x in term.pairs:
                if x.low == x.high:
                    offset += factor * c * x.low
                else:
                    own = by_scope[x.scope if x.scope.bit_count() == 1 else x]
                    own[x] = own.get(x, 0) + factor * c
        kept = []
        for own in by_scope.values():
            made = self.linear((c, x) for x, c in own.items() if c)
            made = self._folded(made) if len(own) > 1 else made
            kept += made.pairs
            offset += made.offset
        return self.linear(kept, offset)

    def lookup(self, index: Term, table: Sequence[int]) -> Term:
        """An entry for each of the index's values."""
        first, step = table[0], table[1] - table[0] if len(table) > 1 else 0
        if all(entry == first + step * i for i, entry in enumerate(table)):
            return self.sum([(step, index)], first - step * index.low)
        made = self.plain("lookup", (index,), tuple(table), min(table), max(table))
        return made if index.kind == "variable" else self._folded(made)

    def within(self, term: Term, spans: Iterable[tuple[Any, Any]]) -> Term:
        """1 if the term lies in one of the spans, which may be infinite, and otherwise 0."""
        low, top = term.low, term.high - term.low
        inside = clipped(((max(a, low) - low, min(b, term.high) - low) for a, b in spans), top)
        if inside in ((), ((0, top),)):
            return self.sum((), len(inside))
        if top == 1 and term.kind == "within" and inside == ((0, 0),):
            return self.within(term.operands[0], outside(term.operands[0], term.data))
        if top == 1:
            return self.lookup(term, (0, 1) if inside[0][0] else (1, 0))
        total, ranges = self.linear(term.pairs), shifted(inside, low - term.offset)
        pairs = total.pairs
        if sorted(c for c, _ in pairs) == [-1, 1] and all(x.kind == "variable" for _, x in pairs):
            sides = tuple(sorted(total.operands, key=lambda x: x.scope))
            differ = self.plain("!=", sides, None, 0, 1)
            if ((0, 0),) in (ranges, outside(total, ranges)):
                return self.sum([(-1, differ)], 1) if ranges == ((0, 0),) else differ
        return self._folded(self.plain("within", (total,), ranges, 0, 1))

    def function(self, name: str, *operands: Term) -> Term:
        """As in `expressions.Function`."""
        first, last = operands[0], operands[-1]
        low, high = function_bounds(name, [(x.low, x.high) for x in operands])
        if name == "abs" and first.high - first.low <= 2 * MOST_VALUES:
            return self.lookup(first, [abs(a) for a in first.values])
        if name == "abs":
            name, operands = "max", (first, self.sum([(-1, first)]))
        if name == "*" and not (first.scope and last.scope):
            return self.sum([(last.low, first) if first.scope else (first.low, last)])
        if len(operands) == 1:
            return first
        return self._folded(self.plain(name, operands, None, low, high))

    def _folded(self, term: Term) -> Term:
        """A constant or a table, if it can be one."""
        if term.low == term.high or not term.scope:
            return self.sum((), tabulated(term, ())[0] if term.low < term.high else term.low)
        if term.scope.bit_count() > 1:
            return term
        own = self._variables[term.scope.bit_length() - 1]
        return self.lookup(own, tabulated(term, [own]))


def outside(term: Term, ranges: Ranges) -> Ranges:
    """The term's other values."""
    return shifted(complement(shifted(ranges, -term.low), term.high - term.low), term.low)
