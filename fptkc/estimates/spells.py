"""Keeps all cores, or an executor's workers, sampling for a while."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from random import Random
from typing import Any

from fptkc.budget import Budget
from fptkc.engines.question import Method
from fptkc.engines.slices.attempt import workers_for
from fptkc.engines.slices.workers import Outcome, Unfinished, Workers
from fptkc.estimates.job import Order
from fptkc.estimates.runs import Spell
from fptkc.estimates.sampled import Sampled
from fptkc.solve.report import log

_SECONDS_BETWEEN_POLLS = 0.002
_SHORTEST_SPELL, _LONGEST_SPELL = 0.01, 10


def sample(
    sampled: Sampled, end: float, horizon: float, method: Method, random: Random, budget: Budget
) -> None:
    """No spell begins after the `end`, and all are waited for, unless the budget stops them.

    The `horizon` is about how long it will be sampled in all.
    """
    with ExitStack() as stack:
        if method.executor is None:
            workers = Workers(stack.enter_context(ThreadPoolExecutor(budget.jobs)), budget)
        else:
            workers = workers_for(method, budget)
        stack.enter_context(workers.failures())
        submit: Any = stack.enter_context(workers.running(sampled.job))
        running: dict[int, tuple[Future[Outcome], Order, int]] = {}  # by slot
        stack.callback(lambda: workers.cancel([future for future, _, _ in running.values()]))
        while (left := (end - time.monotonic()) * sampled.has_ways) > 0 or running:
            workers.watch()
            for slot in (x for x in range(workers.threads) if x not in running and left > 0):
                order, number = _next_order(sampled, slot, left, horizon, random)
                running[slot] = submit((order,)), order, number
            time.sleep(_SECONDS_BETWEEN_POLLS)
            budget.report("sampling")
            for slot in [slot for slot in running if running[slot][0].done()]:
                future, order, number = running.pop(slot)
                _enter(sampled, order, number, future.result(), budget)


def _next_order(
    sampled: Sampled, slot: int, left: float, horizon: float, random: Random
) -> tuple[Order, int]:
    """Spells grow with the runs, and with the time that a worker takes to begin one."""
    evidence = sampled.evidence[way := sampled.next_way()]
    seconds = max(
        horizon / 200, evidence.seconds / 8, evidence.run_seconds, 2 * evidence.start_seconds
    )
    seconds = max(min(seconds, 0.7 * left, _LONGEST_SPELL + evidence.run_seconds), _SHORTEST_SPELL)
    patience = min(horizon, sampled.seconds if sampled.leader else horizon) / 4
    patience = max(patience, _SHORTEST_SPELL, 2 * evidence.start_seconds * bool(evidence.runs))
    evidence.seconds += seconds
    evidence.begun += 1
    order = Order(
        way, slot, random.getrandbits(62), seconds, min(evidence.run_seconds, seconds), patience
    )
    return order, evidence.begun - 1


def _enter(sampled: Sampled, order: Order, number: int, outcome: Outcome, budget: Budget) -> None:
    spell, seconds = (Spell(None, True), 0.0) if isinstance(outcome, Unfinished) else outcome
    evidence = sampled.evidence[order.way]
    evidence.start_seconds = seconds * (evidence.begun > 1 and bool(spell.runs))
    evidence.seconds += seconds + 3 * order.seconds * spell.given_up
    sampled.enter(order.way, number, spell)
    if spell.runs:
        logs = " ".join(f"{run.log / 2.302585:.2f}" for run in spell.runs[-5:])
        log(budget, f"  {order.way}: runs of size {spell.runs[-1].size:,} have log10 {logs}")
