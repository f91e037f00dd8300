"""Orders of steps. A step sets a unit, or what is left of an exactly-one group."""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.engines.layers.system import System
from fptkc.engines.layers.units import units_of

Order: TypeAlias = list[list[int]]
Rule: TypeAlias = Callable[[int, int, int], tuple[float, ...]]
"""Ranks a sum by how many others its closing would open, its parts left, and all its parts."""

_RULES: tuple[Rule, ...] = (
    lambda opened, left, parts: (opened, left),
    lambda opened, left, parts: (left, opened),
    lambda opened, left, parts: (left / parts, left),
)


def orders_of(system: System, budget: Budget) -> Iterator[Order]:
    """Some that keep the units whole, and some that take what is left of each group."""
    masks = [sum(1 << i for i in column) for column in budget.watch(system.columns)]
    units = units_of(system, masks, budget)
    homes = {v: home for home, unit in enumerate(units) for v in unit}
    crossing = [i for i, row in enumerate(system.sums) if len({homes[v] for v in row.terms}) > 1]
    covers = [i for i, row in enumerate(system.sums) if row.is_group and not row.width]
    members = [v for i in covers for v in system.sums[i].terms]
    singles = [[v] for v in range(len(masks))]
    for rule in _RULES:
        runs = _closing(system, units, masks, crossing, rule, budget)
        yield [units[unit] for run in runs for unit in run]
        if len(members) > len(set(members)) == len(masks):
            yield list(_closing(system, singles, masks, covers, rule, budget))


def _closing(
    system: System, units: Order, masks: list[int], targets: list[int], rule: Rule, budget: Budget
) -> Iterator[list[int]]:
    """The units that close the best of the target sums, again and again. Older sums go first."""
    reach = [reduce(or_, (masks[v] for v in unit)) for unit in units]
    touched = [sorted({i for v in unit for i in system.columns[v]}) for unit in units]
    left: dict[int, set[int]] = {i: set() for i in targets}
    for unit, sums in enumerate(touched):
        for i in left.keys() & sums:
            left[i].add(unit)
    parts = {i: len(own) for i, own in left.items()}
    spans = dict[int, int]()
    ages, unopened, never = dict[int, int](), -1, len(system.sums)

    def rank(i: int) -> tuple[float, ...]:
        if i not in spans:
            spans[i] = reduce(or_, map(reach.__getitem__, left[i]))
        opened = (spans[i] & unopened).bit_count()
        return *rule(opened, len(left[i]), parts[i]), ages.get(i, never)

    while left := {i: own for i, own in left.items() if own}:
        budget.check()
        run = sorted(
            left[min(left, key=rank)], key=lambda u: sorted(ages.get(i, never) for i in touched[u])
        )
        for unit in run:
            unopened &= ~reach[unit]
            for i in touched[unit]:
                ages.setdefault(i, len(ages))
                spans.pop(i, None)
                if i in left:
                    left[i].discard(unit)
        yield run
    yield from ([unit] for unit, sums in enumerate(touched) if parts.keys().isdisjoint(sums))
