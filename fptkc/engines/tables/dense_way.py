"""Dense tables as a way to answer a weighted question: whether they take it, and their answers.

They work on values and not on bits, so they see a question before it is lowered and taken apart.
"""

import math
from collections.abc import Collection, Sequence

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
_WORK_PER_CELL = 400  # of a constraint's table, which Python fills
_SHARE = 0.25  # of the forecast, for the engines, if it is enough to lower the factors
_START_SECONDS, _SECONDS_PER_ENTRY = 0.05, 2e-5


class Dense:
    """Once `plan` has agreed, a `network` and the elimination `chosen` for it."""

    def __init__(self, theory: Theory, question: Question, budget: Budget) -> None:
        self._theory, self._question, self._budget = theory, question, budget
        self._tuning = question.method.tuning

    def __str__(self) -> str:
        chosen, seconds = self.chosen, self.chosen.work * self._tuning.seconds_per_work
        size = f"{format_seconds(seconds)} of one core, {format_bytes(chosen.bytes)}"
        return f"dense tables of up to {chosen.plan.width} variables: {size}"

    def plan(
        self, weights: Weights, reading: str, exact: bool, over: Collection[int] | None = None
    ) -> bool:
        """Whether they take the `reading`: sums, gradient, heaviest or models.

        `over` has a bit of each variable to maximise, if not all are. Without factors they take
        only rounded sums, and only if they quickly see that they can.
        """
        method, budget, has_tables = self._question.method, self._budget, self._theory.has_tables
        is_rounded_sum = weights and not exact and reading in ("sums", "gradient")
        if not (has_tables or is_rounded_sum) or not self._is_allowed():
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
        self._budget.report("multiplying dense tables")
        network, plan = self.network, self.chosen.plan
        total, *rows = contraction.sums(
            plan, network.tables, self._wanted, self._exact, self._budget
        )
        found: Sums = [[0] * code.size for code in network.codes[: self._wanted]]
        for whole, kept, row in zip(found, network.kept, rows, strict=False):
            for position, number in zip(kept, row, strict=True):
                whole[position] = number
        return [total, *found]
