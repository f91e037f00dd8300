"""Sliced counts equal enumeration, for every algebra and wherever the slices run."""

import multiprocessing
import os
import random
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import comb

import pytest
import sliced
from sliced import count_in_slices, count_part, random_cnf, tables_for

from fptkc.arithmetic.reals import rounded
from fptkc.budget import Budget
from fptkc.constraints import Formula, clause
from fptkc.engines.question import Question
from fptkc.errors import InputError, LimitError, MemoryLimitError, TimeLimitError
from fptkc.tuning import TUNING

import truth
from algebras import KINDS, algebra_of, assert_sums, random_algebra

SMALL = random_cnf(12, 20)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(params=["threads", "processes"])
def executor(request):
    if request.param == "processes":
        yield request.getfixturevalue("processes")
    else:
        with ThreadPoolExecutor(2) as pool:
            yield pool


@pytest.mark.parametrize("kind", KINDS)
def test_slices_add_up_to_the_enumerated_count(kind):
    rng = random.Random(kind)
    with ThreadPoolExecutor(3) as threads:
        for turn in range(12):
            formula, models = truth.random_formula(rng, 10, 7)
            algebra = random_algebra(rng, kind, range(1, formula.variables + 1))
            question = Question(algebra).by(join=rng.choice(["auto", "naive", "transform"]))
            plan = tables_for(formula, question, rng.randrange(4)) if turn % 4 else None
            counts = count_in_slices(
                formula, question, plan, Budget(), count_part=count_part, executor=threads
            )
            assert_sums(counts, models, algebra)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("with_tables", [True, False])
def test_a_slice_that_does_not_fit_is_cut_again(kind, with_tables):
    def cramped_part(formula, question, budget):
        if len(question.assumptions) + sum(len(each.variables) == 1 for each in formula) < 3:
            raise MemoryLimitError("no room")
        return count_part(formula, question, budget)

    formula = random_cnf(10, 16)
    question = Question(random_algebra(random.Random(2), kind, range(1, 11)))
    plan = tables_for(formula, question) if with_tables else None
    counts = count_in_slices(formula, question, plan, Budget(jobs=2), count_part=cramped_part)
    assert_sums(counts, truth.models(formula), question.algebra)


@pytest.mark.parametrize("obstacle", ["long work", "no room"])
def test_slices_on_workers_get_other_engines_than_the_tables(obstacle):
    def without_tables(formula, question, budget):
        if question.method.engine == "dp":
            assert obstacle == "no room"
            raise MemoryLimitError("no room")
        return count_part(formula, question, budget)

    question = Question(random_algebra(random.Random(1), "weighted by size", range(1, 13)))
    if obstacle == "long work":
        question = question.by(tuning=TUNING.replace(worth_choosing_again=0))
    plan = tables_for(SMALL, question)
    with ThreadPoolExecutor(2) as threads:
        counts = count_in_slices(
            SMALL, question, plan, Budget(), count_part=without_tables, executor=threads
        )
    assert_sums(counts, truth.models(SMALL), question.algebra)


@pytest.mark.parametrize("kind", KINDS)
def test_a_projected_count_is_cut_only_on_shown_variables(kind):
    def shadows(models, show):
        return [dict(shadow) for shadow in {tuple((v, m[v]) for v in show) for m in models}]

    def checked_part(formula, question, budget):
        assert set(map(abs, question.assumptions)) <= question.show
        return count_part(formula, question, budget)

    rng = random.Random(kind)
    for _ in range(10):
        formula, models = truth.random_formula(rng, 9, 6)
        show = rng.sample(range(1, formula.variables + 1), rng.randint(1, formula.variables - 1))
        question = Question(random_algebra(rng, kind, show), show=frozenset(show))
        counts = count_in_slices(formula, question, None, Budget(jobs=3), count_part=checked_part)
        assert_sums(counts, shadows(models, show), question.algebra)


@pytest.mark.tight_memory
@pytest.mark.parametrize("jobs", [1, 8])
def test_tables_too_large_for_the_memory_are_counted_within_it(jobs):
    # Once it has freed a block this large, glibc keeps what the tables free.
    bytearray(30 << 20)
    # Each pair of 21 variables has a clause, with one more variable that is free unless both fail.
    pairs = list(combinations(range(1, 22), 2))
    formula = Formula.of(231, [clause([*pair, own]) for own, pair in enumerate(pairs, 22)])
    plan, heard = tables_for(formula, Question()), []
    budget = Budget(None, "16M", jobs, progress=lambda stage, done: heard.append((stage, done)))
    assert plan.bytes_estimate > 3 * budget.memory
    counts = count_in_slices(formula, Question(), plan, budget, count_part=count_part)
    assert counts == sum(comb(21, k) << 210 - comb(k, 2) for k in range(22))
    progress = [done for stage, done in heard if stage == "counting in slices"]
    assert progress == sorted(progress)
    assert all(0 <= done <= 1 for done in progress)


def test_a_hopeless_plan_is_refused_as_too_wide():
    formula = random_cnf(300, 600)
    plan = tables_for(formula, Question())
    with pytest.raises(MemoryLimitError, match="no reasonable number of slices"):
        count_in_slices(formula, Question(), plan, Budget(memory="64M"), count_part=sliced.refuse)


def test_slices_that_never_fit_end_in_an_error():
    def full(formula, question, budget):
        raise MemoryLimitError("no room")

    with pytest.raises(MemoryLimitError, match="no reasonable number of slices"):
        count_in_slices(random_cnf(60, 90), Question(), None, Budget(), count_part=full)


def test_a_rounded_sum_does_not_depend_on_the_order_of_arrival():
    algebra, rng = algebra_of(exact=False), random.Random(1)
    terms = [rounded(Fraction(rng.getrandbits(rng.randint(1, 90)), 7)) for _ in range(40)]
    totals = {algebra.add(rng.sample(terms, len(terms))) for _ in range(20)}
    assert len(totals) == 1


@pytest.mark.parametrize("with_tables", [True, False])
def test_processes_count_slices(processes, with_tables):
    plan = tables_for(SMALL, Question()) if with_tables else None
    counts = count_in_slices(
        SMALL, Question(), plan, Budget(), count_part=count_part, executor=processes
    )
    assert counts == len(truth.models(SMALL))


def test_any_executor_gets_a_slice_for_each_job_at_least():
    class AtOnce(Executor):
        submitted = 0

        def submit(self, function, *arguments):
            self.submitted += 1
            future = Future()
            future.set_result(function(*arguments))
            return future

    executor = AtOnce()
    counts = count_in_slices(
        SMALL, Question(), None, Budget(jobs=3), count_part=count_part, executor=executor
    )
    assert counts == len(truth.models(SMALL))
    assert executor.submitted >= 3


def test_what_is_no_executor_is_refused():
    with pytest.raises(InputError, match="must be a Dask client or an Executor"):
        count_in_slices(SMALL, Question(), None, Budget(), count_part=count_part, executor="here")


def test_an_error_in_a_slice_reaches_the_caller(executor):
    with pytest.raises(InputError, match="this part is refused"):
        count_in_slices(
            SMALL, Question(), None, Budget(), count_part=sliced.refuse, executor=executor
        )


def test_an_interrupt_stops_the_running_slices(executor, tmp_path):
    linger, budget = partial(sliced.linger, tmp_path), sliced.interrupt_after(tmp_path, 2)
    with pytest.raises(KeyboardInterrupt):
        count_in_slices(SMALL, Question(), None, budget, count_part=linger, executor=executor)
    sliced.wait_until(lambda: len(sliced.names(tmp_path, "stopped")) == 2)
    assert sliced.names(tmp_path, "started") == sliced.names(tmp_path, "stopped")


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_timeout_holds_within_a_slice(jobs, tmp_path):
    linger = partial(sliced.linger, tmp_path)
    with pytest.raises(TimeLimitError, match=r"time limit of 0\.1 s"):
        count_in_slices(SMALL, Question(), None, Budget(0.1, jobs=jobs), count_part=linger)


def test_a_broken_pool_is_an_error_of_ours():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os._exit, (1,)) as pool:
        count = partial(count_in_slices, count_part=count_part, executor=pool)
        with pytest.raises(LimitError, match="lost a worker"):
            count(SMALL, Question(), None, Budget())
