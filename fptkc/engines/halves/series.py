"""One sum of many small terms, as a power series for each half. All models are worth the same."""

import math
from array import array
from bisect import bisect_right
from collections import Counter
from itertools import accumulate

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra, Derivatives, Sums
from fptkc.budget import Budget
from fptkc.engines.halves.base import Way
from fptkc.engines.halves.estimates import ends_of
from fptkc.engines.pieces import Totals
from fptkc.structure.sums import Sum

_LONGEST, _CACHED_WEIGHT, _CACHED_LENGTH = 1 << 32, 1 << 14, 1 << 20
_PER_ADDITION, _PER_UNCACHED_ADDITION, _PER_COEFFICIENT, _PER_PIECE = 0.2, 0.7, 3, 2e4


class Series(Way):
    """A piece is the count modulo one of some coprime numbers, whose product is above it.

    All pieces write `traffic` bytes. It `is_dense` if most coefficients are not zero.
    """

    def __init__(self, row: Sum, algebra: Algebra[object], size: int, budget: Budget) -> None:
        super().__init__(algebra)
        weights = sorted(abs(c) for c in row.terms.values())
        divisor, self._unused = math.gcd(*weights) or 1, size - len(weights)
        weights = [weight // divisor for weight in weights]
        self._row, self._divisor, self._tallies = row, divisor, algebra.reads == "gradient"
        total, (self._whole, ends) = sum(weights), ends_of(row, size)
        self._bounds, self._signs, self._flips = list[int](), list[int](), list[bool]()
        for end, sign in ends:
            bound, rest = end // divisor, total - 1 - end // divisor
            # The subsets above a bound are the complements of those up to the rest.
            self._whole += (sign << size) * (rest < bound)
            self._bounds.append(min(bound, rest))
            self._flips.append(rest < bound)
            self._signs.append(-sign if rest < bound else sign)
        length = max(self._bounds, default=0) + 1
        if length > _LONGEST:
            return
        self._weights = weights = [weight for weight in weights if weight < length]
        self._moduli = _coprime_above(len(ends) * _most_subsets(weights, length - 1, budget) * 2)
        self._units = list[int]()  # for the Chinese remainder theorem
        degrees = [[0, *accumulate(weights[half::2])] for half in range(2)]
        additions = sum(
            max(min(length, degree // 2 + 1) - weight, 0)
            for half in range(2)
            for weight, degree in zip(weights[half::2], degrees[half][1:], strict=True)
        )
        held = sum(min(length, each[-1] + 1) for each in degrees)
        is_cached = held < _CACHED_LENGTH or max(weights, default=0) < _CACHED_WEIGHT
        self.is_dense = len(set(weights)) ** 3 > length
        self.pieces = len(self._moduli)
        self.traffic = 8 * (additions + held) * self.pieces
        self.bytes = 8 * (held + 48) * min(budget.jobs, self.pieces)
        self.work_per_piece = (
            additions * (_PER_ADDITION if is_cached else _PER_UNCACHED_ADDITION)
            + held * _PER_COEFFICIENT * (1 + len(ends) / 4)
            + _PER_PIECE
        ) * (1 + 2 * self._tallies)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        given = (array("Q", x) for x in (self._weights, self._bounds, self._moduli[start:stop]))
        weights, bounds, moduli = given
        asked = self._tallies, self.vector_unit, cores, budget
        found = native.subsets_up_to(weights, bounds, moduli, *asked)
        places = {weight: i for i, weight in enumerate(weights if self._tallies else (), 1)}
        totals, stride = Counter[tuple[int, int]](), 1 + len(weights) * self._tallies
        for modulus, residues in zip(moduli, found, strict=True):
            for i, (sign, is_flipped) in enumerate(zip(self._signs, self._flips, strict=True)):
                own = residues[i * stride : (i + 1) * stride]
                totals[modulus, 0] += sign * own[0]
                totals[modulus, -1] += sign * own[0] * is_flipped
                for weight, place in places.items():
                    totals[modulus, weight] += (-sign if is_flipped else sign) * own[place]
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return {0: self._whole + self._united(totals, 0, budget)}

    def gradient(self, totals: Totals, budget: Budget) -> Derivatives:
        """Under a bound on complements, a subset has a weight if its complement lacks it."""
        count, terms = self.sums(totals, budget)[0], self._row.terms
        base = self._whole // 2 + self._united(totals, -1, budget)
        chosen = {w: base + self._united(totals, w, budget) for w in set(self._weights)}
        found = {0: count} | dict.fromkeys(self._algebra.marked(), count // 2)
        for v, c in terms.items():
            part = chosen.get(abs(c) // self._divisor, base)
            found[v] = part if c > 0 else count - part
        return super().gradient(found, budget)

    def _united(self, totals: Totals, key: int, budget: Budget) -> int:
        """A signed total has less than half the moduli's product as its magnitude."""
        product, total = math.prod(self._moduli), 0
        self._units = self._units or [
            product // m * pow(product // m, -1, m) for m in budget.watch(self._moduli)
        ]
        for modulus, unit in zip(self._moduli, self._units, strict=True):
            total += totals.get((modulus, key), 0) * unit
        return (total + product // 2) % product - product // 2 << self._unused


def _most_subsets(weights: list[int], bound: int, budget: Budget) -> int:
    """No subset within the bound has more members than that of the lightest weights."""
    total = ways = 1
    for members in budget.watch(range(bisect_right([*accumulate(weights)], bound))):
        ways = ways * (len(weights) - members) // (members + 1)
        total += ways
    return total


def _coprime_above(number: int) -> list[int]:
    moduli, product, candidate = [1 << 62], 1 << 62, (1 << 62) - 1
    while product <= number:
        if math.gcd(product % candidate, candidate) == 1:
            moduli.append(candidate)
            product *= candidate
        candidate -= 2
    return moduli
