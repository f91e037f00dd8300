"""Engine by question by weights by projection: each cell is right, or is listed as refused."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

import fptkc
from fptkc import InputError
from fptkc.constraints.theory import Theory
from fptkc.engines import MODULES

import truth
from suited import formula_for

VARIABLES, SHOWN = 9, [1, 2, 3, 4, 5, 6, 8]
WEIGHTS = {"unweighted": None, "weighted": (1, 6), "signed": (-3, 3)}


class Cell:
    """A system that suits the engine, and its weighted solutions by enumeration."""

    def __init__(self, engine, weights, projection):
        rng = random.Random(f"{engine} {weights} {projection}")
        formula = formula_for(engine, rng, VARIABLES)
        self.shown = SHOWN if projection == "projected" else list(range(1, VARIABLES + 1))
        literals = [x for v in self.shown[::2] for x in (v, -v)] if WEIGHTS[weights] else []
        self.weights = {x: Fraction(3 * rng.randint(*WEIGHTS[weights]) + 1, 5) for x in literals}
        self.system = fptkc.System.from_theory(Theory(formula, VARIABLES, weights=self.weights))
        self.options = {"engine": engine, "show": self.shown, "jobs": 1}
        distinct = sorted({tuple(model[v] for v in self.shown) for model in truth.models(formula)})
        self.rows = [dict(zip(self.shown, row, strict=True)) for row in distinct]
        self.total = self.weigh(self.rows)
        self.costs = {v: rng.randint(-2, 4) for v in self.shown}
        self.cost = sum(k * self.system[v] for v, k in self.costs.items())
        assert len(self.rows) > 1 and self.total

    def weigh(self, rows, changes=None):
        return sum(truth.weight(row, self.weights | (changes or {})) for row in rows)

    def cost_of(self, row):
        return sum(k * row[v] for v, k in self.costs.items())


def count(cell):
    assert cell.system.weighted_count(**cell.options) == cell.total


def rounded_count(cell):
    found = cell.system.weighted_count(exact=False, **cell.options)
    assert float(found) == pytest.approx(cell.total, rel=1e-12)


def distribution(cell):
    expected = Counter()
    for row in cell.rows:
        expected[cell.cost_of(row)] += cell.weigh([row])
    found = cell.system.distribution(cell.cost, weights=cell.weights, **cell.options)
    assert found == {cost: weight for cost, weight in expected.items() if weight}


def marginals(cell):
    parts = {v: cell.weigh(row for row in cell.rows if row[v]) for v in cell.shown}
    expected = {v: Fraction(part, cell.total) for v, part in parts.items()}
    assert cell.system.marginals(**cell.options) == expected


def gradient(cell):
    expected = {x: cell.weigh(cell.rows, {x: 1, -x: 0}) for v in cell.shown for x in (v, -v)}
    assert dict(cell.system.gradient(**cell.options)) == expected


def models(cell):
    assert sorted(cell.system.models(**cell.options), key=cell.rows.index) == cell.rows


def sample(cell):
    drawn = cell.system.sample(200, seed=1, **cell.options)
    assert all(row in cell.rows for row in drawn)
    for v in cell.shown:
        p = cell.weigh(row for row in cell.rows if row[v]) / cell.total
        assert abs(sum(row[v] for row in drawn) - 200 * p) <= 5 * math.sqrt(200 * p * (1 - p))


def minimum(cell):
    best, costs = cell.system.minimum(cell.cost, **cell.options), list(map(cell.cost_of, cell.rows))
    assert (best.value, best.count) == (min(costs), costs.count(min(costs)))
    assert best.model in cell.rows and cell.cost_of(best.model) == best.value


def most_probable(cell):
    best = cell.system.most_probable(**cell.options)
    assert best in cell.rows and cell.weigh([best]) == max(cell.weigh([row]) for row in cell.rows)


def circuit(cell):
    assert cell.system.compile(**cell.options).weighted_count() == cell.total


QUESTIONS = [count, rounded_count, distribution, marginals, gradient, models, sample, minimum]
QUESTIONS += [most_probable, circuit]

# Engines, questions, weights, projections and the reason. * stands for all. The first match holds.
REFUSED = [
    ("*", "sample most_probable", "signed", "*", "a negative weight is no probability"),
    ("modular halves layers", "*", "*", "projected", "it takes no projection"),
    ("gauss codes modular halves layers domains listing", "circuit", "*", "*", "gives no circuit"),
    ("gauss", "distribution", "unweighted", "*", "it does not count by size or cost"),
    ("gauss", "count rounded_count distribution", "weighted signed", "*", "it takes no weights"),
    ("gauss", "marginals gradient sample", "weighted signed", "*", "it takes no weights"),
]


def listed_reason(*cell):
    for *patterns, reason in REFUSED:
        if all(x == "*" or own in x.split() for x, own in zip(patterns, cell, strict=True)):
            return reason
    return None


@pytest.mark.parametrize(
    ("engine", "weights", "projection"),
    list(product(["auto", "compile", *MODULES], WEIGHTS, ["whole", "projected"])),
)
def test_each_cell_is_right_or_listed_as_refused(engine, weights, projection):
    cell, faults = Cell(engine, weights, projection), {}
    for question in QUESTIONS:
        reason = listed_reason(engine, question.__name__, weights, projection)
        try:
            question(cell)
        except InputError as error:
            if reason is None or reason not in str(error):
                faults[question.__name__] = str(error)
        else:
            if reason:
                faults[question.__name__] = "answered, but listed as refused"
    assert not faults
