"""Orders of steps. A step sets a domain, or what is left of an exactly-one group."""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.structure.matrix import Matrix

Order: TypeAlias = list[list[int]]
Rule: TypeAlias = Callable[[int, int, int], tuple[float, ...]]
"""Ranks a sum by how many others its closing would open, its parts left, and all its parts."""

# The first suits matrices and Latin squares. Only another keeps a magic square's symmetry.
_RULES: tuple[Rule, ...] = (
    lambda opened, left, parts: (opened, left),
    lambda opened, left, parts: (left, opened),
    lambda opened, left, parts: (left / parts, left),
)


def long_sum(matrix: Matrix) -> int | None:
    """The first row that has most of the variables, and is more than a group or a clause."""
    rows = ((i, x) for i, x in enumerate(matrix.rows) if 2 * len(x.terms) > len(matrix.columns))
    return next((i for i, x in rows if x.least + 1 < x.high < x.most - 1), None)


def orders_of(matrix: Matrix, domains: Order, budget: Budget) -> Iterator[Order]:
    """Some that keep the domains whole, and some that take what is left of each group."""
    masks = matrix.masks(budget)
    homes = {v: home for home, domain in enumerate(domains) for v in domain}
    crossing = [i for i, row in enumerate(matrix.rows) if len({homes[v] for v in row.terms}) > 1]
    covers = [i for i, row in enumerate(matrix.rows) if row.is_group and not row.width]
    members = [v for i in covers for v in matrix.rows[i].terms]
    singles = [[v] for v in masks]
    if long_sum(matrix) is not None:  # It stays open in any order, and hides what the rules see.
        yield sorted(domains)
    for rule in _RULES:
        runs = _closing(matrix, domains, masks, crossing, rule, budget)
        yield [domains[domain] for run in runs for domain in run]
        if len(members) > len(set(members)) == len(masks):
            runs = _closing(matrix, singles, masks, covers, rule, budget)
            yield [[singles[index][0] for index in run] for run in runs]


def _closing(
    matrix: Matrix,
    domains: Order,
    masks: dict[int, int],
    targets: list[int],
    rule: Rule,
    budget: Budget,
) -> Iterator[list[int]]:
    """The domains that close the best of the target sums, again and again. Older sums go first."""
    reach = [reduce(or_, (masks[v] for v in domain)) for domain in domains]
    touched = [sorted({i for v in domain for i in matrix.columns[v]}) for domain in domains]
    left: dict[int, set[int]] = {i: set() for i in targets}
    for domain, sums in enumerate(touched):
        for i in left.keys() & sums:
            left[i].add(domain)
    parts = {i: len(own) for i, own in left.items()}
    spans = dict[int, int]()
    ages, unopened, never = dict[int, int](), -1, len(matrix.rows)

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
        for domain in run:
            unopened &= ~reach[domain]
            for i in touched[domain]:
                ages.setdefault(i, len(ages))
                spans.pop(i, None)
                if i in left:
                    left[i].discard(domain)
        yield run
    yield from ([domain] for domain, sums in enumerate(touched) if parts.keys().isdisjoint(sums))
