"""Exact covers by a sum over signs, as in Glynn's formula and Godfrey's count of Langford pairs.

Some disjoint exactly-one groups hold all variables. Each is a polynomial, with a monomial for each
variable in the other groups that it covers. The mean of their product, and of all coordinates, over
the points of 1s and -1s counts the ways to cover each of those an odd number of times. If no choice
covers more than there are, that is once. It takes no memory, where a sweep needs one state a point.
"""

import math
from collections.abc import Iterator
from typing import Any

from fptkc._native import layers as native
from fptkc.algebra.base import Algebra, Sums
from fptkc.budget import Budget
from fptkc.engines.pieces import InPieces, Pieces, Totals
from fptkc.engines.worths import unscaled, worths_of
from fptkc.structure.matrix import Matrix

_MOST_SIGNS, _LANE_BITS, _PIECE_BITS, _LARGEST_RUN = 48, 8, 20, (1 << 31) - 1


def signed_sums(matrix: Matrix | None, algebra: Algebra[Any], budget: Budget) -> Iterator[InPieces]:
    """One for each partition into groups that is found, and that leaves the others no room."""
    if not matrix or not all(row.is_group for row in matrix.rows):
        return
    rows, columns = matrix.rows, matrix.columns
    worths = worths_of(algebra, columns, budget)
    for chosen in _partitions(matrix, budget):
        others = {i: 1 << i for i in range(len(rows)) if i not in chosen}
        factors = [[(sum(others.values()), 1)]]
        for terms in (rows[i].terms for i in budget.watch(chosen)):
            covers = (sum(others.get(i, 0) for i in columns[v]) for v in terms)
            weights = (math.prod(worths[u].weights[u == v] for u in terms) for v in terms)
            factors.append(list(zip(covers, weights, strict=True)))
        sizes = [[monomial.bit_count() for monomial, _ in factor] for factor in factors[1:]]
        fills = sum(map(min, sizes)) >= len(others) or not any(rows[i].width for i in others)
        if fills and sum(map(max, sizes)) <= len(others):
            job = SignedSum(factors, algebra)
            yield from [InPieces("layers", job.reason, job, budget)] * bool(job.reason)


def _partitions(matrix: Matrix, budget: Budget) -> Iterator[list[int]]:
    """From each group of one variable, on to a group of the variable that has the fewest left."""
    exact = {i for i, row in enumerate(matrix.rows) if not row.width}
    for first in sorted(exact.intersection(next(iter(matrix.columns.values()), ()))):
        chosen, free, left, choices = [], set(exact), set(matrix.columns), {first}
        while choices:
            chosen.append(min(choices))
            for v in budget.watch(matrix.rows[chosen[-1]].terms):
                left.remove(v)
                free -= matrix.columns[v].keys()
            choices = min((free & matrix.columns[v].keys() for v in left), key=len, default=set())
        if not left:
            yield chosen


class SignedSum(Pieces):
    """The mean of a product of polynomials. A monomial has a bit for each of its coordinates.

    Only the pivots of the monomials' differences take both signs, since the other parities follow.
    """

    pieces, work_per_piece = 1, math.inf

    def __init__(self, factors: list[list[tuple[int, int]]], algebra: Algebra[Any]) -> None:
        basis, firsts = list[int](), 0
        for factor in factors:
            firsts ^= factor[0][0]
        for x in (firsts, *(x ^ factor[0][0] for factor in factors for x, _ in factor)):
            for row in basis:
                x = min(x, x ^ row)
            basis += [x] * (x > 0)
        pivots = sorted(row.bit_length() - 1 for row in basis)
        self._algebra, self._signs = algebra, max(len(pivots), _LANE_BITS)
        self._runs, bound = list[list[list[tuple[int, int]]]](), math.inf
        for factor in factors:
            if (most := sum(abs(c) for _, c in factor) or 1) > _LARGEST_RUN:
                return
            if (bound := bound * most) > _LARGEST_RUN:
                self._runs.append([])
                bound = most
            kept = [(sum((x >> p & 1) << i for i, p in enumerate(pivots)), c) for x, c in factor]
            self._runs[-1].append(kept)
        if self._signs <= _MOST_SIGNS:
            self._bits, terms = min(self._signs, _PIECE_BITS), sum(map(len, factors))
            flipped = sum(x.bit_count() for factor in factors[1:] for x, _ in factor) / self._signs
            each = 0.1 * (len(factors) + flipped) + 0.1 * len(self._runs) * (len(self._runs) + 3)
            self.pieces = 1 << self._signs - self._bits
            self.work_per_piece = each * 2**self._bits + 1000 * terms
            self.reason = f"a sum over signs of {self._signs} groups"

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        found = native.signed_sums(self._runs, self._bits, start, stop, cores, budget)
        return {0: sum(digit << 32 * i for digits in found for i, digit in enumerate(digits))}

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return unscaled({0: totals[0] >> self._signs}, self._algebra, budget)
