"""Swaps of variables and of sums that leave a matrix as it is, but for the sums' upper ends.

The ends may differ because a sweep's state holds what is left of each. A swap is guessed by
following the incidence graph outwards from two variables of one sum, and is then checked in full.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise

from fptkc.budget import Budget
from fptkc.record import Record
from fptkc.structure.matrix import Matrix

_REFINEMENTS, _VISITS_PER_TERM, _FAILED_VISITS_PER_TERM = 3, 60, 3


class Swap(Record):
    """The pairs that change places."""

    variables: list[tuple[int, int]]
    sums: list[tuple[int, int]]


class Graph:
    """The variables and then the sums, with colours that every symmetry keeps. Node 0 is unused.

    Variables are exchanged only if they have equal `labels`, such as their weights. `with_ends`,
    sums are exchanged only if their upper ends are equal too.
    """

    def __init__(
        self,
        matrix: Matrix,
        labels: Mapping[int, Hashable],
        budget: Budget,
        with_ends: bool = False,
    ) -> None:
        columns = matrix.columns.values()
        rows, self.size = matrix.rows, (size := len(columns) + 1)
        self.edges = [{size + i: c for i, c in column.items()} for column in ({}, *columns)]
        self.edges += [row.terms for row in rows]
        kinds = ((row.width, row.is_group, with_ends and row.high) for row in rows)
        self.colours = _numbered([*map(labels.get, range(size)), *kinds])
        for _ in range(_REFINEMENTS):
            old = self.colours
            self.colours = _numbered(
                (old[node], *sorted((old[other], c) for other, c in edges.items()))
                for node, edges in budget.watch(enumerate(self.edges))
            )
        self.terms = sum(map(len, columns))
        self.visits, self._budget = 0, budget

    def swap_of(self, first: int, second: int) -> dict[int, int] | None:
        """A symmetry that exchanges two nodes and moves few others, if the guess finds one."""
        image, queue = {first: second, second: first}, deque([(first, second)])
        while queue:
            self._budget.check()
            ours, theirs = (self.edges[node] for node in queue.popleft())
            self.visits += len(ours)
            free = defaultdict(list)
            for node, c in theirs.items():
                if node not in image and ours.get(node) != c:
                    free[self.colours[node], c].append(node)
            for node, c in ours.items():
                if node not in image and theirs.get(node) != c:
                    others = [x for x in free[self.colours[node], c] if x not in image]
                    if (other := self._likeliest(node, others, image)) is None:
                        return None
                    image[node], image[other] = other, node
                    queue.append((node, other))
        return image if self.is_symmetry(image) else None

    def is_symmetry(self, image: dict[int, int]) -> bool:
        """Whether these exchanges keep every colour and every coefficient."""
        return all(
            image[other] == node
            and self.colours[node] == self.colours[other]
            and {image.get(x, x): c for x, c in self.edges[node].items()} == self.edges[other]
            for node, other in image.items()
        )

    def _likeliest(self, node: int, others: list[int], image: dict[int, int]) -> int | None:
        """The one that shares most of the node's neighbours, or else of theirs."""
        edges = self.edges
        if len(others) > 1:
            near = {image.get(x, x) for x in edges[node]}
            others = self._best(others, [len(near.intersection(edges[x])) for x in others])
        if len(others) > 1 and any(x not in image for x in edges[node]):
            far = {image.get(y, y) for x in edges[node] if x not in image for y in edges[x]}
            self.visits += len(far) * len(others) // 4
            scores = [sum(len(far.intersection(edges[y])) for y in edges[x]) for x in others]
            others = self._best(others, scores)
        return others[0] if others else None

    def _best(self, nodes: list[int], scores: list[int]) -> list[int]:
        self.visits += len(nodes) // 4
        best = max(scores)
        return [node for node, score in zip(nodes, scores, strict=True) if score == best]


def chains_of(graph: Graph, order: Iterable[Iterable[int]]) -> list[list[Swap]]:
    """Each chain exchanges a block with the next, that with a third, and so on, as steps come."""
    times = {v: time for time, v in enumerate(v for step in order for v in step)}
    size, chains, images = graph.size, [], list[dict[int, int]]()
    seen, wasted = set[int](), 0
    last = graph.visits + _VISITS_PER_TERM * graph.terms + 1000
    for row in dict.fromkeys(row for v in times for row in graph.edges[v]):
        if row in seen:
            continue
        terms, alike = graph.edges[row], defaultdict(list)
        for v in sorted(terms, key=times.__getitem__):
            alike[graph.colours[v], terms[v]].append(v)
        for variables in alike.values():
            chain, fixing = [], [image for image in images if row not in image]
            for v, w in pairwise(variables):
                if graph.visits > last or wasted > _FAILED_VISITS_PER_TERM * graph.terms + 1000:
                    break
                before = graph.visits
                if w in _orbit([v], fixing):
                    continue
                if image := graph.swap_of(v, w):
                    images.append(image)
                    pairs = list(image.items())[::2]
                    sums = [(a - size, b - size) for a, b in pairs if a >= size]
                    chain.append(Swap([pair for pair in pairs if pair[0] < size], sums))
                else:
                    wasted += graph.visits - before
            if chain:
                chains.append(chain)
                seen = _orbit(seen, images)
        seen |= _orbit([row], images)
    return chains


def _orbit(nodes: Iterable[int], images: list[dict[int, int]]) -> set[int]:
    found = fresh = set(nodes)
    while fresh := {image[x] for image in images for x in fresh if x in image} - found:
        found = found | fresh
    return found


def _numbered(items: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]
