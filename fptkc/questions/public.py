"""The methods that a `System` and a `Circuit` share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, Unpack, overload

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.modelling.answers import ByLiteral, ByVariable
from fptkc.modelling.arguments import flattened
from fptkc.questions import quotients
from fptkc.questions.options import Options, budget_of, listing_options
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject, Weights

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction


class Optimum(NamedTuple):
    """The best `value` of a cost, the `count` of the solutions that reach it, and one `model`."""

    value: int
    count: int  # type: ignore[assignment]
    model: ByVariable[bool]


@listing_options
class Questions(ABC):
    """What can be asked about a set of solutions.

    `weights=` takes the place of all the stored weights, so `weights={}` turns them off. Under a
    projection, a solution is an assignment to the shown variables, and only their weights apply.
    """

    @abstractmethod
    def _new_resolver(self, budget: Budget) -> Resolver:
        """A resolver for a new question."""

    @abstractmethod
    def _subject(self, resolver: Resolver, options: Options) -> Subject:
        """The solutions that meet what the resolver has collected."""

    @abstractmethod
    def _stored_weights(self) -> Weights:
        """By signed number."""

    @contextmanager
    def _asking(self, options: Options) -> Iterator[Resolver]:
        with budget_of(options) as budget:
            resolver = self._new_resolver(budget)
            resolver.project(options.get("show"))
            resolver.assume(options.get("assume", ()))
            yield resolver

    def copy(self) -> Self:
        """An independent copy, which the same variables index."""
        from copy import copy

        return copy(self)

    def count(self, **options: Unpack[Options]) -> int:
        """The exact number of solutions. Weights do not apply."""
        with self._asking(options) as resolver:
            return int(self._subject(resolver, options).total({}))

    @overload
    def weighted_count(
        self, weights: Any = None, *, exact: Literal[True] = True, **options: Unpack[Options]
    ) -> Fraction: ...

    @overload
    def weighted_count(
        self, weights: Any = None, *, exact: bool, **options: Unpack[Options]
    ) -> Fraction | Decimal: ...

    def weighted_count(
        self, weights: Any = None, *, exact: bool = True, **options: Unpack[Options]
    ) -> Fraction | Decimal:
        """The sum over the solutions of the product of their literals' weights.

        With `exact=False` the result is a Decimal within 1e-12 of the truth, relatively, whatever
        its exponent.

        `weights` drops all the stored weights. To change one, pass `system.weights | {a: 0.02}`.

        A lone weight w gives the negation 1 - w, as for an independent coin. So lone weights on a
        group of which exactly one is true are not its probabilities: give each negation the
        weight 1 as well, as in `{a: 0.2, ~a: 1, b: 0.8, ~b: 1}`.
        """
        with self._asking(options) as resolver:
            given = resolver.weights(weights, self._stored_weights())
            return quotients.total(self._subject(resolver, options).total(given, exact), exact)

    def probability(
        self,
        event: object,
        *,
        given: object = (),
        weights: Any = None,
        exact: bool = True,
        **options: Unpack[Options],
    ) -> Any:
        """The chance that a solution drawn by weight meets `event`, among those that meet `given`.

        Each is a condition, or several that must all hold. It is a Fraction, or else a float.
        """
        with self._asking(options) as resolver:
            own = resolver.weights(weights, self._stored_weights())
            resolver.assume(given)
            before = self._subject(resolver, options)
            resolver.event(event)
            part = self._subject(resolver, options).total(own, exact)
            return quotients.shares([part], before.total(own, exact), exact, resolver.budget)[0]

    def marginals(
        self, *, weights: Any = None, exact: bool = True, **options: Unpack[Options]
    ) -> ByVariable[Any]:
        """The chance that each variable is true in a solution drawn by weight.

        The values are Fractions. With `exact=False` they are floats, which is faster.
        """
        with self._asking(options) as resolver:
            given = resolver.weights(weights, self._stored_weights())
            parts, total = self._subject(resolver, options).marginals(given, exact)
            return resolver.by_variable(quotients.shares(parts, total, exact, resolver.budget))

    def gradient(
        self, weights: Any = None, *, exact: bool = True, **options: Unpack[Options]
    ) -> ByLiteral[Any]:
        """The weighted count's derivative by each literal's weight: `g[a]`, `g[~a]`, `g[array]`.

        `g.total` is the weighted count. If `~a` weighs 1 - p where `a` weighs p, the derivative by
        p is `g[a] - g[~a]`. The values are Fractions, or with `exact=False` floats.
        """
        with self._asking(options) as resolver:
            given = resolver.weights(weights, self._stored_weights())
            total, found = self._subject(resolver, options).gradient(given, exact)
            literals = [x for v in resolver.shown for x in (v, -v)]
            numbers = [*map(found.__getitem__, literals), total]
            *values, whole = quotients.plain(numbers, exact, resolver.budget)
            return resolver.by_literal(dict(zip(literals, values, strict=True)), whole)

    def sample(
        self, n: int = 1, *, weights: Any = None, **options: Unpack[Options]
    ) -> list[ByVariable[bool]]:
        """Independent solutions, exactly uniform or, under weights, in proportion to their weight.

        One `seed` gives the same samples on any number of cores. Without one, they differ.
        """
        with self._asking(options) as resolver:
            given = resolver.weights(weights, self._stored_weights())
            drawn = self._subject(resolver, options).samples(n, options.get("seed"), given)
            return list(resolver.models(resolver.budget.watch(drawn)))

    def models(self, **options: Unpack[Options]) -> Iterator[ByVariable[bool]]:
        """Each solution once, lazily, whatever its weight. The timeout runs from this call."""
        with self._asking(options) as resolver:
            return resolver.models(self._subject(resolver, options).models())

    def most_probable(
        self, *, weights: Any = None, **options: Unpack[Options]
    ) -> ByVariable[bool] | None:
        """A solution of the greatest weight, compared exactly; None if there is no solution."""
        with self._asking(options) as resolver:
            given = resolver.weights(weights, self._stored_weights())
            best = self._subject(resolver, options).heaviest(given)
            return None if best is None else next(resolver.models([best]))

    def minimum(self, cost: object, **options: Unpack[Options]) -> Optimum | None:
        """The least value of an expression, with its count and a model; None without a solution."""
        return self._optimum(cost, False, options)

    def maximum(self, cost: object, **options: Unpack[Options]) -> Optimum | None:
        """The greatest value of an expression, as in `minimum`."""
        return self._optimum(cost, True, options)

    def distribution(
        self, cost: object, *more: object, weights: Any = None, **options: Unpack[Options]
    ) -> dict[Any, Any]:
        """How many solutions give an expression each value, in rising order and without zeros.

        Several expressions, or a list or array of them, give tuples as keys. Stored weights do not
        apply; given `weights`, the entries are exact weighted counts.
        """
        several = more or (isinstance(cost, Iterable) and not isinstance(cost, str))
        with self._asking(options) as resolver:
            costs = [resolver.cost(item) for item in flattened([cost, more])]
            if not costs:
                raise InputError("there is no cost; give an expression, such as x.sum()")
            given = resolver.weights(weights, {})
            found = self._subject(resolver, options).distribution(costs, given)
        return found if several else {values[0]: total for values, total in found.items()}

    def _optimum(self, cost: object, maximize: bool, options: Options) -> Optimum | None:
        with self._asking(options) as resolver:
            resolved = resolver.cost(cost)
            if not (best := self._subject(resolver, options).optimum(resolved, maximize)):
                return None
            return Optimum(int(best.value), best.count, next(resolver.models([best.model])))
