"""The algebra that keeps models apart by a sum of their literals, such as how many are true."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

from fptkc.algebra.base import Algebra, Loose, Route, Sums, renumbered
from fptkc.arithmetic.wire import Number, in_pairs
from fptkc.budget import Budget
from fptkc.record import EMPTY

if TYPE_CHECKING:
    from fractions import Fraction


class Polynomials(Algebra[Sums]):
    """The exact total weight at each degree. `lowest` is added to all degrees."""

    def __init__(
        self,
        degrees: Mapping[int, int],
        weights: "Mapping[int, Fraction]" = EMPTY,
        factors: Sequence[Number] = (),
        lowest: int = 0,
    ) -> None:
        self.degrees, self.weights = degrees, weights
        self._factors, self._lowest = factors, lowest

    def on(self, variables: Sequence[int]) -> "Polynomials":
        return Polynomials(renumbered(self.degrees, variables), renumbered(self.weights, variables))

    def read(self, route: Route) -> Sums:
        return {degree: total for degree, total in route.sums().items() if total}

    def zero(self) -> Sums:
        return {}

    def _leaf(self, literal: int) -> Sums:
        return {self.degrees.get(literal, 0): self.weights.get(literal, 1)}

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
        factors += (_binomials(times, degree, budget) for degree, times in alike.items())
        return in_pairs(factors, partial(times_polynomial, budget=budget), budget)

    def add(self, values: Sequence[Sums]) -> Sums:
        return reduce(plus_polynomial, values, {})


def plus_polynomial(first: Sums, second: Sums) -> Sums:
    """The sum."""
    return first | {degree: first.get(degree, 0) + number for degree, number in second.items()}


def times_polynomial(first: Sums, second: Sums, budget: Budget) -> Sums:
    """The product."""
    product: Sums = {}
    for i, a in first.items():
        for j, b in budget.watch(second.items()):
            product[i + j] = product.get(i + j, 0) + a * b
    return product


def _binomials(times: int, degree: int, budget: Budget) -> Sums:
    """(1 + z^degree)^times."""
    afford_binomials(times, budget)
    row = {0: 1}
    for k in budget.watch(range(times)):
        row[(k + 1) * degree] = row[k * degree] * (times - k) // (k + 1)
    return row


def afford_binomials(free: int, budget: Budget) -> None:
    """Refuse in time the sizes of that many free variables: each takes about 3/4 as many bits."""
    budget.afford(max(free, 0) ** 2 // 10)


def sizes_of(literals: Collection[int], budget: Budget) -> tuple[dict[int, int], int]:
    """The degrees that count the true literals, repeats too, and how many are always true."""
    times = Counter(budget.watch(literals))
    degrees = {x: n - times[-x] for x, n in times.items() if n > times[-x]}
    return degrees, (len(literals) - sum(degrees.values())) // 2
