"""Slices partition the models, fit their memory, and cost little extra work where they can."""

import math
import random

import pytest
from sliced import count_part, random_cnf, tables_for

from fptkc.budget import Budget
from fptkc.constraints import Formula, clause, linear
from fptkc.engines.base import Form
from fptkc.engines.question import Question
from fptkc.engines.slices.queue import Slices
from fptkc.engines.slices.root import RootCutter
from fptkc.errors import MemoryLimitError
from fptkc.tuning import TUNING

import truth


def table_cutter(formula, rank=0):
    return tables_for(formula, rank=rank).cutter(count_part, math.inf)


def root_cutter(formula):
    return RootCutter(Form(formula), Question(), count_part, Budget())


def slices_of(cutter, memory=math.inf):
    return Slices(cutter, cutter.slice(()), memory, TUNING, Budget())


def taken(slices):
    return list(iter(slices.take, None))


def test_each_model_is_in_exactly_one_slice():
    rng, cut = random.Random(1), 0
    for turn in range(40):
        formula, models = truth.random_formula(rng, 9, 7)
        cutter = table_cutter(formula, turn % 3) if turn % 2 else root_cutter(formula)
        if cutter.slice(()) is None:
            assert not models
            continue
        slices = slices_of(cutter)
        slices.spread(3)
        found = taken(slices)
        cut += len(found) > 1
        for model in models:
            assert sum(all(truth.value(x, model) for x in one.key) for one in found) == 1
    assert cut > 20


def test_slices_fit_and_repeat_little_work():
    cutter = table_cutter(random_cnf(100, 110))
    whole = cutter.slice(())
    found = taken(slices_of(cutter, whole.bytes / 8))
    assert max(one.bytes for one in found) <= whole.bytes / 8
    assert len(found) <= 32
    assert sum(one.work for one in found) < 1.5 * whole.work
    assert sum(one.share for one in found) == pytest.approx(1)


def test_spread_slices_keep_two_threads_busy():
    cutter = table_cutter(random_cnf(100, 110))
    slices = slices_of(cutter)
    slices.spread(2)
    works = [one.work for one in taken(slices)]
    assert 4 <= len(works) <= 8
    assert sum(works) / 2 + max(works) / 2 < cutter.slice(()).work / 1.6


def grid(rows, columns):
    cells = rows * columns
    edges = [(v, v + 1) for v in range(1, cells) if v % columns]
    edges += [(v, v + columns) for v in range(1, cells - columns + 1)]
    return Formula.of(cells, [clause([-a, -b]) for a, b in edges])


def test_a_long_sweep_is_not_cut_for_threads_that_it_would_not_help():
    slices = slices_of(table_cutter(grid(30, 16), rank=1))
    slices.spread(64)
    assert len(taken(slices)) == 2


def test_a_long_sweep_is_refused_before_any_slice_is_given():
    cutter = table_cutter(grid(30, 16), rank=1)
    with pytest.raises(MemoryLimitError, match="would fit"):
        slices_of(cutter, cutter.slice(()).bytes / 8).take()


def test_workers_try_what_only_the_estimates_call_hopeless():
    slices = slices_of(table_cutter(random_cnf(300, 600)), 1 << 20)
    slices.spread(1)
    first = slices.take()
    assert first.bytes > 1 << 40


def test_slices_grow_when_the_estimates_prove_too_high():
    cutter = table_cutter(random_cnf(100, 110))
    slices, count = slices_of(cutter, cutter.slice(()).bytes / 1000), 0
    for one in iter(slices.take, None):
        slices.fitted(one, int(one.bytes / 2000))
        count += 1
    assert count < 30


def test_refuted_halves_are_dropped():
    formula = Formula.of(5, [linear([(1, v) for v in range(1, 6)], [(1, 1)]), clause([-5, 1])])
    slices = slices_of(root_cutter(formula))
    slices.spread(8)
    assert len(taken(slices)) == len(truth.models(formula)) == 4
