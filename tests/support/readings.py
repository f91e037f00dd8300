"""Random questions beyond sums, and their answers by enumeration."""

import math
from collections import Counter
from fractions import Fraction

from fptkc.algebra.gradients import Gradients
from fptkc.algebra.models import ModelSets
from fptkc.algebra.numbers import Exact
from fptkc.algebra.optima import Cheapest, Heaviest

import truth

DRAWS = 400


def questions(rng, n, weights=None, costs=None):
    """One algebra for each reading. The weights may have any sign."""
    every, weights = range(1, n + 1), weights or {}
    chances = {x: abs(weight) for x, weight in weights.items()}
    yield Gradients(Exact(weights), every)
    yield ModelSets(n, every)
    yield ModelSets(n, every, chances, DRAWS)
    yield Cheapest(n, every, costs or {})
    yield Heaviest(n, every, chances)


def random_marks(rng, n):
    """Weights and costs, or none of either."""
    if rng.random() < 0.5:
        return {}, {}
    some = [v for v in range(1, n + 1) if rng.random() < 0.7]
    weights = {x: Fraction(rng.randint(-1, 4), rng.randint(1, 2)) for v in some for x in (v, -v)}
    return weights, {rng.choice((v, -v)): rng.randint(1, 3) for v in some}


def as_bytes(model):
    return bytes(model[v] for v in sorted(model))


def assert_reading(found, algebra, models, rng):
    size = len(models[0]) if models else 0
    by_bytes = {as_bytes(model): model for model in models}
    weights = algebra.weights or algebra.gains
    weighed = {key: truth.weight(model, weights) for key, model in by_bytes.items()}
    if algebra.reads == "gradient":
        assert found.total == sum(weighed.values())
        for x, derivative in found.by_literal.items():
            having = (model for model in models if truth.value(x, model))
            assert derivative == sum(truth.weight(model, weights | {x: 1}) for model in having), x
    elif algebra.draws:
        assert bool(found) == any(weighed.values())
        if found:
            assert_drawn_by_weight([x[:size] for x in found.draw(DRAWS, rng)], weighed)
    elif algebra.reads == "models":
        assert sorted(x[:size] for x in found or ()) == sorted(by_bytes)
    elif not models:
        assert found is None
    elif algebra.reads == "heaviest":
        assert found.value == weighed[found.model[:size]] == max(weighed.values())
    else:
        costs = {
            key: sum(cost for x, cost in algebra.costs.items() if truth.value(x, model))
            for key, model in by_bytes.items()
        }
        assert found.value == costs[found.model[:size]] == min(costs.values())
        assert found.count == list(costs.values()).count(found.value)


def assert_drawn_by_weight(drawn, weights):
    """Pearson's chi-square test at about 1e-7, on runs of outcomes that each expect 10 draws."""
    seen, total = Counter(drawn), sum(weights.values())
    assert all(weights.get(outcome) for outcome in seen)
    cells = [[0, 0]]
    for outcome in sorted(weights):
        if cells[-1][1] >= 10:
            cells.append([0, 0])
        cells[-1][0] += seen[outcome]
        cells[-1][1] += float(Fraction(len(drawn) * weights[outcome], total))
    if len(cells) > 1 and cells[-1][1] < 10:
        cells[-2:] = [[a + b for a, b in zip(*cells[-2:], strict=True)]]
    if freedom := len(cells) - 1:
        statistic = sum((count - mean) ** 2 / mean for count, mean in cells)
        spread = 2 / (9 * freedom)  # Wilson and Hilferty's approximation
        assert (statistic / freedom) ** (1 / 3) < 1 - spread + 5.2 * math.sqrt(spread)
