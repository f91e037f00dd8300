"""The joint weight enumerator, and the MacWilliams identity that takes it from the dual code.

Places that are worth the same form a class, and a word is known by its number of ones in each.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fptkc.budget import Budget
from fptkc.constraints.ranges import contains
from fptkc.engines.codes.sides import Side
from fptkc.engines.codes.task import Place


class Class(NamedTuple):
    """The `size` places of a `mask`. A 1 in any adds `step` to the exponent, and weighs `one`."""

    mask: int
    size: int
    step: int
    one: int
    zero: int

    def polynomial(self, ones: int, dual: bool, most: int) -> list[tuple[int, int]]:
        """The terms, with up to `most` steps, for a word that has so many ones here."""
        _, size, step, one, zero = self
        if not dual:
            return [(ones * step, one**ones * zero ** (size - ones))] if ones <= most else []
        if not step:
            return [(0, (zero - one) ** ones * (zero + one) ** (size - ones))]
        terms, before, value = [], 0, 1
        for i in range(min(size, most) + 1):  # Krawtchouk's polynomials, by their recurrence
            terms.append(
                (i * step, value if one == zero == 1 else value * one**i * zero ** (size - i))
            )
            before, value = value, ((size - 2 * ones) * value - (size - i + 1) * before) // (i + 1)
        return terms


class Enumerator:
    """Turns totals by key into totals by degree, for the words that satisfy the sides.

    A key holds the ones of each class in mixed radix, and above these `keys` a degree of its own.
    An exponent holds the sum of each side in mixed radix, and above those the degree.
    """

    def __init__(self, places: Mapping[int, Place], sides: Sequence[Side], highest: int) -> None:
        self._sides = [(side.total + 1, side.ranges) for side in sides]
        self._highest, self._unit = highest, 1
        exponents: dict[int, int] = defaultdict(int)
        for side in sides:
            for x, coefficient in side.coefficients.items():
                exponents[x] += coefficient * self._unit
            self._unit *= side.total + 1
        self._base = sum(exponents[-place.literal] for place in places.values())
        masks: dict[tuple[int, int, int], int] = defaultdict(int)
        for p, (x, degree, one, zero) in places.items():
            masks[degree * self._unit + exponents[x] - exponents[-x], one, zero] |= 1 << p
        self.classes = [Class(mask, mask.bit_count(), *kind) for kind, mask in masks.items()]
        self.classes.sort(key=lambda each: bool(each.step))  # Those without one shrink the table.
        self.keys = math.prod(each.size + 1 for each in self.classes)

    def by_degree(self, totals: Mapping[int, int], dual: bool, budget: Budget) -> dict[int, int]:
        """Multiply in one class after the other. The dual's result is too great by its size."""
        table = {(key, self._base): total for key, total in totals.items() if total}
        for each in self.classes:
            polynomials: dict[int, list[tuple[int, int]]] = {}
            table, before = defaultdict(int), table
            for (key, exponent), total in budget.watch(before.items()):
                rest, ones = divmod(key, each.size + 1)
                if ones not in polynomials:
                    budget.check()
                    polynomials[ones] = each.polynomial(ones, dual, self._most(each))
                for shift, factor in polynomials[ones]:
                    table[rest, exponent + shift] += total * factor
        found: dict[int, int] = defaultdict(int)
        for (degree, exponent), total in budget.watch(table.items()):
            for radix, ranges in self._sides:
                exponent, value = divmod(exponent, radix)
                if not contains(ranges, value):
                    break
            else:
                found[degree + exponent] += total
        return found

    def effort(self, keys: int, dual: bool) -> tuple[int, int]:
        """The products of `by_degree` and its largest table, given at most so many keys."""
        above = max(keys // self.keys, 1)  # the degrees that the keys hold themselves
        # The ones of a class seldom lie more than six deviations from their mean.
        keys = min(keys, math.prod(6 * math.isqrt(each.size) + 1 for each in self.classes) * above)
        products, largest, entries, rest, exponents = keys, keys, keys, self.keys, 1
        every = (self._highest + 1) * self._unit
        for each in self.classes:
            terms = min(each.size, self._most(each)) + 1 if each.step else 1
            spread = terms if dual else 1
            products += (entries + min(entries, each.size + 1)) * spread
            rest, exponents = rest // (each.size + 1), min(exponents * terms, every)
            entries = min(entries * spread, min(rest * above, keys) * exponents)
            largest = max(largest, entries)
        return products, largest

    def _most(self, each: Class) -> int:
        """With more ones in the class, the degree is surely too high."""
        degree = each.step // self._unit
        return self._highest // degree if degree > 0 else each.size
