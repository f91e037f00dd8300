"""The algebra that keeps models apart by a sum of their literals, such as how many are true."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial, reduce

from fptkc.algebra.base import Algebra, Loose, Route, Sums, renumbered
from fptkc.algebra.numbers import Exact, Rounded
from fptkc.arithmetic.semirings import ByDegree, Semiring
from fptkc.arithmetic.wire import Number, Weights, has_signs, in_pairs
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.record import EMPTY

_BYTES_PER_SIZE = 200  # for a variable's degree, and for its entry in the answer


class Polynomials(Algebra[Sums]):
    """The exact total weight at each degree. `lowest` is added to all degrees.

    With `up_to`, the degrees that then lie above it are left out.
    """

    _coefficients = Exact()

    def __init__(
        self,
        degrees: Mapping[int, int],
        weights: Weights = EMPTY,
        factors: Sequence[Number] = (),
        lowest: int = 0,
        up_to: int | None = None,
    ) -> None:
        self.degrees, self.weights = degrees, weights
        self._factors, self._lowest = factors, lowest
        self.highest = None if up_to is None else max(up_to - lowest, 0)
        self._limit = math.inf if up_to is None else up_to

    def rounded(self) -> "Polynomials":
        """The same sums, which may be Decimals. They are exact if any weight is negative."""
        if not self.weights or has_signs(self.weights):
            return self
        twin = Polynomials(self.degrees, self.weights, self._factors)
        # The tables sum them in floats. Other engines' exact sums are rounded afterwards.
        twin.rounds, twin._coefficients = True, Rounded()
        return twin

    def on(self, variables: Sequence[int]) -> "Polynomials":
        degrees, weights = renumbered(self.degrees, variables), renumbered(self.weights, variables)
        part = Polynomials(degrees, weights, up_to=self.highest)
        return part.rounded() if self.rounds else part

    def semiring(self, budget: Budget) -> Semiring:
        integers, highest = self.integers(budget), self.up_to(sum(self.degrees.values()))
        return ByDegree(integers, self.degrees, highest, budget) if self.degrees else integers

    def read(self, route: Route) -> Sums:
        return self._wanted(route.sums())

    def zero(self) -> Sums:
        return {}

    def _wanted(self, sums: Sums) -> Sums:
        return {degree: total for degree, total in sums.items() if total and degree <= self._limit}

    def _leaf(self, literal: int) -> Sums:
        return {self.degrees.get(literal, 0): self.weights.get(literal, 1)}

    def _own(self, sums: Sums) -> Sums:
        return dict(zip(sums, map(self._coefficients.number, sums.values()), strict=True))

    def multiply(self, parts: Sequence[Sums], loose: Loose, budget: Budget) -> Sums:
        marked = loose.free_among(self.marked())
        factors = [*parts, {self._lowest: 1 << loose.free - len(marked)}]
        factors += ({0: factor} for factor in self._factors)
        factors += (self._leaf(x) for x in loose.fixed if x in self.degrees or x in self.weights)
        alike: Counter[int] = Counter()
        for v in budget.watch(marked):
            if v in self.weights:
                factors.append(plus_polynomial(self._leaf(v), self._leaf(-v)))
            else:
                alike[self.degrees.get(v) or self.degrees[-v]] += 1
        factors += (_binomials(n, d, self.up_to(n * d) // d, budget) for d, n in alike.items())
        times = partial(times_polynomial, budget=budget, limit=self._limit)
        with self._coefficients.arithmetic():
            return self._wanted(in_pairs(list(map(self._own, factors)), times, budget))

    def add(self, values: Sequence[Sums]) -> Sums:
        with self._coefficients.arithmetic():
            return reduce(plus_polynomial, map(self._own, values), {})


def plus_polynomial(first: Sums, second: Sums) -> Sums:
    """The sum."""
    return first | {degree: first.get(degree, 0) + number for degree, number in second.items()}


def times_polynomial(first: Sums, second: Sums, budget: Budget, limit: float = math.inf) -> Sums:
    """The product, without the degrees above the limit."""
    product: Sums = {}
    for i, a in first.items():
        for j, b in budget.watch(second.items()):
            if i + j <= limit:
                product[i + j] = product.get(i + j, 0) + a * b
    return product


def _binomials(times: int, degree: int, most: int, budget: Budget) -> Sums:
    """(1 + z^degree)^times, up to the power `most` of z^degree."""
    _afford_binomials(times, budget, most)
    row = {0: 1}
    for k in budget.watch(range(most)):
        row[(k + 1) * degree] = row[k * degree] * (times - k) // (k + 1)
    return row


def _afford_binomials(free: int, budget: Budget, up_to: int | None) -> None:
    """Refuse in time the sizes of that many free variables: each takes about 3/4 as many bits."""
    few = free**2 if up_to is None else up_to**2 * free.bit_length()
    budget.afford(min(free**2, few) // 10)


def by_size(
    numbers: Exact, literals: Collection[int], mentioned: float, up_to: int | None, budget: Budget
) -> Polynomials:
    """The sums of `numbers` by how many of the literals are true, repeats too, `up_to` a size.

    At most `mentioned` variables are in some constraint.
    """
    if up_to is not None and (not hasattr(up_to, "__index__") or up_to < 0):
        raise InputError(f"up_to must be a whole number, 0 or more, not {up_to!r}")
    up_to = None if up_to is None else int(up_to)
    if isinstance(literals, range) and mentioned < len(literals):
        _afford_binomials(len(literals) - int(mentioned), budget, up_to)
    budget.afford(_BYTES_PER_SIZE * len(literals))
    times = Counter(budget.watch(literals))
    degrees = {x: n - times[-x] for x, n in times.items() if n > times[-x]}
    always_true = (len(literals) - sum(degrees.values())) // 2
    return Polynomials(degrees, numbers.weights, numbers.factors, always_true, up_to)
