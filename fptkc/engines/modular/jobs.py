"""Two ways to add up the products of a listing, each in pieces of one block of words.

Where the tables have few distinct factors, the words are only counted by how often each factor
occurs. Otherwise the products are made, once for each prime and each point of the grid.
"""

import math
from abc import abstractmethod
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from operator import add, mul
from typing import NamedTuple

from fptkc._native import modular as native
from fptkc.algebra.base import Sums
from fptkc.arithmetic.wire import ratio
from fptkc.budget import Budget
from fptkc.engines.modular.listing import Listing
from fptkc.engines.modular.plain import Code
from fptkc.engines.modular.points import Grid, Ring, value_at
from fptkc.engines.modular.symbols import Polynomial
from fptkc.engines.pieces import Pieces, Totals
from fptkc.tuning import Tuning

_TILE = 64  # The kernel pads a block to a multiple of this many words.


class Setting(NamedTuple):
    """All that both ways need. The whole weights make each model `heavier` times too heavy."""

    listing: Listing
    ring: Ring
    grid: Grid
    heavier: int
    tuning: Tuning


class _Job(Pieces):
    """Goes through the listing's words `times` times, at the work of `per_entry` and `per_word`."""

    def __init__(
        self, setting: Setting, times: int, per_entry: float, per_word: float, steps: float
    ) -> None:
        self._listing, self._ring, self._grid, self._heavier, tuning = setting
        whole = self._listing.code

        def work(code: Code) -> float:
            slow = _row_bytes(code) > tuning.modular_cached_bytes
            each = tuning.modular_symbol + _padded(code) * (per_entry + slow * tuning.modular_miss)
            block = len(code.widths) * each + code.block * per_word
            return code.blocks * block + _row_bytes(code) / 2 + tuning.modular_step * _size(code)

        # Several symbols as one have a larger table, but each word takes fewer entries.
        shapes: dict[tuple[float, int, int], Code] = {}
        for together in range(1, 5):
            starts = range(0, len(whole.widths), together)
            widths = array("i", [sum(whole.widths[s : s + together]) for s in starts])
            for inner in range(len(whole.counts) + 1):
                code = whole._replace(widths=widths, inner=inner)
                if shapes and _row_bytes(code) > tuning.modular_most_bytes:
                    break
                shapes[work(code), together, inner] = code
        (least, self._together, _), self._code = min(shapes.items())
        self.pieces, self.bytes = times * self._code.blocks, 2 * _row_bytes(self._code)
        steps += 3 * sum(n * n for n in self._grid.lengths)
        steps += 3 * self._grid.size * (1 + len(self._listing.constants))
        step = tuning.modular_step * (1 + (len(self._ring.primes) / 10) ** 2)
        self.work_per_piece = (times * least + steps * step) / self.pieces

    def _entries(
        self, tables: list[list[int]], combine: Callable[[int, int], int], modulus: int
    ) -> "array[int]":
        """The kernel's tables, from those of the single symbols."""
        entries = array("i")
        for first in range(0, len(tables), self._together):
            merged, *others = tables[first : first + self._together]
            for table in others:
                merged = [combine(low, high) % modulus for high in table for low in merged]
            entries.extend(merged)
        return entries

    @abstractmethod
    def _values(self, totals: Totals, budget: Budget) -> Iterable[int]:
        """The sum of the words' products, at each point of the grid."""

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        size, values = self._ring.size, []
        for point, value in zip(self._grid, self._values(totals, budget), strict=True):
            for constant, times in budget.watch(self._listing.constants.items()):
                value = value * pow(value_at(constant, point, size), times, size) % size
            values.append(value * self._listing.scale % size)
        found = self._grid.coefficients(values, self._ring, budget)
        return {degree: ratio(c, self._heavier) for degree, c in enumerate(found) if c}


class Products(_Job):
    """A pass over the words is for one prime at one point."""

    def __init__(self, setting: Setting) -> None:
        times, tables = setting.grid.size * len(setting.ring.primes), setting.listing.tables
        terms = sum(len(entry) + 1 for table in set(tables) for entry in table)
        steps = times * (50 + 3 * terms + len(tables))
        super().__init__(setting, times, setting.tuning.modular_product, 0.1, steps)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        code, primes, totals = self._code, self._ring.primes, {}
        tables = self._listing.tables
        distinct = {id(table): table for table in tables}  # Equal tables are one object.
        for turn in range(start // code.blocks, -(-stop // code.blocks)):
            budget.check()
            point, prime = self._grid.point(turn // len(primes)), primes[turn % len(primes)]
            values = {
                key: [value_at(x, point, prime) for x in each] for key, each in distinct.items()
            }
            entries = self._entries([values[id(table)] for table in tables], mul, prime)
            first = turn * code.blocks
            blocks = max(start - first, 0), min(stop - first, code.blocks)
            totals[turn] = native.sum_of_products(
                code, entries, prime, *blocks, cores, native.widest_unit(), budget
            )
        return totals

    def _values(self, totals: Totals, budget: Budget) -> Iterator[int]:
        primes = len(self._ring.primes)
        for first in budget.watch(range(0, primes * self._grid.size, primes)):
            yield self._ring.united([totals[first + i] for i in range(primes)])


class _Kind(NamedTuple):
    """So many `symbols` choose among the same `factors`. Those past the first have a counter each.

    The counters are the digits of a cell's number from `place` on, in base `symbols` + 1.
    """

    factors: list[Polynomial]
    symbols: int
    place: int


class Compositions(_Job):
    """A word's cell says how often each factor occurs, and in its top digit the root of unity."""

    def __init__(
        self, setting: Setting, kinds: list[_Kind], keys: list[list[int]], cells: int
    ) -> None:
        self._kinds, self._cells = kinds, cells
        tuning, words = setting.tuning, setting.listing.code.blocks
        filled = math.prod(math.comb(k.symbols + len(k.factors) - 1, k.symbols) for k in kinds)
        filled, factors = min(filled, words), sum(len(kind.factors) for kind in kinds)
        powers = sum(len(kind.factors) * (kind.symbols + 10) for kind in kinds)
        steps = (setting.grid.size + 3) * (filled * factors + powers) + cells / 50
        per_word = tuning.modular_count * (1 if 8 * filled < tuning.modular_cached_bytes else 4)
        super().__init__(setting, 1, tuning.modular_sum, per_word, steps)
        self._keys = self._entries(keys, add, cells)
        self.bytes += 8 * cells + 200 * min(cells, words, filled * len(setting.ring.roots))

    @staticmethod
    def of(setting: Setting, budget: Budget) -> "Compositions | None":
        """None if there would be too many cells."""
        listing, ring = setting.listing, setting.ring
        roots = ring.roots if listing.dual else [1]
        most = setting.tuning.modular_most_cells // len(roots)
        known: dict[Polynomial, tuple[Polynomial, int]] = {}  # a factor, and a power of the root
        alike: dict[frozenset[Polynomial], list[int]] = {}
        for s, table in enumerate(budget.watch(listing.tables)):
            for entry in table:
                if entry not in known:
                    if len(known) > len(roots) * (2 * most.bit_length()):
                        return None
                    for power, root in enumerate(roots):
                        turned = tuple((e, c * root % ring.size) for e, c in entry)
                        known.setdefault(turned if power else entry, (entry, power))
            alike.setdefault(frozenset(known[entry][0] for entry in table), []).append(s)
        kinds, cells, steps = [], 1, {}
        for factors, symbols in alike.items():
            kinds.append(kind := _Kind(sorted(factors), len(symbols), cells))
            places = {kind.factors[0]: 0}
            for factor in kind.factors[1:]:
                places[factor], cells = cells, cells * (len(symbols) + 1)
            steps.update(dict.fromkeys(symbols, places))
            if cells > most:
                return None
        keys = [
            [steps[s][factor] + cells * power for factor, power in map(known.__getitem__, table)]
            for s, table in enumerate(budget.watch(listing.tables))
        ]
        return Compositions(setting, kinds, keys, cells * len(roots))

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        unit = native.widest_unit()
        return native.histogram(
            self._code, self._keys, self._cells, start, stop, cores, unit, budget
        )

    def _values(self, totals: Totals, budget: Budget) -> Iterator[int]:
        size, roots = self._ring.size, self._ring.roots if self._listing.dual else [1]
        merged: Counter[int] = Counter()
        for cell, words in budget.watch(totals.items()):
            power, rest = divmod(cell, self._cells // len(roots))
            merged[rest] += words * roots[power]
        exponents: list[tuple[Polynomial, list[int]]] = []
        for factors, symbols, place in self._kinds:
            columns = [
                [cell // (place * (symbols + 1) ** i) % (symbols + 1) for cell in merged]
                for i in range(len(factors) - 1)
            ]
            first = [symbols - sum(rest) for _, *rest in zip(merged, *columns, strict=True)]
            exponents += zip(factors, [first, *columns], strict=True)
        for point in self._grid:
            terms = list(merged.values())
            for factor, column in exponents:
                budget.check()
                base = value_at(factor, point, size)
                powers = {e: pow(base, e, size) for e in set(column)}
                terms = [term * powers[e] % size for term, e in zip(terms, column, strict=True)]
            yield sum(terms)


def _padded(code: Code) -> int:
    return -(-code.block // _TILE) * _TILE


def _size(code: Code) -> int:
    """The entries of all its tables."""
    return sum(int(code.modulus**width) for width in code.widths)


def _row_bytes(code: Code) -> int:
    return 4 * _size(code) * _padded(code)
