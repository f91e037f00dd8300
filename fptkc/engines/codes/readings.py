"""More than sums from a binary code: its words as models, and the derivatives of a dual sum."""

from array import array
from collections import Counter
from collections.abc import Iterator
from typing import Any

from fptkc.algebra.base import Algebra, Derivatives
from fptkc.budget import Budget
from fptkc.engines.codes.codewords import Codewords, Way, ways_for
from fptkc.engines.codes.enumerator import Enumerator
from fptkc.engines.codes.places import Place, WeightedCode
from fptkc.engines.pieces import Pieces, Totals
from fptkc.engines.visiting import Findings, Request, Visiting, flat
from fptkc.engines.worths import derivatives_of
from fptkc.tuning import Tuning


def readings_for(
    task: WeightedCode, algebra: Algebra[Any], size: int, tuning: Tuning, budget: Budget
) -> Iterator[Pieces]:
    """The ways to the algebra's reading, for a formula of that many variables."""
    ways = list(ways_for(task, tuning))
    if any(not way.dual and (way.checked or not task.sides) for way in ways):
        yield _Words(task, algebra, size, tuning, budget)
    for way in ways if algebra.reads == "gradient" and task.places else ():
        if way.multiplied or way.dual:
            kind = _ByBytes if way.multiplied else _ByClasses
            yield kind(task, way.replace(differentiated=True), algebra, tuning, budget)


class _Words(Visiting):
    """Visits the words that satisfy the sides."""

    def __init__(
        self, task: WeightedCode, algebra: Algebra[Any], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(algebra, size, budget)
        plain = task.replace(places=[Place(place.literal, 0, 1, 1) for place in task.places])
        self._words = words = Codewords(plain, Way(checked=True), tuning, budget)
        self.pieces, self.reason, self.doublings = words.pieces, words.reason, task.doublings
        self.lay_out([place.literal for place in task.places])
        models = words.passing * 2.0**task.code.dimension
        work, self.bytes = self.price(models, self.pieces)
        terms = len(self._request.loss or b"".join(self._request.sums)) / 32 + self._request.limbs
        work += models * (tuning.visited_word + terms)
        self.work_per_piece = words.work_per_piece + work / self.pieces

    def visit(
        self, start: int, stop: int, request: Request, cores: int, budget: Budget
    ) -> Findings:
        return self._words.visit(self._words.starts(start, stop)[1], request, cores, budget)


class _Differentiated(Codewords):
    """On the dual, a place whose 0 weighs a and whose 1 weighs b is worth a + b or a - b."""

    def __init__(
        self, task: WeightedCode, way: Way, algebra: Algebra[Any], tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(task, way, tuning, budget)
        self._algebra = algebra

    def _answer(self, found: dict[int, int], budget: Budget) -> Derivatives:
        """From a multiple of each literal's derivative."""
        task, place = self._task, self._task.places[0]
        found[0] = found[place.literal] * place.one + found[-place.literal] * place.zero
        shift = len(task.code.checks) * self._dual
        whole = {x: total << task.doublings >> shift for x, total in found.items()}
        return derivatives_of(whole, self._algebra, budget)


class _ByBytes(_Differentiated):
    """The kernel multiplies all the weights of a word but those of one byte, for each byte."""

    def gradient(self, totals: Totals, budget: Budget) -> Derivatives:
        """See `Route`."""
        found, factors = {}, self._factors
        for p, place in budget.watch(enumerate(self._task.places)):
            first = p // 8 * 8
            width = min(len(factors) // 2 - first, 8)
            table = [totals.get(32 * first + value, 0) for value in range(1 << width)]
            for other in (q for q in reversed(range(first, first + width)) if q != p):
                bit, (zero, one) = 1 << other - first, factors[2 * other : 2 * other + 2]
                lower = (i for i in range(len(table)) if not i & bit)
                table = [table[i] * zero + table[i | bit] * one for i in lower]
            zero, one = (table[0] + table[1], table[0] - table[1]) if self._dual else table
            found[-place.literal], found[place.literal] = zero, one
        return self._answer(found, budget)


class _ByClasses(_Differentiated):
    """The dual words are tallied by key and place. Leaving a place out changes only its class.

    The enumerator is linear, so all places of a class go through it as the digits of one number.
    """

    def _list(self, starts: list[int], cores: int, budget: Budget) -> dict[Any, int]:
        request, found = Request(self._limbs, [flat(self._key)], True), Counter[Any]()
        for key, words in budget.watch(self.visit(starts, request, cores, budget)):
            number = int.from_bytes(key, "little")
            found.update({(number, p): n for p, n in enumerate(array("Q", words), -1) if n})
        return found

    def gradient(self, totals: Totals, budget: Budget) -> Derivatives:
        """See `Route`."""
        task, found, stride = self._task, {}, 1
        bits = task.integers.size + task.code.length + len(task.code.checks) + 2
        keys = {key for key, _ in totals}
        for each in self._classes:
            places = [p for p in range(task.code.length) if each.mask >> p & 1]
            even, odd = Counter[int](), Counter[int]()
            for key in budget.watch(keys):
                ones = sum(totals.get((key, p), 0) << bits * i for i, p in enumerate(places))
                every = sum(totals.get((key, -1), 0) << bits * i for i in range(len(places)))
                for sums, sign in ((even, 1), (odd, -1)):
                    sums[key] += every - ones
                    sums[key - stride] += sign * ones
            classes = [x.less_one() if x is each else x for x in self._classes]
            for sums, sign in ((even, -1), (odd, 1)):
                base = self._enumerator.base + each.step * (sign > 0)
                enumerator = Enumerator(classes, self._enumerator.exponents, base)
                digits = enumerator.by_degree(sums, budget).get(0, 0)
                for i, p in enumerate(places):
                    found[sign * task.places[p].literal] = _digit(digits, bits, i)
            stride *= each.size + 1
        return self._answer(found, budget)


def _digit(number: int, bits: int, index: int) -> int:
    """One of some signed digits, each of which has a bit to spare."""
    half = 1 << bits - 1
    return ((((number << 1 >> bits * index) + 1 >> 1) + half) & 2 * half - 1) - half
