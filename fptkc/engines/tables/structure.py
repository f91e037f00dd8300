"""Sweeps that are found from a formula's structure, whatever the order of its file."""

import heapq
from collections.abc import Callable, Iterator
from functools import cached_property, partial

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.question import Forest
from fptkc.engines.tables.candidates import Candidate, sweep
from fptkc.engines.tables.determined import determines
from fptkc.td import orders
from fptkc.td.axes import along_axes
from fptkc.td.graphs import Graph, incidence_graph


def structural_candidates(formula: Formula, price: float, budget: Budget) -> Iterator[Candidate]:
    """A few sweeps, each of that price."""
    graph = incidence_graph(formula, budget=budget)
    found = Sweeps(formula, graph, budget)
    ways: dict[str, Callable[[], list[int]]] = {
        "along an axis": lambda: found.axes[0],
        "along the other axis": lambda: found.axes[1],
    }
    if formula.others:
        ways["by groups"] = partial(found.by_groups, 0)
        ways["that closes constraints"] = partial(found.closing, None)
        ways["that closes constraints by groups"] = partial(found.closing, 0)
        ways["by other groups"] = partial(found.by_groups, 1)
        ways["that closes constraints by other groups"] = partial(found.closing, 1)

    def draw(name: str) -> Forest:
        return sweep(ways[name](), len(graph))

    return (Candidate(f"sweep {name}", price, partial(draw, name)) for name in ways)


class Sweeps:
    """Each method gives an order of the variables' vertices in the incidence `graph`."""

    def __init__(self, formula: Formula, graph: Graph, budget: Budget) -> None:
        self._formula, self._graph, self._budget = formula, graph, budget
        self._n = formula.variables

    @cached_property
    def axes(self) -> list[list[int]]:
        """Two orders, for a formula that is like a grid."""
        return along_axes(self._graph, self._n, self._budget) if self._n else [[], []]

    def by_groups(self, family: int) -> list[int]:
        """Breadth first, but each group in one go, so that its constraint is never open long."""
        place = {vertex: index for index, vertex in enumerate(self._breadth_first)}
        groups = self._groups(family)
        groups.sort(key=lambda group: sum(map(place.__getitem__, group)) / len(group))
        return [vertex for group in groups for vertex in sorted(group, key=place.__getitem__)]

    def closing(self, family: int | None) -> list[int]:
        """Always finish the constraint that has the fewest groups left, or else variables.

        Constraints then prune as early as they can. For an exact cover this covers the first open
        cell. Of equals, the constraint that has been open longest goes first.
        """
        graph, n = self._graph, self._n
        groups = [[v] for v in range(n)] if family is None else self._groups(family)
        touched = [{c for v in group for c in graph[v]} for group in self._budget.watch(groups)]
        members: dict[int, list[int]] = {}
        for index, constraints in enumerate(touched):
            for constraint in constraints:
                members.setdefault(constraint, []).append(index)
        left = {c: len(own) for c, own in members.items()}
        opened: dict[int, int] = {}
        # One that lies within a group prunes whenever that is read.
        heap = [(size, len(groups), c) for c, size in left.items() if size > 1]
        heapq.heapify(heap)
        done: dict[int, None] = {}
        while heap:
            self._budget.check()
            size, _, constraint = heapq.heappop(heap)
            for index in members[constraint] if size == left[constraint] else ():
                if index not in done:
                    done[index] = None
                    for c in touched[index]:
                        left[c] -= 1
                        heapq.heappush(heap, (left[c], opened.setdefault(c, len(done)), c))
        done |= dict.fromkeys(range(len(groups)))
        return [vertex for index in done for vertex in groups[index]]

    @cached_property
    def _breadth_first(self) -> list[int]:
        return [v for v in orders.breadth_first(self._graph, budget=self._budget) if v < self._n]

    def _groups(self, family: int) -> list[list[int]]:
        """Disjoint scopes, and the other variables alone. Family 1 avoids the scopes of family 0.

        One-hot groups are preferred, then other equations, since those prune the most.
        """
        others = self._formula.others.values()
        ranked = sorted(others, key=lambda c: (not determines(c), c.states, -len(c.variables)))
        scopes = [[v - 1 for v in c.variables] for c in ranked if 2 * len(c.variables) <= self._n]
        for _ in range(family + 1):
            taken: set[int] = set()
            groups, rest = [], []
            for scope in self._budget.watch(filter(None, scopes)):
                if taken.isdisjoint(scope):
                    taken.update(scope)
                    groups.append(scope)
                else:
                    rest.append(scope)
            scopes = rest
        return groups + [[v] for v in range(self._n) if v not in taken]
