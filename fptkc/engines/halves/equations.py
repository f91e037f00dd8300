"""Rows among which are equations: the halves are joined on a linear hash of those.

The hash only finds candidates. The kernel tests each of them against every row, exactly.
"""

import math
from array import array
from collections.abc import Iterator, Sequence

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra
from fptkc.arithmetic.gf2 import echelon
from fptkc.budget import Budget
from fptkc.engines.halves.base import Way
from fptkc.engines.halves.estimates import log_selectivity
from fptkc.engines.halves.lists import Block, Prices, cuts, dealt, is_in_reach
from fptkc.engines.visiting import Findings, Request, Visiting
from fptkc.structure.sums import Sum, values_of
from fptkc.tuning import Tuning

_PRIME = (1 << 61) - 2373
_MOST_VARIABLES, _LARGEST_BLOCK = 128, 10
_PRICES = Prices(sum=4, entry=600, entry_bytes=80)
_MATCH, _MATCH_PER_WORD = 150, 2


class Equations(Visiting, Way):
    """A piece is a range of the hash."""

    def __init__(
        self, rows: list[Sum], algebra: Algebra[object], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(algebra, size, budget)
        rows, size = _without_huge_moduli(rows, size)
        if size > _MOST_VARIABLES:
            return
        blocks, crossing = _blocks(rows, size, budget)
        hashed = [row for row in crossing if row.is_equation]
        exact = [row for row in hashed if not row.modulus]
        self._xors = [row for row in hashed if row.modulus == 2]
        self._summed, period = list(exact), 1
        for row in sorted(hashed, key=lambda row: -row.modulus):
            if row.modulus > 2 and period < math.lcm(period, row.modulus) <= _PRIME:
                period = math.lcm(period, row.modulus)
                self._summed.append(row)
        if not self._summed or not is_in_reach(blocks):
            return
        self._modulus = period * (_PRIME // period if exact else 1)
        self._lists = lists = dealt(blocks, _PRICES, tuning, budget)
        self._rows = sorted(rows, key=lambda row: row in self._summed or row in self._xors)

        keys = 2 ** min(log_selectivity(exact, budget) + math.log2(period), 61)
        rank = len(echelon((sum(1 << v for v in row.terms) for row in self._xors), budget))
        matches = 2 ** (sum(lists.bits) - rank) / keys
        words = sum(len(row.terms) * (row.span.bit_length() // 64 + 1) for row in rows)
        work = lists.work * max(2 ** max(lists.bits) / keys / lists.capacity, 1)
        work += matches * (_MATCH + _MATCH_PER_WORD * (words / 2 + size * (self.keys.most > 1)))
        self.pieces = math.ceil(min(work / tuning.halves_piece, keys))
        self.lay_out(lists.order)
        more, held = self.price(matches, self.pieces)
        self.work_per_piece, self.bytes = (work + more) / self.pieces, lists.bytes + held

    def visit(
        self, start: int, stop: int, request: Request, cores: int, budget: Budget
    ) -> Findings:
        matcher: native.Matcher = self.kernel or self._matcher(budget)
        self.kernel, ends = matcher, cuts(0, self._modulus, self.pieces, start, stop)
        return matcher.visit(array("q", ends), request, cores, budget)

    def _matcher(self, budget: Budget) -> native.Matcher:
        lists, modulus, randoms = self._lists, self._modulus, _random_words()
        order, middle = lists.order, sum(lists.sizes[:2])
        keys, parities = [0] * (len(order) + 1), [0] * (len(order) + 1)

        def terms(row: Sum) -> Iterator[tuple[int, int]]:
            return enumerate((*row.coefficients(order), row.high))

        for row in self._summed:
            factor = next(x for x in randoms if math.gcd(x, modulus) == 1)
            factor *= modulus // (row.modulus or modulus)
            for v, term in terms(row):
                keys[v] += factor * (-term if middle <= v < len(order) else term)
        for row, word in zip(self._xors, randoms, strict=False):
            for v, term in terms(row):
                parities[v] ^= word * (term & 1)
        return native.Matcher(
            array("q", [key % modulus for key in keys]),
            array("Q", parities),
            lists.sizes,
            modulus,
            [_packed(row.unrolled(), order) for row in self._rows],
            lists.capacity,
            budget,
        )


def _without_huge_moduli(rows: list[Sum], size: int) -> tuple[list[Sum], int]:
    """New variables spell the multiple of a modulus that is too large for the hash."""
    rows = list(rows)
    for i, row in enumerate(rows):
        if row.modulus > _PRIME and row.is_equation and row.high <= row.most:
            bits = (row.most // row.modulus).bit_length()
            multiple = {size + 1 + bit: -row.modulus << bit for bit in range(bits)}
            rows[i], size = Sum(row.terms | multiple, row.ranges), size + bits
    return rows, size


def _blocks(rows: Sequence[Sum], size: int, budget: Budget) -> tuple[list[Block], list[Sum]]:
    """Small blocks that hold the short rows, and the rows that lie in no block."""
    block_of = {v: frozenset([v]) for v in range(1, size + 1)}
    inside, crossing = [], []
    for row in sorted(rows, key=lambda row: len(row.terms)):
        joined = frozenset[int]().union(*(block_of[v] for v in row.terms))
        if 0 < len(joined) <= min(_LARGEST_BLOCK, size // 4):
            block_of |= dict.fromkeys(joined, joined)
            inside.append(row)
        else:
            crossing.append(row)
    blocks = []
    for variables in budget.watch(map(sorted, dict.fromkeys(block_of.values()))):
        values = values_of(variables, [row for row in inside if min(row.terms) in variables])
        blocks.append(Block(variables, math.log2(len(values) if values else 1)))
    return blocks, crossing


def _random_words() -> Iterator[int]:
    """The same in every process, since the pieces are ranges of the hash."""
    state = 1
    while True:
        state = (state * 0x2360ED051FC65DA44385DF649FCCF645 + 1) % (1 << 128)
        yield state >> 64


def _packed(row: Sum, order: list[int]) -> tuple[bytes, bytes, bytes]:
    """The kernel's totals start at the least one's magnitude, so that they are never negative."""
    length = 8 * ((row.span + 1).bit_length() // 64 + 1)
    ends = [end for low, high in row.weight_ranges for end in (low, high + 1)]
    start, coefficients, cuts = (
        b"".join(number.to_bytes(length, "little", signed=True) for number in numbers)
        for numbers in ([-row.least], row.coefficients(order), ends)
    )
    return start, coefficients, cuts
