"""The words of low weight in a code that is too large to list, as is its dual.

All places must have one degree and no weight, and there must be no sides.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from random import Random

from fptkc._native import codes as native
from fptkc.algebra.base import Sums
from fptkc.arithmetic.gf2 import parity, reduced_echelon
from fptkc.arithmetic.wire import packed
from fptkc.budget import Budget
from fptkc.engines.codes.code import gray_order, limbs_for
from fptkc.engines.codes.places import WeightedCode
from fptkc.engines.pieces import Pieces, Totals
from fptkc.record import Record
from fptkc.tuning import Tuning

_MOST_SETS = 1 << 47  # so that no count of pairs overflows; see native/codes/words.hpp
_MOST_PIECE_BITS = 16
_MOST_LACKING = 12


def heaviest_wanted(task: WeightedCode) -> int | None:
    """The greatest weight to look for, if the task is of this kind and that is not all of them."""
    kinds = {(place.degree, place.one, place.zero) for place in task.places}
    degree, one, zero = kinds.pop() if len(kinds) == 1 else (0, 0, 0)
    if task.sides or not degree or one != 1 or zero != 1:
        return None
    return weight if (weight := task.highest // degree) < task.code.length else None


def _sets(items: int, most: int) -> int:
    """How many sets have at most so many of the items, or a number that is out of reach."""
    return min(sum(math.comb(items, size) for size in range(min(most, 64) + 1)), 1 << 99)


class Syndromes(Pieces):
    """Matches the syndromes of two sets of places, each of half the weight.

    The sets may overlap. Then they differ by a lighter word, so these pairs can be taken out.
    A piece takes the syndromes that end in its number, so more pieces need less memory.
    It pays on CRCs and on Reed-Muller codes of high rate.
    """

    def __init__(self, task: WeightedCode, weight: int, tuning: Tuning, budget: Budget) -> None:
        self._task, self._weight, n = task, weight, task.code.length
        self._limbs = limbs_for(len(task.code.checks))
        self._columns: tuple[int, bytes, bytes] | None = None
        self.reason = f"matching the syndromes of words up to weight {weight}"
        small, large = weight // 2, (weight + 1) // 2
        sizes = [half for w in range(min(weight, 128) + 1) for half in (w // 2, (w + 1) // 2)]
        probes = min(sum(math.comb(n, size) for size in sizes), 1 << 99)
        prefixes = min(sum(math.comb(n, size - 1) for size in sizes if size), 1 << 99)
        room, options = budget.bytes_left() / 2, []
        for bits in range(min(len(task.code.checks), _MOST_PIECE_BITS) + 1):
            entries = min(_sets(n, small), 1 << min(len(task.code.checks), 99)) >> bits
            table = 54 * (self._limbs + 1) * (entries + 64)
            probe = tuning.syndrome_probe * (1 if table < tuning.cache_bytes else tuning.uncached)
            work = (
                (prefixes * tuning.subset_step + (probes >> bits) * probe) * (1 + self._limbs) / 2
            )
            time = work * max(1 << bits, budget.jobs)
            options.append((max(table * budget.jobs - room, 0), time, bits, work, table))
        _, _, bits, work, table = min(options)
        self.pieces, self.bytes = 1 << bits, table * budget.jobs
        work += 2 * tuning.python_step * (n + len(task.code.checks) ** 2 / 8) / self.pieces
        self.work_per_piece = work if _sets(n, large) < _MOST_SETS else math.inf

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        self._columns = columns = self._columns or self._mixed_columns(budget)
        share, totals = (start, stop, self.pieces), {}
        for w in range(self._weight + 1):
            low, high = native.matches(columns, w // 2, (w + 1) // 2, share, (0, cores, budget))
            totals[w] = low + (high << 32)
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        n, counts = self._task.code.length, list[int]()
        for w in range(self._weight + 1):
            pairs = [  # for a word of weight w - 2i: its halves, and the i places that they share
                math.comb(w - 2 * i, w // 2 - i) * math.comb(n - w + 2 * i, i)
                for i in range(w // 2 + 1)
            ]
            lighter = sum(pairs[i] * counts[w - 2 * i] for i in range(1, len(pairs)))
            counts.append((totals.get(w, 0) - lighter) // pairs[0])
        return _by_degree(self._task, dict(enumerate(counts)))

    def _mixed_columns(self, budget: Budget) -> tuple[int, bytes, bytes]:
        """The syndromes of the places and of the offset, under checks that spread their endings."""
        code, random = self._task.code, Random(0)
        checks = list(code.checks)
        for i in range(min(len(checks), _MOST_PIECE_BITS)):
            for later in checks[i + 1 :]:
                checks[i] ^= later * random.getrandbits(1)
        budget.afford(len(checks) * code.length)
        rows = [f"{check:0{code.length}b}" for check in reversed([*checks, 0])]
        columns = (int("".join(column), 2) for column in budget.watch(zip(*rows, strict=True)))
        target = sum(parity(check & code.offset) << i for i, check in enumerate(checks))
        return self._limbs, packed(columns, self._limbs), packed([target], self._limbs)


class _Systematic(Record):
    """Under the `mask`, the `offset` and the `lacking` words are 0, and each row has its own 1."""

    mask: int
    rows: list[int]
    lacking: list[int]
    offset: int


class InformationSets(Pieces):
    """Lists the words that are light on one of m disjoint information sets.

    A word of weight w has at most w / m ones on some set (Brouwer and Zimmermann), and is counted
    at the first such. A set that is too small has all sums of the words that it cannot tell apart.
    It pays on random codes and on Reed-Muller codes of rate up to a half.
    """

    def __init__(self, task: WeightedCode, weight: int, tuning: Tuning, budget: Budget) -> None:
        self._task, self._weight = task, weight
        found = list(islice(_systematic_forms(task, budget), weight + 1))

        def words(m: int) -> int:
            return sum(_sets(len(x.rows), weight // m) << len(x.lacking) for x in found[:m])

        m = min(range(1, len(found) + 1), key=words)
        self._forms, self._most = found[:m], weight // m
        self.reason = f"listing words up to weight {weight} on {m} information set" + "s" * (m > 1)
        k, work = task.code.dimension, words(m) * tuning.light_word
        work += words(m) * self._most / (k + 1) * tuning.subset_step
        # Pairs of rows are dealt out to the pieces, and each piece walks through all pairs.
        pairs = _sets(k, 2)
        self.pieces = max(min(pairs // 8, _sets(k, self._most) // (64 * pairs)), 1)
        self.work_per_piece = work / self.pieces

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        limbs, totals = limbs_for(self._task.code.length), Counter[int]()
        share, machine = (start, stop, self.pieces), (len(native.vector_units()) - 1, cores, budget)
        for i, own in enumerate(self._forms):
            starts = packed(gray_order(own.offset, own.lacking, 0, 1 << len(own.lacking)), limbs)
            earlier = packed((form.mask for form in self._forms[:i]), limbs)
            words = (limbs, packed(own.rows, limbs), starts), self._most, earlier, self._weight
            totals.update(dict(enumerate(native.light_words(*words, share, machine))))
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return _by_degree(self._task, totals)


def _systematic_forms(task: WeightedCode, budget: Budget) -> Iterator[_Systematic]:
    """Forms with disjoint masks, of which the first lacks nothing."""
    code, n = task.code, task.code.length
    whole = unused = (1 << n) - 1
    while True:
        # A copy of the unused places stands above each word, so the pivots fall there if they can.
        doubled = ((word & unused) << n | word for word in code.basis(budget))
        basis, offset = reduced_echelon(doubled, budget), code.offset
        lacking = [row for pivot, row in basis.items() if pivot < n]
        if len(lacking) > _MOST_LACKING:
            return
        rows = {1 << pivot - n: row & whole for pivot, row in basis.items() if pivot >= n}
        for pivot, row in rows.items():
            offset ^= row if offset & pivot else 0
        yield _Systematic(mask := sum(rows), list(rows.values()), lacking, offset)
        if not mask:
            return
        unused ^= mask


def _by_degree(task: WeightedCode, counts: Totals) -> Sums:
    return task.sums({weight * task.places[0].degree: count for weight, count in counts.items()})
