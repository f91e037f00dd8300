"""Clauses that the other kinds of constraint imply, which let a SAT solver see some of them."""

from collections.abc import Iterator
from itertools import product

from fptkc.constraints import Clause, Constraint, Guarded, Linear

_LONGEST_SPELLED_OUT = 5
_LONGEST_AT_MOST_ONE = 40


def implied_clauses(constraint: Constraint) -> Iterator[list[int]]:
    """All of a short constraint; of a long sum, that some literal is true and which pairs clash."""
    variables = constraint.variables
    if isinstance(constraint, Clause):
        yield list(constraint.literals)
    elif isinstance(constraint, Guarded):
        guard, body = constraint.guard, constraint.body
        yield from ([-guard, *clause] for clause in implied_clauses(body))
        if constraint.reified:
            yield from ([guard, *clause] for clause in implied_clauses(body.negated()))
    elif isinstance(constraint, Linear) and _is_one_apart(constraint):
        yield from _bounds(constraint)
    elif len(variables) <= _LONGEST_SPELLED_OUT:
        for values in product((False, True), repeat=len(variables)):
            assignment = dict(zip(variables, values, strict=True))
            if not constraint.holds(assignment):
                yield [-v if true else v for v, true in assignment.items()]
    elif isinstance(constraint, Linear) and constraint.ranges:
        yield from _bounds(constraint)


def _is_one_apart(constraint: Linear) -> bool:
    """Whether it allows one true literal at most, or one false: then the bounds say all of it."""
    if constraint.kind != "cardinality":
        return False
    low, high = constraint.ranges[0]
    return high <= 1 or low >= constraint.total - 1


def _bounds(constraint: Linear) -> Iterator[list[int]]:
    for side in (constraint, constraint.flipped()):
        terms, most = sorted(side.terms, reverse=True), side.ranges[-1][1]
        if side.ranges[0][0] > 0:
            yield list(side.literals)
        yield from ([-literal] for weight, literal in terms if weight > most)
        if len(terms) <= _LONGEST_AT_MOST_ONE and most:
            for index, (a, first) in enumerate(terms):
                if index and a + terms[0][0] > most:
                    yield from ([-first, -other] for b, other in terms[:index] if a + b > most)
