"""The tables of a plan: their sizes step by step, and the decomposition that they follow."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.plot.panels import Panel, Profile
from fptkc.plot.trees import MOST_BAGS, decomposition_panel
from fptkc.record import Record
from fptkc.td.graphs import Graph, incidence_graph

_MOST_STEPS = 400


def profile_panel(title: str, log_rows: Sequence[float]) -> Profile:
    """The estimated table sizes. A long plan is cut into stretches, and each keeps its peak."""
    stretches = min(len(log_rows), _MOST_STEPS)
    ends = [0] + [len(log_rows) * (i + 1) // stretches for i in range(stretches)]
    peaks = [max(0, *log_rows[start:end]) for start, end in pairwise(ends)]
    return Profile(title, ends, peaks)


class Bags(Record):
    """A tree decomposition by its bags' sizes and costs. Only the first have their `contents`."""

    sizes: list[int]
    log_rows: list[float]
    parents: list[int]
    contents: list[list[int]]


class _Table:
    """How many edges of each open vertex have been read, and the bag that awaits a parent."""

    def __init__(self) -> None:
        self.read: dict[int, int] = {}
        self.log_rows, self.bag = 0.0, -1


def bags_along(
    graph: Graph,
    order: Sequence[int],
    parents: Sequence[int],
    log_states: Sequence[float],
    budget: Budget,
) -> Bags:
    """The decomposition that tables follow when they eliminate along any forest of the vertices.

    An edge is read when its first end is eliminated, and a vertex is in the bags from its first
    read to its last. Small tables are merged into large ones, so wide bags cost no time.
    """
    bags, eliminated = Bags([], [], [], []), bytearray(len(order))
    waiting: dict[int, list[_Table]] = {}
    for vertex in budget.watch([*order, -1]):
        below = waiting.pop(vertex, [])
        table = max(below, key=lambda each: len(each.read), default=_Table())
        inherited = len(table.read)
        reads = [item for each in below if each is not table for item in each.read.items()]
        if vertex >= 0:
            eliminated[vertex] = True
            if unread := [(other, 1) for other in graph[vertex] if not eliminated[other]]:
                reads += [*unread, (vertex, len(unread))]
        for other, edges in reads:
            table.log_rows += 0 if other in table.read else log_states[other]
            table.read[other] = table.read.get(other, 0) + edges
        children = [each.bag for each in below]
        if len(table.read) > inherited:
            table.bag = len(bags.sizes)
            bags.sizes.append(len(table.read))
            bags.log_rows.append(table.log_rows)
            bags.parents.append(-1)
            if table.bag < MOST_BAGS:
                bags.contents.append(sorted(table.read))
        for child in children:
            if child != table.bag:
                bags.parents[child] = table.bag
        for other in dict(reads):
            if table.read[other] == len(graph[other]):
                del table.read[other]
                table.log_rows -= log_states[other]
        if table.bag >= 0 and vertex >= 0:
            waiting.setdefault(parents[vertex], []).append(table)
    return bags


def table_panels(
    where: str,
    formula: Formula,
    forest: tuple[Sequence[int], Sequence[int]],
    log_rows: Sequence[float],
    names: Sequence[str],
    budget: Budget,
) -> list[Panel]:
    """The table sizes and the bags along an elimination forest of the formula's incidence graph."""
    order, parents = forest
    n = formula.variables
    log_states = [1.0] * len(order)
    for index, constraint in budget.watch(formula.others.items()):
        log_states[n + index] = math.log2(constraint.states)
    bags = bags_along(incidence_graph(formula, budget=budget), order, parents, log_states, budget)

    def words(bag: int) -> Iterator[str]:
        vertices = bags.contents[bag]
        yield from (names[vertex] for vertex in vertices if vertex < n)
        others = (formula.others.get(vertex - n) for vertex in vertices if vertex >= n)
        kinds = Counter("clause" if other is None else other.kind for other in others)
        yield from (f"[{count} {kind}]" for kind, count in kinds.most_common())

    tree = decomposition_panel(bags.sizes, enumerate(bags.parents), words, budget, bags.log_rows)
    if not log_rows:
        return [tree]
    return [profile_panel(f"Table sizes along the plan{where}", log_rows), tree]
