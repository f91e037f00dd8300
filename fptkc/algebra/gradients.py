"""The total weight together with its derivative by the weight of each literal.

A literal's weight times its derivative is the weight of the models that have it, so this also
gives all marginals.
"""

from collections.abc import Collection, Sequence
from itertools import accumulate
from operator import mul
from typing import TYPE_CHECKING

from fptkc.algebra.base import Algebra, Derivatives, Loose, renumbered_set
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.semirings import Integers, Semiring, each_labelled, labelled
from fptkc.arithmetic.wire import from_words, ratio, to_words
from fptkc.budget import Budget

if TYPE_CHECKING:
    from fptkc.simplify.result import Step


class Gradients(Algebra[Derivatives]):
    """The derivatives of a sum of `numbers`, for the `wanted` variables. Weights are on those."""

    numbers: Exact
    reads, restores_halves = "gradient", True
    price = 3  # for the reverse pass, with the tables that it makes again

    def __init__(self, numbers: Exact, wanted: Collection[int]) -> None:
        self.numbers, self.weights, self._wanted = numbers, numbers.weights, wanted
        self.rounds = numbers.rounds

    def marked(self) -> Collection[int]:
        return self._wanted

    def restored(self, value: Derivatives, steps: "Sequence[Step]", budget: Budget) -> Derivatives:
        """A wanted variable is removed only if flipping it keeps the weight of the models."""
        removed = (step[0] for step in steps if isinstance(step, tuple) and step[0] in self._wanted)
        with self.numbers.arithmetic():
            total = self.numbers.number(value.total)
            is_whole = isinstance(total, int)
            half = (ratio(total, 2) if total % 2 else total // 2) if is_whole else total / 2
        return Derivatives(total, value.by_literal | {x: half for v in removed for x in (v, -v)})

    def integers(self, budget: Budget) -> Integers:
        return self.numbers.integers(budget)

    def witnessed(self, budget: Budget) -> Semiring:
        return _WithDerivatives(self.semiring(budget), self._wanted, budget)

    def on(self, variables: Sequence[int]) -> "Gradients":
        return Gradients(self.numbers.on(variables), renumbered_set(self._wanted, variables))

    def zero(self) -> Derivatives:
        return Derivatives(0, {x: 0 for v in self._wanted for x in (v, -v)})

    def is_zero(self, value: Derivatives) -> bool:
        return not value.total and not any(value.by_literal.values())

    def multiply(self, parts: Sequence[Derivatives], loose: Loose, budget: Budget) -> Derivatives:
        """Each factor's derivatives, times the product of the other factors."""
        weight, free = self.weights.get, loose.free_among(self._wanted)
        factors = [
            Derivatives(
                part.total,
                {own[x - 1] if x > 0 else -own[-x - 1]: d for x, d in part.by_literal.items()},
            )
            for part, own in zip(parts, loose.parts, strict=True)
        ]
        fixed = (x for x in loose.fixed if abs(x) in self._wanted)
        factors += (Derivatives(weight(x, 1), {x: 1, -x: 0}) for x in fixed)
        weighed = [v for v in free if v in self.weights]
        factors += (Derivatives(weight(v, 1) + weight(-v, 1), {v: 1, -v: 1}) for v in weighed)
        alike = free.difference(weighed)
        half = (1 << len(alike)) >> 1
        factors.append(Derivatives(1 << len(alike), {x: half for v in alike for x in (v, -v)}))
        factors += (
            Derivatives(n, {}) for n in (*self.numbers.factors, 1 << loose.free - len(free))
        )
        with self.numbers.arithmetic():
            number = self.numbers.number
            totals = [number(factor.total) for factor in factors]
            before = list(accumulate(budget.watch(totals), mul, initial=1))
            by_literal, after = {}, 1
            for index in budget.watch(reversed(range(len(factors)))):
                others, own = before[index] * after, factors[index].by_literal
                by_literal.update({x: number(d) * others for x, d in budget.watch(own.items())})
                after *= totals[index]
        return Derivatives(before[-1], by_literal)

    def add(self, values: Sequence[Derivatives]) -> Derivatives:
        add, literals = self.numbers.add, self.zero().by_literal
        by_literal = {x: add([value.by_literal[x] for value in values]) for x in literals}
        return Derivatives(add([value.total for value in values]), by_literal)


class _WithDerivatives(Semiring):
    """Each sum carries its derivatives. Those that an exact difference gives are left out."""

    def __init__(self, scalars: Semiring, wanted: Collection[int], budget: Budget) -> None:
        super().__init__(f"{scalars.kind} with derivatives", size=scalars.size)
        self._scalars, self._wanted, self._budget = scalars, wanted, budget
        self._whole = whole = scalars.whole if isinstance(scalars, Integers) else None
        for x in (x for v in budget.watch(wanted) for x in (v, -v)):
            is_left_out = x < 0 and whole is not None and whole.get(x, 1)
            self.weights[x] = labelled(0, scalars.weights.get(x, scalars.one))
            self.weights[x] += b"" if is_left_out else labelled(x, scalars.one)

    def value(self, words: bytes) -> Derivatives:
        found, whole = dict(self._budget.watch(each_labelled(words))), self._whole
        total = found.pop(0, b"")
        for v in self._budget.watch(self._wanted):
            if whole is not None and (weight := whole.get(-v, 1)):
                rest = from_words(total) - whole.get(v, 1) * from_words(found.get(v, b""))
                found[-v] = to_words(rest // weight)
        return Derivatives.read(self._scalars, total, found, self._wanted, self._budget)
