"""Constraints on a graph, whose states forget each vertex once all that touches it has been read.

So a state only speaks of the vertices in one bag of a decomposition. A state counts the reads at
each of those, and so the constraint is still a commutative monoid, which every stage can take.
"""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import chain
from operator import index
from typing import Any, TypeAlias

from fptkc.constraints.base import Plain, State, Values, is_true
from fptkc.constraints.sums import FALSE, TRUE
from fptkc.errors import InputError
from fptkc.record import Record

Reads: TypeAlias = frozenset[tuple[Hashable, int, int]]
"""Each open vertex, how many of the variables that touch it are read, and how many there are."""


class GraphKind(ABC):
    """A property of the chosen items of a graph, which are usually its edges.

    `scopes[i]` lists the vertices that item i touches. A state is hashable and sums up some chosen
    items, and `start` is that of none.
    """

    name = "graph"
    scopes: Sequence[Sequence[Hashable]]
    start: State

    @abstractmethod
    def element(self, item: int) -> State:
        """The state of one chosen item."""

    @abstractmethod
    def combine(self, first: State, second: State) -> State:
        """The state of two disjoint sets of items, given the state of each."""

    @abstractmethod
    def forget(self, state: State, vertex: Any) -> State:
        """The state without a vertex that no further item touches. Each is forgotten once."""

    @abstractmethod
    def accepts(self, state: State) -> bool:
        """Whether the property holds, given the state in which all vertices are forgotten."""

    def vertices(self) -> Iterable[Hashable]:
        """All of them, each once. By default they are those that some item touches."""
        return dict.fromkeys(chain.from_iterable(self.scopes))


class OnGraph(Plain, Record):
    """The chosen items have the `rule`'s property, or lack it if that is not `wanted`.

    Each item has a literal. Where that is 0, the item is chosen if it is among the `fixed`.
    """

    rule: GraphKind
    items: tuple[int, ...]
    fixed: frozenset[int] = frozenset()
    wanted: bool = True

    def _validate(self) -> None:
        self.__dict__["literals"] = tuple(filter(None, self.items))

    @property
    def kind(self) -> str:
        return self.rule.name

    @cached_property
    def variables(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(map(abs, self.literals)))

    @cached_property
    def holders(self) -> dict[int, int]:
        """The variable with which each item is read. A fixed one goes with the nearest, if any."""
        scopes, waiting = self.rule.scopes, defaultdict(list)
        for item in sorted(self.fixed):
            for vertex in scopes[item]:
                waiting[vertex].append(item)
        holders = {item: abs(literal) for item, literal in enumerate(self.items) if literal}
        for item in (reached := list(holders) if waiting else []):
            for other in chain.from_iterable(waiting.pop(vertex, ()) for vertex in scopes[item]):
                if other not in holders:
                    holders[other] = holders[item]
                    reached.append(other)
        return holders

    @cached_property
    def settled(self) -> State:
        """The rule's state for the parts of the graph that no variable touches."""
        rule, state = self.rule, self.rule.start
        rest = sorted(self.fixed.difference(self.holders))
        left = Counter(vertex for item in rest for vertex in set(rule.scopes[item]))
        for item in rest:
            state = rule.combine(state, rule.element(item))
            left.subtract(scope := set(rule.scopes[item]))
            state = reduce(rule.forget, (vertex for vertex in scope if not left[vertex]), state)
        others = (v for v in rule.vertices() if v not in left and v not in self._readers)
        return reduce(rule.forget, others, state)

    @cached_property
    def _held(self) -> dict[int, list[int]]:
        held = defaultdict(list)
        for item, variable in self.holders.items():
            held[variable].append(item)
        return held

    @cached_property
    def _readers(self) -> Counter[Hashable]:
        return Counter(chain.from_iterable(map(self._touched, self._held.values())))

    def _touched(self, items: Iterable[int]) -> set[Hashable]:
        return {vertex for item in items for vertex in self.rule.scopes[item]}

    @property
    def states(self) -> int:
        return int(3 ** len(self.variables))

    @property
    def start(self) -> State:
        return frozenset(), self.rule.start

    def element(self, position: int, value: bool) -> State:
        rule, held = self.rule, self._held[self.variables[position]]
        chosen = (i for i in held if not self.items[i] or (self.items[i] > 0) == value)
        state = reduce(rule.combine, map(rule.element, chosen), rule.start)
        reads = frozenset((vertex, 1, self._readers[vertex]) for vertex in self._touched(held))
        return self.combine(self.start, (reads, state))

    def combine(self, first: State, second: State) -> State:
        reads, finished = _together(first[0], second[0])
        return reads, reduce(self.rule.forget, finished, self.rule.combine(first[1], second[1]))

    def accepts(self, state: State) -> bool:
        return bool(self.rule.accepts(self.rule.combine(self.settled, state[1]))) == self.wanted

    def negated(self) -> Plain:
        return self.replace(wanted=not self.wanted)

    def conditioned(self, values: Values) -> Plain:
        items = tuple(0 if abs(x) in values else x for x in self.items)
        chosen = (i for i, x in enumerate(self.items) if x != items[i] and is_true(x, values))
        rest = self.replace(items=items, fixed=self.fixed.union(chosen))
        return rest if rest.literals else TRUE if rest.holds({}) else FALSE

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        return self.replace(items=tuple(x and replace(x) for x in self.items))


def on_graph(rule: GraphKind, literals: Iterable[int]) -> Plain:
    """The items whose literals are true have the property. Literals may repeat."""
    items = tuple(map(index, literals))
    if len(items) != len(rule.scopes) or 0 in items:
        raise InputError(f"{rule.name} takes {len(rule.scopes)} literals, one for each item")
    return OnGraph(rule, items).conditioned({})


@lru_cache(256)
def _together(first: Reads, second: Reads) -> tuple[Reads, list[Hashable]]:
    """The reads of both, and the vertices that they finish."""
    left: dict[tuple[Hashable, int], int] = {}
    for vertex, read, total in chain(first, second):
        left[vertex, total] = left.get((vertex, total), total) - read
    reads = frozenset((v, total - n, total) for (v, total), n in left.items() if n)
    return reads, [vertex for (vertex, _), n in left.items() if not n]
