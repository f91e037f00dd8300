"""The kinds of value that the kernels add and multiply, each with its way there and back.

A `kind` names a type of native/numbers/semirings.hpp, or one of the tables' own.
"""

import math
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Self, TypeAlias

from fptkc.arithmetic.wire import Number, Weights, from_words, ratio, to_words, whole_weights
from fptkc.budget import Budget
from fptkc.record import EMPTY

Sums: TypeAlias = dict[int, Number]
"""For each degree, the total weight of the models that have it. Zeros may be left out."""

_LABEL = struct.Struct("<iI")


class Semiring:
    """A kind of value, and the `weights` of literals in its words. The others weigh one.

    `size` bounds what a kernel must hold: bits, coefficients, or for gates the last variable.
    """

    one = to_words(1)

    def __init__(self, kind: str, weights: Mapping[int, int] = EMPTY, size: int = 0) -> None:
        self.kind, self.size = kind, size
        self.weights = {literal: to_words(weight) for literal, weight in weights.items()}

    def assuming(self, literals: Iterable[int]) -> Self:
        """Give their opposites no words, which are zero in every kind. Only for circuits."""
        self.weights.update({-literal: b"" for literal in literals})
        return self

    def value(self, words: bytes) -> Number:
        """What a kernel's result means."""
        return from_words(words)

    def sums(self, words: bytes) -> Sums:
        """The same, by degree."""
        return {0: self.value(words)}

    def derivative(self, words: bytes, literal: int) -> Number:
        """What a kernel's derivative by that literal's weight means."""
        return self.value(words)

    def refined(self, words: bytes, budget: Budget) -> "Semiring | None":
        """The semiring in which to sum again, if this result is not precise enough."""
        return None


class Integers(Semiring):
    """Exact sums, under weights that are scaled to be `whole`. `quotient` takes the scale out.

    No model's product has more than `size` bits.
    """

    def __init__(
        self,
        weights: Weights,
        budget: Budget,
        quotient: Callable[[int, int], Number] = ratio,
    ) -> None:
        whole, self.scale = whole_weights(weights, budget)
        bits = sum(max(abs(w), abs(whole[-x])).bit_length() for x, w in whole.items() if x > 0)
        super().__init__("integers", whole, bits)
        self.whole, self._given, self._quotient = whole, weights, quotient

    def unscaled(self, total: int, multiple: int = 1) -> Number:
        """The sum under the given weights, from a multiple of that under the whole ones."""
        total, rest = divmod(total, multiple)
        assert not rest, "a Fourier transform did not come back to an integer"
        return self._quotient(total, self.scale)

    def value(self, words: bytes) -> Number:
        return self.unscaled(from_words(words))

    def derivative(self, words: bytes, literal: int) -> Number:
        """The variable's own weights are not in its derivatives, so neither is their scale."""
        total, given = from_words(words), self._given
        if literal in given:
            total *= math.lcm(given[literal].denominator, given[-literal].denominator)
        return self.unscaled(total)


class Floats(Semiring):
    """Rounded sums, as Decimals. No weight may be negative, so nothing cancels."""

    def __init__(self, weights: Weights, budget: Budget) -> None:
        from fptkc.arithmetic import reals

        super().__init__("floats")
        self.weights = {x: reals.to_words(weight) for x, weight in budget.watch(weights.items())}
        self.one, self._from_words = reals.to_words(1), reals.from_words

    def value(self, words: bytes) -> Number:
        return self._from_words(words or bytes(16))


class ByDegree(Semiring):
    """Polynomials with such coefficients, cut off above a `highest` degree that is below 2^62."""

    def __init__(
        self, coefficients: Integers, degrees: Mapping[int, int], highest: int, budget: Budget
    ) -> None:
        super().__init__("polynomials")
        self._coefficients, whole = coefficients, coefficients.whole
        for x in budget.watch({*whole, *degrees, *(-x for x in degrees)}):
            degree, words = degrees.get(x, 0), to_words(whole.get(x, 1))
            term = to_words(degree) + to_words(len(words) // 8) + words
            self.weights[x] = to_words(highest) + term * (degree <= highest and any(words))

    def sums(self, words: bytes) -> Sums:
        sums, start = {}, 8
        while start < len(words):
            degree, length = (from_words(words[at : at + 8]) for at in (start, start + 8))
            start += 16 + 8 * length
            sums[degree] = self._coefficients.value(words[start - 8 * length : start])
        return sums


def labelled(literal: int, words: bytes) -> bytes:
    """A number within a value of native/numbers/witnessed.hpp."""
    return _LABEL.pack(literal, len(words) // 8) + words


def each_labelled(words: bytes) -> Iterator[tuple[int, bytes]]:
    """The literals and the numbers of such a value."""
    end = 0
    while end < len(words):
        literal, length = _LABEL.unpack_from(words, end)
        end += 8 + 8 * length
        yield literal, words[end - 8 * length : end]


class Costs(Semiring):
    """The least sum of costs, and how many models reach it."""

    def __init__(self, costs: Mapping[int, int]) -> None:
        both = {x: costs.get(x, 0) for literal in costs for x in (literal, -literal)}
        super().__init__("costs", both, sum(costs.values()).bit_length())

    def value(self, words: bytes) -> tuple[int, int]:
        head = 8 * (self.size // 64 + 1)
        return from_words(words[:head]), from_words(words[head:])
