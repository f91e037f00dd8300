"""The plan for a network's dense tables: the search for an elimination order."""

import math
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import count

from fptkc._native.dense import Plan
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.tables.network import Network
from fptkc.td import orders
from fptkc.td.graphs import Graph, primal_graph

_PLANNING = 0.2  # of the work that the best plan so far would take
_LONG_PLANNING = 0.005  # Before a long run the engines should soon have their turn.
_GREEDY_WORK = 250  # for each vertex and edge
_ANNEALING = 1e6


def weighted_graph(network: Network, budget: Budget) -> tuple[Graph, list[float]]:
    """The graph of the variables that still have several values, and the bits that those take."""
    sizes = [len(kept) for kept in network.kept]
    scopes = ([x[0] for x in axes if sizes[x[0]] > 1] for axes, _ in network.tables)
    flat = array("i", [v + 1 for scope in scopes for v in (*scope, -1)])
    graph = primal_graph(Formula(len(sizes), flat, {}), budget=budget)
    return graph, [math.log2(max(size, 2)) for size in sizes]


class Elimination:
    """The best `plan` so far, with its `work` and its `bytes`.

    The `last` variables go after the others. With `passes` above 1 all tables are kept. The search
    counts its work, so it repeats.
    """

    def __init__(
        self, network: Network, last: Collection[int], exact: bool, passes: float, budget: Budget
    ) -> None:
        tables = budget.watch(network.tables if exact else ())
        bits = [max(map(abs, entries.whole[0])).bit_length() for _, entries in tables]
        self.sizes = [len(kept) for kept in network.kept]
        self._scopes = [[axis[0] for axis in axes] for axes, _ in network.tables]
        self._last, self._bits, self._passes, self._budget = last, bits, passes, budget
        self._graph, self._weights = weighted_graph(network, budget)
        self._greedy = partial(orders.min_fill, self._graph, weights=self._weights, budget=budget)
        self.work = math.inf
        self._offer(self._greedy())

    def improve(self, seed: int, most: float) -> None:
        """Try further orders while that may pay, and for at `most` work unless the run is long."""
        spent, room = 0.0, self._budget.bytes_left()
        for price, make in self._candidates(seed):
            spent += price
            # Whole numbers skip their zeros, so their forecast is often far too high.
            share = _PLANNING * self.work / (10 if self._bits else 1)
            if spent > min(share, most + _LONG_PLANNING * self.work * (self.bytes < room)):
                return
            self._offer(make())

    def _candidates(self, seed: int) -> "Iterator[tuple[float, Callable[[], array[int]]]]":
        """Ways to find an order, without end, each with its price."""
        graph, budget = self._graph, self._budget
        price = _GREEDY_WORK * (len(graph) + len(graph.neighbours)) + 1e5
        yield price, lambda: self._swept(orders.breadth_first(graph, budget=budget))
        yield price, lambda: self._swept(range(len(graph)))
        yield price, partial(orders.min_degree, graph, weights=self._weights, budget=budget)
        for turn in count(1):
            yield price, partial(self._greedy, seed=seed + turn)
            if turn > 3:
                work = _ANNEALING * 1.5**turn
                start = self._order if turn % 3 else self._greedy(seed=seed - turn)
                annealed = partial(orders.annealed, graph, start, work / 1e9, seed + turn, budget)
                yield work + price, annealed

    def _swept(self, sweep: Iterable[int]) -> "array[int]":
        """A sweep suits a grid, once the variables are gone whose neighbours are all adjacent."""
        graph, first = self._graph, dict[int, None]()
        for variable in self._greedy():
            left = {other for other in graph[variable] if other not in first}
            if any(len(left.intersection(graph[other])) < len(left) - 1 for other in left):
                break
            first[variable] = None
        return array("i", first | dict.fromkeys(sweep))

    def _offer(self, order: "array[int]") -> None:
        if self._last:
            order = array("i", sorted(order, key=self._last.__contains__))
        plan = Plan(self.sizes, self._scopes, order, self._budget)
        work, most, total = plan.cost(self._bits)
        if work * self._passes <= self.work:
            self._order, self.plan, self.work = order, plan, work * self._passes
            self.bytes = total + most if self._passes > 1 else 1.2 * most
