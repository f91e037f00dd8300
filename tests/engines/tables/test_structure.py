"""Sweeps from the structure find the rows of a grid or a matrix whose variables are shuffled."""

import random
from itertools import pairwise

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.tables.determined import determined_early
from fptkc.engines.tables.structure import Sweeps
from fptkc.td import incidence_graph

import truth


def structure(formula):
    return Sweeps(formula, incidence_graph(formula), Budget())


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
    axes = structure(c.Formula.of(shape[0] * shape[1], map(c.clause, pairs))).axes
    assert all(any(goes_by(axis, lines) for axis in axes) for lines in (rows, columns))


def test_the_two_families_of_a_matrix_are_its_rows_and_its_columns():
    rows = shuffled_cells(5, 7)
    columns = list(zip(*rows, strict=True))
    sums = [c.linear([(1, v) for v in line], [(2, 2)]) for line in [*columns, *rows]]
    found = structure(c.Formula.of(35, sums))
    assert goes_by(found.by_groups(0), rows) and goes_by(found.by_groups(1), columns)


def test_every_order_has_each_variable_once():
    rng = random.Random(0)
    for _ in range(100):
        formula, _ = truth.random_formula(rng, 8, 6)
        found, every = structure(formula), list(range(formula.variables))
        orders = [*found.axes, found.by_groups(1), *map(found.closing, (None, 0, 1))]
        assert all(sorted(order) == every for order in [*orders, determined_early(every, formula)])
