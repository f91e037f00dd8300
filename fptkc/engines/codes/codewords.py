"""Listing a binary code or its dual on the kernels, and what each way to do so costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from fptkc._native import codes as native
from fptkc.algebra.base import Sums
from fptkc.arithmetic.gf2 import echelon, parity
from fptkc.arithmetic.wire import from_words, to_words
from fptkc.budget import Budget
from fptkc.engines.codes import MOST_BITS
from fptkc.engines.codes.code import gray_order, limbs_for, packed, split_off
from fptkc.engines.codes.enumerator import Enumerator, Exponents
from fptkc.engines.codes.places import PlaceClass, WeightedCode
from fptkc.engines.pieces import Pieces, Totals
from fptkc.engines.visiting import Findings, Request, Term, by_limb, flat, terms_of
from fptkc.record import Record
from fptkc.structure.sums import Sum
from fptkc.tuning import Tuning

# The limits of the kernel's `spectrum`: basis words, places, and weights beside the mean.
_LEAST_SPECTRUM_BITS, _LONGEST_SPECTRUM, _SPECTRUM_REACH = 13, 255, 32
_DENSE_KEYS = 1 << 16
_SLOWNESS = {"portable": 5, "avx2": 2.5, "avx512": 1}


class Way(Record):
    """Which code is listed. If `checked`, the kernel adds up the sides and the degree of each word.

    It also multiplies the weights if `multiplied`. The rest is left to the enumerator. If it is
    `differentiated`, the kernel gives what `readings.py` needs for a gradient.

    The code pays on BCH codes of low rate and on Lights Out, and the dual on BCH codes of high rate
    and on CRCs. Checking pays on costs that all differ, and on weighted XORs under clauses.
    Multiplying pays on the latter, and on a syndrome's probability under uneven noise.
    """

    dual: bool = False
    checked: bool = False
    multiplied: bool = False
    differentiated: bool = False


def ways_for(task: WeightedCode, tuning: Tuning) -> Iterator[Way]:
    """The ways that can do the task. A dual word tells nothing of any one word's sums."""
    weighted = any(place.one != 1 or place.zero != 1 for place in task.places)
    summed = bool(task.sides) or any(place.degree for place in task.places)
    joint = len(task.sides) <= tuning.most_joint_sums
    if task.code.dimension <= MOST_BITS:
        yield from [Way()] * joint
        if all(side.span >> MOST_BITS == 0 for side in task.sides):
            yield from [Way(checked=True)] * summed
            yield from [Way(checked=True, multiplied=True)] * weighted
    if len(task.code.checks) <= MOST_BITS:
        yield from [Way(dual=True)] * joint
        yield from [Way(dual=True, multiplied=True)] * (weighted and not summed)


class Codewords(Pieces):
    """A piece is the sums of the inner basis words, added to one sum of the outer ones.

    The work is infinite if the keys do not fit the kernel. `unit` indexes `native.vector_units()`;
    a worker that lacks it takes its own widest.
    """

    def __init__(
        self, task: WeightedCode, way: Way, tuning: Tuning, budget: Budget, unit: int = -1
    ) -> None:
        self._task, self._dual, self._unit = task, way.dual, unit % len(native.vector_units())
        self._limbs = limbs_for(task.code.length)
        chances = self._divide_labour(way, budget)
        self.passing, self._by_byte = math.prod(chances), way.differentiated
        is_plain = not (way.checked or way.differentiated)
        basis = self._words(budget, mirrors=is_plain and not way.multiplied)
        basis, signed = split_off(basis, self._signs)
        basis, odd = split_off(basis, (1 << task.code.length) - 1)
        words = 1 << len(basis) + len(signed) + len(odd)
        self._by_spectrum = is_plain and self._suits_spectrum(basis)
        slowness = _SLOWNESS[native.vector_units()[self._unit]]
        keys = 1 + sum(mask.bit_count() * coefficient for _, mask, _, coefficient in self._key)
        if self._by_spectrum:
            per_word = slowness * tuning.spectrum_word
        else:
            per_word = self._work_per_word(chances, keys, slowness, tuning)
        if way.differentiated:
            per_word = 3 * per_word + tuning.visited_word * (not way.multiplied)
        inner = max(int(math.log2(tuning.code_piece / per_word)), 0)
        inner = max(inner, _LEAST_SPECTRUM_BITS * self._by_spectrum)
        self._inner = packed(basis[:inner], self._limbs)
        self._outer = [*basis[inner:], *odd, *signed]
        self.pieces, self.work_per_piece = 1 << len(self._outer), math.inf
        if keys >> MOST_BITS == 0:
            bits = task.integers.size + task.code.length
            products, size = self._enumerator.effort(min(keys, words), bits)
            finish = products * (2 * tuning.python_step + bits * task.integers.size / 4096)
            if way.differentiated:
                calls = 1 + words * per_word / 1e8
                finish += (
                    tuning.python_step * task.code.length * calls * (600 + 6 * min(keys, words))
                )
                finish *= 1 + 2 * len(self._classes)
            self.work_per_piece = (words * per_word + finish) / self.pieces
            self.bytes = size + 8 * 256 * self._products
        listed = "dual code" if way.dual else "code"
        self.reason = f"listing 2^{words.bit_length() - 1} words of the {listed}"

    def starts(self, start: int, stop: int) -> dict[int, list[int]]:
        """The first word of each of some pieces, by the sign of its words."""
        by_sign: dict[int, list[int]] = defaultdict(list)
        for word in gray_order(self._offset, self._outer, start, stop):
            by_sign[1 - 2 * parity(word & self._signs)].append(word)
        return by_sign

    def visit(self, starts: list[int], request: Request, cores: int, budget: Budget) -> Findings:
        """Hand the words of those pieces that pass the checks to the accumulator."""
        cosets, checks, machine = self._arguments(starts, cores, budget)
        return native.visit(cosets, checks, request, machine)

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        totals = Counter[int]()
        for sign, starts in self.starts(start, stop).items():
            for key, total in budget.watch(self._list(starts, cores, budget).items()):
                totals[key] += sign * total
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        task, every = self._task, Counter(totals)
        if self._mirrored:
            sign, top = 1 - 2 * parity(self._signs), self._enumerator.keys - 1
            every.update({top - key: sign * total for key, total in totals.items()})
        found = self._enumerator.by_degree(every, budget)
        return task.sums(found, 1 << len(task.code.checks) * self._dual)

    def _arguments(self, starts: list[int], cores: int, budget: Budget) -> tuple[Any, Any, Any]:
        cosets = self._limbs, self._inner, packed(starts, self._limbs)
        checks = [(flat(terms), packed(bounds)) for terms, bounds in self._checks]
        return cosets, checks, (min(self._unit, len(native.vector_units()) - 1), cores, budget)

    def _list(self, starts: list[int], cores: int, budget: Budget) -> dict[Any, int]:
        cosets, checks, machine = self._arguments(starts, cores, budget)
        if self._by_spectrum:
            return {w: count for w, count in enumerate(native.spectrum(cosets, machine)) if count}
        products = list(map(to_words, self._factors)), self._bits, self._by_byte
        found = native.tally(cosets, checks, flat(self._key), *products, machine)
        return {key: from_words(total) for key, total in found.items()}

    def _divide_labour(self, way: Way, budget: Budget) -> list[float]:
        """Set what the kernel does, and what the enumerator. Gives each check's chance to pass."""
        task, places = self._task, self._task.places
        pairs = [(place.zero, place.one) for place in places] * way.multiplied
        pairs = [(a + b, a - b) for a, b in pairs] if way.dual else pairs
        self._factors = [factor for pair in pairs for factor in pair]
        self._bits = MOST_BITS + sum(max(map(abs, pair)).bit_length() for pair in pairs)
        self._products = len(pairs) / 8 * (self._bits / 61 + 1)  # for each byte and each prime
        left = {} if way.multiplied else dict(enumerate(places))
        if way.checked:
            left = {p: x.replace(degree=0) for p, x in left.items() if x.one != 1 or x.zero != 1}
        degrees = {place.literal: place.degree for place in left.values()}
        exponents = Exponents(() if way.checked else task.sides, degrees, task.highest)
        masks: dict[tuple[int, int, int], int] = defaultdict(int)
        for p, x in left.items():
            masks[exponents.of[x.literal] - exponents.of[-x.literal], x.one, x.zero] |= 1 << p
        kinds = sorted(masks, key=lambda kind: bool(kind[0]))  # Those of step 0 shrink the table.
        self._classes = [PlaceClass(masks[kind], kind, way.dual, exponents) for kind in kinds]
        base = sum(exponents.of[-x] for x in degrees)
        self._enumerator = Enumerator(self._classes, exponents, base)
        self._key, stride = list[Term](), 1
        for each in self._classes:
            self._key += by_limb(each.mask, 0, stride)
            stride = min(stride * (each.size + 1), 2 << MOST_BITS)
        self._checks: list[tuple[list[Term], list[int]]] = []
        if not way.checked:
            return []
        place_of = {place.literal: p for p, place in enumerate(places)}
        self._key += terms_of({x.literal: stride * x.degree for x in places if x.degree}, place_of)
        sides = sorted((_chance(side), i) for i, side in budget.watch(enumerate(task.sides)))
        for side in budget.watch(task.sides[i] for _, i in sides):
            bounds = [bound for low, high in side.weight_ranges for bound in (low, high + 1)]
            self._checks.append((terms_of(side.weights, place_of), bounds))
        return [chance for chance, _ in sides]

    def _words(self, budget: Budget, mirrors: bool) -> list[int]:
        """The basis to list. With the word of all ones in it, half the words mirror the others."""
        code, ones = self._task.code, (1 << self._task.code.length) - 1
        basis = list(code.checks if self._dual else code.basis(budget))
        self._offset, self._signs = (0, code.offset) if self._dual else (code.offset, 0)
        self._mirrored = mirrors and ones > 0 and len(echelon([*basis, ones], budget)) == len(basis)
        if not self._mirrored:
            return basis
        self._offset = min(self._offset, self._offset ^ ones)
        return split_off(basis, 1 << code.length - 1)[0]

    def _suits_spectrum(self, basis: list[int]) -> bool:
        """Whether only the weight matters, and that fits a byte and stays near its mean."""
        length = self._task.code.length
        if [each.size for each in self._classes] != [length]:
            return False
        if len(basis) < _LEAST_SPECTRUM_BITS or length - self._mirrored > _LONGEST_SPECTRUM:
            return False
        columns = Counter(zip(*(f"{word:0{length}b}" for word in basis), strict=True))
        variance = sum(times**2 for column, times in columns.items() if "1" in column) / 4
        return 2.5 * math.sqrt(variance) <= _SPECTRUM_REACH

    def _work_per_word(
        self, chances: list[float], keys: int, slowness: float, tuning: Tuning
    ) -> float:
        terms, alive = 0.0, 1.0
        for (summed, bounds), chance in zip(self._checks, chances, strict=True):
            terms += min(32 * alive, 1) * (1 + len(summed) + len(bounds) / 2)  # 32 go together.
            alive *= chance
        terms += min(32 * alive, 1) * len(self._key)
        kept = tuning.tallied_word if keys <= _DENSE_KEYS else tuning.python_step
        kept += tuning.codes_product * self._products
        return slowness * tuning.code_term * (terms + 1) + alive * kept


def _chance(side: Sum) -> float:
    """Roughly the share of all assignments that satisfy it, by the normal distribution."""
    total = side.span
    spread = math.hypot(*(c / total for c in side.terms.values())) * math.sqrt(2)

    def below(bound: int) -> float:
        if not 0 < bound <= total:
            return bound > 0
        return (1 + math.erf((2 * bound - 1 - total) / total / spread)) / 2

    return sum(below(high + 1) - below(low) for low, high in side.weight_ranges)
