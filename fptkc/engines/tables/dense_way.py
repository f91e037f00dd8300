"""Dense tables as a way to answer a weighted question: whether they take it, and their slices.

They work on values and not on bits, so they see a question before it is lowered and taken apart.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from decimal import localcontext
from itertools import islice, product
from time import sleep
from typing import Any

from fptkc._native.dense import Plan
from fptkc.arithmetic.reals import context
from fptkc.arithmetic.wire import Weights
from fptkc.budget import Budget, format_bytes, format_seconds
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.engines.tables import contraction
from fptkc.engines.tables.contraction import Sums
from fptkc.engines.tables.elimination import Elimination
from fptkc.engines.tables.network import Network, TooLargeError

_PASSES = {"sums": 1, "gradient": 3, "heaviest": 1.2, "models": 1.2}
_ROUNDINGS = 9000  # So many keep a sum of doubles within 1e-12.
_SLICES = 32  # for an executor
_WORK_PER_CELL = 400  # of a constraint's table, which Python fills
_SHARE = 0.25  # of the forecast, for the engines, if it is enough to lower the factors
_START_SECONDS, _SECONDS_PER_ENTRY = 0.05, 2e-5


class Dense:
    """Once `plan` has agreed, a `network` and the elimination `chosen` for it."""

    def __init__(self, theory: Theory, question: Question, budget: Budget) -> None:
        self._theory, self._question, self._budget = theory, question, budget
        self._tuning, self._executor = question.method.tuning, None

    def __str__(self) -> str:
        chosen, seconds = self.chosen, self.chosen.work * self._tuning.seconds_per_work
        cut = f", in {chosen.slices:,} slices" * bool(chosen.sliced)
        size = f"{format_seconds(seconds)} of one core, {format_bytes(chosen.bytes)}"
        return f"dense tables of up to {chosen.plan.width} variables{cut}: {size}"

    def plan(
        self, weights: Weights, reading: str, exact: bool, over: Collection[int] | None = None
    ) -> bool:
        """Whether they take the `reading`: sums, gradient, heaviest or models.

        `over` has a bit of each variable to maximise, if not all are. Without factors they take
        only rounded sums, and only if they quickly see that they can.
        """
        method, budget, has_tables = self._question.method, self._budget, self._theory.has_tables
        is_sum = reading in ("sums", "gradient")
        if not (has_tables or (weights and is_sum and not exact)) or not self._is_allowed():
            return False
        budget.report("planning dense tables")
        patience = self._tuning.local_work * (1 if has_tables else 0.1)
        try:
            self.network = network = Network(self._theory, patience / _WORK_PER_CELL, budget)
            network.fill(self._question.assumptions)
        except TooLargeError:
            return False
        network.weigh(weights, each=reading == "gradient")
        every = range(len(network.kept) * (reading == "heaviest"))
        self._last = every if over is None else {network.owners[bit] for bit in over}
        if reading == "sums" or over is not None:
            network.drop_barren(self._last)
        is_signed = any(entries.is_signed for _, entries in network.tables)
        if not has_tables and (is_signed or network.roundings() > _ROUNDINGS):
            return False
        self._exact, self._wanted = exact or is_signed, network.wanted * (reading == "gradient")
        self.chosen = chosen = Elimination(
            network, self._last, self._exact, _PASSES[reading], budget
        )
        chosen.improve(0 if reading == "models" else method.seed, patience / 2)
        if is_sum:
            is_shared = method.executor is not None and chosen.work > self._tuning.local_work
            chosen.slice(_SLICES if is_shared else 1, self._tuning.infeasible)
            self._executor = method.executor if is_shared and chosen.sliced else None
        return chosen.bytes < budget.bytes_left() and chosen.work < self._tuning.infeasible

    def _is_allowed(self) -> bool:
        method = self._question.method
        is_named = bool({"auto", "dp"} & set(method.engines)) and "dp" not in method.without
        is_plain = self._question.show is None and method.forest is None and method.join == "auto"
        return is_named and is_plain and self._tuning.uses("dense_tables")

    def engines_share(self) -> float:
        """The seconds that sparse rows get first. Without zeros they have nothing to gain."""
        seconds = self.chosen.work * self._tuning.seconds_per_work / self._budget.jobs
        size = sum(len(factor.entries.numbers) for factor in self._theory.coding.rules.factors)
        is_short = _SHARE * seconds < _START_SECONDS + _SECONDS_PER_ENTRY * size
        if is_short or all(all(entries.numbers) for _, entries in self.network.tables):
            return 0
        return _SHARE * seconds if seconds < 2 * self._budget.seconds_left() else math.inf

    def heaviest(self) -> Sequence[int] | None:
        """Each maximised variable's index among its kept positions."""
        self._budget.report("multiplying dense tables")
        return contraction.Maximum(self.chosen, self.network, self._last, self._budget).values()

    def sums(self) -> Sums:
        """The total, and if they are wanted its derivatives by the weight of each position."""
        network = self.network
        found: Sums = [[0], *([0] * code.size for code in network.codes[: self._wanted])]
        with localcontext(context()):
            for fixed, (total, *rows) in self._slices():
                found[0][0] += total[0]
                for variable, row in enumerate(rows):
                    kept = network.kept[variable][fixed.get(variable, 0) :]
                    for position, number in zip(kept, row, strict=False):
                        found[variable + 1][position] += number
        return found

    def _slices(self) -> Iterator[tuple[dict[int, int], Sums]]:
        chosen, tables, budget = self.chosen, self.network.tables, self._budget
        values = product(*(range(chosen.sizes[variable]) for variable in chosen.sliced))
        slices = (dict(zip(chosen.sliced, each, strict=True)) for each in values)
        job = chosen.arguments(chosen.order), tables, self._wanted, self._exact
        done = 0
        while batch := list(islice(slices, 4 * _SLICES if self._executor else 1)):
            budget.report("multiplying dense tables", done / chosen.slices or None)
            done += len(batch)
            if self._executor is None:
                own = contraction.sliced(tables, batch[0])
                yield batch[0], contraction.sums(chosen.plan, own, *job[2:], budget)
                continue
            seconds = None if math.isinf(left := budget.seconds_left()) else max(left, 0.001)
            futures = [self._executor.submit(_slice, job, fixed, seconds) for fixed in batch]
            try:
                while not all(future.done() for future in futures):
                    budget.check()
                    sleep(0.01)
                yield from zip(batch, (future.result() for future in futures), strict=True)
            finally:
                for future in futures:
                    future.cancel()


def _slice(job: Any, fixed: dict[int, int], seconds: float | None) -> Sums:
    """What a worker does."""
    (sizes, scopes, order), tables, wanted, exact = job
    with Budget(seconds, None, 1) as budget:
        plan = Plan(sizes, scopes, order, budget)
        return contraction.sums(plan, contraction.sliced(tables, fixed), wanted, exact, budget)
