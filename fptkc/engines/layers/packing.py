"""Steps as the kernel takes them. Each open sum has a field of bits in a state of a few words.

A field of several bits has a guard bit above it, which shows a borrow or a carry. If there are
degrees or negative weights, a last word has the degree, and the sign in its top bit.
"""

from array import array
from functools import reduce
from operator import and_

from fptkc.budget import Budget
from fptkc.engines.layers.steps import Option, Step
from fptkc.engines.slacks import Fields, as_words
from fptkc.record import Record

SIGN = 1 << 63


class Packed(Record):
    """A step as masks on a state. `needs`, `takes` and `weights` have an entry for each option.

    An option fits if the state has the bits that it `needs`, if what it `takes` clears none of the
    `guards` and leaves the `floors`, and if adding the `offsets` then sets none of the `overflows`.
    All options but the first `ungated` need the `gate`. A clamp is a word, a mask and a most. A
    pair is the places of two fields and a mask; the pairs of each swap stop at one of the `ends`.
    """

    opens: "array[int]"
    floors: "array[int]"
    guards: "array[int]"
    offsets: "array[int]"
    overflows: "array[int]"
    keeps: "array[int]"
    gate: "array[int]"
    needs: "array[int]"
    takes: "array[int]"
    weights: "array[int]"
    clamps: "array[int]"
    pairs: "array[int]"
    ends: "array[int]"
    ungated: int
    options: list[Option]


def label_of(state: bytes) -> int:
    """The degree and the sign of a state after the last step, in which all fields are 0."""
    return int.from_bytes(state[-8:], "little")


class Layout:
    """The place and the mask of each sum's field. A closed sum's field is used again."""

    def __init__(self, steps: list[Step], budget: Budget) -> None:
        bits = {i: slack.bit_length() or 1 for step in steps for i, slack in step.opens.items()}
        pairs = {pair for step in steps for swap in step.swaps for pair in swap}
        while unequal := [(a, b) for a, b in budget.watch(pairs) if bits[a] != bits[b]]:
            for a, b in unequal:
                bits[a] = bits[b] = max(bits[a], bits[b])
        self.masks = {i: (1 << n) - 1 for i, n in bits.items()}
        self._fields = fields = Fields()
        for step in budget.watch(steps):
            for i in step.opens:
                fields.open(i, bits[i] + (bits[i] > 1))
            for i in step.closes:
                fields.close(i, bits[i] + (bits[i] > 1))
        self.labelled = any(x.degree or x.weight < 0 for step in steps for x in step.options)
        self.words = max(-(-fields.bits // 64) + self.labelled, 1)

    def state(self, slacks: dict[int, int]) -> bytes:
        """The state in which these sums are open."""
        return self._fields.packed(slacks.items()).to_bytes(8 * self.words, "little")

    def packed(self, step: Step) -> Packed:
        """The step for the kernel."""
        masks, places, words = self.masks, self._fields.places, self.words
        fields = self._fields.packed
        options = [x for x in step.options if all(n <= masks[i] for i, n in x.takes.items())]
        needs = [fields(pair for pair in x.takes.items() if masks[pair[0]] == 1) for x in options]
        ungated = min(len(options), 1)
        guards = fields((i, masks[i] + 1) for i in (*step.limits, *step.clamps) if masks[i] > 1)
        limits = {i: most for i, most in step.limits.items() if most < masks[i]}
        clamps, pairs, ends = array("Q"), array("Q"), array("Q")
        for i, most in step.clamps.items():
            if 0 < most < masks[i]:
                word, shift = divmod(places[i], 64)
                clamps.extend((word, masks[i] << shift, most << shift))
        for swap in step.swaps:
            pairs.extend(n for a, b in swap for n in (places[a], places[b], masks[a]))
            ends.append(len(pairs))
        cleared = {*step.closes, *(i for i, most in step.clamps.items() if not most)}
        labels = [-(x.degree + SIGN * (x.weight < 0)) % (2 * SIGN) for x in options]
        takes = [
            fields(x.takes.items()) + (label << 64 * (words - 1))
            for x, label in zip(options, labels, strict=True)
        ]
        weights = [abs(x.weight) for x in options]
        states = (
            fields(step.opens.items()),
            fields(pair for pair in step.floors.items() if pair[0] in step.limits | step.clamps),
            guards,
            fields((i, masks[i] - most) for i, most in limits.items() if masks[i] > 1),
            fields((i, masks[i] + (masks[i] > 1)) for i in limits),
            (1 << 64 * words) - 1 - guards - fields((i, masks[i]) for i in cleared),
            reduce(and_, needs[ungated:] or [0]),
        )
        length = max(weights, default=0).bit_length() // 64 + 1
        each = as_words(needs, words), as_words(takes, words), as_words(weights, length)
        arrays = *(as_words([state], words) for state in states), *each, clamps, pairs, ends
        return Packed(*arrays, ungated, options)  # type: ignore[call-arg, arg-type]
