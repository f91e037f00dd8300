"""Dense tables as a way to answer a weighted question: whether they take it, and their slices.

They work on values and not on bits, so they see a question before it is lowered and taken apart.
"""

import math
from array import array
from collections.abc import Collection, Iterator, Sequence
from decimal import localcontext
from itertools import islice, product
from time import sleep

from fptkc._native.dense import Plan
from fptkc.arithmetic.reals import context
from fptkc.arithmetic.wire import Weights
from fptkc.budget import Budget, format_bytes, format_seconds
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Method, Question
from fptkc.engines.tables import contraction
from fptkc.engines.tables.contraction import Sums, Tables
from fptkc.engines.tables.elimination import Elimination
from fptkc.engines.tables.network import Network, TooLargeError

_PASSES = {"sums": 1, "gradient": 3, "heaviest": 1.2, "models": 1.2}
_ROUNDINGS = 9000  # So many keep a sum of doubles within 1e-12.
_SLICES = 32  # for an executor
_WORK_PER_CELL = 400  # of a constraint's table, which Python fills
_SHARE = 0.25  # of the forecast, for the engines, if it is enough to lower the factors
_START_SECONDS, _SECONDS_PER_ENTRY = 0.05, 2e-5


def dense_for(
    theory: Theory,
    question: Question,
    weights: Weights,
    reading: str,
    exact: bool,
    over: Collection[int] | None,
    budget: Budget,
) -> "Dense | None":
    """A plan for the `reading`: sums, gradient, heaviest or models. None leaves it to the engines.

    `over` has a bit of each variable whose heaviest value is wanted, if those are not all. A theory
    without factors is taken only for rounded sums, and only if that is quickly seen to be possible.
    """
    method, is_own = question.method, theory.has_tables
    is_allowed = {"auto", "dp"} & set(method.engines) and "dp" not in method.without
    is_plain = question.show is None and method.forest is None and method.join == "auto"
    is_rounded = weights and not exact and reading in ("sums", "gradient")
    if not (
        is_allowed and is_plain and (is_own or is_rounded) and method.tuning.uses("dense_tables")
    ):
        return None
    budget.report("planning dense tables")
    patience = method.tuning.local_work * (1 if is_own else 0.1)
    try:
        network = Network(theory, patience / _WORK_PER_CELL, budget)
        network.fill(question.assumptions)
    except TooLargeError:
        return None
    network.weigh(weights, each=reading == "gradient")
    last: Collection[int] = range(len(network.kept) * (reading == "heaviest"))
    last = last if over is None else {network.owners[bit] for bit in over}
    if reading == "sums" or over is not None:
        network.drop_barren(last)
    is_signed = any(entries.is_signed for _, entries in network.tables)
    is_loose = contraction.roundings(network.tables, list(map(len, network.kept))) > _ROUNDINGS
    if not is_own and (is_signed or is_loose):
        return None
    dense = Dense(network, reading, last, exact or is_signed, question.method, budget)
    return dense if dense.prepare(patience / 2) else None


class Dense:
    """A network, and the elimination `chosen` for it. The `last` variables are maximised."""

    def __init__(
        self,
        network: Network,
        reading: str,
        last: Collection[int],
        exact: bool,
        method: Method,
        budget: Budget,
    ) -> None:
        self.network, self._reading, self._last, self._exact = network, reading, last, exact
        self._method, self._budget, self._executor = method, budget, None
        self._wanted = network.wanted * (reading == "gradient")
        tables = budget.watch(network.tables if exact else ())
        bits = [max(map(abs, entries.whole[0])).bit_length() for _, entries in tables]
        self.chosen = Elimination(network, last, bits, _PASSES[reading], budget)

    def __str__(self) -> str:
        chosen, seconds = self.chosen, self.chosen.work * self._method.tuning.seconds_per_work
        return (
            f"dense tables of up to {chosen.plan.width} variables, in {chosen.slices:,} slices: "
            f"{format_seconds(seconds)} of one core, {format_bytes(chosen.bytes)}"
        )

    def prepare(self, patience: float) -> bool:
        """Improve the plan and cut it into slices; say whether it is feasible then."""
        chosen, tuning, room = self.chosen, self._method.tuning, self._budget.bytes_left()
        chosen.improve(0 if self._reading == "models" else self._method.seed, patience)
        if self._reading in ("sums", "gradient"):
            self._executor = self._method.executor if chosen.work > tuning.local_work else None
            chosen.slice(room, _SLICES if self._executor else 1, tuning.infeasible)
        return chosen.bytes < room and chosen.work < tuning.infeasible

    def engines_share(self) -> float:
        """The seconds that sparse rows get first. Without zeros they have nothing to gain."""
        seconds = self.chosen.work * self._method.tuning.seconds_per_work / self._budget.jobs
        tables = [entries.numbers for _, entries in self.network.tables]
        lowering = _START_SECONDS + _SECONDS_PER_ENTRY * sum(map(len, tables))
        if _SHARE * seconds < lowering or all(map(all, tables)):
            return 0
        return _SHARE * seconds if seconds < 2 * self._budget.seconds_left() else math.inf

    def heaviest(self) -> Sequence[int] | None:
        """Each maximised variable's index among its kept positions."""
        self._budget.report("multiplying dense tables")
        plan, sizes = self.chosen.plan, self.chosen.sizes
        return contraction.Maximum(
            plan, self.network.tables, sizes, self._last, self._budget
        ).values()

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
        if self._executor is None:
            for done, fixed in enumerate(slices):
                budget.report("multiplying dense tables", done / chosen.slices if fixed else None)
                own = contraction.sliced(tables, fixed) if fixed else tables
                yield fixed, contraction.sums(chosen.plan, own, self._wanted, self._exact, budget)
            return
        budget.report("waiting for slices of dense tables")
        job = chosen.arguments(chosen.order), tables, self._wanted, self._exact
        while batch := list(islice(slices, 4 * _SLICES)):
            seconds = None if math.isinf(left := budget.seconds_left()) else max(left, 0.001)
            futures = [self._executor.submit(_slice, *job, fixed, seconds) for fixed in batch]
            try:
                for fixed, future in zip(batch, futures, strict=True):
                    while not future.done():
                        budget.check()
                        sleep(0.01)
                    yield fixed, future.result()
            finally:
                for future in futures:
                    future.cancel()


def _slice(
    arguments: "tuple[list[int], list[list[int]], array[int]]",
    tables: Tables,
    wanted: int,
    exact: bool,
    fixed: dict[int, int],
    seconds: float | None,
) -> Sums:
    """What a worker does."""
    with Budget(seconds, None, 1) as budget:
        plan = Plan(*arguments, budget)
        return contraction.sums(plan, contraction.sliced(tables, fixed), wanted, exact, budget)
