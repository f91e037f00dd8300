"""Factors: tables of weights over a few variables, and soft rules."""

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from typing import Any

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.domains import Code
from fptkc.modelling.draft import HELPERS, Draft, definitions
from fptkc.modelling.expressions import Condition, Expression, Literal, Reference, constant
from fptkc.modelling.integers import Integer
from fptkc.modelling.naming import Naming, exact_weight
from fptkc.modelling.spelling import excerpt, quote
from fptkc.modelling.walking import bottom_up
from fptkc.record import Record

_SMALLEST, _LARGEST = 1e-300, 1e300
"""Between these, a double is within 2^-53 of the number that it stands for, relatively."""


class Entries:
    """The weights of a table, the last axis changing fastest. A float is its shortest decimal."""

    def __init__(self, numbers: Sequence[Any], normalized: Mapping[int, bool] | None = None):
        self.numbers, self._normalized = numbers, dict(normalized or {})
        sizes = [x for x in dict(zip(map(id, numbers), numbers, strict=True)).values() if x] or [1]
        self.is_signed = (least := min(sizes)) < 0
        self.floats = array("d", numbers) if least > _SMALLEST and max(sizes) < _LARGEST else None
        """None if some entry is negative or out of range."""

    @cached_property
    def exact(self) -> list[Fraction]:
        """The entries as fractions."""
        return _each(exact_weight, self.numbers)

    @cached_property
    def whole(self) -> tuple[list[int], int]:
        """The entries as numerators, and their common denominator."""
        common = math.lcm(*{weight.denominator for weight in self.exact})
        return _each(lambda w: w.numerator * (common // w.denominator), self.exact), common

    def is_normalized(self, length: int) -> bool:
        """Whether each row of this length sums to exactly 1."""
        if length not in self._normalized:
            whole, one = self.whole
            sums = (sum(whole[i : i + length]) for i in range(0, len(whole), length))
            self._normalized[length] = all(total == one for total in sums)
        return self._normalized[length]


def _each(convert: Callable[[Any], Any], numbers: Sequence[Any]) -> list[Any]:
    """A large table repeats a few objects, and each is converted once."""
    distinct = dict(zip(map(id, numbers), numbers, strict=True))
    known = dict(zip(distinct, map(convert, distinct.values()), strict=True))
    return list(map(known.__getitem__, map(id, numbers)))


class Factor(Record):
    """Multiplies a solution's weight by the entry at the operands' values. `System.add` takes it.

    An operand is an `Integer`, or a condition, whose values are false and true.
    """

    operands: tuple[Expression, ...]
    entries: Entries

    # Expressions cannot be compared.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __repr__(self) -> str:
        return f"<factor over {excerpt(', '.join(map(repr, self.operands))) or 'no variables'}>"


def factor(variables: Any, weights: Any) -> Factor:
    """A table of weights with an axis for each variable, or a soft rule: a condition and a weight.

    An axis follows its variable's values; a Boolean's or a condition's are False and True. Where a
    soft rule holds the solution's weight is multiplied by its own, and elsewhere by 1.

    >>> s = fptkc.System()
    >>> s.add(fptkc.factor(s.var("a") == s.var("b"), 3))
    >>> s.probability("a = b")
    Fraction(3, 4)
    """
    is_list = isinstance(variables, Iterable) and not isinstance(variables, str)
    operands = operands_of(getattr(variables, "flat", variables) if is_list else [variables])
    if not is_list and isinstance(operands[0], Condition) and not _is_nested(weights):
        return Factor(operands, Entries([1, _number(weights, ())]))
    shape = shape_of(operands)
    if getattr(weights, "dtype", None) == "float64" and weights.shape == shape:
        numbers = weights.ravel().tolist()
        if all(type(number) is float and math.isfinite(number) for number in numbers):
            return Factor(operands, Entries(numbers))
    return Factor(operands, Entries(list(_flat(weights, operands, shape, ()))))


def operands_of(variables: Iterable[Any]) -> tuple[Expression, ...]:
    """What a factor may have an axis for."""
    found = [constant(x) if isinstance(x, bool) else getattr(x, "position", x) for x in variables]
    for operand in found:
        if not isinstance(operand, Integer | Condition):
            raise InputError(
                f"a factor takes variables and conditions, not {excerpt(repr(operand))}; "
                "look a name up with system[name], and declare an integer for an expression"
            )
    return tuple(found)


def shape_of(operands: Iterable[Expression]) -> tuple[int, ...]:
    """The number of values of each."""
    return tuple(x.data.size if isinstance(x, Integer) else 2 for x in operands)


def _is_nested(weights: Any) -> bool:
    is_listed = isinstance(weights, Iterable) and not isinstance(weights, str)
    return is_listed and getattr(weights, "ndim", 1) > 0


def _flat(
    weights: Any, operands: Sequence[Expression], shape: tuple[int, ...], place: tuple[int, ...]
) -> Iterator[Any]:
    axis = len(place)
    if isinstance(weights, Mapping | set) or hasattr(weights, "iloc"):
        raise InputError("a factor's table is nested lists or an array, in the order of the values")
    rows = list(weights) if _is_nested(weights) else None
    if axis == len(shape) and rows is None:
        yield _number(weights, place)
    elif rows is not None and axis < len(shape) and len(rows) == shape[axis]:
        for index, row in enumerate(rows):
            yield from _flat(row, operands, shape, (*place, index))
    else:
        found = "is one number" if rows is None else f"has {len(rows)} entries"
        need = f"{operands[axis]!r} has {shape[axis]} values" if shape[axis:] else "no axis is left"
        raise InputError(f"{_spelled(place)} {found}, but {need}; the shape must be {shape}")


def _number(weight: Any, place: tuple[int, ...]) -> Any:
    if type(weight) is int or (type(weight) is float and math.isfinite(weight)):
        return weight
    try:
        return exact_weight(bool(weight) if getattr(weight, "dtype", None) == "bool" else weight)
    except InputError as error:
        raise InputError(f"{_spelled(place)}: {error}") from None


def _spelled(place: tuple[int, ...]) -> str:
    return "the factor's weights" + "".join(f"[{index}]" for index in place)


def lowered(theory: Theory, budget: Budget, *, keeps_zeros: bool = True) -> Theory:
    """The same weighted count without factors: each entry gets a variable, true where it applies.

    Those variables come last. Unless it `keeps_zeros`, and so the plain count too, an entry of 0
    becomes a clause.
    """
    if not theory.has_tables:
        return theory
    require_shown(theory)
    coding, draft, one = theory.coding, Draft(), Fraction(1)
    first = last = theory.formula.variables
    weights = {}
    for factor, axes in zip(coding.rules.factors, coding.axes, strict=True):
        values = (
            map(axis.literals, range(axis.size)) if isinstance(axis, Code) else ([-axis], [axis])
            for axis in axes
        )
        for row, weight in budget.watch(zip(product(*values), factor.entries.exact, strict=True)):
            true = dict.fromkeys(chain(*row))
            if weight == 1 or any(-x in true for x in true):
                continue
            if not weight and not keeps_zeros:
                draft.add_clause(-x for x in true)
                continue
            last += 1
            weights[last], weights[-last] = weight, one
            draft.add_clause([last, *(-x for x in true)])
            for literal in true:
                draft.add_clause([-last, literal])
    added = draft.formula(HELPERS)
    return theory.replace(
        formula=theory.formula._joined(Formula(last, added.scopes, added.others)),
        visible=last,
        weights={**theory.weights, **weights},
        show=None if theory.show is None else theory.show.union(range(first + 1, last + 1)),
        coding=coding.replace(axes=(), factor_weights=weights),
    )


def require_shown(theory: Theory) -> None:
    """Refuse a factor on a variable that the projection hides."""
    if theory.show is None:
        return
    coding, naming = theory.coding, Naming.of(theory)
    defined = definitions(coding.booleans.formula, naming.count)
    pending, seen = list[int](), set[int]()
    operands = (operand for factor in coding.rules.factors for operand in factor.operands)
    for node in chain.from_iterable(map(bottom_up, operands)):
        if isinstance(node, Integer) and not theory.show.issuperset(coding.codes[node.name].bits):
            raise _hidden(quote(node.name))
        if isinstance(node, Literal | Reference):
            given = node.number if isinstance(node, Literal) else node.data
            variable = abs(naming.literal(given) if isinstance(given, str) else given)
            pending.append(variable + (naming.count - HELPERS) * (variable > HELPERS))
    while pending:
        seen.add(variable := pending.pop())
        if variable in defined:
            pending += set(defined[variable][1].variables) - seen
        elif variable > naming.count or variable not in theory.show:
            raise _hidden(naming.spell(variable))


def _hidden(name: str) -> InputError:
    return InputError(
        f"a factor reads {name}, which the projection hides, so an answer has no one weight; "
        "show it too, or leave out the projection to sum over it"
    )
