"""Sweeps along the axes find the rows of a grid whose variables are shuffled."""

import random
from itertools import pairwise

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.td import incidence_graph
from fptkc.td.axes import along_axes

import truth


def axes_of(formula):
    return along_axes(incidence_graph(formula), formula.variables, Budget())


def shuffled_cells(rows, columns):
    numbers = random.Random(rows).sample(range(1, rows * columns + 1), rows * columns)
    return [numbers[i * columns : (i + 1) * columns] for i in range(rows)]


def goes_by(order, lines):
    size = len(lines[0])
    runs = {frozenset(v + 1 for v in order[i : i + size]) for i in range(0, len(order), size)}
    return runs == set(map(frozenset, lines))


@pytest.mark.parametrize("shape", [(7, 7), (5, 12), (8, 8), (11, 6)])
def test_the_axes_of_a_grid_are_its_rows_and_its_columns(shape):
    rows = shuffled_cells(*shape)
    columns = list(zip(*rows, strict=True))
    pairs = [(-a, -b) for line in [*rows, *columns] for a, b in pairwise(line)]
    axes = axes_of(c.Formula.of(shape[0] * shape[1], map(c.clause, pairs)))
    assert all(any(goes_by(axis, lines) for axis in axes) for lines in (rows, columns))


def test_every_order_has_each_variable_once():
    rng = random.Random(0)
    for _ in range(100):
        formula, _ = truth.random_formula(rng, 8, 6)
        assert all(sorted(order) == list(range(formula.variables)) for order in axes_of(formula))
