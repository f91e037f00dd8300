"""Listing a binary code: its words as models, or its weight enumerator or that of its dual."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fptkc._native import codes as native
from fptkc.algebra.base import Algebra, Sums
from fptkc.arithmetic.gf2 import echelon, parity
from fptkc.arithmetic.wire import packed
from fptkc.budget import Budget
from fptkc.engines.codes import MOST_BITS
from fptkc.engines.codes.code import gray_order, limbs_for, split_off
from fptkc.engines.codes.enumerator import Enumerator
from fptkc.engines.codes.places import WeightedCode
from fptkc.engines.pieces import Pieces, Totals
from fptkc.engines.visiting import Findings, Request, Visiting, flat, terms_of
from fptkc.structure.sums import Sum
from fptkc.tuning import Tuning

_SPECTRUM_KEYS = 1 << 16
_SLOWNESS = {"portable": 5, "avx2": 2.5, "avx512": 1}


def ways_for(
    task: WeightedCode, algebra: Algebra[Any], size: int, tuning: Tuning, budget: Budget
) -> Iterator["Codewords | Models"]:
    """The ways that can do the task, for a formula of that many variables.

    The code pays on BCH codes of low rate and on Lights Out, and the dual on BCH codes of high rate
    and on CRCs. Visiting models pays on costs that all differ, and on XORs under clauses.
    """
    code = task.code
    if algebra.reads == "sums" and len(task.sides) <= tuning.most_joint_sums:
        for dual, bits in (False, code.dimension), (True, len(code.checks)):
            if bits <= MOST_BITS:
                yield Codewords(task, dual, tuning, budget)
    if code.dimension <= MOST_BITS and all(side.span >> MOST_BITS == 0 for side in task.sides):
        yield Models(task, algebra, size, tuning, budget)


class _Cosets(Pieces):
    """A piece is the sums of the inner basis words, added to one sum of the outer ones.

    `unit` indexes `native.vector_units()`; a worker that lacks it takes its own widest.
    """

    unit = len(native.vector_units()) - 1

    def _deal(
        self, length: int, basis: Sequence[int], outer: list[int], per_word: float, tuning: Tuning
    ) -> int:
        """Make pieces whose outer words include the given ones, and say how many words all have."""
        inner = max(int(math.log2(tuning.code_piece / per_word)), 0)
        self._limbs, self._outer = limbs_for(length), [*basis[inner:], *outer]
        self._inner, self.pieces = packed(basis[:inner], self._limbs), 1 << len(self._outer)
        return 1 << len(basis) + len(outer)

    def _arguments(self, starts: Iterable[int], cores: int, budget: Budget) -> tuple[Any, Any]:
        machine = min(self.unit, _Cosets.unit), cores, budget
        return (self._limbs, self._inner, packed(starts, self._limbs)), machine


class Codewords(_Cosets):
    """Counts the words of the code, or of its `dual`, by the keys of an enumerator.

    The work is infinite if those do not fit the kernel.
    """

    def __init__(self, task: WeightedCode, dual: bool, tuning: Tuning, budget: Budget) -> None:
        self._task, self._dual, self._enumerator = task, dual, Enumerator(task, dual)
        code, keys = task.code, self._enumerator.keys
        ones, basis = (1 << code.length) - 1, code.checks if dual else code.basis(budget)
        self._offset, self._signs = (0, code.offset) if dual else (code.offset, 0)
        # With the word of all ones in the basis, half the words mirror the others.
        self._mirrored = ones > 0 and len(echelon([*basis, ones], budget)) == len(basis)
        if self._mirrored:
            basis = split_off(basis, 1)[0]
        per_word = tuning.spectrum_word if keys <= _SPECTRUM_KEYS else tuning.python_step
        words = self._deal(code.length, *split_off(basis, self._signs), per_word, tuning)
        self.work_per_piece = math.inf
        if keys >> MOST_BITS == 0:
            bits = task.integers.size + code.length
            products, self.bytes = self._enumerator.effort(min(keys, words), bits)
            finish = products * (2 * tuning.python_step + bits * task.integers.size / 4096)
            self.work_per_piece = (words * per_word + finish) / self.pieces
        self.reason = f"listing 2^{words.bit_length() - 1} words of the {'dual ' * dual}code"

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        by_sign, totals = defaultdict[int, list[int]](list), Counter[int]()
        for word in gray_order(self._offset, self._outer, start, stop):
            by_sign[1 - 2 * parity(word & self._signs)].append(word)
        for sign, starts in by_sign.items():
            for key, total in budget.watch(self._counts(*self._arguments(starts, cores, budget))):
                totals[key] += sign * total
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        task, every = self._task, Counter(totals)
        if self._mirrored:
            sign, top = 1 - 2 * parity(self._signs), self._enumerator.keys - 1
            every.update({top - key: sign * total for key, total in totals.items()})
        found = self._enumerator.by_degree(every, budget)
        return task.sums(found, 1 << len(task.code.checks) * self._dual)

    def _counts(self, cosets: Any, machine: Any) -> Iterator[tuple[int, int]]:
        strides = self._enumerator.strides
        if self._enumerator.keys <= _SPECTRUM_KEYS:
            counts = native.spectrum(cosets, array("i", strides), machine)
            return ((key, count) for key, count in enumerate(counts) if count)
        key = flat(terms_of(dict(enumerate(strides)), {p: p for p in range(len(strides))}))
        found = native.visit(cosets, [], Request(self._limbs, [key]), machine)
        return ((array("Q", key)[0], array("Q", count)[0]) for key, count in found)


class Models(Visiting, _Cosets):
    """Visits the words of the code that satisfy the sides, of which the rarest is checked first."""

    def __init__(
        self, task: WeightedCode, algebra: Algebra[Any], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(algebra, size, budget)
        code, self._offset, self.doublings = task.code, task.code.offset, task.doublings
        self.lay_out([place.literal for place in task.places])
        place_of = {x: p for p, x in enumerate(self.columns)}
        self._checks, steps, alive = list[tuple[bytes, bytes]](), 1.0, 1.0
        for side in budget.watch(sorted(budget.watch(task.sides), key=_chance)):
            terms = terms_of(side.weights, place_of)
            bounds = [bound for low, high in side.weight_ranges for bound in (low, high + 1)]
            self._checks.append((flat(terms), packed(bounds)))
            steps += min(32 * alive, 1) * (1 + len(terms) + len(bounds) / 2)  # 32 go together.
            alive *= _chance(side)
        summed = len(self._request.loss or b"".join(self._request.sums)) / 32 + self._request.limbs
        per_word = _SLOWNESS[native.vector_units()[self.unit]] * tuning.code_term * steps
        per_word += alive * (tuning.visited_word + summed)
        words = self._deal(code.length, code.basis(budget), [], per_word, tuning)
        work, self.bytes = self.price(alive * words, self.pieces)
        self.work_per_piece = (words * per_word + work) / self.pieces
        self.reason = f"listing 2^{code.dimension} words of the code"

    def visit(
        self, start: int, stop: int, request: Request, cores: int, budget: Budget
    ) -> Findings:
        starts = gray_order(self._offset, self._outer, start, stop)
        cosets, machine = self._arguments(starts, cores, budget)
        return native.visit(cosets, self._checks, request, machine)


def _chance(side: Sum) -> float:
    """Roughly the share of all assignments that satisfy it, by the normal distribution."""
    total = side.span
    spread = math.hypot(*(c / total for c in side.terms.values())) * math.sqrt(2)

    def below(bound: int) -> float:
        if not 0 < bound <= total:
            return bound > 0
        return (1 + math.erf((2 * bound - 1 - total) / total / spread)) / 2

    return sum(below(high + 1) - below(low) for low, high in side.weight_ranges)
