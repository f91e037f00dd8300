"""Equations over binary numbers, written digit by digit with carries.

The tables keep a sum's value, of which there are many. Its digits only pass on a small carry.
"""

from collections.abc import Iterator
from itertools import count
from typing import TypeGuard

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Linear, linear
from fptkc.simplify.units import clauses_of

_FEWEST_DIGITS = 4


def with_carries(formula: Formula, budget: Budget) -> Formula:
    """A formula with the same models, each extended in one way; or else the one given."""
    fresh = count(formula.variables + 1)
    if not any(map(_is_binary, formula.others.values())):
        return formula
    made = [
        digit
        for each in budget.watch(formula.others.values())
        for digit in (_digits(each, fresh) if _is_binary(each) else [each])
    ]
    return clauses_of(formula, budget).extended(made, next(fresh) - 1 - formula.variables)


def _is_binary(constraint: Constraint) -> TypeGuard[Linear]:
    """Whether it is an equation whose weights are powers of two, with several of each."""
    if not isinstance(constraint, Linear) or not constraint.ranges:
        return False
    weights = set(constraint.weights)
    return (
        constraint.ranges[0][0] == constraint.ranges[-1][1]
        and all(weight.bit_count() == 1 for weight in weights)
        and _FEWEST_DIGITS <= len(weights) <= len(constraint.weights) // 2
        and max(weights).bit_length() <= 2 * len(weights)
    )


def _digits(equation: Linear, fresh: Iterator[int]) -> Iterator[Constraint]:
    """A digit's literals and the carry add up to the target's digit and twice the next carry."""
    target, last = equation.ranges[0][0], max(equation.weights).bit_length() - 1
    carry: list[tuple[int, int]] = []
    most = 0
    for digit in range(last + 1):
        terms = [(1, x) for weight, x in equation.terms if weight == 1 << digit]
        most, terms = (most + len(terms)) // 2, terms + carry
        wanted = target >> digit if digit == last else target >> digit & 1
        carry = [(1 << bit, next(fresh)) for bit in range(most.bit_length() * (digit < last))]
        yield linear([*terms, *((-2 * weight, v) for weight, v in carry)], [(wanted, wanted)])
