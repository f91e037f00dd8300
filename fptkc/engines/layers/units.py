"""Sets of variables that have few joint values, and so are set in one step."""

from functools import reduce
from operator import or_

from fptkc.budget import Budget
from fptkc.engines.layers.system import System

_MOST_TIED, _VALUES_PER_VARIABLE = 256, 4


def units_of(system: System, masks: list[int], budget: Budget) -> list[list[int]]:
    """Tied variables, disjoint groups that are as alike as can be, and then the other variables.

    `masks` has a bit for each sum of each variable.
    """
    sums, units = system.sums, _tied(system, budget)
    taken = {v for unit in units for v in unit}
    reach = {
        i: reduce(or_, (masks[v] for v in row.terms))
        for i, row in enumerate(sums)
        if row.is_group and len(row.terms) > 1 and taken.isdisjoint(row.terms)
    }
    ranks = {i: [not sums[i].width, len(sums[i].terms), 0, -reach[i].bit_count()] for i in reach}
    while ranks:
        budget.check()
        best = max(ranks, key=ranks.__getitem__)
        units.append(list(sums[best].terms))
        taken.update(units[-1])
        ranks = {i: rank for i, rank in ranks.items() if not reach[best] >> i & 1}
        for i, rank in ranks.items():
            rank[2] = max(rank[2], (reach[i] & reach[best]).bit_count())
    return units + [[v] for v in range(len(masks)) if v not in taken]


def values_of(system: System, unit: list[int]) -> list[tuple[int, ...]] | None:
    """The true variables of each way to set a unit that its own sums may allow, if few."""
    sums, columns, members = system.sums, system.columns, set(unit)
    if any(sums[i].terms.keys() >= members and sums[i].is_group for i in columns[unit[0]]):
        return [(), *((v,) for v in unit)]
    values: list[tuple[int, ...]] = [()]
    to_come = set(unit)
    for v in unit:
        to_come.remove(v)
        values += [(*true, v) for true in values]
        for terms, high, width in (sums[i] for i in columns[v] if sums[i].terms.keys() <= members):
            rest = [c for w, c in terms.items() if w in to_come]
            low = high - width - sum(c for c in rest if c > 0)
            most = high - sum(c for c in rest if c < 0)
            values = [true for true in values if low <= sum(terms.get(w, 0) for w in true) <= most]
        if len(values) > _VALUES_PER_VARIABLE * len(unit):
            return None
    return values


def _tied(system: System, budget: Budget) -> list[list[int]]:
    """What sums of two variables connect, such as the order encoding of a number."""
    sums, seen, units = system.sums, set[int](), []
    for first in budget.watch(range(len(system.columns))):
        if first not in seen:
            unit = [first]
            seen.add(first)
            for v in unit:
                pairs = (sums[i].terms for i in system.columns[v] if len(sums[i].terms) == 2)
                fresh = {w for terms in pairs for w in terms} - seen
                unit += sorted(fresh)
                seen |= fresh
            if 2 < len(unit) <= _MOST_TIED and values_of(system, unit) is not None:
                units.append(unit)
    return units
