"""The methods that a `System` and the compiled forms share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, Unpack, overload

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.modelling.answers import ByLiteral, ByVariable
from fptkc.modelling.arguments import flattened
from fptkc.modelling.naming import Naming
from fptkc.questions import quotients
from fptkc.questions.options import Options, budget_of, listing_options
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from fptkc.questions.prepared import Prepared


class Optimum(NamedTuple):
    """The best `value` of a cost, the `count` of the solutions that reach it, and one `model`."""

    value: int
    count: int  # type: ignore[assignment]
    model: ByVariable[Any]


@listing_options
class Counts(ABC):
    """What can be asked about any set of solutions that can be counted and listed.

    `weights=` takes the place of all the stored weights, so `weights={}` turns them off. Factors
    stay. Under a projection, a solution is an assignment to the shown variables, and only their
    weights apply.
    """

    @abstractmethod
    def _new_resolver(
        self, budget: Budget, about: tuple[object, ...], weights: Any, by_value: bool
    ) -> Resolver:
        """A resolver whose encodings suit a question's arguments, and its listing each value."""

    @abstractmethod
    def _subject(self, resolver: Resolver, options: Options) -> Subject:
        """The solutions that meet what the resolver has collected."""

    @contextmanager
    def _asking(
        self, options: Options, *about: object, weights: Any = None, by_value: bool = False
    ) -> Iterator[Resolver]:
        with budget_of(options) as budget:
            about = options.get("assume"), *about
            if options.get("decomposition") is not None:  # It is for the formula as it stands.
                about, by_value = (), False
            resolver = self._new_resolver(budget, about, weights, by_value)
            resolver.project(options.get("show"))
            resolver.assume(options.get("assume", ()))
            yield resolver

    def copy(self) -> Self:
        """An independent copy, which the same variables index."""
        from copy import copy

        return copy(self)

    def count(self, **options: Unpack[Options]) -> int:
        """The exact number of solutions. Weights do not apply.

        >>> fptkc.parse("a + b + c <= 1").count(assume="~a")
        3
        """
        with self._asking(options) as resolver:
            subject = self._subject(resolver, options)
            with subject.bounded(None):
                return int(subject.total({}))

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
        its exponent. Beyond some thousand factors, the bound grows by 1e-16 for each rounding.

        `weights` drops all the stored weights. To change one, pass `system.weights | {a: 0.02}`.

        A lone weight w gives the negation 1 - w, as for an independent coin. So lone weights on a
        group of which exactly one is true are not its probabilities: give each negation the
        weight 1 as well, as in `{a: 0.2, ~a: 1, b: 0.8, ~b: 1}`.

        >>> fptkc.parse("a | b").weighted_count({"a": 0.1, "b": 0.5})
        Fraction(11, 20)
        """
        with self._asking(options, weights=weights) as resolver:
            given = resolver.weights(weights, exact)
            subject = self._subject(resolver, options)
            with subject.bounded(given):
                return quotients.total(subject.total(given, exact), exact)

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

        >>> fptkc.parse("integer d e in 1..6").probability("d + e = 7", given="d < e")
        Fraction(1, 5)
        """
        with self._asking(options, event, given, weights=weights) as resolver:
            own = resolver.weights(weights, exact)
            resolver.assume(given)
            before = self._subject(resolver, options)
            resolver.event(event)
            part = self._subject(resolver, options).total(own, exact)
            return quotients.shares([part], before.total(own, exact), exact, resolver.budget)[0]

    def models(self, **options: Unpack[Options]) -> Iterator[ByVariable[Any]]:
        """Each solution once, lazily, whatever its weight. The timeout runs from this call.

        >>> list(fptkc.parse("a & ~b").models())
        [{'a': True, 'b': False}]
        """
        with self._asking(options) as resolver:
            return resolver.models(self._subject(resolver, options).models())


@listing_options
class Questions(Counts):
    """All that can be asked about a set of solutions. `Counts` explains the weights."""

    def prepare(
        self, *, weights: object = None, given: object = None, **options: Unpack[Options]
    ) -> Prepared:
        """Plan once for many rows of `weights` and `given` values, which are arrays of variables.

        The others keep their stored weights. `timeout` is for the planning, while `memory`, `jobs`
        and `executor` are also the defaults of the calls that follow.

        >>> f = fptkc.parse("a | b").prepare(weights=["a", "b"])
        >>> f.weighted_count(weights=[[0.1, 0.5], [0.5, 0.5]])
        array([0.55, 0.75])
        """
        from fptkc.questions.columns import resolved
        from fptkc.questions.prepared import Prepared

        limits = {name: x for name in ("memory", "jobs", "executor") if (x := options.get(name))}
        options.pop("executor", None)
        weighed = [] if weights is None else resolved(weights, self._naming)[1]  # type: ignore[attr-defined]
        one_hot = {x: dict[Any, Any]() for x in weighed if isinstance(x, str)}
        with self._asking(options, weights=one_hot, by_value=True) as resolver:
            subject = partial(self._subject, resolver, options)
            resolver.weights(None)  # The stored weights apply, and so do the factors.
            return Prepared(resolver, subject, (weights, given), **limits)

    def count_by_size(
        self,
        literals: object = None,
        *,
        weights: Any = None,
        up_to: int | None = None,
        **options: Unpack[Options],
    ) -> list[Any]:
        """Entry k counts the solutions in which k of the literals are true; by default, variables.

        The entries are ints. Given `weights`, they are exact weighted counts. With `up_to` the list
        ends at that entry, and often costs far less.

        >>> fptkc.parse("a ^ b ^ c").count_by_size()
        [0, 3, 0, 1]
        """
        with self._asking(options, weights=weights) as resolver:
            counted = resolver.booleans if literals is None else resolver.naming.literals(literals)
            given = {} if weights is None else resolver.weights(weights, exact=True)
            sums = self._subject(resolver, options).sizes(counted, given, up_to)
        last = len(counted) if up_to is None else min(up_to, len(counted))
        return [sums.get(size, 0) for size in range(last + 1)]

    def marginals(
        self, *, weights: Any = None, exact: bool = True, **options: Unpack[Options]
    ) -> ByVariable[Any]:
        """The chance that each variable is true in a solution drawn by weight.

        The values are Fractions. With `exact=False` they are floats, which is faster. An integer
        or a choice has a dictionary of them, by value.

        >>> fptkc.parse("a -> b").marginals()
        {'a': Fraction(1, 3), 'b': Fraction(2, 3)}
        """
        with self._asking(options, weights=weights, by_value=True) as resolver:
            given, subject = resolver.weights(weights, exact), self._subject(resolver, options)
            parts, total = subject.marginals(given, exact)
            shares = partial(quotients.shares, whole=total, exact=exact, budget=resolver.budget)
            names = resolver.names
            found = ByVariable(zip(names, shares(parts[: len(names)]), strict=True))
            found.update(_converted(subject.tables(parts, given, exact), shares))
            return found

    def gradient(
        self, weights: Any = None, *, exact: bool = True, **options: Unpack[Options]
    ) -> ByLiteral[Any]:
        """The weighted count's derivative by each literal's weight: `g[a]`, `g[~a]`, `g[array]`.

        `g.total` is the weighted count. If `~a` weighs 1 - p where `a` weighs p, the derivative by
        p is `g[a] - g[~a]`. The values are Fractions, or with `exact=False` floats. An integer or
        a choice has a dictionary of them, by value.

        >>> fptkc.parse("a | b").gradient({"a": 0.1, "b": 0.5})["~a"]
        Fraction(1, 2)
        """
        with self._asking(options, weights=weights, by_value=True) as resolver:
            given, subject = resolver.weights(weights, exact), self._subject(resolver, options)
            derivatives = subject.gradient(given, exact)
            total, found = derivatives.total, derivatives.by_literal
            literals = [x for v in resolver.booleans for x in (v, -v)]
            plain = partial(quotients.plain, exact=exact, budget=resolver.budget)
            *values, whole = plain([*map(found.__getitem__, literals), total])
            by_bit = (found[v] for v in resolver.shown)
            tables = _converted(subject.tables(by_bit, given, exact), plain)
            naming = Naming(resolver.naming.count, resolver.naming.names, resolver.naming.system)
            return ByLiteral(dict(zip(literals, values, strict=True)), whole, naming, tables)

    def sample(
        self, n: int = 1, *, weights: Any = None, **options: Unpack[Options]
    ) -> list[ByVariable[Any]]:
        """Independent solutions, exactly uniform or, under weights, in proportion to their weight.

        One `seed` gives the same samples on any number of cores. Without one, they differ.

        >>> fptkc.parse("a | b").sample(2, assume="~a", seed=1)
        [{'a': False, 'b': True}, {'a': False, 'b': True}]
        """
        with self._asking(options, weights=weights) as resolver:
            given = resolver.weights(weights)
            drawn = self._subject(resolver, options).samples(n, options.get("seed"), given)
            return list(resolver.models(resolver.budget.watch(drawn)))

    def most_probable(
        self, *, weights: Any = None, over: object = None, **options: Unpack[Options]
    ) -> ByVariable[Any] | None:
        """A solution of the greatest weight, compared exactly; None if there is no solution.

        With `over`, the values of these variables whose solutions weigh the most together. Then,
        and with factors, it is also None if nothing has a positive weight.

        >>> fptkc.parse("a | b").most_probable(weights={"a": 0.1, "b": 0.3})
        {'a': False, 'b': True}
        """
        with self._asking(options, weights=weights) as resolver:
            given = resolver.weights(weights)
            if over is not None:
                listed = resolver.coded(over)
                found = self._subject(resolver, options).likeliest([x[1] for x in listed], given)
                chosen = zip(listed, found or (), strict=False)
                return None if found is None else ByVariable((x[0], x[2][i]) for x, i in chosen)
            best = self._subject(resolver, options).heaviest(given)
            return None if best is None else next(resolver.models([best]))

    def minimum(self, cost: object, **options: Unpack[Options]) -> Optimum | None:
        """The least value of an expression, with its count and a model; None without a solution.

        >>> fptkc.parse("a | b").minimum("3 a + 2 b")
        Optimum(value=2, count=1, model={'a': False, 'b': True})
        """
        return self._optimum(cost, False, options)

    def maximum(self, cost: object, **options: Unpack[Options]) -> Optimum | None:
        """The greatest value of an expression, as in `minimum`.

        >>> fptkc.parse("3 a + 4 b + 5 c <= 8").maximum("2 a + 3 b + 4 c").value
        6
        """
        return self._optimum(cost, True, options)

    def distribution(
        self,
        cost: object,
        *more: object,
        weights: Any = None,
        exact: bool = True,
        **options: Unpack[Options],
    ) -> dict[Any, Any]:
        """How many solutions give an expression each value, in rising order and without zeros.

        Several expressions, or a list or array of them, give tuples as keys. Stored weights do not
        apply; given `weights`, the entries are weighted counts. A choice gives its labels. With
        `exact=False` the entries are Decimals, as in `weighted_count`.

        >>> fptkc.parse("integer d e in 1..3").distribution("d + e")
        {2: 1, 3: 2, 4: 3, 5: 2, 6: 1}
        """
        several = more or (isinstance(cost, Iterable) and not isinstance(cost, str))
        items = list(flattened([cost, more]))
        with self._asking(options, items, weights=weights) as resolver:
            if not items:
                raise InputError("there is no cost; give an expression, such as x.sum()")
            costs, labels = zip(*map(resolver.key, items), strict=True)
            given = {} if weights is None else resolver.weights(weights, exact)
            found = self._subject(resolver, options).distribution(costs, given, exact)
            if not exact:
                found = {key: quotients.short(x) for key, x in resolver.budget.watch(found.items())}
        if any(labels):
            found = {
                tuple(own[v] if own else v for own, v in zip(labels, key, strict=True)): total
                for key, total in found.items()
            }
        return found if several else {values[0]: total for values, total in found.items()}

    def _optimum(self, cost: object, maximize: bool, options: Options) -> Optimum | None:
        with self._asking(options, cost) as resolver:
            resolved = resolver.cost(cost)
            if not (best := self._subject(resolver, options).optimum(resolved, maximize)):
                return None
            return Optimum(int(best.value), best.count, next(resolver.models([best.model])))


def _converted(
    tables: Mapping[str, Mapping[Any, Any]], convert: Callable[[list[Any]], list[Any]]
) -> dict[str, dict[Any, Any]]:
    """The tables with their numbers converted, all in one call."""
    numbers = iter(convert(list(flattened(table.values() for table in tables.values()))))
    return {name: {value: next(numbers) for value in table} for name, table in tables.items()}
