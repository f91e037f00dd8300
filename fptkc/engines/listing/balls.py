"""Hamming balls: if at most k of n literals are true, the places of those k are the inputs.

That is k log n inputs for n. Each place is a number from 1, or 0 for none, and the places rise.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, islice, pairwise

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Linear, clause, guarded, linear, reified
from fptkc.record import Record

_MOST_INPUTS = 62
# Places that do not rise are tried too, so they must be clearly fewer than the literals.
_MOST_SHARE = 3 / 4


class Ball(Record):
    """At most `radius` of the literals are true."""

    literals: Sequence[int]
    radius: int

    @property
    def inputs(self) -> int:
        """The bits of all its places."""
        return self.radius * len(self.literals).bit_length()


def balls_of(formula: Formula, show: frozenset[int] | None, budget: Budget) -> list[Ball]:
    """Disjoint balls of shown variables, the largest first. Radius 1 is left to the domains."""
    sums = (x for x in budget.watch(formula.others.values()) if isinstance(x, Linear) and x.ranges)
    balls, taken, left = [], set[int](), _MOST_INPUTS
    for each in budget.watch(sorted(sums, key=lambda each: -len(each.literals))):
        variables, lightest = set(each.variables), [*accumulate(sorted(each.weights))]
        true, false = each.ranges[-1][1], each.total - each.ranges[0][0]
        literals = each.literals if true <= false else [-x for x in each.literals]
        ball = Ball(literals, bisect_right(lightest, min(true, false)))
        pays = ball.radius > 1 and ball.inputs <= min(_MOST_SHARE * len(literals), left)
        if pays and taken.isdisjoint(variables) and (show is None or variables <= show):
            balls.append(ball)
            taken, left = taken | variables, left - ball.inputs
    return balls


def by_places(formula: Formula, balls: list[Ball], budget: Budget) -> tuple[Formula, list[int]]:
    """A formula with the same models, each extended in one way, and the bits of its places."""
    fresh, made, inputs = count(formula.variables + 1), list[Constraint](), list[int]()
    for ball in balls:
        places = [list(islice(fresh, ball.inputs // ball.radius)) for _ in range(ball.radius)]
        made += _rising(places, len(ball.literals), fresh)
        made += budget.watch(_decoded(places, ball.literals, fresh))
        inputs += (bit for place in places for bit in place)
    return formula.extended(made, next(fresh) - 1 - formula.variables), inputs


def _rising(places: list[list[int]], last: int, fresh: Iterator[int]) -> Iterator[Constraint]:
    """Each set of literals has just one list of places, which starts with its zeros."""
    numbers = [[(1 << digit, bit) for digit, bit in enumerate(place)] for place in places]
    yield linear(numbers[-1], [(0, last)])
    for lower, higher in pairwise(numbers):
        yield from reified(is_used := next(fresh), clause(bit for _, bit in lower))
        yield guarded(is_used, linear([*higher, *((-w, bit) for w, bit in lower)], [(1, last)]))


def _decoded(
    places: list[list[int]], literals: Sequence[int], fresh: Iterator[int]
) -> Iterator[Constraint]:
    """A literal is true if one of the places is its own."""
    for number, literal in enumerate(literals, 1):
        hits = list(islice(fresh, len(places)))
        for hit, place in zip(hits, places, strict=True):
            differs = clause(-bit if number >> i & 1 else bit for i, bit in enumerate(place))
            yield from reified(-hit, differs)
        yield from reified(literal, clause(hits))
