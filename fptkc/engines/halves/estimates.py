"""The bounds of some sums, and what is likely to hold of their totals."""

import math
from collections import Counter
from collections.abc import Sequence
from operator import mul

from fptkc.budget import Budget
from fptkc.constraints.packing import few_sums
from fptkc.structure.sums import Sum


def ends_of(row: Sum, size: int) -> tuple[int, list[tuple[int, int]]]:
    """A row's count over that many variables as a constant, and bounds with signs.

    Each bound stands for the subsets of the coefficients' magnitudes that add up to no more.
    """
    ends = [end for low, high in row.ranges for end in ((high, 1), (low - 1, -1))]
    least, top = row.least, row.most
    whole = sum(sign for end, sign in ends if end >= top) << size
    return whole, [(end - least, sign) for end, sign in ends if least <= end < top]


def axes_of(rows: Sequence[Sum], size: int) -> list[tuple[list[int], int]]:
    """Rows with one range each, as coefficients and an upper bound on their sum."""
    sides = (side for row in rows for side in (row, row.flipped()) if side.high < side.most)
    return [(side.coefficients(range(1, size + 1)), side.high) for side in sides]


def log_sums(rows: Sequence[Sum], variables: Sequence[int]) -> float:
    """An upper bound on log2 of the number of ways in which these variables can add to the rows."""
    columns = Counter(zip(*(row.coefficients(variables) for row in rows), strict=True))
    by_columns = sum(math.log2(n + 1) for column, n in columns.items() if any(column))
    return min(by_columns, sum(_log_sums(row, variables) for row in rows))


def _log_sums(row: Sum, variables: Sequence[int]) -> float:
    weights = [abs(c) for c in row.coefficients(variables) if c]
    most = min(sum(weights) + 1, row.modulus or math.inf)
    if most > 1 << 16:  # With k terms, a sum is within k spreads of k times the least.
        spread = max(weights) - min(weights)
        most = min(most, (len(weights) + 1) * (len(weights) * spread // 2 + 1))
        most = few_sums(weights) or most
    return math.log2(most)


def log_selectivity(equations: Sequence[Sum], budget: Budget) -> float:
    """About -log2 of the share of assignments that give the equations their likeliest sums.

    The sums are taken to be jointly normal. Fraction-free elimination on their covariances gives
    the variance of each, given the earlier ones.
    """
    variables = {v for row in equations for v in row.terms}
    dense = [row.coefficients(variables) for row in equations]
    gram = [[sum(map(mul, a, b)) for b in dense] for a in dense]
    bits, before = 0.0, 1
    for i, row in enumerate(equations):
        budget.check()
        if pivot := gram[i][i]:
            normal = (math.log2(pivot) - math.log2(before) + math.log2(math.pi / 2)) / 2
            bits += min(max(normal, 0), _log_sums(row, list(row.terms)), len(row.terms))
            for later in gram[i + 1 :]:
                pairs = zip(later, gram[i], strict=True)
                later[:] = [(pivot * a - later[i] * b) // before for a, b in pairs]
            before = pivot
    return bits
