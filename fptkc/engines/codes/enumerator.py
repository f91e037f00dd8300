"""From a weight enumerator to the answer, by substituting polynomials for its variables.

Places that are worth the same form a class, and a word is known by its number of ones in each
class. On the dual code the substitution is MacWilliams' identity.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.constraints.ranges import contains
from fptkc.engines.codes.places import WeightedCode
from fptkc.structure.sums import Sum

Polynomial: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of an exponent, as `Exponents` packs it, and a coefficient."""

Table: TypeAlias = dict[int, dict[int, int]]
"""Totals by key and exponent."""

_BYTES_PER_ENTRY = 400


class Exponents:
    """One integer holds the sum of each side in mixed radix, and above those the degree.

    A literal adds its exponent `of` it. No exponent from `limit` on is wanted.
    """

    def __init__(self, sides: Sequence[Sum], degrees: Mapping[int, int], highest: int) -> None:
        self._sides = [(side.span + 1, side.weight_ranges) for side in sides]
        self.of: dict[int, int] = defaultdict(int)
        self.unit = 1
        for side in sides:
            for x, coefficient in side.weights.items():
                self.of[x] += coefficient * self.unit
            self.unit *= side.span + 1
        for x, degree in degrees.items():
            self.of[x] += degree * self.unit
        self.highest, self.limit = highest, (highest + 1) * self.unit

    def by_degree(self, terms: Iterable[tuple[int, int]], budget: Budget) -> dict[int, int]:
        """At each degree, the total of the terms that satisfy the sides."""
        found: dict[int, int] = defaultdict(int)
        for exponent, total in budget.watch(term for term in terms if term[0] < self.limit):
            for radix, ranges in self._sides:
                exponent, value = divmod(exponent, radix)
                if not contains(ranges, value):
                    break
            else:
                found[exponent] += total
        return found


class _Class:
    """Places in which a 1 adds `step` to the exponent, and weighs `one`.

    Its polynomials have so many `terms` in all, and each of them `spread`.
    """

    def __init__(
        self, size: int, kind: tuple[int, int, int], dual: bool, exponents: Exponents
    ) -> None:
        self.size, self._kind, self._dual, degree = size, kind, dual, kind[0] // exponents.unit
        # With more ones in the class, the degree is surely too high.
        self._most = min(exponents.highest // degree, size) if degree > 0 else size
        self.terms = self._most + 1 if kind[0] else 1
        self.spread = self.terms if dual else 1

    def polynomial(self, power: int) -> Polynomial:
        """What a word is worth that has so many ones here."""
        size, (step, one, zero) = self.size, self._kind
        if not self._dual:
            return ((power * step, one**power * zero ** (size - power)),) * (power <= self._most)
        if not step:
            return ((0, (zero - one) ** power * (zero + one) ** (size - power)),)
        terms, before, value = [], 0, 1
        for i in range(self._most + 1):  # Krawtchouk's, by their recurrence
            terms.append(
                (i * step, value if one == zero == 1 else value * one**i * zero ** (size - i))
            )
            before, value = value, ((size - 2 * power) * value - (size - i + 1) * before) // (i + 1)
        return tuple(terms)


class Enumerator:
    """A key has the classes' numbers of ones in mixed radix. A 1 at place p adds `strides[p]`."""

    def __init__(self, task: WeightedCode, dual: bool) -> None:
        degrees = {place.literal: place.degree for place in task.places}
        self._exponents = exponents = Exponents(task.sides, degrees, task.highest)
        adds, self._base = exponents.of, sum(exponents.of[-x] for x in degrees)
        kinds = [(adds[x.literal] - adds[-x.literal], x.one, x.zero) for x in task.places]
        self._classes, self.keys, strides, sizes = list[_Class](), 1, {}, Counter(kinds)
        for kind in sorted(sizes, key=lambda kind: bool(kind[0])):  # Step 0 shrinks the table.
            self._classes.append(_Class(sizes[kind], kind, dual, exponents))
            strides[kind], self.keys = self.keys, self.keys * (sizes[kind] + 1)
        self.strides = [strides[kind] for kind in kinds]

    def by_degree(self, totals: Mapping[int, int], budget: Budget) -> dict[int, int]:
        """Substitute for one class after the other, and check the sides."""
        table = {key: {self._base: total} for key, total in totals.items() if total}
        for each in self._classes:
            table = _substituted(table, each, budget)
        return self._exponents.by_degree(table.get(0, {}).items(), budget)

    def effort(self, keys: int, bits: int) -> tuple[int, float]:
        """The products and the bytes of `by_degree`, for so many keys and bits in a total."""
        # A number of ones seldom lies more than six deviations from its mean.
        keys = min(keys, math.prod(6 * math.isqrt(x.size) + 1 for x in self._classes))
        products, largest, entries, rest, exponents = keys, keys, keys, self.keys, 1
        for each in self._classes:
            rest //= each.size + 1
            exponents = min(exponents * each.terms, self._exponents.limit)
            products += (entries + min(entries, each.size + 1)) * each.spread
            entries = min(entries * each.spread, min(rest, keys) * exponents)
            largest = max(largest, entries)
        return min(products, 1 << 99), min(largest, 1 << 99) * (_BYTES_PER_ENTRY + bits / 3)


def _substituted(table: Table, each: _Class, budget: Budget) -> Table:
    """The table without the lowest digit of its keys. It uses up the one given."""
    found: Table = defaultdict(dict)
    polynomial = cache(each.polynomial)
    for key in budget.watch(list(table)):
        rest, power = divmod(key, each.size + 1)
        merged, terms, factors = found[rest], table.pop(key), polynomial(power)
        short = len(terms) * len(factors) < 64  # Most are, and a check would double their time.
        for exponent, total in terms.items() if short else budget.watch(terms.items()):
            for shift, factor in factors:
                merged[exponent + shift] = merged.get(exponent + shift, 0) + total * factor
    return found
