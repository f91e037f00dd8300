"""Several tight inequalities, which leave fewer assignments than two halves would have pairs.

The heaviest variables are set first, since they end the most branches. See native/halves/slack.hpp.
"""

import math
from collections.abc import Iterable, Sequence

from fptkc._native import halves as native
from fptkc.algebra.base import Algebra
from fptkc.budget import Budget
from fptkc.engines.halves.base import Way
from fptkc.engines.halves.estimates import axes_of
from fptkc.engines.slacks import Fields, as_words
from fptkc.engines.visiting import Findings, Request, Visiting
from fptkc.structure.sums import Sum
from fptkc.tuning import Tuning

_MOST_PIECES, _STATES_PER_PIECE, _LARGEST_FRONTIER = 1 << 14, 256, 1 << 15
# A small sample misses the few light states below which most others lie.
_FIRST_SAMPLE, _SECOND_SAMPLE, _WORTH_A_SECOND = 512, 1 << 13, (1e7, 1e12)
_PER_STATE, _PER_WORD = 5, 0.6


class Slacks(Visiting, Way):
    """The pieces share out the states of one depth, and write about `traffic` bytes in all.

    All models must be worth the same. If more than sums are read, the last two words of a state
    have the values that led to it.
    """

    def __init__(
        self, rows: list[Sum], algebra: Algebra[object], size: int, tuning: Tuning, budget: Budget
    ) -> None:
        super().__init__(algebra, size, budget)
        has_values = algebra.reads != "sums"
        if any(len(row.ranges) != 1 or row.span >> 63 for row in rows):
            return
        axes = axes_of(rows, size)
        # Each variable takes nothing from a slack at its lighter value.
        slacks = [bound - sum(min(c, 0) for c in coefficients) for coefficients, bound in axes]
        if min(slacks, default=-1) < 0:
            return
        columns = list(zip(*(coefficients for coefficients, _ in axes), strict=True))
        loads = [sum(abs(c) / (s + 1) for c, s in zip(x, slacks, strict=True)) for x in columns]
        self.lay_out(sorted(range(1, size + 1), key=lambda v: -loads[v - 1]))
        # Every slack is below the total of its axis, which so decides the field's width.
        widths = [sum(map(abs, coefficients)).bit_length() + 1 for coefficients, _ in axes]
        fields = Fields()
        for index, width in enumerate(widths):
            fields.open(index, width)
        self._words = words = 8 * math.ceil((fields.bits + 128 * has_values) / 512)

        def packed(values: Iterable[int]) -> int:
            return fields.packed(enumerate(values))

        guards, later = packed(1 << width - 1 for width in widths), 0
        numbers: list[int] = []
        for depth, v in budget.watch(reversed([*enumerate(self.columns)])):
            column = columns[v - 1]
            true, false = packed(max(c, 0) for c in column), packed(max(-c, 0) for c in column)
            # Words are subtracted one by one, so this sets a bit.
            value = -(1 << depth % 64) % (1 << 64) << 64 * (words - 2 + depth // 64)
            numbers += later, true + value * has_values, false
            later += true + false
        numbers += guards + packed(slacks), guards
        self._packed = as_words(reversed(numbers), words)
        given = self._packed, words, self.vector_unit
        states = native.sampled_states(given, _FIRST_SAMPLE, budget)
        if _WORTH_A_SECOND[0] < states < _WORTH_A_SECOND[1]:
            states = native.sampled_states(given, _SECOND_SAMPLE, budget)
        work = states * (_PER_STATE + _PER_WORD * words)
        self.pieces = min(math.ceil(work / tuning.halves_piece), _MOST_PIECES)
        self._frontier = min(_STATES_PER_PIECE * self.pieces, _LARGEST_FRONTIER)
        self.work_per_piece, self.traffic = work / self.pieces, 8 * words * states
        self.bytes = 8 * words * (4 * self._frontier + 192 * (size + 1) * budget.jobs)

    def visit(
        self, start: int, stop: int, request: Request, cores: int, budget: Budget
    ) -> Findings:
        given, share = (self._packed, self._words, self.vector_unit), (start, stop, self.pieces)
        return native.free_states(given, self._frontier, *share, request, cores, budget)

    def decoded(self, key: bytes) -> tuple[Sequence[int], int]:
        return [0], key[0]
