"""Integer expressions as sums over codes, and the helper integers that make functions linear.

Each helper has exactly one value under each assignment to the codes, so no count changes.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, product
from math import inf
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.constraints.ranges import COMPARISONS, Spans, shifted
from fptkc.modelling.arguments import require_short
from fptkc.modelling.domains import Code
from fptkc.modelling.draft import HELPERS, Draft
from fptkc.modelling.expressions import (
    And,
    Comparison,
    Condition,
    Or,
    Reference,
    Sum,
    constant,
)
from fptkc.modelling.lowering import Lowering
from fptkc.modelling.rewriting import function_bounds
from fptkc.record import Record

Part: TypeAlias = int | tuple[int, ...]
"""What a code adds to a sum: a multiple of its position, or a value for each position."""

FEW = 256
"""Up to this many values, an integer may get a variable for each without being asked to."""


class LinearForm(Record):
    """A constant plus a part for each of some codes. A binary code's part is a multiple."""

    parts: tuple[tuple[Code, Part], ...] = ()
    offset: int = 0

    def bounds(self) -> tuple[int, int]:
        """The least and the greatest value."""
        ends = [(0, p * (c.size - 1)) if isinstance(p, int) else p for c, p in self.parts]
        return self.offset + sum(map(min, ends)), self.offset + sum(map(max, ends))

    def terms(self) -> tuple[list[tuple[int, int]], int]:
        """The value as (coefficient, literal) terms and a constant."""
        terms, offset = [], self.offset
        for code, part in self.parts:
            if isinstance(part, int):
                terms += [(part * weight, bit) for weight, bit in code.terms()]
                continue
            offset += part[0]
            steps = (b - a for a, b in pairwise(part))
            weights = steps if code.encoding == "order" else (value - part[0] for value in part)
            terms += zip(weights, code.bits, strict=True)
        return [term for term in terms if term[0]], offset

    def table(self) -> list[int] | None:
        """The value at each position, if the form reads just one code, and that is not binary."""
        if len(self.parts) != 1 or self.parts[0][0].encoding == "binary":
            return None
        return [self.offset + value for value in _listed(*self.parts[0])]


def combined(*terms: tuple[int, LinearForm], offset: int = 0) -> LinearForm:
    """The sum of multiples of forms."""
    parts: dict[Code, Part] = {}
    for factor, form in terms:
        offset += factor * form.offset
        for code, part in form.parts:
            old = parts.get(code, 0)
            if isinstance(old, int) and isinstance(part, int):
                parts[code] = old + factor * part
            else:
                pairs = zip(_listed(code, old), _listed(code, part), strict=True)
                parts[code] = tuple(a + factor * b for a, b in pairs)
    return LinearForm(tuple(item for item in parts.items() if item[1]), offset)


def bit(literal: int) -> LinearForm:
    """1 if the literal is true, and otherwise 0."""
    return LinearForm(((Code("order", 2, range(literal, literal + 1)), 1),))


class Bit(Reference):
    """A literal of the draft, by its signed number."""

    __slots__ = ()


def literal(number: int) -> Condition:
    """A signed number as a condition."""
    return Bit((), number)


def member(form: LinearForm, spans: Spans, modulus: int | None = None) -> Condition:
    """The form's value, or its remainder, lies in one of the spans."""
    if len(form.parts) == 1 and not modulus and len(spans) == 1 and spans[0][0] == spans[0][1]:
        code, part = form.parts[0]
        if isinstance(part, int):
            position, rest = divmod(spans[0][0] - form.offset, part)
            if rest or not 0 <= position < code.size:
                return constant(False)
            return _joined(And, map(literal, code.literals(position)))
    if (table := form.table()) is not None:
        values = [value % modulus for value in table] if modulus else table
        return at(form.parts[0][0], [any(a <= v <= b for a, b in spans) for v in values])
    terms, offset = form.terms()
    total = Sum(tuple(literal(x) for _, x in terms), (*(c for c, _ in terms), 0))
    return Comparison((total,), (shifted(spans, -offset), modulus))


def at(code: Code, allowed: Sequence[bool]) -> Condition:
    """The position of a one-hot or order code is an allowed one."""
    if len(set(allowed)) == 1:
        return constant(allowed[0])
    if code.encoding == "one-hot":
        side = allowed.count(False) != 1
        chosen = (x for x, ok in zip(code.bits, allowed, strict=True) if ok == side)
        return _joined(Or, (literal(x if side else -x) for x in chosen))
    # Each bit where the answer changes adds or takes 1.
    changes = [
        x if b else -x for x, (a, b) in zip(code.bits, pairwise(allowed), strict=True) if a != b
    ]
    if len(changes) <= 2:
        return _joined(Or if allowed[0] else And, map(literal, changes))
    total = Sum(tuple(map(literal, changes)), (1,) * len(changes) + (0,))
    least = sum(x < 0 for x in changes) + (not allowed[0])
    return Comparison((total,), (((least, inf),), None))


class Helpers:
    """Defines helper integers in a draft."""

    def __init__(self, draft: Draft, lowering: Lowering, budget: Budget) -> None:
        self.draft, self.lowering, self.budget = draft, lowering, budget
        self._made: dict[tuple[object, ...], LinearForm] = {}

    def code(self, encoding: str, size: int) -> Code:
        """A new code. A binary one is left unbounded, since its definition bounds it."""
        code = Code.starting(HELPERS + self.draft.helpers + 1, encoding, size)
        self.draft.helpers += len(code.bits)
        if encoding != "binary":
            for rule in self.budget.watch(code.rules()):
                self.draft.add(rule)
        return code

    def recoded(self, form: LinearForm, encoding: str) -> LinearForm:
        """The same value in a code of its own."""
        if (encoding, form) not in self._made:
            self._made[encoding, form] = made = self.integer(*form.bounds(), encoding)
            self.lowering.require(compared(made, "=", form))
        return self._made[encoding, form]

    def function(self, name: str, operands: list[LinearForm]) -> LinearForm:
        """The value of a `Function`."""
        key = name, *operands
        if key not in self._made:
            if name in ("*", "//", "%"):
                require_short(*(max(operand.bounds(), key=abs) for operand in operands))
            made = tabulated(_EVALUATE[name], operands, self.budget)
            self._made[key] = self._defined(name, operands) if made is None else made
        return self._made[key]

    def element(
        self, shape: tuple[int, ...], indices: list[LinearForm], entries: list[LinearForm]
    ) -> LinearForm:
        """An array's entry at variable indices, which stay inside it. The entries go by rows."""

        def entry_at(values: Sequence[int]) -> int:
            place = 0
            for value, size in zip(values, shape, strict=True):
                # A helper's code may have positions outside the array, which never occur.
                place = place * size + value % size
            return entries[place].offset

        is_constant = not any(entry.parts for entry in entries)
        if is_constant and (made := tabulated(entry_at, indices, self.budget)):
            return made
        # Each entry, after conditions of which one holds unless it is the selected one.
        cases = zip(product(*map(self._elsewhere, indices, shape)), entries, strict=True)
        listed = [entry.table() if entry.parts else [entry.offset] for entry in entries]
        values = sorted({value for table in listed for value in table or ()})
        require = self.lowering.require
        if not all(listed) or not 1 < len(values) <= FEW:
            lows, highs = zip(*(entry.bounds() for entry in entries), strict=True)
            made = self.integer(min(lows), max(highs))
            for others, entry in cases:
                require(Or((*others, compared(made, "=", entry))))
            return made
        code = self.code("one-hot", len(values))
        bits = dict(zip(values, code.bits, strict=True))
        for (others, entry), table in zip(cases, listed, strict=True):
            for value in dict.fromkeys(table or ()):
                require(Or((*others, ~member(entry, ((value, value),)), literal(bits[value]))))
        return LinearForm(((code, tuple(values)),))

    def _elsewhere(self, index: LinearForm, size: int) -> list[Condition]:
        """For each place of an axis, that the index does not name it."""
        low, high = index.bounds()
        if len(index.parts) > 1:
            index = self.recoded(index, "one-hot" if high - low < FEW else "binary")
        return [~member(index, ((k, k),)) for k in self.budget.watch(range(size))]

    def _defined(self, name: str, operands: list[LinearForm]) -> LinearForm:
        first, last = operands[0], operands[-1]
        if name == "*":
            return self._product(first, last)
        if name == "min":
            return combined((-1, self._greatest("max", [combined((-1, o)) for o in operands], -1)))
        if name in ("//", "%"):
            self._divide(first, last)
            return self._made[name, first, last]
        return self._greatest(name, operands, 1)

    def _greatest(self, name: str, operands: list[LinearForm], sign: int) -> LinearForm:
        """A helper holds `sign` times the result, so that a minimum has its operand's digits."""
        low, high = function_bounds(name, [operand.bounds() for operand in operands])
        if name == "abs":
            operands = [operands[0], combined((-1, operands[0]))]
        operands = [operand for operand in operands if operand.bounds()[1] >= low]
        if len(operands) == 1:
            return operands[0]
        made = self.integer(low, high) if sign > 0 else combined((-1, self.integer(-high, -low)))
        for operand in operands:
            self.lowering.require(compared(made, ">=", operand))
        self.lowering.require(Or(tuple(compared(made, "<=", o) for o in operands)))
        return made

    def integer(self, low: int, high: int, encoding: str = "binary") -> LinearForm:
        """A new integer, which the caller must define."""
        # Each bit has a coefficient of up to as many bits.
        self.budget.afford((high - low).bit_length() ** 2 // 8)
        return LinearForm(((self.code(encoding, high - low + 1), 1),) if low < high else (), low)

    def _product(self, first: LinearForm, second: LinearForm) -> LinearForm:
        if not first.parts or not second.parts:
            number, other = (second, first) if first.parts else (first, second)
            return combined((number.offset, other))
        (left, a), (right, b) = self._short(first).terms(), self._short(second).terms()
        terms = [(c * b, x) for c, x in left] + [(d * a, y) for d, y in right]
        for c, x in left:
            terms += ((c * d, self.lowering.define(literal(x) & literal(y))) for d, y in right)
        return combined(*((c, bit(x)) for c, x in terms), offset=a * b)

    def _short(self, form: LinearForm) -> LinearForm:
        """The form, in binary if that takes far fewer literals."""
        low, high = form.bounds()
        is_long = len(form.terms()[0]) > (high - low).bit_length() + 1
        return self.recoded(form, "binary") if is_long else form

    def _divide(self, dividend: LinearForm, divisor: LinearForm) -> None:
        """Define the quotient and the remainder, which has the divisor's sign as in Python."""
        ends = [dividend.bounds(), divisor.bounds()]
        quotient, rest = (self.integer(*function_bounds(name, ends)) for name in ("//", "%"))
        whole = combined((1, self._product(quotient, divisor)), (1, rest))
        self.lowering.require(compared(whole, "=", dividend))
        for sign, reach in ((1, ends[1][1]), (-1, -ends[1][0])):
            if reach > 0:
                size, left = combined((sign, divisor)), combined((sign, rest))
                for rule in (compared(left, ">=", LinearForm()), compared(left, "<", size)):
                    is_sure = size.bounds()[0] > 0
                    self.lowering.require(
                        rule if is_sure else compared(size, "<", LinearForm()) | rule
                    )
        self._made["//", dividend, divisor], self._made["%", dividend, divisor] = quotient, rest


_EVALUATE: dict[str, Callable[[Sequence[int]], int]] = {
    "*": lambda x: x[0] * x[1],
    "//": lambda x: x[0] // x[1],
    "%": lambda x: x[0] % x[1],
    "abs": lambda x: abs(x[0]),
    "min": min,
    "max": max,
}


def tabulated(
    evaluate: Callable[[Sequence[int]], int], operands: list[LinearForm], budget: Budget
) -> LinearForm | None:
    """A function of forms that all read the same one-hot or order code, or none at all."""
    codes = {code for operand in operands for code, _ in operand.parts}
    if not codes:
        return LinearForm((), evaluate([operand.offset for operand in operands]))
    code = codes.pop()
    if codes or code.encoding == "binary":
        return None
    columns = (
        operand.table() or [operand.offset] * code.size for operand in budget.watch(operands)
    )
    try:
        return LinearForm(((code, tuple(map(evaluate, budget.watch(zip(*columns, strict=True))))),))
    except ZeroDivisionError:  # At a position that the code's own definition rules out.
        return None


def _listed(code: Code, part: Part) -> Sequence[int]:
    return [part * i for i in range(code.size)] if isinstance(part, int) else part


def compared(left: LinearForm, relation: str, right: LinearForm) -> Condition:
    """A comparison that holds by the bits alone, whatever size their code claims."""
    terms, offset = combined((1, left), (-1, right)).terms()
    total = Sum(tuple(literal(x) for _, x in terms), (*(c for c, _ in terms), offset))
    return Comparison((total,), (COMPARISONS[relation], None))


def _joined(kind: type[Condition], parts: Iterable[Condition]) -> Condition:
    listed = tuple(parts)
    return listed[0] if len(listed) == 1 else kind(listed)
