"""Any constraint as a sum: a coefficient for each variable, and the totals that are allowed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from fptkc.constraints import Clause, Constraint, Guarded, Linear, Modulo, Xor, linear
from fptkc.constraints.ranges import Ranges, clipped, complement, contains, first_reaching, shifted
from fptkc.record import Record

_MOST_LISTED = 8  # A constraint of another kind becomes a sum by listing its assignments.


class Sum(Record):
    """The coefficients of the true variables add up to a total in one of the `ranges`.

    With a `modulus`, the coefficients and the ranges are residues. No coefficient is 0.
    """

    terms: dict[int, int]
    ranges: Ranges
    modulus: int = 0

    @cached_property
    def least(self) -> int:
        """The smallest total."""
        return sum(c for c in self.terms.values() if c < 0)

    @cached_property
    def most(self) -> int:
        """The largest total, before any modulus."""
        return sum(c for c in self.terms.values() if c > 0)

    @property
    def span(self) -> int:
        """The sum of the coefficients' magnitudes."""
        return self.most - self.least

    @property
    def weights(self) -> dict[int, int]:
        """The same terms by literal, all positive. Their total is higher by `-least`."""
        return {v if c > 0 else -v: abs(c) for v, c in self.terms.items()}

    @property
    def weight_ranges(self) -> Ranges:
        """The ranges for the total of the `weights`."""
        return shifted(self.ranges, -self.least)

    @cached_property
    def high(self) -> int:
        """The largest total that is allowed, or one below all totals."""
        return self.ranges[-1][1] if self.ranges else self.least - 1

    @cached_property
    def width(self) -> float:
        """How far below `high` the allowed totals reach; infinite if there is no lower bound."""
        low = self.ranges[0][0] if self.ranges else self.least
        return self.high - low if low > self.least else math.inf

    @property
    def is_equation(self) -> bool:
        return bool(self.ranges) and self.ranges[0][0] == self.high

    @cached_property
    def is_group(self) -> bool:
        """Whether it says that at most one of its variables is true, or exactly one."""
        return self.high == 1 and not self.modulus and all(c == 1 for c in self.terms.values())

    def coefficients(self, variables: Iterable[int]) -> list[int]:
        """Those of these variables, with zeros."""
        return [self.terms.get(v, 0) for v in variables]

    def reduced(self, total: int) -> int:
        """The total, or its residue."""
        return total % self.modulus if self.modulus else total

    def holds(self, total: int) -> bool:
        """Whether the coefficients of the true variables may have this total."""
        return contains(self.ranges, self.reduced(total))

    def flipped(self) -> "Sum":
        """The same constraint with the coefficients negated. It must have no modulus."""
        ranges = tuple((-high, -low) for low, high in reversed(self.ranges))
        return Sum({v: -c for v, c in self.terms.items()}, ranges, 0)

    def oriented(self) -> "Sum":
        """Itself or flipped, so that its first variable has a positive coefficient."""
        return self.flipped() if self.terms and self.terms[min(self.terms)] < 0 else self

    def unrolled(self) -> "Sum":
        """The same constraint without a modulus."""
        if not self.modulus:
            return self
        shifts = range(0, self.most + 1, self.modulus)
        ranges = ((low + shift, high + shift) for shift in shifts for low, high in self.ranges)
        return Sum(self.terms, clipped(ranges, self.most), 0)

    def constraint(self) -> Constraint:
        """The simplest constraint that says the same. It must have no modulus."""
        return linear(((c, v) for v, c in self.terms.items()), self.ranges)


def sum_of(constraint: Constraint) -> Sum | None:
    """None if it is long, and neither a clause nor an XOR nor a sum, with or without a guard."""
    if isinstance(constraint, Guarded):
        body = sum_of(constraint.body)
        return body and _guarded(body.unrolled(), constraint.guard, constraint.reified)
    if isinstance(constraint, Clause | Xor | Linear | Modulo):
        return plain_sum(constraint)
    variables = constraint.variables
    if len(variables) > _MOST_LISTED:
        return None
    terms = {v: 1 << place for place, v in enumerate(reversed(variables))}
    numbers = range(1 << len(variables))
    allowed = (n for n in numbers if constraint.holds({v: n & c > 0 for v, c in terms.items()}))
    return Sum(terms, clipped(((n, n) for n in allowed), numbers[-1]), 0)


def plain_sum(constraint: Clause | Xor | Linear | Modulo) -> Sum:
    """A constraint that is a sum of literals, as one of variables."""
    literals, modulus = constraint.literals, 0
    weights: Sequence[int] = [1] * len(literals)
    if isinstance(constraint, Clause):
        ranges: Ranges = ((1, len(literals)),) if literals else ()
    elif isinstance(constraint, Xor):
        modulus, ranges = 2, ((int(constraint.odd),) * 2,)
    else:
        weights, ranges = constraint.weights, constraint.ranges
        modulus = constraint.modulus if isinstance(constraint, Modulo) else 0
    terms = {abs(x): w if x > 0 else -w for x, w in zip(literals, weights, strict=True)}
    least = sum(c for c in terms.values() if c < 0)
    if not modulus:
        return Sum(terms, shifted(ranges, least), 0)
    ranges = shifted(ranges, least % modulus) + shifted(ranges, least % modulus - modulus)
    residues = {v: c % modulus for v, c in terms.items() if c % modulus}
    return Sum(residues, clipped(ranges, modulus - 1), modulus)


def _guarded(body: Sum, guard: int, reified: bool) -> Sum:
    """The guard outweighs the body, so the total tells both."""
    weight, on = body.span + 1, body.weight_ranges
    off = complement(on, body.span) if reified else ((0, body.span),)
    terms = body.terms | {abs(guard): -weight if guard > 0 else weight}
    ranges = clipped(on + shifted(off, weight), 2 * weight)
    return Sum(terms, shifted(ranges, body.least - weight * (guard > 0)), 0)


def merged(sums: Iterable[Sum]) -> Iterator[Sum]:
    """One oriented sum for all that have the same terms, such as two bounds. None has a modulus."""
    by_terms: dict[frozenset[tuple[int, int]], Sum] = {}
    for new in map(Sum.oriented, sums):
        old = by_terms.setdefault(key := frozenset(new.terms.items()), new)
        if old is not new:
            both = ((max(a, c), min(b, d)) for a, b in old.ranges for c, d in new.ranges)
            by_terms[key] = Sum(old.terms, tuple((low, high) for low, high in both if low <= high))
    return iter(by_terms.values())


def values_of(
    variables: Sequence[int], sums: Sequence[Sum], most: float = math.inf
) -> list[tuple[int, ...]] | None:
    """The true variables of each assignment that satisfies sums over these variables.

    None if more than `most` assignments to some first variables keep within the bounds.
    """
    values: list[tuple[int, ...]] = [()]
    to_come = set(variables)
    for v in variables:
        to_come.remove(v)
        values += [(*true, v) for true in values]
        for each in (each for each in sums if v in each.terms):
            rest = [c for w, c in each.terms.items() if w in to_come]
            if not (rest and each.modulus):
                down, up = sum(c for c in rest if c < 0), sum(c for c in rest if c > 0)
                values = [true for true in values if _may_hold(each, true, down, up)]
        if len(values) > most:
            return None
    return values if all(each.terms or each.holds(0) for each in sums) else []


def _may_hold(each: Sum, true: tuple[int, ...], down: int, up: int) -> bool:
    total = each.reduced(sum(each.coefficients(true)))
    reached = first_reaching(each.ranges, total + down)
    return reached is not None and reached[0] <= total + up
