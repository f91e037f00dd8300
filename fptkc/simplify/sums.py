"""Rewrites of linear constraints that keep the models, and leave the tables fewer states.

Sums over the same terms merge. Coefficients and bounds are tightened, and what other constraints
imply is dropped. A sum of at most two values that other sums contain becomes one new variable.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from fptkc.budget import Budget
from fptkc.constraints import Clause, Constraint, Formula, Guarded, Linear, linear
from fptkc.constraints.ranges import shifted
from fptkc.constraints.sums import TRUE
from fptkc.simplify.units import clauses_of
from fptkc.structure.groups import at_most_one
from fptkc.structure.sums import Sum, merged, plain_sum

_MOST_COMPARED = 200  # sums that share a rare variable, so that the work stays linear


def rewritten(formula: Formula, budget: Budget) -> Formula:
    """A formula with the same models, each extended in one way; or else the one given."""
    given = list(_with_defined_groups(list(formula.others.values())))
    stated = merged(plain_sum(each) for each in budget.watch(given) if isinstance(each, Linear))
    kept = [each for each in given if not isinstance(each, Linear)]
    kept = _tightened(kept + [each.constraint() for each in budget.watch(stated)], budget)
    groups = {group[0]: set(group) for group, _ in map(at_most_one, kept) if group}
    sums = [plain_sum(each).oriented() for each in kept if isinstance(each, Linear)]
    made, pairs = [each for each in kept if not isinstance(each, Linear)], []
    for each in budget.watch(clauses_of(formula, budget)):
        if not isinstance(each, Clause):
            continue  # It is a tautology.
        if any(x in groups and groups[x].issubset(each.literals) for x in each.literals):
            sums.append(plain_sum(each).oriented())
        elif len(each.literals) == 2:
            pairs.append(plain_sum(each).oriented())
        else:
            made.append(each)
    sharing = _Sharing(sums, formula.variables, budget)
    # A clause of two literals is seldom what its author summed, so the stated sums go first.
    for index in sorted(range(len(sums)), key=lambda index: len(sums[index].terms)):
        sharing.replace_elsewhere(index)
    for pair in pairs:
        if len(sharing.users_of(pair)) > 1:
            sharing.replace_elsewhere(sharing.add(pair))
        else:
            made.append(pair.constraint())
    made += (each.constraint() for each in budget.watch(sharing.sums))
    after = Formula.of(sharing.variables, (each for each in made if each != TRUE))
    return (
        after if after.variables > formula.variables or _size(after) < _size(formula) else formula
    )


def _size(formula: Formula) -> tuple[int, int]:
    totals = (each.total for each in formula.others.values() if isinstance(each, Linear))
    return len(formula.scopes), sum(totals)


def _with_defined_groups(constraints: list[Constraint]) -> Iterator[Constraint]:
    """If at most one of some literals is true, their OR is their sum."""
    groups = {frozenset(at_most_one(each)[0]) for each in constraints} - {frozenset()}
    for each in constraints:
        is_or = isinstance(each, Guarded) and each.reified and isinstance(each.body, Clause)
        if isinstance(each, Guarded) and is_or and frozenset(each.body.literals) in groups:
            yield linear([(-1, each.guard), *((1, x) for x in each.body.literals)], [(0, 0)])
        else:
            yield each


def _tightened(constraints: list[Constraint], budget: Budget) -> list[Constraint]:
    """Cut coefficients down to their bound, and drop the bounds that groups or others imply."""
    kept: list[Constraint] = []
    group_of = {x: i for i, each in enumerate(constraints) for x in at_most_one(each)[0]}
    bounds: dict[int, list[Linear]] = defaultdict(list)  # by their first literal
    for each in sorted(budget.watch(constraints), key=lambda c: len(c.variables)):
        side = _as_lower_bound(each) if not at_most_one(each)[0] else None
        if side is None:
            kept.append(each)
            continue
        least = side.ranges[0][0]
        weights = {x: min(w, least) for w, x in side.terms}
        lost: dict[int, int] = {}  # A group has only one true literal to take weight away.
        for x, weight in weights.items():
            key = group_of.get(-x, -abs(x))
            lost[key] = max(lost.get(key, 0), weight)
        total = sum(weights.values())
        earlier = [other for x in weights for other in bounds.get(x, ())][:_MOST_COMPARED]
        if total - sum(lost.values()) >= least or any(_implies(o, weights, least) for o in earlier):
            continue
        bounds[side.literals[0]].append(side)
        kept.append(linear(((w, x) for x, w in weights.items()), [(least, total)]))
    return kept


def _as_lower_bound(constraint: Constraint) -> Linear | None:
    if isinstance(constraint, Linear) and len(constraint.ranges) == 1:
        low, high = constraint.ranges[0]
        return constraint if high == constraint.total else None if low else constraint.flipped()
    return None


def _implies(bound: Linear, weights: dict[int, int], least: int) -> bool:
    """Whether the bound still reaches `least` when its weights are cut down to these."""
    return bound.ranges[0][0] - sum(max(w - weights.get(x, 0), 0) for w, x in bound.terms) >= least


def _factor(inner: Sum, terms: dict[int, int]) -> int:
    """The number by which the terms hold a multiple of the sum, or 0."""
    variable, coefficient = next(iter(inner.terms.items()))
    factor = terms.get(variable, 0) // coefficient
    return factor * all(terms.get(v) == factor * c for v, c in inner.terms.items())


class _Sharing:
    """Puts a narrow sum's value in its place in the others, so that nested sums become a chain."""

    def __init__(self, sums: list[Sum], variables: int, budget: Budget) -> None:
        self.sums: list[Sum] = []
        self.variables, self._budget = variables, budget
        self._where: dict[int, set[int]] = defaultdict(set)
        for each in budget.watch(sums):
            self.add(each)

    def add(self, new: Sum) -> int:
        """Take one more sum, and give its index."""
        for variable in new.terms:
            self._where[variable].add(len(self.sums))
        self.sums.append(new)
        return len(self.sums) - 1

    def users_of(self, inner: Sum) -> dict[int, int]:
        """The other sums that hold a multiple of this one, with the factors."""
        self._budget.check()
        near = min((self._where[v] for v in inner.terms), key=len)
        others = (i for i in sorted(near) if self.sums[i] is not inner)
        found = ((i, _factor(inner, self.sums[i].terms)) for i in islice(others, _MOST_COMPARED))
        return {index: factor for index, factor in found if factor}

    def replace_elsewhere(self, index: int) -> None:
        """If this sum has one value, that is a constant. If it has two, a variable tells which."""
        inner = self.sums[index]
        if len(inner.terms) < 2 or len(inner.ranges) != 1:
            return
        ((low, high),) = inner.ranges
        if high - low > 1 or not (users := self.users_of(inner)):
            return
        constant, value = low, dict[int, int]()
        if defined := high > low and self._definition(inner, users):
            user, constant, value = defined
            del users[user]
            self._set(index, Sum({}, ((0, 0),)))  # The definition implies it.
        elif high > low:
            self.variables += 1
            value = {self.variables: 1}
            self._set(index, Sum(inner.terms | {self.variables: -1}, ((low, low),)))
        for user, factor in users.items():
            terms = {v: c for v, c in self.sums[user].terms.items() if v not in inner.terms}
            for variable, sign in value.items():
                terms[variable] = terms.get(variable, 0) + factor * sign
            ranges = shifted(self.sums[user].ranges, -factor * constant)
            self._set(user, Sum({v: c for v, c in terms.items() if c}, ranges))

    def _definition(
        self, inner: Sum, users: dict[int, int]
    ) -> tuple[int, int, dict[int, int]] | None:
        """An equation that already gives the sum as a constant, plus or minus a variable."""
        for user, factor in users.items():
            terms, ranges = self.sums[user].terms, self.sums[user].ranges
            if len(terms) == len(inner.terms) + 1 and len(ranges) == 1 and abs(factor) == 1:
                (variable,) = terms.keys() - inner.terms.keys()
                (low, high), sign = ranges[0], -factor * terms[variable]
                values = sorted((factor * low, factor * low + sign))
                if low == high and tuple(values) == inner.ranges[0]:
                    return user, factor * low, {variable: sign}
        return None

    def _set(self, index: int, new: Sum) -> None:
        for variable in self.sums[index].terms:
            self._where[variable].discard(index)
        for variable in new.terms:
            self._where[variable].add(index)
        self.sums[index] = new
