"""Orders that read binary numbers digit by digit, all together, the highest digit first.

After the digits down to 2^k, a sum is a multiple of 2^k, and the digits to come add less than 2^k
times its coefficients. So all but a few totals have decided it, however wide the ranges are.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.formula import runs
from fptkc.constraints.sums import Linear

Places: TypeAlias = dict[int, int]
"""For each variable of a sum, the exponent of the digit that it is read with."""


def digit_orders(formula: Formula, sums: Sequence[Linear], budget: Budget) -> Iterator[list[int]]:
    """Orders of all variables, given the sums that hold binary numbers.

    A term such as 1000 y goes with the digits of y, or else with those that are as large.
    """
    for places in (_by_lowest_bit, _by_magnitude):
        yield _completed(_aligned(sums, places, budget), formula, budget)


def _by_lowest_bit(total: Linear) -> Places:
    """A weight that is no number's digit goes by its magnitude, lest it keep the sum open."""
    weights = set(total.weights)
    digits = {w for half in weights if 2 * half in weights for w in (half, 2 * half)}
    return {abs(x): (w & -w if w in digits else w).bit_length() for w, x in total.terms}


def _by_magnitude(total: Linear) -> Places:
    return {abs(x): w.bit_length() for w, x in total.terms}


def _aligned(
    sums: Sequence[Linear], places_of: Callable[[Linear], Places], budget: Budget
) -> list[int]:
    """The variables of each connected set of sums. Each sum is shifted to fit the earlier ones."""
    # The sum whose coefficients have the most bits loses most by a shift, so it leads.
    ranked = sorted(sums, key=lambda total: -max(w // (w & -w) for w in total.weights))
    places, where = list(map(places_of, budget.watch(ranked))), defaultdict(list)
    for index, own in enumerate(places):
        for v in own:
            where[v].append(index)
    order, seen = [], set[int]()
    for first in (index for index in range(len(places)) if index not in seen):
        seen.add(first)
        queue, found = [first], Places()
        for own in budget.watch(map(places.__getitem__, queue)):
            shifts = Counter(found[v] - place for v, place in own.items() if v in found)
            shift = max(shifts, key=shifts.__getitem__, default=0)
            for v in own.keys() - found.keys():
                found[v] = own[v] + shift
                queue += (index for index in where[v] if index not in seen)
                seen.update(where[v])
        # What many sums share, such as a maximum, goes first and lets each other digit be checked.
        many = 1.5 * sum(len(where[v]) for v in found) / len(found)
        order += sorted(found, key=lambda v: (-found[v], len(where[v]) <= many, v))
    return order


def _completed(digits: list[int], formula: Formula, budget: Budget) -> list[int]:
    """Each other variable, such as a guard, follows the others of one of its constraints."""
    scopes, where = [list(map(abs, run)) for run in runs(formula.scopes)], defaultdict(list)
    for scope in budget.watch(scopes):
        for v in scope:
            where[v].append(scope)
    times = {v: time for time, v in enumerate(digits)}
    reached = list(digits)
    for v in budget.watch(reached):
        for scope in where[v]:
            fresh = [other for other in scope if other not in times]
            last = max((times.get(other, 0) for other in scope), default=0)
            times |= dict.fromkeys(fresh, last)
            reached += fresh
            scope.clear()
    rest = (v for v in range(1, formula.variables + 1) if v not in times)
    return [*sorted(times, key=times.__getitem__), *rest]
