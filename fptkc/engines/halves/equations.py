"""Rows among which are equations: the halves are joined on a linear hash of those.

The hash only finds candidates. The kernel tests each of them against every row, exactly.
"""

import math
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra
from fptkc.budget import Budget
from fptkc.engines.halves.lists import Block, HoldsKernel, Prices, cuts, dealt, is_in_reach
from fptkc.engines.halves.plain import Job, Worth, log_models
from fptkc.engines.halves.rows import Row, log_selectivity
from fptkc.engines.pieces import Totals
from fptkc.tuning import Tuning

_PRIME = (1 << 61) - 2373
_MOST_VARIABLES, _LARGEST_BLOCK = 128, 10
_PRICES = Prices(sum=4, entry=600, entry_bytes=80)
_MATCH, _MATCH_PER_WORD, _LABEL_PER_CLASS = 150, 2, 300


class Equations(HoldsKernel, Job):
    """A piece is a range of the hash. It has no pieces if the kernel cannot take the rows."""

    pieces = 0

    def __init__(
        self, rows: list[Row], algebra: Algebra[object], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        rows, size = _without_huge_moduli(rows, size)
        super().__init__(algebra, size, budget)
        self._labels = labels = _Labels(self.worths)
        if size > _MOST_VARIABLES or labels.count > 1 << 64:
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
        matches = 2 ** (sum(lists.bits) - _rank(self._xors)) / keys
        words = sum(len(row.scope) * (row.top.bit_length() // 64 + 1) for row in rows)
        work = lists.work * max(2 ** max(lists.bits) / keys / lists.capacity, 1)
        work += matches * (_MATCH + _MATCH_PER_WORD * (words / 2 + size * (labels.count > 1)))
        self.pieces = math.ceil(min(work / tuning.halves_piece, keys))
        labelled = min(matches, labels.count * self.pieces)
        work += labelled * _LABEL_PER_CLASS * (len(labels.classes) + 2)
        self.work_per_piece, self.bytes = work / self.pieces, lists.bytes

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        self.kernel = self.kernel or self._matcher(budget)
        ends = array("q", cuts(0, self._modulus, self.pieces, start, stop))
        totals = Counter[int]()
        for label, models in budget.watch(self.kernel.count(ends, cores, budget).items()):
            degree, weight = self._labels.worth(label)
            totals[degree] += models * weight
        return totals

    def _matcher(self, budget: Budget) -> native.Matcher:
        lists, modulus, randoms = self._lists, self._modulus, _random_words()
        order, middle = lists.order, sum(lists.sizes[:2])
        keys, parities = [0] * (len(order) + 1), [0] * (len(order) + 1)

        def terms(row: Row) -> Iterator[tuple[int, int]]:
            return enumerate((*row.on(order).coefficients, row.ranges[0][0] - row.start))

        for row in self._summed:
            factor = next(x for x in randoms if math.gcd(x, modulus) == 1)
            factor *= modulus // (row.modulus or modulus)
            for v, term in terms(row):
                keys[v] += factor * (-term if middle <= v < len(order) else term)
        for row, word in zip(self._xors, randoms, strict=False):
            for v, term in terms(row):
                parities[v] ^= word * (term & 1)
        steps = self._labels.steps
        return native.Matcher(
            array("q", [key % modulus for key in keys]),
            array("Q", parities),
            lists.sizes,
            modulus,
            [_packed(row.on(order).unrolled()) for row in self._rows],
            array("Q", [steps[v] % (1 << 64) for v in order] if any(steps) else []),
            lists.capacity,
            budget,
        )


class _Labels:
    """One number for a model's degree, and for its true variables of each pair of weights."""

    def __init__(self, worths: Sequence[Worth]) -> None:
        gains = [worth.degrees[1] - worth.degrees[0] for worth in worths]
        self._fall = -sum(gain for gain in gains if gain < 0)
        self._lowest = sum(min(worth.degrees) for worth in worths)
        self.count = self._degrees = sum(map(abs, gains)) + 1
        self.classes = Counter(worth.weights for worth in worths if worth.weights != (1, 1))
        places = {}
        for weights, size in self.classes.items():
            places[weights], self.count = self.count, self.count * (size + 1)
        pairs = zip(gains, worths, strict=True)
        self.steps = [gain + places.get(worth.weights, 0) for gain, worth in pairs]

    def worth(self, label: int) -> tuple[int, int]:
        """The degree and the weight of a model whose steps add up to the label."""
        rest, degree = divmod((label + self._fall) % (1 << 64), self._degrees)
        weight = 1
        for (if_false, if_true), size in self.classes.items():
            rest, true = divmod(rest, size + 1)
            weight *= if_true**true * if_false ** (size - true)
        return self._lowest + degree, weight


def _without_huge_moduli(rows: list[Row], size: int) -> tuple[list[Row], int]:
    """New variables spell the multiple of a modulus that is too large for the hash."""
    for i, row in enumerate(rows):
        if row.modulus > _PRIME and row.is_equation:
            laps = [-row.modulus << bit for bit in range((row.top // row.modulus).bit_length())]
            rows = [x._replace(coefficients=x.coefficients + (0,) * len(laps)) for x in rows]
            target = row.ranges[0][0] - sum(laps)
            coefficients = *rows[i].coefficients[:size], *laps
            rows[i] = Row(coefficients, row.start - sum(laps), ((target, target),))
            size += len(laps)
    return rows, size


def _blocks(rows: Sequence[Row], size: int, budget: Budget) -> tuple[list[Block], list[Row]]:
    """Small blocks that hold the short rows, and the rows that lie in no block."""
    block_of = [frozenset([v]) for v in range(size)]
    inside, crossing = [], []
    for row in sorted(rows, key=lambda row: len(row.scope)):
        joined = frozenset[int]().union(*(block_of[v] for v in row.scope))
        if 0 < len(joined) <= min(_LARGEST_BLOCK, size // 4):
            block_of = [joined if v in joined else block for v, block in enumerate(block_of)]
            inside.append((row.scope[0], row))
        else:
            crossing.append(row)
    blocks = []
    for variables in map(sorted, dict.fromkeys(block_of)):
        own = [row for first, row in inside if first in variables]
        blocks.append(Block(variables, log_models(own, variables, budget) if own else 1))
    return blocks, crossing


def _rank(xors: Sequence[Row]) -> int:
    basis: list[int] = []
    for row in xors:
        mask = sum(1 << v for v in row.scope)
        for earlier in basis:
            mask = min(mask, mask ^ earlier)
        basis += [mask] * (mask > 0)
    return len(basis)


def _random_words() -> Iterator[int]:
    """The same in every process, since the pieces are ranges of the hash."""
    state = 1
    while True:
        state = (state * 0x2360ED051FC65DA44385DF649FCCF645 + 1) % (1 << 128)
        yield state >> 64


def _packed(row: Row) -> tuple[bytes, bytes, bytes]:
    length = 8 * ((row.top + 1).bit_length() // 64 + 1)
    ends = [end for low, high in row.ranges for end in (low, high + 1)]
    start, coefficients, cuts = (
        b"".join(number.to_bytes(length, "little", signed=True) for number in numbers)
        for numbers in ([row.start], row.coefficients, ends)
    )
    return start, coefficients, cuts
