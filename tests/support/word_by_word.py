"""The sums that the kernels of `codes` compute, word by word."""

from collections import Counter
from math import prod

from fptkc.algebra.polynomials import plus_polynomial, times_polynomial
from fptkc.arithmetic.gf2 import parity
from fptkc.constraints.ranges import contains
from fptkc.engines.codes.code import gray_order


def over_code(task, budget):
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
            for coefficients, ranges in ((side.weights, side.weight_ranges) for side in task.sides)
        ):
            totals[degree] += product
    return task.sums(totals)


def over_dual(task, budget):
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


def selected(code, entries, start, stop):
    """For each word of these blocks, the entry that each symbol selects from its table."""
    m, length, block = code.modulus, len(code.offset), prod(code.counts[: code.inner])
    for number in range(start * block, stop * block):
        word = list(code.offset)
        for i, count in enumerate(code.counts):
            number, times = divmod(number, count)
            word = [(x + times * code.generators[i * length + j]) % m for j, x in enumerate(word)]
        letters, first, chosen = iter(word), 0, []
        for width in code.widths:
            chosen.append(entries[first + sum(next(letters) * m**i for i in range(width))])
            first += m**width
        yield chosen


def sum_of_products(code, entries, prime, start, stop):
    """The sum over the words of the product of their entries."""
    return sum(map(prod, selected(code, entries, start, stop))) % prime
