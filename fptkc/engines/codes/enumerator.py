"""From a weight enumerator to the answer, by substituting polynomials for its variables.

Symbols that are worth the same form a class, and a word is known by how often each value occurs in
each class. On the dual code the substitution is MacWilliams' identity.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Protocol, TypeAlias

from fptkc.budget import Budget
from fptkc.constraints.ranges import contains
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


class Variable(Protocol):
    """A variable of the enumerator, whose power in a word is at most `size`."""

    size: int
    terms: int
    spread: int
    """The exponents in all its polynomials, and in a typical one."""

    modulus: int
    """If not 0, its polynomials are the powers of the first, modulo this."""

    def polynomial(self, power: int) -> Polynomial:
        """What is substituted for that power."""


class Enumerator:
    """A key holds the variables' powers in mixed radix, and above these `keys` a degree.

    Every word's exponent starts at `base`.
    """

    def __init__(self, variables: Sequence[Variable], exponents: Exponents, base: int = 0) -> None:
        self._variables, self.exponents, self.base = variables, exponents, base
        self.keys = math.prod(each.size + 1 for each in variables)

    def by_degree(self, totals: Mapping[int, int], budget: Budget) -> dict[int, int]:
        """Substitute for one variable after the other, and check the sides."""
        table = {key: {self.base: total} for key, total in totals.items() if total}
        for each in self._variables:
            table = _substituted(table, each, budget)
        unit = self.exponents.unit
        found = ((d * unit + e, total) for d, terms in table.items() for e, total in terms.items())
        return self.exponents.by_degree(found, budget)

    def effort(self, keys: int, bits: int) -> tuple[int, float]:
        """The products and the bytes of `by_degree`, for so many keys and bits in a total."""
        above = max(keys // self.keys, 1)  # the degrees that the keys hold themselves
        # A power seldom lies more than six deviations from its mean.
        keys = min(keys, math.prod(6 * math.isqrt(x.size) + 1 for x in self._variables) * above)
        products, largest, entries, rest, exponents = keys, keys, keys, self.keys, 1
        for each in self._variables:
            rest //= each.size + 1
            exponents = min(exponents * each.terms, self.exponents.limit)
            after = min(entries * each.spread, min(rest * above, keys) * exponents)
            work = (entries + min(entries, each.size + 1)) * each.spread
            if each.modulus:
                work = min(work, (entries * len(each.polynomial(1)) + after * each.spread))
            products, entries = products + work, after
            largest = max(largest, entries)
        return min(products, 1 << 99), min(largest, 1 << 99) * (_BYTES_PER_ENTRY + bits / 3)


def _substituted(table: Table, variable: Variable, budget: Budget) -> Table:
    """The table without the lowest digit of its keys. It uses up the one given."""
    found: Table = defaultdict(dict)
    polynomial, modulus = cache(variable.polynomial), variable.modulus
    keys = sorted(table, reverse=True)
    for key, lower in budget.watch(pairwise([*keys, -1])):
        rest, power = divmod(key, variable.size + 1)
        merged, terms = found[rest], table.pop(key)
        if modulus and key - lower <= power:  # Horner's rule: go down only to the next key.
            merged, power = table[lower], key - lower
        factors = polynomial(power)
        short = len(terms) * len(factors) < 64  # Most are, and a check would double their time.
        for exponent, total in terms.items() if short else budget.watch(terms.items()):
            total = total % modulus if modulus else total
            for shift, factor in factors:
                merged[exponent + shift] = merged.get(exponent + shift, 0) + total * factor
    return found
