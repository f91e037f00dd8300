"""Weighted questions about values and factors: for dense tables, or else for the engines.

The engines see factors as weights of further variables. Where tables have many zeros they may be
far faster than dense tables, so before a long run they get a share of its forecast.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from copy import copy
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

from fptkc.algebra.base import Algebra, Derivatives
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.arithmetic.wire import Number, Weights
from fptkc.budget import Budget
from fptkc.engines.tables import contraction
from fptkc.engines.tables.dense_way import Dense
from fptkc.engines.tables.network import weights_of
from fptkc.errors import InputError, LimitError
from fptkc.modelling.domains import Code
from fptkc.questions.subject import NO_MODEL, OfTheory
from fptkc.solve import asking
from fptkc.solve.answers import Answer
from fptkc.solve.report import log

Value = TypeVar("Value")


class Factored(OfTheory):
    """The solutions of a theory with integers, choices or factors, under its factors."""

    _by_value: Sequence[Sequence[Number]] = ()  # for `tables`, after dense tables gave derivatives

    def value(self, algebra: Algebra[Any]) -> Any:
        assert not self.theory.has_tables, "only `expanded` has the factors among its weights"
        return super().value(algebra)

    def expanded(self, weights: Weights, budget: Budget | None = None) -> tuple[OfTheory, Weights]:
        resolver = copy(self.resolver)
        resolver.budget = budget = budget or self.budget
        theory, question = asking.without_tables(self.theory, self.question, budget)
        if theory is not self.theory:
            resolver.theory, resolver.show, resolver.is_weighted = theory, question.show, True
        return OfTheory(resolver, theory, question), {**weights, **theory.factor_weights}

    def answer(self, weights: Weights, exact: bool) -> Answer:
        """The weighted count, and how it was found."""

        def plainly(plain: OfTheory, weights: Weights) -> Answer:
            return plain._answer(plain._numbers(weights, exact))

        def densely(dense: Dense) -> Answer:
            return Answer(dense.sums()[0][0], "dp", dense.chosen.plan.width, dense.chosen.bytes)

        return self._either(densely, plainly, weights, "sums", exact)

    def total(self, weights: Weights, exact: bool = True) -> Number:
        return self.answer(weights, exact).value

    def marginals(self, weights: Weights, exact: bool) -> tuple[list[Number], Number]:
        def densely(dense: Dense) -> tuple[list[Number], Number]:
            [total], *rows = dense.sums()
            numbers = Rounded() if (is_rounded := isinstance(total, Decimal)) else Exact()
            with numbers.arithmetic():
                for row, code in zip(rows, dense.network.codes, strict=False):
                    if own := weights_of(code, weights):
                        row[:] = [x * numbers.number(w) for x, w in zip(row, own, strict=True)]
                    if is_rounded and total:  # No rounding may leave a probability above 1.
                        row[:] = map((total / sum(row)).__mul__, row)
            self._by_value = rows[: len(self.theory.coding.codes)]
            return [true for _, true in rows[len(self._by_value) :]], total

        return self._either(
            densely, lambda plain, w: plain.marginals(w, exact), weights, "gradient", exact
        )

    def gradient(self, weights: Weights, exact: bool) -> Derivatives:
        return self._either(
            self._gradient, lambda plain, w: plain.gradient(w, exact), weights, "gradient", exact
        )

    def tables(
        self, numbers: Iterable[Number], weights: Weights, exact: bool
    ) -> dict[str, dict[Any, Number]]:
        if not self._by_value:
            return super().tables(numbers, weights, exact)
        domains = zip(self.theory.coding.rules.domains.items(), self._by_value, strict=True)
        return {name: dict(zip(d.values, row, strict=True)) for (name, d), row in domains}

    def heaviest(self, weights: Weights) -> bytes | None:
        def densely(dense: Dense) -> bytes | None:
            values = dense.heaviest()
            return None if values is None else dense.network.model(values)

        return self._either(densely, OfTheory.heaviest, self._probabilities(weights), "heaviest")

    def likeliest(self, codes: Sequence[Code], weights: Weights) -> Sequence[int] | None:
        def densely(dense: Dense) -> Sequence[int] | None:
            network, values = dense.network, dense.heaviest()
            variables = map(network.owners.__getitem__, bits)
            return None if values is None else [network.kept[v][values[v]] for v in variables]

        bits, weights = [code.bits[0] for code in codes], self._probabilities(weights)
        return self._either(
            densely, lambda plain, w: plain.likeliest(codes, w), weights, "heaviest", over=bits
        )

    def _draw(self, n: int, seed: int | None, weights: Weights) -> Iterator[bytes]:
        from random import Random

        # The engines get no share, since the samples of a seed must not depend on the clock.
        dense = Dense(self.theory, self.question, self.budget)
        if not (n and dense.plan(weights, "models", True)):
            plain, weights = self.expanded(weights)
            return plain._draw(n, seed, weights)
        random = Random(None if seed is None else hex(seed))
        if not (drawn := contraction.draws(dense.chosen.plan, dense.network, random, self.budget)):
            raise InputError(NO_MODEL)
        return islice(drawn, n)

    def _probabilities(self, weights: Weights) -> Weights:
        if any(factor.entries.is_signed for factor in self.theory.coding.rules.factors):
            raise InputError("a factor has a negative weight, which is no probability; mend it")
        return super()._probabilities(weights)

    def _gradient(self, dense: Dense) -> Derivatives:
        ([total], *rows), count = dense.sums(), len(self.theory.coding.codes)
        self._by_value, by_literal = rows[:count], {}
        for variable, row in enumerate(rows[count:], 1):
            by_literal[-variable], by_literal[variable] = row
        return Derivatives(total, by_literal)

    def _either(
        self,
        densely: Callable[[Dense], Value],
        plainly: Callable[[OfTheory, Weights], Value],
        weights: Weights,
        reading: str,
        exact: bool = False,
        over: Collection[int] | None = None,
    ) -> Value:
        budget, dense = self.budget, Dense(self.theory, self.question, self.budget)
        if not dense.plan(weights, reading, exact, over):
            return plainly(*self.expanded(weights))
        log(budget, str(dense))
        if seconds := dense.engines_share():
            share = budget.within(seconds, "the engines have had their share")
            try:
                return plainly(*self.expanded(weights, share))
            except LimitError as error:
                budget.check()
                log(budget, f"back to dense tables: {error}")
        return densely(dense)
