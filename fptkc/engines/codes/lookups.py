"""Two ways to sum over the words of a code modulo m, whose symbols look up entries in tables.

A piece is one block of words. Both compute modulo enough primes for a proven bound on the answer.
"""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from operator import add, mul

from fptkc._native import codes as native
from fptkc.algebra.base import Sums
from fptkc.algebra.polynomials import times_polynomial
from fptkc.arithmetic.wire import ratio
from fptkc.budget import Budget
from fptkc.engines.codes import MOST_BITS
from fptkc.engines.codes.congruences import ModularCode, Reduced
from fptkc.engines.codes.enumerator import Enumerator, Polynomial
from fptkc.engines.codes.primes import most_primes, primes, root_of_unity, united
from fptkc.engines.codes.symbols import Alphabet
from fptkc.engines.pieces import Pieces, Totals
from fptkc.tuning import Tuning

_TILE = 64  # The kernel pads a block to a multiple of this many words.
_MOST_CELLS = 1 << 21  # A histogram is handed to Python at each pause, which must stay short.


def sums_for(reduced: Reduced, tuning: Tuning, budget: Budget) -> Iterator[Pieces]:
    """Both ways, unless there are too many words. One that does not apply has infinite work."""
    if reduced.words >> MOST_BITS == 0:
        code = reduced.code(budget)
        yield Products(reduced, code, tuning)
        yield Compositions(reduced, code, tuning, budget)


class _Lookups(Pieces):
    """What both ways share: the shape of a block, and the kernel's tables."""

    pieces, work_per_piece = 1, math.inf

    def __init__(self, reduced: Reduced, code: ModularCode, way: str) -> None:
        self._reduced, self._code, self._system = reduced, code, reduced.system
        what = "combinations of rows" if reduced.dual else "solutions"
        listed = f"{reduced.words:,} {what} modulo {code.modulus}, by {way}"
        self.reason = listed if reduced.words > 1 else f"the rank modulo {code.modulus}"

    def _plan(
        self, passes: int, per_entry: float, per_word: float, steps: float, tuning: Tuning
    ) -> None:
        """Choose the cheapest shape, and forecast the passes and so many `steps` of Python."""
        whole, shapes = self._code, list[tuple[float, int, int, ModularCode]]()
        # Several symbols as one have a larger table, but each word takes fewer entries.
        for together in range(1, 5):
            starts = range(0, len(whole.widths), together)
            widths = array("i", [sum(whole.widths[s : s + together]) for s in starts])
            entries = sum(whole.modulus**width for width in widths)
            for inner in range(len(whole.counts) + 1):
                block = math.prod(whole.counts[:inner])
                padded = -(-block // _TILE) * _TILE
                # The rows are made anew after each pause, so they must not be many.
                if (size := 4 * entries * padded) > 8 * tuning.cache_bytes and shapes:
                    break
                entry = per_entry + (size > tuning.cache_bytes) * tuning.lookup_miss
                each = len(widths) * (3 + padded * entry) / block + per_word
                work = self._reduced.words * each + size / 2 + tuning.python_step * entries
                shapes.append((work, together, size, whole.replace(widths=widths, inner=inner)))
        work, self._together, size, self._code = min(shapes, key=lambda shape: shape[:3])
        self._blocks = math.prod(whole.counts[self._code.inner :])
        self.pieces, self.bytes = passes * self._blocks, 2 * size
        self.work_per_piece = (passes * work + steps * tuning.python_step) / self.pieces

    def _entries(
        self, tables: Mapping[Alphabet, list[int]], combine: Callable[[int, int], int], modulus: int
    ) -> "array[int]":
        """The kernel's tables, from those of the single symbols."""
        entries, alphabets = array("i"), self._reduced.alphabets
        for first in range(0, len(alphabets), self._together):
            merged, *others = map(tables.__getitem__, alphabets[first : first + self._together])
            for table in others:
                merged = [combine(low, high) for high in table for low in merged]
            entries.extend([entry % modulus for entry in merged])
        return entries

    def _signed(self, total: int, modulus: int) -> int:
        """The integer nearest to 0 that the words' total stands for."""
        total *= self._reduced.multiplier * pow(self._reduced.divisor, -1, modulus)
        return (total + modulus // 2) % modulus - modulus // 2


class Products(_Lookups):
    """Multiplies each word's entries, in one pass for each prime.

    A polynomial is its value at a power of two, so the digits of the sum are the coefficients
    (Kronecker's substitution). It pays on weights that all differ, and on bits modulo a large m.
    """

    def __init__(self, reduced: Reduced, code: ModularCode, tuning: Tuning) -> None:
        super().__init__(reduced, code, "products")
        values = [symbol.alphabet.values for symbol in self._system.symbols]
        self._digits = 1 + sum(max(e for _, value in each for e, _ in value) for each in values)
        self._digit_bytes, self._primes = -(-self._system.bits // 8), list[int]()
        self._passes = passes = 8 * self._digit_bytes * self._digits // 30 + 1
        if passes <= most_primes(code.modulus):
            steps = 500 + passes / 10 + len(code.widths) + 10 * len(reduced.constants)
            steps += sum(x.steps(code.modulus) for x in set(reduced.alphabets))
            self._plan(passes, tuning.lookup_product, 0.1, passes * steps, tuning)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        reduced, m, totals = self._reduced, self._code.modulus, {}
        machine = len(native.vector_units()) - 1, cores, budget
        self._primes = self._primes or list(islice(primes(m, budget), self._passes))
        for first in range(start - start % self._blocks, stop, self._blocks):
            prime = self._primes[first // self._blocks]
            root, tables = root_of_unity(m, prime), {}
            roots = [pow(root, i, prime) for i in range(m)]
            for each in set(reduced.alphabets):
                values = ((index, self._value(x, prime)) for index, x in each.values)
                tables[each] = reduced.table(each.width, values, roots, budget)
            entries = self._entries(tables, mul, prime)
            low, high = max(start - first, 0), min(stop - first, self._blocks)
            total = native.sum_of_products(self._code, entries, prime, low, high, machine)
            for constant, times in reduced.constants.items():
                total = total * pow(self._value(constant, prime), times, prime) % prime
            totals[prime] = total
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        assert len(totals) == self._passes, "each prime has its residue"
        modulus, total = united(totals.items(), budget)
        size, half = self._digit_bytes, 1 << 8 * self._digit_bytes - 1
        # With half of its range added, no digit is negative or borrows from the next.
        halves = int.from_bytes(half.to_bytes(size, "little") * self._digits, "little")
        digits = (self._signed(total, modulus) + halves).to_bytes(size * self._digits, "little")
        terms = enumerate(
            int.from_bytes(digits[at : at + size], "little") - half
            for at in range(0, len(digits), size)
        )
        found = self._system.exponents.by_degree(terms, budget)
        return {degree: ratio(c, self._system.heavier) for degree, c in found.items()}

    def _value(self, polynomial: Polynomial, prime: int) -> int:
        return sum(c * pow(256, self._digit_bytes * e, prime) for e, c in polynomial) % prime


class Compositions(_Lookups):
    """Counts the words by how often each distinct entry occurs: the complete weight enumerator.

    Entries that differ by a root of unity are one factor. A word's cell has a digit for each factor
    of a class but the first, and on top the power of the root. It pays on bits modulo a small m,
    and on codes over larger alphabets by Hamming weight.
    """

    def __init__(self, reduced: Reduced, code: ModularCode, tuning: Tuning, budget: Budget) -> None:
        super().__init__(reduced, code, "compositions")
        m, bits, exponents = code.modulus, self._system.bits, self._system.exponents
        if (count := bits // 30 + 1) > most_primes(m):
            return
        found = ((p, root_of_unity(m, p)) for p in islice(primes(m, budget), count))
        self._modulus, root = united(found, budget)
        self._roots = [pow(root, i, self._modulus) for i in range(m if reduced.dual else 1)]
        if (tables := self._factored(budget)) is None:
            return
        kinds = {x: tuple(sorted({factor for factor, _ in table})) for x, table in tables.items()}
        sizes = Counter(kinds[each] for each in reduced.alphabets)
        sizes.update({(constant,): times for constant, times in reduced.constants.items()})
        # Factors without exponents shrink the enumerator's table, and lone ones only widen it.
        self._classes = sorted(sizes.items(), key=lambda x: (len(x[0]) == 1, x[0][-1][-1:]))
        places, self._cells = {}, 1
        for factors, size in self._classes:
            places[factors] = place = {factors[0]: 0}
            for factor in factors[1:]:
                place[factor], self._cells = self._cells, self._cells * (size + 1)
        if (cells := self._cells * len(self._roots)) > _MOST_CELLS:
            return
        self._keys = {
            each: [places[kinds[each]][factor] + self._cells * power for factor, power in table]
            for each, table in tables.items()
        }
        filled = math.prod(math.comb(n + len(factors) - 1, n) for factors, n in self._classes)
        filled, powers = min(filled, reduced.words), self._powers(budget)
        products, memory = Enumerator(powers, exponents).effort(filled, bits * len(powers))
        products += sum(x.size * (10 + x.terms) for x in powers) + 3 * filled * len(powers)
        memory += sum(x.size * x.terms for x in powers) * (50 + bits / 15)
        per_word = tuning.tallied_word * (1 if 8 * filled < tuning.cache_bytes else tuning.uncached)
        steps = products * (1 + (bits / 300) ** 2) + cells / 50
        self._plan(1, tuning.lookup_sum, per_word, steps, tuning)
        self.bytes += memory + 8 * cells + 200 * min(cells, reduced.words, filled * m)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        cells, unit = self._cells * len(self._roots), len(native.vector_units()) - 1
        keys = self._entries(self._keys, add, cells)
        return native.histogram(self._code, keys, cells, start, stop, (unit, cores, budget))

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        merged: Counter[int] = Counter()
        for cell, words in budget.watch(totals.items()):
            merged[cell % self._cells] += words * self._roots[cell // self._cells]
        by_key = {self._key(cell): total for cell, total in budget.watch(merged.items())}
        found = Enumerator(self._powers(budget), self._system.exponents).by_degree(by_key, budget)
        heavier = self._system.heavier
        return {d: ratio(self._signed(c, self._modulus), heavier) for d, c in found.items()}

    def _factored(self, budget: Budget) -> dict[Alphabet, list[tuple[Polynomial, int]]] | None:
        """Each entry as a factor and a power of the root. None if there are too many factors."""
        known: dict[Polynomial, tuple[Polynomial, int]] = {}
        roots, modulus, tables = self._roots, self._modulus, {}
        for each in dict.fromkeys(self._reduced.alphabets):
            terms: dict[int, list[tuple[int, int]]] = defaultdict(list)
            for index, value in each.values:
                for exponent, c in value:
                    terms[exponent].append((index, c))
            columns = [self._reduced.table(each.width, x, roots, budget) for x in terms.values()]
            tables[each] = table = list[tuple[Polynomial, int]]()
            for column in budget.watch(zip(*columns, strict=True)):
                pairs = zip(terms, column, strict=True)
                entry = tuple(sorted((e, c % modulus) for e, c in pairs if c % modulus))
                if entry not in known:
                    if len(known) > 2 * _MOST_CELLS.bit_length() * len(roots):
                        return None
                    for power, root in enumerate(roots):
                        turned = tuple((e, c * root % modulus) for e, c in entry)
                        known.setdefault(turned, (entry, power))
                table.append(known[entry])
        return tables

    def _key(self, cell: int) -> int:
        """The enumerator's key, which has a digit for the first factor of a class too."""
        key, place = 0, 1
        for factors, size in self._classes:
            counts = [size]
            for _ in factors[1:]:
                cell, count = divmod(cell, size + 1)
                counts.append(count)
                counts[0] -= count
            for count in counts:
                key, place = key + count * place, place * (size + 1)
        return key

    def _powers(self, budget: Budget) -> Sequence["_Powers"]:
        return [
            _Powers(factor, size, len(factors), self._modulus, self._system.exponents.limit, budget)
            for factors, size in self._classes
            for factor in factors
        ]


class _Powers:
    """The `Variable` for one of the `factors` of a class: it stands for that polynomial."""

    def __init__(
        self, factor: Polynomial, size: int, factors: int, modulus: int, limit: int, budget: Budget
    ) -> None:
        self.size, self.modulus, self._limit, self._budget = size, modulus, limit, budget
        self._factor, self._powers = dict(factor), [{0: 1}]
        steps = max(self._factor, default=0) // (math.gcd(*self._factor) or 1)
        self.terms = min(size * steps + 1, math.comb(size + len(factor), size), limit)
        typical = size // factors
        self.spread = min(typical * steps + 1, (typical + 1) ** max(len(factor) - 1, 0), limit)

    def polynomial(self, power: int) -> Polynomial:
        while len(self._powers) <= power:
            found = times_polynomial(self._factor, self._powers[-1], self._budget, self._limit - 1)
            self._powers.append({e: c % self.modulus for e, c in found.items()})
        return tuple(self._powers[power].items())
