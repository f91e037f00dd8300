"""What each operator of the language makes of its operands, and which lines are ambiguous."""

from operator import add, floordiv, mod, mul, sub
from typing import Any

from fptkc.constraints.ranges import COMPARISONS, Spans
from fptkc.errors import InputError
from fptkc.modelling.arguments import require_short
from fptkc.modelling.expressions import (
    And,
    Condition,
    Expression,
    Or,
    Parity,
    as_expression,
    compare,
    constant,
    remainder,
    weighted_sum,
    within,
)
from fptkc.record import Record

_ARITHMETIC = {"+": add, "-": sub, "*": mul, "%": mod, "//": floordiv}


class Operand(Record):
    """A value, with what the operators around it must know of how it was written."""

    value: Any
    """An expression, an integer, a choice, the text of a label, or as an argument a list."""
    truth: Condition | None = None
    """For `-a`, its reading as a condition."""
    sides: "tuple[Operand, ...]" = ()
    relations: tuple[str, ...] = ()
    """For a comparison without parentheses: what it compares, and how."""
    is_bare: bool = False
    """Whether a comparison stands in it without parentheses."""
    opens_with_not: bool = False
    is_idle: bool = False
    """Whether it is a condition's remainder, without parentheses, as at the end of `a + b % 3`."""


def is_choice(value: Any) -> bool:
    """Whether a value is a variable with labels."""
    return hasattr(value, "position")


def truth(operand: Operand) -> Condition:
    """The operand where a condition is needed."""
    if isinstance(operand.value, Condition):
        return operand.value
    if operand.truth is not None:
        return operand.truth
    if isinstance(operand.value, int):
        raise InputError("a number is not a condition; write true, false, or a variable's name")
    if not isinstance(operand.value, Expression):
        raise InputError("a choice is not a condition; compare it with a label, as in c = red")
    raise InputError("a sum is not a condition; compare it with something, as in a + b >= 1")


def prefixed(operator: str, operand: Operand) -> Operand:
    """Apply `~`, `not`, or a sign."""
    if operator in ("~", "not"):
        return Operand(~truth(operand), opens_with_not=operator == "not")
    value, sign = operand.value, -1 if operator == "-" else 1
    negation = ~value if sign < 0 and isinstance(value, Condition) else None
    return Operand(
        sign * value if isinstance(value, int) else weighted_sum((sign, value)), negation
    )


def joined(left: Operand, operator: str, right: Operand) -> Operand:
    """Apply a binary operator other than a comparison."""
    if operator in _ARITHMETIC:
        if right.is_idle and operator in "+-":
            raise InputError(
                "this remainder takes only the last term; write (a + b) % 3, or a + (b % 3)"
            )
        is_idle = operator == "%" and isinstance(left.value, Condition)
        return Operand(_arithmetic(_number(left), operator, right.value), is_idle=is_idle)
    if operator == "^":
        parity = Parity((_beside_xor(left, -1), _beside_xor(right, 0)))
        return Operand(parity, is_bare=left.is_bare or right.is_bare)
    if operator in ("&", "|") and (left.is_bare or right.is_bare):
        raise InputError(
            f"a comparison beside {operator} needs parentheses; "
            f"write (a {operator} b) = 0 or a {operator} (b = 0)"
        )
    first, second = truth(left), truth(right)
    if operator == "<->":
        return Operand(~Parity((first, second)))
    if operator == "&":
        return Operand(And((first, second)))
    return Operand(Or((first if operator == "|" else ~first, second)))


def compared(left: Operand, relation: str, right: Operand) -> Operand:
    """Apply a comparison, which may continue one: `1 <= a + b <= 2`."""
    if not left.sides:
        made = _compare(_number(left), relation, right.value)
        return Operand(made, None, (left, right), (relation,), True)
    sides, relations = (*left.sides, right), (*left.relations, relation)
    directions = {r[0] for r in relations}
    if len(relations) > 2 or directions not in ({"<"}, {">"}, {"="}):
        raise InputError(
            "a range has two comparisons that point the same way, as in 1 <= a + b <= 2; "
            "add parentheses or split the line"
        )
    low, middle, high = (side.value for side in sides[:: -1 if ">" in directions else 1])
    if isinstance(low, int) and isinstance(high, int) and relation != "=":
        strict = [len(r) == 1 for r in relations[:: -1 if ">" in directions else 1]]
        made = within(middle, ((low + strict[0], high - strict[1]),))
    else:
        made = And((truth(left), _compare(middle, relation, right.value)))
    return Operand(made, None, sides, relations, True)


def member(left: Operand, spans: Spans, modulus: int | None) -> Condition:
    """Apply `in {...}`, perhaps with `mod`."""
    if left.sides:
        raise InputError("`in` cannot continue a comparison; add parentheses or split the line")
    value = _number(left)
    return within(value, spans) if modulus is None else _congruent(value, spans, modulus)


def modular(left: Operand, modulus: int) -> Operand:
    """Apply `mod`, which turns the equation before it into a congruence."""
    if left.relations not in (("=",), ("!=",)):
        raise InputError("`mod` follows = or !=, as in a + b + c = 1 mod 3")
    difference = weighted_sum((1, left.sides[0].value), (-1, left.sides[1].value))
    made = _congruent(difference, COMPARISONS["="], modulus)
    return Operand(made if left.relations == ("=",) else ~made, None, left.sides, ("mod",), True)


def _compare(left: Any, relation: str, right: Any) -> Condition:
    if not is_choice(left) and not is_choice(right):
        return compare(left, relation, right)
    if relation not in ("=", "!="):
        raise InputError("labels have no order; compare a choice by =, != or in")
    equal: Condition = left == right if is_choice(left) else right == left
    return equal if relation == "=" else ~equal


def _congruent(value: Expression | int, spans: Spans, modulus: int) -> Condition:
    modulus = abs(modulus)
    starts = [(low % max(modulus, 1), high - low) for low, high in spans]
    residues = ((s - turn, s + size - turn) for s, size in starts for turn in (0, modulus))
    return within(remainder(value, modulus), tuple(residues))


def _number(operand: Operand) -> Any:
    """The left operand of arithmetic or a comparison."""
    if operand.opens_with_not:
        raise InputError(
            "`not` before a sum or comparison needs parentheses; "
            "write not (a + b >= 1), or ~a + b >= 1"
        )
    return operand.value


def _arithmetic(left: Expression | int, operator: str, right: Expression | int) -> Expression | int:
    if not isinstance(left, Expression | int) or not isinstance(right, Expression | int):
        raise InputError("a choice or a label is not a number; compare it, as in (c = red) + 1")
    if operator in ("*", "//", "%") and isinstance(left, int) and isinstance(right, int):
        require_short(left, right)
    if operator in ("//", "%") and isinstance(right, int) and not right:
        left = as_expression(left)  # Expressions have their own errors for this.
    made: Expression | int = _ARITHMETIC[operator](left, right)
    return made


def _as_bit(operand: Operand) -> Condition | None:
    if isinstance(operand.value, int):
        return constant(operand.value) if operand.value in (0, 1) else None
    return operand.value if isinstance(operand.value, Condition) else operand.truth


def _beside_xor(operand: Operand, near: int) -> Condition:
    """An operand of `^`, whose side number `near` touches the operator if it is a comparison.

    `a ^ b = 0` means the same whether `=` takes `b` or the whole chain. `a ^ b <= 1` does not.
    """
    if not operand.sides:
        bit = _as_bit(operand)
        return truth(operand) if bit is None else bit
    bits = [bit for bit in map(_as_bit, operand.sides) if bit is not None]
    if len(bits) == 2 and operand.relations in (("=",), ("!=",)):
        return compare(bits[0], operand.relations[0], bits[1])
    side = operand.sides[near]
    if isinstance(side.value, Condition) or side.truth is not None:
        raise InputError(
            "this comparison beside ^ needs parentheses; a chain of ^ can only equal 0 or 1"
        )
    return truth(operand)
