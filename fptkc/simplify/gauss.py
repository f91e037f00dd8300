"""Gaussian elimination over GF(2): the rank of XOR systems, and narrower forms of mixed ones."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import cast

from fptkc._native import simplify as native
from fptkc.arithmetic.gf2 import reduced_echelon
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Xor, clause, xor
from fptkc.constraints.base import Plain
from fptkc.constraints.sums import FALSE
from fptkc.simplify.units import clauses_of


def xors_of(formula: Formula) -> list[Xor]:
    """The formula's unguarded XORs."""
    return [constraint for constraint in formula.others.values() if isinstance(constraint, Xor)]


def is_affine(formula: Formula) -> bool:
    """Whether it has nothing but XORs, and unit clauses."""
    xors = xors_of(formula)
    units = 2 * (len(formula) - len(xors)) + sum(len(each.literals) + 1 for each in xors)
    if len(xors) < len(formula.others) or units != len(formula.scopes):
        return False
    return all(len(each.variables) == 1 for each in formula if not isinstance(each, Xor))


def echelon(
    formula: Formula, order: Sequence[int], whole: bool, budget: Budget
) -> list[tuple[list[int], bool]] | None:
    """Independent equations of an affine formula, or None if it has no model.

    Each has ascending places in `order`, of which the last is no other's last, and their sum.
    Unless they are wanted `whole`, only their number is right.
    """
    column = {variable: place for place, variable in enumerate(order)}
    xors = (c if isinstance(c, Xor) else Xor(cast(Plain, c).literals) for c in formula)
    return native.echelon(len(order), _equations(xors, column, budget), whole, budget)


def eliminated(
    formula: Formula, kept: Container[int], budget: Budget
) -> tuple[Formula, list[tuple[int, Constraint]]]:
    """A formula with as many models, whose XORs are independent and as short in span as can be.

    That is the trellis form: no two XORs start at the same variable, and no two end at the same.
    A variable that only XORs mention takes one of them with it and is set to false, unless it is
    `kept`. Those variables are given too, each with its XOR, as the steps of a `Simplified`.
    """
    others = [c for c in formula.others.values() if not isinstance(c, Xor)]
    rest, xors = clauses_of(formula, budget).extended(others), xors_of(formula)
    shared = set(map(abs, rest.scopes))
    mentioned = sorted({variable for each in xors for variable in each.variables})
    private = [v for v in mentioned if v not in shared and v not in kept]
    variables = private + [v for v in mentioned if v in shared or v in kept]
    # The kernel makes the last columns differ, so the first pass numbers the variables backwards.
    last = len(variables) - 1
    column = {variable: last - i for i, variable in enumerate(variables)}
    if (rows := native.echelon(last + 1, _equations(xors, column, budget), True, budget)) is None:
        return Formula.of(formula.variables, [FALSE]), []

    rows.sort(key=lambda row: row[0][-1])
    steps: list[tuple[int, Constraint]] = [
        (variables[last - columns[-1]], xor((variables[last - c] for c in columns), odd))
        for columns, odd in budget.watch(reversed(rows))
        if last - columns[-1] < len(private)
    ]
    made: list[Constraint] = [clause([-variable]) for variable, _ in steps]
    forwards = [
        ([last - c for c in reversed(columns)], odd)
        for columns, odd in budget.watch(rows)
        if last - columns[-1] >= len(private)
    ]
    shortened = native.echelon(last + 1, _differences(forwards, budget), True, budget)
    assert shortened is not None, "independent equations have a solution"
    made += (xor((variables[i] for i in places), odd) for places, odd in budget.watch(shortened))
    return rest.extended(reversed(made)), steps


def balanced(formula: Formula, weighed: Container[int], budget: Budget) -> set[int]:
    """Variables that are true in half of the models, since the XORs let some be flipped together.

    They are in no other constraint, and none is `weighed`.
    """
    xors, times = xors_of(formula), Counter(map(abs, formula.scopes))
    times.subtract(v for each in xors for v in each.variables)
    private = [v for v, others in times.items() if v and not others and v not in weighed]
    bits = {v: 1 << place for place, v in enumerate(private)}
    rows = (sum(bits.get(v, 0) for v in each.variables) for each in xors)
    # A variable is fixed by the others only if some sum of the rows has it alone.
    alone = {pivot for pivot, row in reduced_echelon(rows, budget).items() if row == 1 << pivot}
    return {v for place, v in enumerate(private) if place not in alone}


def _differences(
    rows: Iterable[tuple[list[int], bool]], budget: Budget
) -> list[tuple[list[int], bool]]:
    """Each row plus the one before it that ends in the same column, if there is one.

    The kernel would add the first of them, and then all those between: a star would be quadratic.
    """
    latest: dict[int, tuple[list[int], bool]] = {}
    result = []
    for columns, odd in budget.watch(rows):
        other, other_odd = latest.get(columns[-1], ([], False))
        latest[columns[-1]] = columns, odd
        result.append((sorted({*columns} ^ {*other}) if other else columns, odd != other_odd))
    return result


def _equations(
    xors: Iterable[Xor], column: Mapping[int, int], budget: Budget
) -> list[tuple[list[int], bool]]:
    """In rising order of their last columns. So of the rows that end in one column, the one that
    is added to the others brings in the earliest columns, and a star starts no chain of sums.
    """
    equations = [
        (sorted(column[v] for v in c.variables), sum(x < 0 for x in c.literals) % 2 != c.odd)
        for c in budget.watch(xors)
    ]
    return sorted(equations, key=lambda equation: equation[0][::-1])
