"""Each question as the value of an algebra, in signed numbers, whoever computes that value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from typing import TYPE_CHECKING, Any

from fptkc.algebra.base import Algebra, Best, Derivatives, Sums
from fptkc.algebra.numbers import Exact, Rounded, total_weight
from fptkc.algebra.polynomials import Polynomials, by_size
from fptkc.arithmetic.wire import Number, has_signs
from fptkc.arithmetic.wire import Weights as Weights
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.questions.costs import Cost, Digits
from fptkc.questions.resolver import Resolver
from fptkc.solve import asking
from fptkc.solve.answers import Answer

if TYPE_CHECKING:
    from fptkc.batches.program import Leaves, Program
    from fptkc.modelling.domains import Code

_BYTES_PER_VARIABLE = 300  # for its entries on the way, and in the answer
_BYTES_PER_DRAW = 1 << 24  # Samples come in batches, whose size must depend on no option.
_SAMPLES_PER_DRAW = 1 << 16
NO_MODEL = "there is no model of positive weight to draw; loosen the assumptions"


class Subject(ABC):
    """The solutions that a question is about: those that meet what the resolver has collected.

    A model has a byte for each of the `variables`, helpers included.
    """

    mentioned = math.inf  # At most so many variables are in some constraint.

    def __init__(self, resolver: Resolver, variables: int, multiplier: int) -> None:
        self.resolver, self.budget = resolver, resolver.budget
        self.variables, self.multiplier = variables, multiplier

    @abstractmethod
    def value(self, algebra: Algebra[Any]) -> Any:
        """The algebra's sum over the solutions."""

    def expanded(self, weights: Weights) -> "tuple[Subject, Weights]":
        """A subject and weights for `value`, with any factors as weights of further variables."""
        return self, weights

    def program(self, leaves: "Leaves") -> "Program":
        """The weighted count as a program for many inputs."""
        raise InputError("only a system or a circuit can be prepared")

    def total(self, weights: Weights, exact: bool = True) -> Number:
        """The weighted count."""
        return self.value(self._numbers(weights, exact))

    def bounded(self, weights: "Weights | None") -> AbstractContextManager[None]:
        """Gives a limit's error the bounds of the count, or with `weights` of the weighted one."""
        return nullcontext()

    def sizes(self, counted: Collection[int], weights: Weights, up_to: int | None) -> Sums:
        """The weighted count by the number of these literals that are true."""
        if (show := self.resolver.show) is not None and not show.issuperset(map(abs, counted)):
            raise InputError("sizes can be counted only over variables that are shown")
        plain, weights = self.expanded(weights)
        numbers = plain._numbers(weights, True)
        sums: Sums = plain.value(by_size(numbers, counted, plain.mentioned, up_to, self.budget))
        return sums

    def marginals(self, weights: Weights, exact: bool) -> tuple[list[Number], Number]:
        """For each shown variable the weight of the solutions that have it, and that of all."""
        numbers = self._numbers(weights, exact)
        found = self._derivatives(numbers)
        parts = [found.by_literal[v] for v in self.resolver.shown]
        if kept := numbers.weights:
            pairs = self.budget.watch(zip(self.resolver.shown, parts, strict=True))
            with numbers.arithmetic():
                number = numbers.number
                parts = [number(x) * number(kept[v]) if v in kept else x for v, x in pairs]
        return parts, found.total

    def tables(
        self, numbers: Iterable[Number], weights: Weights, exact: bool
    ) -> dict[str, dict[Any, Number]]:
        """For each shown integer and choice a number by value, given one for each shown variable.

        A value without a bit of its own gets the weight of the solutions that have it.
        """
        if not (valued := self.resolver.valued):
            return {}
        by_bit = dict(zip(self.resolver.shown, numbers, strict=True))
        return valued.tables(by_bit, lambda cost: self.distribution([cost], weights, exact))

    def gradient(self, weights: Weights, exact: bool) -> Derivatives:
        """The weighted count, and its derivative by the weight of each shown literal."""
        kind = Exact if exact else Rounded
        return self._derivatives(kind(self._of_shown(weights), [self.multiplier]))

    def models(self) -> Iterator[bytes]:
        """Each solution once, lazily."""
        from fptkc.algebra.models import ModelSets

        return iter(self.value(ModelSets(self.variables, self._wanted())) or ())

    def samples(self, n: int, seed: int | None, weights: Weights) -> Iterator[bytes]:
        """Independent solutions, each in proportion to its weight."""
        if not hasattr(n, "__index__") or not 0 <= n < 2**63:
            raise InputError(f"the number of samples must be a whole number from 0 up, not {n!r}")
        return self._draw(int(n), seed, self._probabilities(weights))

    def heaviest(self, weights: Weights) -> bytes | None:
        """A solution of the greatest weight."""
        from fptkc.algebra.optima import Heaviest

        best = self.value(Heaviest(self.variables, self._wanted(), self._probabilities(weights)))
        theory = self.resolver.theory
        has_factors = theory.factor_weights or (theory.coding and theory.coding.rules.factors)
        return best.model if best and (best.value or not has_factors) else None

    def likeliest(self, codes: "Sequence[Code]", weights: Weights) -> Sequence[int] | None:
        """A position for each code, such that the solutions with them weigh the most."""
        costs = [Cost({bit: factor for factor, bit in code.terms() if factor}) for code in codes]
        found = self.distribution(costs, self._probabilities(weights))
        return max(found, key=found.__getitem__, default=None)

    def optimum(self, cost: Cost, maximize: bool) -> Best | None:
        """The least or the greatest value of the cost, how many solutions have it, and one."""
        from fptkc.algebra.optima import Cheapest

        cost = cost.negated() if maximize else cost
        wanted = {*self._wanted(), *cost.terms}
        if not (best := self.value(Cheapest(self.variables, wanted, cost.degrees))):
            return None
        value = cost.lowest + cost.step * best.value
        return Best(-value if maximize else value, best.count * self.multiplier, best.model)

    def distribution(
        self, costs: Sequence[Cost], weights: Weights, exact: bool = True
    ) -> dict[tuple[int, ...], Any]:
        """The weighted count for each combination of the costs' values that has one, in order."""
        plain, weights = self.expanded(weights)
        digits, numbers = Digits(costs), plain._numbers(weights, exact)
        lowest, step = digits.whole.lowest, digits.whole.step
        algebra = Polynomials(digits.whole.degrees, numbers.weights, numbers.factors)
        sums: Sums = plain.value(algebra if exact else algebra.rounded())
        found = self.budget.watch(sorted(sums))
        return {digits.split(lowest + step * d): sums[d] for d in found if sums[d]}

    def _draw(self, n: int, seed: int | None, weights: Weights) -> Iterator[bytes]:
        from random import Random

        from fptkc.algebra.models import ModelSets

        if not n:
            return iter(())
        numbers = total_weight(weights, 1, None, True, self.budget)
        algebra = ModelSets(self.variables, self._wanted(), numbers.weights, n)
        if not (models := all(numbers.factors) and self.value(algebra)):
            raise InputError(NO_MODEL)
        random = Random(None if seed is None else hex(seed))
        batch = min(_BYTES_PER_DRAW // (self.variables + 1) + 1, _SAMPLES_PER_DRAW)
        sizes = (min(batch, n - done) for done in range(0, n, batch))
        return chain.from_iterable(models.draw(size, random) for size in sizes)

    def _numbers(self, weights: Weights, exact: bool) -> Exact:
        return total_weight(weights, self.multiplier, self.resolver.show, exact, self.budget)

    def _derivatives(self, numbers: Exact) -> Derivatives:
        from fptkc.algebra.gradients import Gradients

        found: Derivatives = self.value(Gradients(numbers, self._listed()))
        return found

    def _listed(self) -> "range | frozenset[int]":
        """The shown variables, if there is room to say something of each."""
        shown = self.resolver.shown
        self.budget.report("listing the variables")
        self.budget.afford(_BYTES_PER_VARIABLE * len(shown))
        if self.resolver.is_weighted and (further := self.resolver.theory.factor_weights):
            return frozenset([*shown, *map(abs, further)])
        return shown if isinstance(shown, range) else frozenset(shown)

    def _wanted(self) -> "range | frozenset[int]":
        """The variables of a model. Without a projection it has the helpers too."""
        listed = self._listed()
        return range(1, self.variables + 1) if self.resolver.show is None else listed

    def _of_shown(self, weights: Weights) -> Weights:
        show = self.resolver.show
        return weights if show is None else {x: w for x, w in weights.items() if abs(x) in show}

    def _probabilities(self, weights: Weights) -> Weights:
        if has_signs(weights := self._of_shown(weights)):
            raise InputError(
                "a negative weight is no probability; leave out the weights or mend it"
            )
        return weights


class OfTheory(Subject):
    """The solutions of constraints, from the engines. The theory holds the conditions already."""

    def __init__(self, resolver: Resolver, theory: Theory, question: Question) -> None:
        super().__init__(resolver, theory.formula.variables, theory.multiplier)
        self.theory, self.question, self.mentioned = theory, question, len(theory.formula.scopes)

    def value(self, algebra: Algebra[Any]) -> Any:
        return self._answer(algebra).value

    def _answer(self, algebra: Algebra[Any]) -> Answer:
        theory, method = self.theory, self.question.method
        if method.executor is not None and not algebra.sliceable:
            raise InputError("models are listed in this process; leave out the executor")
        if method.compiles and max(algebra.marked(), default=0) > theory.visible:
            theory = theory.replace(
                visible=self.variables
            )  # The circuit must keep a cost's helpers.
        return asking.count(theory, self.question.replace(algebra=algebra), self.budget)

    def bounded(self, weights: "Weights | None") -> AbstractContextManager[None]:
        return asking.bounded(self.theory.replace(show=self.question.show), weights)

    def program(self, leaves: "Leaves") -> "Program":
        from fptkc.batches.choosing import program_for

        # The coding holds the factors, which apply only with the weights.
        theory = self.theory if self.resolver.is_weighted else self.theory.replace(coding=None)
        return program_for(theory, self.question, leaves, self.budget)


def narrowed(theory: Theory, resolver: Resolver, *, has_decomposition: bool) -> Theory:
    """The theory with the constraints that the resolver has collected."""
    added = resolver.conditions()
    if not len(added):
        return theory
    if has_decomposition:
        raise InputError(
            "conditions change the graph that the decomposition is of; "
            "add them to the system, or leave out the decomposition"
        )
    helpers = added.variables - theory.formula.variables
    return theory.replace(formula=theory.formula.extended(added, helpers))
