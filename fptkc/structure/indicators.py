"""Reified sums that are written as two big-M inequalities, as in OPB files.

y = (s >= k) is `s + M ~y >= k` together with `s - M y < k`.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations

from fptkc.budget import Budget
from fptkc.constraints import Clause, Constraint, Formula, Linear, guarded, reified
from fptkc.constraints.sums import TRUE
from fptkc.structure.sums import plain_sum

_MOST_ALIKE = 8  # constraints on the same variables, each of which is compared with each other


def with_reified_sums(formula: Formula, budget: Budget) -> Formula:
    """An equivalent formula in which such pairs are definitions; or else the one given."""
    sums = (each for each in budget.watch(formula.others.values()) if isinstance(each, Linear))
    scopes = {frozenset(each.variables) for each in sums if max(each.weights, default=0) > 1}
    if not scopes:
        return formula
    kept, alike = [], defaultdict[frozenset[int], list[Clause | Linear]](list)
    for each in budget.watch(formula):
        # An inequality that one literal satisfies has become a clause.
        if isinstance(each, Clause | Linear) and (scope := frozenset(each.variables)) in scopes:
            alike[scope].append(each)
        else:
            kept.append(each)
    is_changed = False
    for group in budget.watch(alike.values()):
        for first, second in permutations(group[:_MOST_ALIKE], 2):
            if made := [*_as_definition(first, second)]:
                kept += (each for each in made if each != TRUE)
                group.remove(first)
                group.remove(second)
                is_changed = True
                break
        kept += group
    return Formula.of(formula.variables, kept) if is_changed else formula


def _as_definition(first: Clause | Linear, second: Clause | Linear) -> Iterator[Constraint]:
    """The same as the two, if the heaviest variable of the first tells which side a sum is on.

    Where M is too small or the sides leave a gap, guarded sums say what else the two demand.
    """
    if not isinstance(first, Linear):
        return
    heaviest = abs(max(first.terms)[1])
    for y in (heaviest, -heaviest):
        on, off = first.conditioned({heaviest: y > 0}), second.conditioned({heaviest: y < 0})
        if not isinstance(on, Clause | Linear) or not isinstance(off, Clause | Linear):
            continue
        ours, theirs = plain_sum(on).oriented(), plain_sum(off).oriented()
        overlaps = any(a <= d and c <= b for a, b in ours.ranges for c, d in theirs.ranges)
        if ours.terms and ours.terms == theirs.terms and not overlaps:
            yield from reified(y, on)
            yield guarded(-y, first.conditioned({heaviest: y < 0}))
            yield guarded(y, second.conditioned({heaviest: y > 0}))
            if sum(high - low + 1 for low, high in ours.ranges + theirs.ranges) <= ours.span:
                yield guarded(-y, off)
            return
