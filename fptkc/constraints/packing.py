"""The constraints that are not clauses, as the records that native/common/problem.cpp reads.

A record is: the constraint's index, its kind, its guard or 0, whether it is reified, its modulus
or 0, its largest state, its number of ranges, their ends, and a weight for each variable of its
body, negative where the literal is.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from fptkc.budget import Budget
from fptkc.constraints.base import Constraint, Plain
from fptkc.constraints.custom import Custom
from fptkc.constraints.formula import Formula
from fptkc.constraints.graphs import OnGraph
from fptkc.constraints.guards import Guarded, guarded, reified
from fptkc.constraints.ranges import Ranges, mirrored
from fptkc.constraints.sums import Clause, Linear, Modulo, Xor, linear
from fptkc.constraints.tables import Table

_SUM, _MODULO, _OPAQUE, _TALLY = range(1, 5)
_LARGEST_SUM = 1 << 61
_LARGEST_OPAQUE_STATE = (1 << 31) - 1
_FEW_SUMS, _SURELY_UNRELATED = 1 << 15, 1 << 11
FEW_DIGITS = 8
"""A sum with more `digits` holds a wide binary number."""


def body_of(constraint: Constraint) -> Constraint:
    """The constraint without its guard."""
    return constraint.body if isinstance(constraint, Guarded) else constraint


def graphs_in(formula: Formula) -> dict[int, OnGraph]:
    """The bodies of the constraints on graphs, by index."""
    return {i: body for i, c in formula.others.items() if type(body := body_of(c)) is OnGraph}


def is_arithmetic(body: Constraint) -> bool:
    """Whether the kernels can step through this body by adding machine words."""
    if isinstance(body, Linear):
        return body.total < _LARGEST_SUM
    if isinstance(body, Modulo):
        return body.modulus + sum(body.weights) < _LARGEST_SUM
    return isinstance(body, Clause | Xor)


def spelled(constraint: Constraint) -> Iterator[Constraint]:
    """Clauses and sums that say the same as a table or a custom constraint; any other stays."""
    if isinstance(constraint, Table):
        yield from constraint.clauses()
    elif isinstance(constraint, Custom):
        yield _counted(constraint)
    elif isinstance(constraint, Guarded) and isinstance(body := constraint.body, Table | Custom):
        guard = constraint.guard
        if isinstance(body, Custom):
            counted = _counted(body)
            yield from reified(guard, counted) if constraint.reified else [guarded(guard, counted)]
            return
        yield from (guarded(guard, clause) for clause in body.clauses())
        if constraint.reified:
            yield from (guarded(-guard, clause) for clause in body.negated().clauses())
    else:
        yield constraint


def _counted(body: Custom) -> Plain:
    return linear([(1, x) for x in body.literals], body.accepted_counts())


def few_sums(weights: Iterable[int]) -> int | None:
    """How many sums the subsets of the weights have; None if it is many, or looks it."""
    sums, subsets = {0}, 1
    for weight, left in sorted(Counter(weights).items()):
        copies = 1
        while left:
            step = weight * min(copies, left)
            sums |= {total + step for total in sums}
            left, copies, subsets = max(left - copies, 0), 2 * copies, 2 * subsets
            unrelated = len(sums) == subsets == _SURELY_UNRELATED and copies == 2
            if unrelated or len(sums) > _FEW_SUMS:
                return None
    return len(sums)


def few_states(body: Constraint) -> int | None:
    """The sums that a long body with huge weights can reach, if they are few."""
    if isinstance(body, Linear | Modulo) and len(body.literals) > 16:
        if isinstance(body, Linear) and 1 << body.digits > _FEW_SUMS:
            return None
        largest = body.ceiling if isinstance(body, Linear) else body.modulus
        return few_sums(body.weights) if largest > 1 << 24 else None
    return None


def is_hard_to_encode(constraint: Constraint) -> bool:
    """Whether it is a graph, or a sum beyond machine words, whose clauses may take minutes."""
    if isinstance(body := body_of(constraint), OnGraph):
        return len(body.literals) > 28
    is_long_sum = isinstance(body, Linear | Modulo) and len(body.literals) > 28
    return is_long_sum and not is_arithmetic(body) and not few_states(body)


def pack(
    formula: Formula,
    budget: Budget,
    arithmetic: Callable[[Constraint], bool] = is_arithmetic,
    tally: int = -1,
) -> "array[int]":
    """The records. Bodies that are not `arithmetic` become opaque: Python is asked about them.

    The constraint at index `tally`, if any, keeps its sum, up to the end of its range.
    """
    records = array("q")
    for index in budget.watch(sorted(formula.others)):
        guard, is_reified, body = 0, False, (constraint := formula.others[index])
        if isinstance(constraint, Guarded):
            guard, is_reified, body = constraint.guard, constraint.reified, constraint.body
        ranges: Ranges = ()
        modulus = 0
        if index == tally:
            assert isinstance(body, Linear)
            kind, weights, top = _TALLY, _signed(body.literals, body.weights), body.ranges[-1][1]
        elif not (body.literals if isinstance(body, Plain) else body.variables):
            kind, weights, top = _SUM, [], 0
            ranges = ((0, 0),) if body.accepts(body.start) else ()
        elif not arithmetic(body):
            kind, weights = _OPAQUE, [1] * len(body.variables)
            top = _LARGEST_OPAQUE_STATE if isinstance(body, Linear) else body.states
            top = few_states(body) or min(top, _LARGEST_OPAQUE_STATE)
        elif isinstance(body, Xor):
            kind, modulus, top = _MODULO, 2, 1
            weights, ranges = _signed(body.literals), ((body.odd, body.odd),)
        elif isinstance(body, Modulo):
            kind, modulus, top = _MODULO, body.modulus, body.modulus - 1
            weights = _signed(body.literals, [weight % modulus for weight in body.weights])
            ranges = body.ranges
        elif isinstance(body, Linear):
            kind = _SUM
            weights, ranges, top = _cheaper_side(body, is_reified)
        else:
            assert isinstance(body, Clause)
            kind, weights, top = _SUM, _signed(body.literals), 1
            ranges = ((1, len(weights)),)
        record = [index, kind, guard, is_reified, modulus, top, len(ranges)]
        for pair in ranges:
            record += pair
        records.fromlist(record + weights)
    return records


def _signed(literals: tuple[int, ...], weights: Sequence[int] = ()) -> list[int]:
    if not weights:
        return [1 if literal > 0 else -1 for literal in literals]
    return [weights[i] if literal > 0 else -weights[i] for i, literal in enumerate(literals)]


def _cheaper_side(body: Linear, reified: bool) -> tuple[list[int], Ranges, int]:
    """Count the true or the false literals, whichever takes fewer states."""
    weights, ranges, total = _signed(body.literals, body.weights), body.ranges, body.total
    if not ranges:
        return weights, ranges, 0
    low, high = ranges[-1]
    top = low if high == total else high + reified
    low, high = ranges[0]
    opposite_top = total - high if low == 0 else total - low + reified
    if opposite_top < top:
        return [-weight for weight in weights], mirrored(ranges, total), opposite_top
    return weights, ranges, top
