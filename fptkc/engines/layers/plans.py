"""Each order of the steps is a proposal. It becomes an attempt if its sample is the best so far."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate

from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Form, Proposal
from fptkc.engines.layers.floors import raising_floors
from fptkc.engines.layers.orders import Order, long_sum, orders_of
from fptkc.engines.layers.runs import Run
from fptkc.engines.layers.steps import Step, steps_of
from fptkc.engines.question import Question
from fptkc.engines.worths import worths_of
from fptkc.errors import MemoryLimitError
from fptkc.structure.domains import partition_of
from fptkc.structure.symmetry import Graph, chains_of

_FIRST_ORDERS = 3
_CLEARLY_BETTER = 0.7  # Orders that are about as good would only alternate in the lead.
# A long run is worth a second, larger sample, which costs about a hundredth of it.
_WORK_PER_SAMPLED, _LARGEST_SAMPLE = 1e4, 1 << 15


class Planner:
    """Tries the orders of one form, each for the same `price`."""

    def __init__(self, form: Form, question: Question, price: float, budget: Budget) -> None:
        self._origin, self._price, self._budget = form.origin, price, budget
        self._algebra, self._tuning = question.algebra, question.method.tuning
        matrix = form.structure.matrix(budget)
        assert matrix
        domains = partition_of(matrix, form.declared, budget)
        self._matrix, self._worths = matrix, worths_of(self._algebra, matrix.columns, budget)
        with_ends = self._algebra.reads == "gradient"
        self._graph: Graph | None = Graph(matrix, self._worths, budget, with_ends)
        self._orders, self._tried = orders_of(matrix, domains, budget), list[Order]()
        self._best: list[Step] = []
        self._forced = question.method.is_forced
        self._to_beat = math.inf if self._forced else self._tuning.infeasible

    def next_order(self) -> Iterator[Attempt | Proposal]:
        """The next order's attempt if it is promising, and the proposal of the order after it."""
        order = next((order for order in self._orders if order not in self._tried), None)
        if order is None:
            target = long_sum(self._matrix)
            if target is not None and self._tuning.uses("russian_dolls"):
                search = raising_floors(self._best, target, self._budget)
                yield Proposal(self._price, partial(self._with_floors, search, self._price))
            return
        self._tried.append(order)
        if not (chains := chains_of(self._graph, order) if self._graph else []):
            self._graph = None
        steps = steps_of(self._matrix, self._worths, order, chains, self._budget)
        run = self._sampled(steps)
        is_first, is_better = len(self._tried) == 1, run.estimate < self._to_beat
        self._best = steps if is_first or is_better else self._best
        if is_better or (self._forced and is_first):
            self._to_beat = _CLEARLY_BETTER * run.estimate
            yield run
        # The first orders differ most, so one that is within reach calls for the others.
        pays = self._price < self._tuning.planning_share * self._to_beat
        in_reach = self._to_beat < self._tuning.infeasible
        at_once = pays and in_reach and len(self._tried) < _FIRST_ORDERS
        yield Proposal(self._price, self.next_order, "layers", at_once)

    def _with_floors(self, search: Iterator[float], effort: float) -> Iterator[Attempt | Proposal]:
        """The best order after that much more of the search for its floors."""
        goes_on = any(spent > effort for spent in accumulate(search))
        if (run := self._sampled(self._best)).estimate < self._to_beat:
            self._to_beat = _CLEARLY_BETTER * run.estimate
            yield run
        if goes_on:
            yield Proposal(4 * effort, partial(self._with_floors, search, 4 * effort))

    def _sampled(self, steps: list[Step]) -> Run:
        run = Run(steps, self._origin, self._algebra, self._budget)
        with suppress(MemoryLimitError):
            run.sample(self._tuning.layers_sample, self._to_beat)
            larger = run.estimate / _WORK_PER_SAMPLED / (len(steps) + 1)
            if larger > 4 * self._tuning.layers_sample and run.estimate < self._tuning.horizon:
                run.sample(int(min(larger, _LARGEST_SAMPLE)), self._to_beat)
        return run
