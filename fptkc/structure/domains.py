"""Finite domains: bits that are one variable over values, one-hot, in order or in binary."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import count, product
from operator import or_
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.formula import runs
from fptkc.record import Record
from fptkc.structure.groups import at_most_one
from fptkc.structure.matrix import Matrix

MOST_DOMAINS = 1024
MOST_OPTIONS = 64
"""Those of one domain, so that a set of them is a word."""
_MOST_BITS = MOST_OPTIONS.bit_length() - 1
_MOST_TIED = 256

Literals: TypeAlias = tuple[int, ...]
Option: TypeAlias = frozenset[int]


class Domain(Record):
    """Each model makes all the literals of exactly one of the `options` true.

    Each option has a literal of each of the `variables`.
    """

    variables: Literals
    options: Sequence[Option]


def domains_of(formula: Formula, budget: Budget) -> list[Domain] | None:
    """The exactly-one groups of at most `MOST_OPTIONS`, and then guesses at binary numbers."""
    found = [x for x, exact in map(at_most_one, budget.watch(formula.others.values())) if exact]
    groups = {frozenset(x): x for x in found if len(x) <= MOST_OPTIONS}
    if len(groups) > MOST_DOMAINS:
        return None
    domains = _one_hot(groups.values(), budget)
    loose = set(map(abs, set(formula.scopes))).difference([0], *(x.variables for x in domains))
    # A longer group would be left as a sum over many domains, which no network takes.
    if len(loose) > _MOST_BITS * MOST_DOMAINS or any(
        len(loose & {*x}) > MOST_OPTIONS for x in found
    ):
        return None
    for variables in _alike(formula, loose, budget) if loose else ():
        domains += in_binary(variables)
    return domains


def in_binary(variables: Sequence[int]) -> Iterator[Domain]:
    """Domains of a few of the variables each, with all their assignments."""
    for start in range(0, len(variables), _MOST_BITS):
        bits = tuple(variables[start : start + _MOST_BITS])
        yield Domain(bits, [frozenset(each) for each in product(*((-v, v) for v in bits))])


def _one_hot(groups: Iterable[Literals], budget: Budget) -> list[Domain]:
    """A literal is one option, however many groups have it, and makes all their others false."""
    # Disjoint groups go first. The memo's keys end where every option has been seen.
    seen, first, later = set[int](), list[Literals](), list[Literals]()
    for group in groups:
        (first if seen.isdisjoint(group) else later).append(group)
        seen.update(first[-1])
    groups = first + later
    implied = defaultdict[int, set[int]](set)
    for group in budget.watch(groups):
        negated = {-x for x in group}
        for x in group:
            implied[x] |= negated ^ {x, -x}
    options = {x: frozenset(literals) for x, literals in implied.items()}
    return [Domain(tuple(map(abs, group)), [options[x] for x in group]) for group in groups]


def _alike(formula: Formula, loose: Collection[int], budget: Budget) -> list[list[int]]:
    """The bits of one binary number meet the same variables in the constraints."""
    meets, places = dict.fromkeys(loose, 0), defaultdict[int, int](count().__next__)
    for scope in budget.watch({frozenset(map(abs, run)) for run in runs(formula.scopes)}):
        if inside := [variable for variable in scope if variable in meets]:
            members = sum(1 << places[variable] for variable in scope)
            for variable in inside:
                meets[variable] |= members
    return _classes(meets)


def _classes(keys: Mapping[int, int]) -> list[list[int]]:
    """The rising variables that have each key."""
    classes = defaultdict[int, list[int]](list)
    for variable in sorted(keys):
        classes[keys[variable]].append(variable)
    return list(classes.values())


def partition_of(matrix: Matrix, declared: Mapping[int, int], budget: Budget) -> list[list[int]]:
    """Tied and declared variables, disjoint groups that are as alike as can be, and the others.

    Variables with the same number in `declared` are the bits of one of the user's integers or
    choices. That only says what to group: the values always come from the constraints. So it stays
    right whatever conditioning and rewriting have done to those.
    """
    rows, parts = matrix.rows, _tied(matrix, budget)
    taken = {v for part in parts for v in part}
    for bits in budget.watch(_classes({v: key for v, key in declared.items() if v not in taken})):
        if len(bits) <= _MOST_TIED and not matrix.is_in_group(bits) and matrix.values(bits):
            parts.append(bits)
            taken.update(bits)
    masks = matrix.masks(budget)
    reach = {
        i: reduce(or_, (masks[v] for v in row.terms))
        for i, row in enumerate(rows)
        if row.is_group and len(row.terms) > 1 and taken.isdisjoint(row.terms)
    }
    ranks = {i: [not rows[i].width, len(rows[i].terms), 0, -reach[i].bit_count()] for i in reach}
    while ranks:
        budget.check()
        best = max(ranks, key=ranks.__getitem__)
        parts.append(list(rows[best].terms))
        taken.update(parts[-1])
        ranks = {i: rank for i, rank in ranks.items() if not reach[best] >> i & 1}
        for i, rank in ranks.items():
            rank[2] = max(rank[2], (reach[i] & reach[best]).bit_count())
    return parts + [[v] for v in matrix.columns if v not in taken]


def _tied(matrix: Matrix, budget: Budget) -> list[list[int]]:
    """What sums of two variables connect, such as the order encoding of a number."""
    rows, seen, parts = matrix.rows, set[int](), []
    for first in budget.watch(matrix.columns):
        if first not in seen:
            part = [first]
            seen.add(first)
            for v in part:
                pairs = (rows[i].terms for i in matrix.columns[v] if len(rows[i].terms) == 2)
                fresh = {w for terms in pairs for w in terms} - seen
                part += sorted(fresh)
                seen |= fresh
            if 2 < len(part) <= _MOST_TIED and matrix.values(part) is not None:
                parts.append(part)
    return parts
