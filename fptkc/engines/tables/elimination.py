"""The plan for a network's dense tables: an elimination order, and slices if they do not fit."""

import math
from array import array
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import count, takewhile

from fptkc._native.dense import Plan
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.tables.network import Network
from fptkc.td import orders
from fptkc.td.graphs import primal_graph

_PLANNING = 0.25  # of the work that the best plan so far would take
_GREEDY_WORK = 250  # for each vertex and edge
_FIRST_ANNEALING = 4e6


class Elimination:
    """The `plan` for each slice, the `work` of all, and the `bytes` of one.

    The `last` variables go after the others. For whole numbers, `bits` has each table's length.
    With `passes` above 1 all tables are kept. The search counts its work, so it repeats.
    """

    def __init__(
        self,
        network: Network,
        last: Collection[int],
        bits: Sequence[int],
        passes: float,
        budget: Budget,
    ) -> None:
        self.sizes = sizes = [len(kept) for kept in network.kept]
        self.sliced: list[int] = []
        self._scopes = [[x[0] for x in axes if sizes[x[0]] > 1] for axes, _ in network.tables]
        self._last, self._bits, self._passes, self._budget = last, bits, passes, budget
        flat = array("i", [v + 1 for scope in self._scopes for v in (*scope, -1)])
        self._graph = primal_graph(Formula(len(sizes), flat, {}), budget=budget)
        self._weights = [math.log2(max(size, 2)) for size in sizes]
        self._greedy = orders.min_fill(self._graph, weights=self._weights, budget=budget)
        self._take(self._greedy)

    def improve(self, seed: int, most: float) -> None:
        """Try further orders while that may pay; if the tables do not fit, for at `most` work."""
        graph, budget, weights = self._graph, self._budget, self._weights
        price, room = _GREEDY_WORK * (len(graph) + len(graph.neighbours)) + 1e5, budget.bytes_left()
        spent, others = price, self._others(seed)

        def affords(work: float) -> bool:
            return spent + work < min(
                _PLANNING * self.work, math.inf if self.bytes < room else most
            )

        while affords(price) and (order := next(others, None)):
            self._offer(order)
            spent += price
        for turn in takewhile(
            lambda turn: affords(_FIRST_ANNEALING * 1.5**turn + 3 * price), count()
        ):
            work = _FIRST_ANNEALING * 1.5**turn
            start = orders.min_fill(graph, weights=weights, seed=seed + turn, budget=budget)
            self._offer(
                orders.annealed(
                    graph, self.order if turn % 3 else start, work / 1e9, seed + turn, budget
                )
            )
            spent += work + 3 * price

    def slice(self, room: float, least: int, infeasible: float) -> None:
        """Fix the variables of the largest tables until a slice fits and there are `least`."""
        while (self.bytes > room or self.slices < least) and self.work < infeasible:
            cells = Counter[int]()
            for _, _, _, scope in self._budget.watch(self.plan.steps()):
                cells.update(dict.fromkeys(scope, math.prod(self.sizes[v] for v in scope)))
            if not cells:
                return
            self.sliced.append(cells.most_common(1)[0][0])
            self._take(self.order)

    @property
    def slices(self) -> int:
        """How many there are."""
        return math.prod(self.sizes[variable] for variable in self.sliced)

    def _others(self, seed: int) -> "Iterator[array[int]]":
        graph, budget, weights = self._graph, self._budget, self._weights
        # A sweep suits a grid, once the variables that only hang on it or join two others are gone.
        small = (
            step[2]
            for step in takewhile(
                lambda s: len(s[3]) <= 2 + (s[2] < 0), self._planned(self._greedy).steps()
            )
        )
        first = dict.fromkeys(variable for variable in small if variable >= 0)
        for sweep in (orders.breadth_first(graph, budget=budget), range(len(graph))):
            yield array("i", first | dict.fromkeys(sweep))
        yield orders.min_degree(graph, weights=weights, budget=budget)
        for turn in range(1, 5):
            yield orders.min_fill(graph, weights=weights, seed=seed + turn, budget=budget)

    def arguments(self, order: "array[int]") -> "tuple[list[int], list[list[int]], array[int]]":
        """What a slice's `Plan` is made from."""
        if self._last:
            order = array("i", sorted(order, key=self._last.__contains__))
        sizes = [1 if v in self.sliced else size for v, size in enumerate(self.sizes)]
        return sizes, self._scopes, order

    def _planned(self, order: "array[int]") -> Plan:
        return Plan(*self.arguments(order), self._budget)

    def _offer(self, order: "array[int]") -> None:
        if self._planned(order).cost(self._bits)[0] * self._passes < self.work:
            self._take(order)

    def _take(self, order: "array[int]") -> None:
        self.order, self.plan = order, self._planned(order)
        work, most, total = self.plan.cost(self._bits)
        self.work = work * self._passes * self.slices
        self.bytes = total + most if self._passes > 1 else 1.5 * most
