"""Shares the time between counting, relaxing and sampling, in rounds that grow fourfold."""

import decimal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from random import Random
from time import monotonic

from fptkc.algebra.numbers import Rounded, total_weight
from fptkc.arithmetic.bounds import Bounds
from fptkc.arithmetic.inexact import Inexact
from fptkc.arithmetic.reals import context, rounded, text
from fptkc.arithmetic.wire import Number, Weights
from fptkc.budget import Allotment, Budget
from fptkc.errors import InputError, LimitError, TimeLimitError
from fptkc.estimates.component import Component
from fptkc.estimates.job import Sampling
from fptkc.estimates.result import Estimate
from fptkc.estimates.sampled import Sampled
from fptkc.estimates.spells import sample
from fptkc.questions.subject import OfTheory
from fptkc.solve import bounds
from fptkc.solve.asking import without_tables
from fptkc.solve.parts import questions_of, take_apart

_LAST_SHARE = 0.03  # of the time is left for the last spells to end, and for the answer
_LONGEST_FIRST_ROUND = 3


class Rounds:
    """Estimates a subject's count, or with `weights`, even empty ones, its weighted count."""

    def __init__(self, subject: OfTheory, weights: "Weights | None", confidence: float) -> None:
        if not (hasattr(confidence, "__float__") and 0 < confidence < 1):
            raise InputError(f"the confidence must lie between 0 and 1, not {confidence!r}")
        self._subject, self._weights, self._confidence = subject, weights, float(confidence)
        self._whole, self._shown = subject.budget, "estimating"
        self._budget = Allotment(self._whole, listener=self._show)
        theory = subject.theory.replace(show=subject.question.show)
        self._proven = bounds.by_declarations(theory, weights)
        self._outside = Bounds.of(1)
        self._parts: list[Sampled] = []  # of the count, beside `_outside`
        self._sampled: list[Sampled] = []  # They share the risk.
        self._total: Number | None = None
        self._random, self._due = Random(hex(subject.question.method.seed)), 0.0

    def run(self) -> None:
        """Go on until the count is known, or the time is up."""
        seconds = (1 - _LAST_SHARE) * self._whole.seconds_left()
        end, length = monotonic() + seconds, min(seconds, 1e9) / 5
        while length > _LONGEST_FIRST_ROUND:
            length /= 4
        with suppress(TimeLimitError):
            while self._total is None and (left := end - monotonic()) > 0.01:
                self._round(min(length, left) if 2 * length < left else left)
                length *= 4
            self._make_exact()

    def result(self) -> Estimate:
        """What is known now."""
        if self._total is not None and not isinstance(self._total, Decimal):
            return _exactly(self._total, self._confidence)
        guess, interval, proven = None, self._proven, self._proven
        if self._total is not None:
            guess, interval, proven = self._total, Bounds.of(self._total), Bounds.of(self._total)
        elif self._parts:
            risk = (1 - self._confidence) / max(len(self._sampled), 1)
            guesses, intervals = zip(*(each.estimate(risk) for each in self._parts), strict=True)
            parts = [each.bounds for each in self._parts]
            proven = proven.within(bounds.product([self._outside, *parts]))
            interval = proven.within(bounds.product([self._outside, *intervals]))
            if None not in guesses:
                guess = reduce(context().multiply, guesses, self._outside.at_least)
        if self._weights is None:
            interval, proven = interval.whole(), proven.whole()
        proven = proven.shortened(15)
        low, high = (interval if interval.at_least <= interval.at_most else proven).shortened(15)
        if guess is not None:
            guess = min(max(context(4 if self._total is None else 15).plus(guess), low), high)
        return Estimate(guess, low, high, *proven, self._confidence)

    def _round(self, seconds: float) -> None:
        """Counting gets a quarter of it, or all if nothing can be sampled."""
        end, is_first = monotonic() + seconds, not self._parts
        counting = seconds / (4 if is_first or self._sampled else 1)
        if not self._components():
            with self._for(counting):
                self._count_whole()
                return
        if is_first:
            self._take_apart()
        if not is_first or len(self._components()) > 1:
            self._each(counting, Component.count)
        if self._has_ended():
            return
        self._each(seconds / 12, Component.relax)
        unsigned = [x for x in self._parts if x.total is None and not x.is_signed]
        self._sampled = self._sampled or unsigned
        horizon = min(self._whole.timeout, 5 * (end - self._whole.started)) / max(len(unsigned), 1)
        for index, each in enumerate(unsigned):
            until = monotonic() + (end - monotonic()) / (len(unsigned) - index)
            sample(each, until, horizon, self._subject.question.method, self._random, self._budget)

    def _count_whole(self) -> None:
        try:
            self._total = self._subject.total(self._weights or {}, self._weights is None)
        except LimitError as error:
            self._proven = self._proven.within(error._partial or self._proven)
            raise

    def _take_apart(self) -> None:
        """Mini-buckets need the factors as tables, so a theory with factors stays whole."""
        theory, question = self._subject.theory, self._subject.question
        weights, exact = self._weights or {}, self._weights is None
        helpers = range(theory.visible + 1, theory.formula.variables + 1)
        if not exact and theory.has_tables and question.show is None:
            question = question.replace(algebra=Rounded(weights))
            self._parts = [Sampled(Sampling(theory, question, frozenset()), self._proven)]
            return
        if not exact:
            theory, question = without_tables(theory, question, self._budget)
            weights = {**weights, **theory.factor_weights}
        algebra = total_weight(weights, theory.multiplier, question.show, exact, self._budget)
        formula, question, kept = theory.formula, question.replace(algebra=algebra), algebra.weights
        if (parts := take_apart(formula, question, self._budget)) is None:
            self._total = 0
            return
        self._multiplied = partial(algebra.multiply, loose=parts.loose, budget=self._budget)
        components: list[Sampled] = []
        for part, asked in self._budget.watch(questions_of(parts, formula, question)):
            own = (i for i, v in enumerate(part.variables, 1) if v in helpers and v not in kept)
            components.append(Component(part, asked, frozenset(own)))
        self._parts, self._outside = components, bounds.outside(parts, algebra)

    def _components(self) -> list[Component]:
        """Those that are still to be counted."""
        return [x for x in self._parts if isinstance(x, Component) and x.total is None]

    def _has_ended(self) -> bool:
        """Take the total, if the components have given it."""
        totals = [each.total for each in self._parts if each.total is not None]
        if not all(totals):
            self._total = 0
        elif self._total is None and len(totals) == len(self._parts):
            self._total = self._multiplied(totals)
        return self._total is not None

    def _each(self, seconds: float, act: Callable[[Component, Budget], None]) -> None:
        """The small ones come first, and none may take over half of the time that others await."""
        end, components = monotonic() + seconds, self._components()
        for component in components:
            if (left := end - monotonic()) > 0:
                with self._for(left / (1 if component is components[-1] else 2)) as share:
                    act(component, share)

    def _make_exact(self) -> None:
        """A rounded count is no exact one, so fractions get a few times as long as it took."""
        weights = self._weights or {}
        if isinstance(self._total, Decimal) and Inexact not in set(map(type, weights.values())):
            with self._for(max(4 * (monotonic() - self._whole.started), 1)):
                self._total = self._subject.total(weights, True)

    @contextmanager
    def _for(self, seconds: float) -> Iterator[Budget]:
        """A share of the time, to which the subject keeps too. Its end stops only the block."""
        self._subject.budget = self._budget.within(seconds, "its share of the time has passed")
        with suppress(LimitError, MemoryError):
            yield self._subject.budget
        self._whole.check()

    def _show(self, stage: str, fraction: float | None) -> None:
        if (now := monotonic()) > self._due and self._sampled:
            found = self.result()
            low, high = map(text, Bounds(found.low, found.high).shortened())
            guess = "?" if found.value is None else text(found.value)
            self._shown = f"estimate {guess}, from {low} to {high}"
            self._due = now + max(0.5, 50 * (monotonic() - now))
        self._whole.report(self._shown)


def _exactly(total: int | Fraction, confidence: float) -> Estimate:
    from gmpy2 import mpz  # Decimal's own conversion is quadratic.

    above, below = (Decimal(str(mpz(x))) for x in (total.numerator, total.denominator))
    wide = context(above.adjusted() + 4 * below.adjusted() + 5)
    value = wide.divide(above, below)
    if wide.flags[decimal.Inexact]:
        ends = Bounds.of(total)
        return Estimate(rounded(total), *ends, *ends, confidence, True)
    return Estimate(value, value, value, value, value, confidence, True)
