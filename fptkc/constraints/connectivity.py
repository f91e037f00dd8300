"""The built-in kinds on a graph. native/dp/connectivity.cpp has faster twins of the first two."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

from fptkc.constraints.base import State
from fptkc.constraints.graphs import GraphKind
from fptkc.constraints.ranges import Ranges, contains
from fptkc.record import Record

Edges = tuple[tuple[int, int], ...]
_OUTSIDE, _FAILED = -1, (2, frozenset[State]())


class Components(GraphKind, Record):
    """The number of components that hold a terminal is among the `counts`.

    The items are the edges, or if `induced` the nodes. A state has the number of finished
    components, and the others as blocks of open nodes, each with whether it has had a terminal.
    """

    name: str
    nodes: int
    edges: Edges
    terminals: frozenset[int]
    counts: Ranges
    acyclic: bool
    induced: bool
    start = 0, frozenset[State]()

    @cached_property
    def scopes(self) -> Sequence[Sequence[int]]:  # type: ignore[override]
        """An edge has its ends, and a node has itself and then its neighbours."""
        near = [[node] for node in range(self.nodes)]
        for u, v in self.edges:
            near[u].append(v)
            near[v].append(u)
        return near if self.induced else self.edges

    @cached_property
    def ceiling(self) -> int:
        """The count that stands for all greater ones, and for a forbidden cycle."""
        low, high = self.counts[-1] if self.counts else (0, 0)
        return max(low, 1) if high == len(self.terminals) and not self.acyclic else high + 1

    def vertices(self) -> Iterable[int]:
        return range(self.nodes)

    def element(self, item: int) -> State:
        ends = (item,) if self.induced else self.edges[item]
        if self.acyclic and self.scopes[item].count(ends[0]) > 1:
            return self.ceiling, frozenset()
        return self._state(0, [(frozenset(ends), not self.terminals.isdisjoint(ends))])

    def combine(self, first: State, second: State) -> State:
        blocks, added = list(first[1]), list(second[1])
        if self.induced:
            ours = {node for block, _ in blocks for node in block}
            pairs = ((u, v) for block, _ in added for u in block for v in self.scopes[u])
            added += [(frozenset(pair), False) for pair in pairs if pair[1] in ours]
        for block, is_marked in added:
            met = [other for other in blocks if not block.isdisjoint(other[0])]
            if self.acyclic and any(len(block & other) > 1 for other, _ in met):
                return self.ceiling, frozenset()
            whole = block.union(*(other for other, _ in met))
            blocks = [other for other in blocks if other not in met]
            blocks.append((whole, is_marked or any(mark for _, mark in met)))
        return self._state(first[0] + second[0], blocks)

    def forget(self, state: State, vertex: int) -> State:
        count, blocks = state
        for block, is_marked in blocks:
            if vertex in block:
                others, rest = blocks - {(block, is_marked)}, block - {vertex}
                if rest:
                    return self._state(count, [*others, (rest, is_marked)])
                return self._state(count + is_marked, others)
        return self._state(count + (vertex in self.terminals and not self.induced), blocks)

    def accepts(self, state: State) -> bool:
        return contains(self.counts, state[0])

    def _state(self, count: int, blocks: Iterable[tuple[frozenset[int], bool]]) -> State:
        """A node is left out if it is as it would be without any edge."""
        kept = frozenset(
            (block, is_marked)
            for block, is_marked in blocks
            if self.induced or len(block) > 1 or is_marked != (block <= self.terminals)
        )
        return (count, kept) if count < self.ceiling else (self.ceiling, frozenset())


class Cycle(GraphKind, Record):
    """The chosen edges are exactly one cycle; or with two `terminals`, one path between them.

    A state has the count 0 and each open node's mate: the other end of its path, or itself if it
    is inside. Once the cycle or the path is whole the count is 1, and once it cannot be, 2.
    """

    name: str
    scopes: Edges
    terminals: frozenset[int]
    start, ceiling = (0, frozenset[State]()), 2

    def vertices(self) -> Iterable[int]:
        return self.terminals.union(*self.scopes)

    def element(self, item: int) -> State:
        return self._linked(self.start, self.scopes[item])

    def combine(self, first: State, second: State) -> State:
        inner = {pair for pair in second[1] if pair[0] == pair[1]}
        if second[0] or (first[0] and inner) or any((u, u) in inner for u, _ in first[1]):
            return second if first == self.start else _FAILED
        paths = (pair for pair in second[1] if pair[0] > pair[1])
        return reduce(self._linked, paths, (first[0], first[1] | inner))

    def forget(self, state: State, vertex: int) -> State:
        if vertex in self.terminals:
            state = self._linked(state, (vertex, _OUTSIDE))
        rest = state[1] - {(vertex, vertex)}
        return _FAILED if any(u == vertex for u, _ in rest) else (state[0], rest)

    def accepts(self, state: State) -> bool:
        return bool(state[0] == 1)

    def _linked(self, state: State, edge: tuple[int, int]) -> State:
        (u, v), mates = edge, dict(state[1])
        if state[0] or mates.get(u) == u or mates.get(v) == v or (u == v and u in mates):
            return _FAILED
        a, b = mates.get(u, u), mates.get(v, v)
        mates |= {u: u, v: v}
        if a in (v, b):
            return 1 + any(end != mate for end, mate in mates.items()), frozenset()
        mates |= {a: b, b: a}
        mates.pop(_OUTSIDE, None)
        return 0, frozenset(mates.items())


class Reach(GraphKind, Record):
    """The chosen arcs lead from the source to another node, the target.

    A state has the pairs of open nodes of which the first leads to the second. The source and the
    target stay open, and pairs that cannot matter are left out.
    """

    scopes: Edges
    terminals: tuple[int, int]
    name, start = "reaches", frozenset[State]()

    def element(self, item: int) -> State:
        return self.combine(self.start, [self.scopes[item]])

    def combine(self, first: State, second: State) -> State:
        pairs, (source, target) = set(first), self.terminals
        for u, v in second:
            before = [u, *(a for a, b in pairs if b == u)]
            after = [v, *(b for a, b in pairs if a == v)]
            pairs.update((a, b) for a in before for b in after if a != b)
        if (source, target) in pairs:
            return frozenset([(source, target)])
        reached = {source, *(b for a, b in pairs if a == source)}
        leading = {target, *(a for a, b in pairs if b == target)}
        return frozenset(
            (a, b)
            for a, b in pairs
            if (a == source or b not in reached) and (b == target or a not in leading)
        )

    def forget(self, state: State, vertex: int) -> State:
        return frozenset(pair for pair in state if vertex not in pair or vertex in self.terminals)

    def accepts(self, state: State) -> bool:
        return self.terminals in state
