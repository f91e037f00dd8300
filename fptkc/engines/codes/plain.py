"""The two sums that the engine computes, word by word. Tests hold the fast paths against them."""

from collections import Counter

from fptkc.algebra.base import Sums
from fptkc.algebra.polynomials import plus_polynomial, times_polynomial
from fptkc.budget import Budget
from fptkc.constraints.ranges import contains
from fptkc.engines.codes.code import gray_order, parity
from fptkc.engines.codes.task import Task


def over_code(task: Task, budget: Budget) -> Sums:
    """Each word that satisfies the sides adds the product of its weights at its degree."""
    code, totals = task.code, Counter[int]()
    for word in budget.watch(gray_order(code.offset, code.basis(budget), 0, 1 << code.dimension)):
        true, degree, product = set(), 0, 1
        for p, place in enumerate(task.places):
            bit = word >> p & 1
            true.add(place.literal if bit else -place.literal)
            degree, product = degree + bit * place.degree, product * (place.zero, place.one)[bit]
        if all(
            contains(ranges, sum(c for x, c in coefficients.items() if x in true))
            for coefficients, ranges in task.sides
        ):
            totals[degree] += product
    return task.sums(totals)


def over_dual(task: Task, budget: Budget) -> Sums:
    """MacWilliams: the mean over the dual of the products of zero ± one z^degree. No sides."""
    assert not task.sides
    code, totals = task.code, Counter[int]()
    for word in gray_order(0, code.checks, 0, 1 << len(code.checks)):
        product = {0: (-1) ** parity(word & code.offset)}
        for p, place in enumerate(task.places):
            one = {place.degree: (-1) ** (word >> p & 1) * place.one}
            product = times_polynomial(product, plus_polynomial({0: place.zero}, one), budget)
        totals.update(product)
    return task.sums(totals, 1 << len(code.checks))
