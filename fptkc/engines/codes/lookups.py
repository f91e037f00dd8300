"""The sum over the words of a code modulo m, whose symbols look up factors in tables."""

import math
from array import array
from collections.abc import Mapping
from itertools import islice

from fptkc._native import codes as native
from fptkc.algebra.base import Sums
from fptkc.arithmetic.wire import ratio
from fptkc.budget import Budget
from fptkc.engines.codes import MOST_BITS
from fptkc.engines.codes.congruences import ModularCode, Reduced
from fptkc.engines.codes.enumerator import Polynomial
from fptkc.engines.codes.primes import most_primes, primes, root_of_unity, united
from fptkc.engines.codes.symbols import Alphabet
from fptkc.engines.pieces import Pieces, Totals
from fptkc.tuning import Tuning

_TILE = 64  # The kernel pads a block to a multiple of this many words.


class Products(Pieces):
    """A piece is one block of words modulo one of enough primes for a proven bound on the answer.

    A polynomial is its value at a power of two, so the digits of the sum are the coefficients
    (Kronecker's substitution). The work is infinite if there are too many words or primes.
    """

    pieces, work_per_piece = 1, math.inf

    def __init__(self, reduced: Reduced, tuning: Tuning, budget: Budget) -> None:
        self._reduced, self._system, m = reduced, reduced.system, reduced.system.modulus
        listed = f"{reduced.words:,} {'combinations of rows' if reduced.dual else 'solutions'}"
        self.reason = f"{listed if reduced.words > 1 else 'the rank'} modulo {m}"
        values = [symbol.alphabet.values for symbol in self._system.symbols]
        self._digits = 1 + sum(max(e for _, value in each for e, _ in value) for each in values)
        self._digit_bytes, self._primes = -(-self._system.bits // 8), list[int]()
        self._passes = passes = 8 * self._digit_bytes * self._digits // 30 + 1
        if passes <= most_primes(m) and reduced.words >> MOST_BITS == 0:
            work, self._together, size, self._code = self._shape(reduced.code(budget), tuning)
            steps = 500 + passes / 10 + len(reduced.alphabets) + 10 * len(reduced.constants)
            steps += sum(x.steps(m) for x in set(reduced.alphabets))
            self._blocks = math.prod(self._code.counts[self._code.inner :])
            self.pieces, self.bytes = passes * self._blocks, 2 * size
            self.work_per_piece = (work + steps * tuning.python_step) / self._blocks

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
            entries = self._entries(tables, prime)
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
        total *= self._reduced.multiplier * pow(self._reduced.divisor, -1, modulus)
        digits = ((total + halves) % modulus).to_bytes(size * self._digits, "little")
        terms = enumerate(
            int.from_bytes(digits[at : at + size], "little") - half
            for at in range(0, len(digits), size)
        )
        found = self._system.exponents.by_degree(terms, budget)
        return {degree: ratio(c, self._system.heavier) for degree, c in found.items()}

    def _value(self, polynomial: Polynomial, prime: int) -> int:
        return sum(c * pow(256, self._digit_bytes * e, prime) for e, c in polynomial) % prime

    def _shape(self, whole: ModularCode, tuning: Tuning) -> tuple[float, int, int, ModularCode]:
        """The least work of a pass, with the symbols to a table, the bytes and the blocks."""
        shapes = list[tuple[float, int, int, ModularCode]]()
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
                entry = tuning.lookup_product + (size > tuning.cache_bytes) * tuning.lookup_miss
                each = len(widths) * (3 + padded * entry) / block + 0.1
                work = self._reduced.words * each + size / 2 + tuning.python_step * entries
                shapes.append((work, together, size, whole.replace(widths=widths, inner=inner)))
        return min(shapes, key=lambda shape: shape[:3])

    def _entries(self, tables: Mapping[Alphabet, list[int]], modulus: int) -> "array[int]":
        """The kernel's tables, from those of the single symbols."""
        entries, alphabets = array("i"), self._reduced.alphabets
        for first in range(0, len(alphabets), self._together):
            merged, *others = map(tables.__getitem__, alphabets[first : first + self._together])
            for table in others:
                merged = [low * high for high in table for low in merged]
            entries.extend([entry % modulus for entry in merged])
        return entries
