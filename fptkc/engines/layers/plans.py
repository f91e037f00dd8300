"""Each order of the steps is a proposal. It becomes an attempt if its sample is the best so far."""

import math
from collections.abc import Iterator
from contextlib import suppress

from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Form, Proposal
from fptkc.engines.layers.orders import Order, orders_of
from fptkc.engines.layers.runs import Run
from fptkc.engines.layers.steps import steps_of
from fptkc.engines.question import Question
from fptkc.engines.worths import worths_of
from fptkc.errors import MemoryLimitError
from fptkc.structure.symmetry import Graph, Swap, chains_of, symmetric_pairs

_FIRST_ORDERS = 3
_CUTS = (1, 2, 3, 4, 6, 8, 12, 16)  # after so many sums have closed
_CLEARLY_BETTER = 0.7  # Orders that are about as good would only alternate in the lead.
# A long run is worth a second, larger sample, which costs about a hundredth of it.
_WORK_PER_SAMPLED, _LARGEST_SAMPLE = 1e4, 1 << 15


class Planner:
    """Tries the orders of one form, each for the same `price`."""

    def __init__(self, form: Form, question: Question, price: float, budget: Budget) -> None:
        self._origin, self._price, self._budget = form.origin, price, budget
        self._algebra, self._tuning = question.algebra, question.method.tuning
        matrix, domains = form.structure.matrix(budget), form.structure.partition(budget)
        assert matrix
        self._matrix, self._worths = matrix, worths_of(self._algebra, matrix.columns, budget)
        with_ends = self._algebra.reads == "gradient"
        self._graph: Graph | None = Graph(matrix, self._worths, budget, with_ends)
        self._orders, self._tried = orders_of(matrix, domains, budget), list[Order]()
        self._forced = question.method.is_forced
        self._to_beat = math.inf if self._forced else self._tuning.infeasible

    def next_order(self) -> Iterator[Attempt | Proposal]:
        """The next order's attempt if it is promising, and the proposal of the order after it."""
        order = next((order for order in self._orders if order not in self._tried), None)
        if order is None:
            return
        self._tried.append(order)
        if not (chains := chains_of(self._graph, order) if self._graph else []):
            self._graph = None
        later = self._later_chains(order)
        steps = steps_of(self._matrix, self._worths, order, chains, self._budget, later)
        run = Run(steps, self._origin, self._algebra, self._budget)
        run.symmetric_pairs = symmetric_pairs(self._matrix, chains)
        with suppress(MemoryLimitError):
            run.sample(self._tuning.layers_sample, self._to_beat)
            larger = run.estimate / _WORK_PER_SAMPLED / (len(steps) + 1)
            if larger > 4 * self._tuning.layers_sample and run.estimate < self._tuning.horizon:
                run.sample(int(min(larger, _LARGEST_SAMPLE)), self._to_beat)
        if run.estimate < self._to_beat or (self._forced and len(self._tried) == 1):
            self._to_beat = _CLEARLY_BETTER * run.estimate
            yield run
        # The first orders differ most, so one that is within reach calls for the others.
        pays = self._price < self._tuning.planning_share * self._to_beat
        in_reach = self._to_beat < self._tuning.infeasible
        at_once = pays and in_reach and len(self._tried) < _FIRST_ORDERS
        yield Proposal(self._price, self.next_order, at_once=at_once)

    def _later_chains(self, order: Order) -> tuple[int, list[list[Swap]]] | None:
        """A number of steps after which the rest is more symmetric than the whole, and its chains.

        An assumption leaves a hole in some sums. Those are the shortest, so they close first.
        """
        if not (best := self._graph) or self._algebra.reads == "gradient":
            return None
        times = {v: time for time, step in enumerate(order, 1) for v in step}
        ends = sorted({max(map(times.__getitem__, x.terms), default=0) for x in self._matrix.rows})
        turn = 0
        for time in (ends[cut - 1] for cut in _CUTS if 2 * cut <= len(ends)):
            if 0 < 2 * time <= len(order) and _kinds(best, times, time) > 1:
                rest = {v: worth for v, worth in self._worths.items() if times[v] > time}
                graph = Graph(self._matrix, rest, self._budget)
                if _kinds(graph, times, time) < _kinds(best, times, time):
                    turn, best = time, graph
        return (turn, chains_of(best, order[turn:])) if turn else None


def _kinds(graph: Graph, times: dict[int, int], done: int) -> int:
    """The number of colours among the variables after that many steps."""
    return len({graph.colours[v] for v, time in times.items() if time > done})
