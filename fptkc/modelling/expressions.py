"""Expressions over a system's variables: immutable nodes that operators join in constant time.

Nothing is flattened or simplified here, so a chain of n terms costs n small nodes. Whatever
walks an expression keeps its own stack.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn, cast

from fptkc import limits
from fptkc.constraints.ranges import COMPARISONS, Spans, mirrored, shifted
from fptkc.errors import InputError
from fptkc.modelling.arguments import field_order, flattened, integer, require_short, scalar
from fptkc.modelling.spelling import excerpt, quote
from fptkc.modelling.walking import bottom_up

if TYPE_CHECKING:
    from fptkc.modelling.signatures import Array, Operator

_CONSTANTS = {1: "True", -1: "~False", -2: "~True"}


def _operator(build: Callable[[Any, Any], Any]) -> "Operator[Expression]":
    """A binary method that takes an expression or a number, or an array of them elementwise."""

    def method(self: "Expression", other: Any) -> Any:
        if isinstance(other, Expression) or type(other) is int:
            return build(self, other)
        field_order(other)
        if getattr(other, "ndim", 0):
            return array_type()._mapped(lambda element: method(self, element), other)
        return build(self, scalar(other))

    return cast("Operator[Expression]", method)


logical = cast("Callable[[Callable[[Any, Any], Any]], Operator[Condition]]", _operator)


def refused(message: str) -> Callable[..., NoReturn]:
    """The method of an operator that other libraries have, which says what to write here."""

    def method(*_: object) -> NoReturn:
        raise InputError(message)

    return method


class _NoTruthValueError(InputError):
    """Python or NumPy has asked whether an expression is true."""


class Expression:
    """An integer that depends on variables. A condition counts as 1 if it holds and 0 if not."""

    __slots__ = ("data", "is_valued", "operands", "system")
    _needs_encoding = False
    """Whether this kind is more than logic and sums. Nodes above one have `is_valued` set."""
    # SciPy and pandas then leave mixed operations to the methods below.
    __array_priority__ = 100

    def __init__(self, operands: "tuple[Expression, ...]" = (), data: Any = None) -> None:
        system, is_valued = 0, self._needs_encoding
        for operand in operands:
            is_valued |= operand.is_valued
            if operand.system and operand.system != system:
                if system:
                    raise InputError("this mixes variables of two systems; take all from one")
                system = operand.system
        self.operands, self.data = operands, data
        self.system: int = system
        self.is_valued: bool = is_valued

    __add__ = __radd__ = _operator(lambda a, b: weighted_sum((1, a), (1, b)))
    __sub__ = _operator(lambda a, b: weighted_sum((1, a), (-1, b)))
    __rsub__ = _operator(lambda a, b: weighted_sum((1, b), (-1, a)))
    __mul__ = __rmul__ = _operator(lambda a, b: product(a, b))
    __mod__ = _operator(lambda a, b: remainder(a, b))
    __rmod__ = _operator(lambda a, b: remainder(b, a))
    __floordiv__ = _operator(lambda a, b: function("//", a, b))
    __rfloordiv__ = _operator(lambda a, b: function("//", b, a))
    __pow__ = _operator(lambda a, b: _power(a, integer(b)))
    __lt__ = logical(lambda a, b: compare(a, "<", b))
    __le__ = logical(lambda a, b: compare(a, "<=", b))
    __eq__: "Operator[Condition]" = logical(lambda a, b: compare(a, "=", b))  # type: ignore[assignment]
    __ne__: "Operator[Condition]" = logical(lambda a, b: compare(a, "!=", b))  # type: ignore[assignment]
    __ge__ = logical(lambda a, b: compare(a, ">=", b))
    __gt__ = logical(lambda a, b: compare(a, ">", b))
    __and__ = logical(lambda a, b: And((condition(a), condition(b))))
    __rand__ = logical(lambda a, b: And((condition(b), condition(a))))
    __or__ = logical(lambda a, b: Or((condition(a), condition(b))))
    __ror__ = logical(lambda a, b: Or((condition(b), condition(a))))
    __xor__ = __rxor__ = logical(lambda a, b: Parity((condition(a), condition(as_bit(b)))))
    __truediv__ = __rtruediv__ = refused(
        "expressions are integers, so there is no /; write n // 2 to round down, "
        "or multiply both sides by the divisor"
    )
    __rshift__ = __rrshift__ = refused("for a >> b write a.implies(b), or n // 2**k for a shift")
    __lshift__ = __rlshift__ = refused("for a << b write b.implies(a), or n * 2**k for a shift")
    __rpow__ = refused("an exponent is a constant; for 2 ** n write fptkc.element([1, 2, 4], n)")

    def __neg__(self) -> "Expression":
        return weighted_sum((-1, self))

    def __abs__(self) -> "Expression":
        return function("abs", self)

    def __pos__(self) -> "Expression":
        return self

    def __invert__(self) -> "Condition":
        return Not((condition(self),))

    def isin(self, values: Iterable[int]) -> "Condition":
        """The value is one of these integers. A `range` of step 1 may have any length."""
        if isinstance(values, range) and values.step == 1:
            return within(self, ((values.start, values.stop - 1),))
        return within(self, tuple((n, n) for n in map(integer, flattened([values]))))

    def between(self, low: int, high: int) -> "Condition":
        """The value is at least `low` and at most `high`."""
        return within(self, ((integer(low), integer(high)),))

    def __bool__(self) -> bool:
        raise _NoTruthValueError(
            "an expression has no truth value in Python. Write a & b, a | b and ~a for and, or "
            "and not, with parentheses around comparisons; e.between(1, 3) for 1 <= e <= 3; "
            "e.isin(values) for in; fptkc.any_of and fptkc.all_of for any and all; "
            "np.where(c, a, b) for if; np.maximum(a, b) for max. To give NumPy's "
            "functions several variables, gather them with np.hstack([a, b])"
        )

    @property
    def __array_interface__(self) -> NoReturn:
        """NumPy asks for this as it puts an expression in an array, and does without it."""
        if "numpy" in sys.modules:
            array_type()._allow_gathered(_NoTruthValueError)
        raise AttributeError("__array_interface__")

    def __index__(self) -> NoReturn:
        raise TypeError(
            "an expression has no one value in Python; for values[i] write fptkc.element(values, i)"
        )

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return array_type()._ufunc_of_single(ufunc, method, inputs, options)

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return array_type()._shaped([self], ()).__array_function__(func, (), args, kwargs)

    def __hash__(self) -> int:
        # Otherwise `a + b in {1, 2}` would quietly be False.
        raise TypeError("only literals can be keys; for `e in {1, 2}` write e.isin({1, 2})")

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = bottom_up(self)
        place = {id(node): index for index, node in enumerate(nodes)}
        rows = [(type(n), [place[id(o)] for o in n.operands], n.data, n.system) for n in nodes]
        return _rebuild, (rows,)

    def __str__(self) -> str:
        try:
            return str(import_module("fptkc.formats.cons.printing").expression_text(self))
        except InputError as error:
            return f"<{type(self).__name__.lower()}: {error}>"

    def __repr__(self) -> str:
        if (parts := len(bottom_up(self))) > 1000:
            return f"<{type(self).__name__.lower()} of {parts:,} parts>"
        return excerpt(str(self).replace("\n", "; "))


class Sum(Expression):
    """`data` holds a coefficient for each operand, and then a constant."""

    __slots__ = ()


class Remainder(Expression):
    """The operand modulo the positive integer `data`."""

    __slots__ = ()
    _needs_encoding = True


class Function(Expression):
    """`data` is "*", "//", "%", "abs", "min" or "max", which mean what they do in Python."""

    __slots__ = ()
    _needs_encoding = True


class Element(Expression):
    """The operands are an index for each axis of the shape `data`, and then the entries by rows."""

    __slots__ = ()
    _needs_encoding = True


class Condition(Expression):
    """An expression that is true or false, which `System.add` takes."""

    __slots__ = ()

    implies = logical(lambda a, b: Or((~a, _single(a, b))))
    """If this condition holds, so does the other."""

    iff = logical(lambda a, b: ~Parity((a, _single(a, b))))
    """Both conditions hold, or neither."""


class Literal(Condition):
    """A variable or its negation. `data` holds its signed number and the variable's name."""

    __slots__ = ()

    def __init__(self, system: int, number: int, name: str | None) -> None:
        self.system, self.operands, self.data = system, (), (number, name)
        self.is_valued = False

    @property
    def number(self) -> int:
        """The variable's number, negative for a negation."""
        return int(self.data[0])

    @property
    def name(self) -> str:
        """The variable's name, or its number if it has none."""
        return str(abs(self.number) if self.data[1] is None else self.data[1])

    def __invert__(self) -> "Literal":
        return Literal(self.system, -self.data[0], self.data[1])

    def __hash__(self) -> int:
        # Distinct for distinct literals, so that a dictionary never has to ask `bool(a == b)`.
        return (self.system & 0x7FFFFFFF) << 29 | abs(self.number) << 1 | (self.number < 0)

    def __reduce__(self) -> tuple[Any, ...]:
        return Literal, (self.system, *self.data)

    def __repr__(self) -> str:
        number, name = self.data
        return "~" * int(number < 0) + (f"@{abs(number)}" if name is None else quote(name))

    __str__ = __repr__


class Reference(Condition):
    """A literal given by its name or signed number, `data`, for the system to look up."""

    __slots__ = ()


class Not(Condition):
    """The operand is false."""

    __slots__ = ()


class And(Condition):
    """Every operand is true."""

    __slots__ = ()


class Or(Condition):
    """Some operand is true."""

    __slots__ = ()


class Parity(Condition):
    """An odd number of the operands are true."""

    __slots__ = ()


class Comparison(Condition):
    """`data` holds the spans that the operand lies in, and a modulus or None."""

    __slots__ = ()


class Relation(Condition):
    """`data` makes the constraint from the operands' literals."""

    __slots__ = ()


class Same(Not):
    """A variable equals itself. Python may know that, so that equal variables are equal keys."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return True


def constant(value: object) -> Condition:
    """The condition that always holds, or the one that never does."""
    return And() if value else Or()


def term_of(literals: Iterable[int]) -> Condition:
    """The conjunction of some signed numbers. One of them stands alone."""
    parts = tuple(Reference((), literal) for literal in literals)
    return parts[0] if len(parts) == 1 else And(parts)


def condition(value: object) -> Condition:
    """An operand of a logical operator."""
    if isinstance(value, Condition):
        return value
    if isinstance(scalar(value), bool):
        return constant(value)
    raise InputError(
        f"{excerpt(repr(value))} is not a condition. Compare a sum with something, negate with ~, "
        "and put comparisons in parentheses, as in (a + b <= 1) | c"
    )


def conditions(items: Iterable[object]) -> tuple[Condition, ...]:
    """The arguments of a function: any nesting of conditions, names and signed numbers."""
    given = [x if isinstance(x, Expression) else scalar(x) for x in flattened(items)]
    unclear = [x for x in given if type(x) is int and x in _CONSTANTS]
    if unclear and any(isinstance(x, Expression | bool) for x in given):
        raise InputError(
            f"beside variables, {unclear[0]} could be a literal or Python's "
            f"{_CONSTANTS[unclear[0]]}; write system[{unclear[0]}], or True or False"
        )
    return tuple(Reference((), x) if type(x) in (int, str) else condition(x) for x in given)


def weighted_sum(*terms: tuple[int, object]) -> Sum:
    """The sum of (coefficient, expression or integer) terms."""
    operands, coefficients, offset = [], [], 0
    for coefficient, term in terms:
        if isinstance(term, Expression):
            operands.append(term)
            coefficients.append(coefficient)
        else:
            offset += coefficient * integer(term)
    return Sum(tuple(operands), (*coefficients, offset))


def product(first: Expression, second: object) -> Expression:
    """An expression times an integer, or times another. That of conditions is their conjunction."""
    if not isinstance(second, Expression):
        return weighted_sum((integer(second), first))
    for number, other in ((first, second), (second, first)):
        if isinstance(number, Sum) and not number.operands:
            return weighted_sum((number.data[0], other))
    factor, sides = 1, []
    for side in (first, second):
        while isinstance(side, Sum) and side.data[1:] == (0,) and side.operands:
            require_short(factor, side.data[0])
            factor, side = factor * side.data[0], side.operands[0]
        sides.append(side)
    if all(isinstance(side, Condition) for side in sides):
        return And(tuple(sides)) if factor == 1 else weighted_sum((factor, And(tuple(sides))))
    return function("*", first, second)


def function(name: str, *operands: object) -> Function:
    """A function of expressions and integers."""
    return Function(tuple(map(as_expression, operands)), name)


def as_expression(value: object) -> Expression:
    """An expression as it is, or a constant one for a number or a truth value."""
    if isinstance(value, Expression):
        return value
    return constant(value) if isinstance(scalar(value), bool) else weighted_sum((1, value))


def selected(entries: Sequence[Any], shape: tuple[int, ...], indices: Sequence[Any]) -> Any:
    """The entry at these indices. It is a condition or a choice if the entries are."""
    for choice in (entry for entry in entries if hasattr(entry, "position")):
        return choice.selected(entries, shape, indices)
    if not entries:
        raise InputError("an index needs an array that is not empty")
    for index, size in zip(indices, shape, strict=True):
        if hasattr(index, "position") and len(index.values) != size:
            raise InputError(f"{index!r} has {len(index.values)} labels, for {size} entries")
    places = (as_expression(getattr(index, "position", index)) for index in indices)
    nodes = list(map(as_expression, entries))
    made = Element((*places, *nodes), shape)
    return within(made, ((1, 1),)) if all(isinstance(n, Condition) for n in nodes) else made


def if_else(test: Any, first: Any, second: Any) -> Any:
    """The first value where the test is not 0, and the second elsewhere."""
    holds = test if isinstance(test, Condition) else as_expression(test) != 0
    if type(first) is type(second) is int:
        return weighted_sum((first - second, holds), (1, second))
    if isinstance(first, Condition | bool) and isinstance(second, Condition | bool):
        return (holds & first) | (~holds & second)
    return selected([second, first], (2,), [holds])


def _power(base: Expression, exponent: int) -> Expression:
    if not 0 <= exponent <= limits.BITS:
        raise InputError(f"an exponent must lie in 0..{limits.BITS}")
    if exponent < 2:
        return base if exponent else weighted_sum((1, 1))
    half = _power(base, exponent // 2)
    return product(product(half, half), base) if exponent % 2 else product(half, half)


def remainder(value: object, modulus: object) -> Expression:
    """The remainder as in Python."""
    if isinstance(modulus, Expression):
        return function("%", value, modulus)
    if integer(modulus) < 0:
        return -remainder(weighted_sum((-1, value)), -integer(modulus))
    if integer(modulus) == 0:
        raise InputError("the modulus is 0; give a positive integer")
    return Remainder((weighted_sum((1, value)),), integer(modulus))


def compare(left: object, relation: str, right: object) -> Condition:
    """One of the `COMPARISONS` between two expressions or integers."""
    if isinstance(left, Condition) and isinstance(right, Condition) and relation in ("=", "!="):
        differ = Parity((left, right))
        if relation == "!=":
            return differ
        same = type(left) is type(right) is Literal and left.data == right.data
        return Same((differ,)) if same else ~differ
    spans = COMPARISONS[relation]
    if isinstance(right, Expression):
        if isinstance(left, Expression):
            return within(weighted_sum((1, left), (-1, right)), spans)
        left, right, spans = right, left, mirrored(spans, 0)
    return within(left, shifted(spans, integer(right)))


def within(value: object, spans: Spans) -> Condition:
    """The value lies in one of the spans."""
    if isinstance(value, Condition):
        if_false, if_true = (any(low <= bit <= high for low, high in spans) for bit in (0, 1))
        if if_false != if_true:
            return value if if_true else ~value
    if hasattr(value, "lies_in"):
        return cast(Condition, value.lies_in(spans))
    if isinstance(value, Remainder):
        residues = tuple((max(low, 0), min(high, value.data - 1)) for low, high in spans)
        return Comparison(value.operands, (residues, value.data))
    operand = value if isinstance(value, Expression) else weighted_sum((1, value))
    return Comparison((operand,), (spans, None))


def _single(first: Condition, other: object) -> Condition:
    """The other side of an implication or an equivalence. A list could mean "all" or "any"."""
    if isinstance(other, Iterable) and not isinstance(other, str):
        raise InputError(
            f"expected one condition, not a {type(other).__name__}; "
            "join them with fptkc.all_of(...) or fptkc.any_of(...)"
        )
    return conditions([first, other])[1]


def as_bit(value: object) -> object:
    """0 and 1 as False and True. All else stays as it is."""
    return bool(value) if type(value) is int and value in (0, 1) else value


def _rebuild(rows: list[tuple[type[Expression], list[int], Any, int]]) -> Expression:
    nodes: list[Expression] = []
    for kind, places, data, system in rows:
        node = object.__new__(kind)
        node.operands, node.data, node.system = tuple(nodes[i] for i in places), data, system
        node.is_valued = kind._needs_encoding or any(o.is_valued for o in node.operands)
        nodes.append(node)
    return nodes[-1]


@cache
def array_type() -> "type[Array]":
    """The class of arrays of expressions. It is imported on first use, since it needs NumPy."""
    return cast("type[Array]", import_module("fptkc.modelling.arrays").Array)
