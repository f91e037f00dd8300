"""The nodes of one operation, kept canonical: equal functions get equal numbers (Proposition 3).

`decision` and `join` are the two constructors. Between them they do the work of EXTRACTLEAF,
EXTRACTPART, EXTRACTSHARE and FINEST, and the expansion step of CONVERTDOWN.
"""

from collections.abc import Collection, Iterable
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.descent import Descent, finish

Node: TypeAlias = tuple[int, ...]
"""A label, then the children. A decision has its level as label, and its low child first."""

NodeList: TypeAlias = tuple[Node, ...]
"""One diagram on its own: children first, and the root last."""

FALSITY, AND, BUNDLE = -1, -2, -3
"""The other labels. True is the AND of nothing. A bundle is a conjunction not yet worked out."""

FALSE, TRUE = 0, 1

_BELOW_ALL = 2**30


def kind_of(node: Node) -> str:
    """One of "decision", "and", "true" and "false"."""
    if node[0] == AND:
        return "and" if node[1:] else "true"
    return "false" if node[0] == FALSITY else "decision"


class Store:
    """Nodes at one bound. A variable's *level* is its place in the order, from 0.

    A node's *top* is its least level, and it is *large* if it has more variables than the bound.
    A set of levels is a bit mask whose bit 0 stands for a stated level, its *base*.
    """

    def __init__(self, bound: float, budget: Budget) -> None:
        self.bound, self.budget = bound, budget
        self.nodes: list[Node] = [(FALSITY,), (AND,)]
        self.tops, self.large = [_BELOW_ALL] * 2, [False, False]
        self.scopes = [0, 0]  # the levels of each node's variables, based at its top
        self._numbers = {node: number for number, node in enumerate(self.nodes)}
        self._merged: dict[tuple[int, int], int] = {}
        self._restrictions: dict[tuple[int, int, int], dict[int, int]] = {}

    def parts(self, node: int) -> Node:
        """The factors of a node's finest decomposition within the bound."""
        found = self.nodes[node]
        return found[1:] if found[0] == AND else (node,)

    def literal(self, level: int, value: bool) -> int:
        """The node that holds where a variable has this value."""
        return self._number((level, FALSE, TRUE) if value else (level, TRUE, FALSE))

    def bundle(self, nodes: Collection[int]) -> int:
        """A stand-in for the conjunction of nodes that may share variables."""
        return self._group(BUNDLE, nodes)

    def decision(self, level: int, low: int, high: int) -> int:
        """The node for "if this variable, then high, else low"; both lie below its level."""
        if low == high:
            return low
        if not self.bound:
            return self._number((level, low, high))
        if FALSE in (low, high):
            return self._group(AND, [self.literal(level, low == FALSE), *self.parts(low or high)])
        lows, highs = set(self.parts(low)), set(self.parts(high))
        shared = lows & highs
        if not shared:
            return self._number((level, low, high))

        def unshared() -> int:
            rests = (self._group(AND, parts - shared) for parts in (lows, highs))
            return self._number((level, *rests))

        rest = unshared()
        if self.large[rest]:
            # At most one factor may be large, so a large shared one stays in the branches.
            shared = {part for part in shared if not self.large[part]}
            rest = unshared()
        return self._group(AND, [rest, *shared])

    def join(self, nodes: Iterable[int]) -> int:
        """The conjunction of nodes that share no variable."""
        small, large = self._by_size(nodes)
        if len(large) > 1:
            large = [finish(self._merge_all(large), self.budget)]
        return FALSE if FALSE in small else self._group(AND, small + large)

    def components(self, nodes: Iterable[int]) -> list[list[int]]:
        """The nodes, none of them constant, in the finest groups that share no variable."""
        ordered = sorted(nodes, key=self.tops.__getitem__)
        if len(ordered) == 1:
            return [ordered]
        groups: list[tuple[int, int, list[int]]] = []
        seen = base = 0
        for node in self.budget.watch(ordered):
            top, scope, members = self.tops[node], self.scopes[node], [node]
            seen, base = seen >> top - base, top
            overlap, index = seen & scope, len(groups)
            seen |= scope
            while overlap:
                index -= 1
                other_top, other_scope, others = groups[index]
                if (other_scope := other_scope >> top - other_top) & overlap:
                    overlap &= ~other_scope
                    scope |= other_scope
                    others += members
                    members = others
                    del groups[index]
            groups.append((top, scope, members))
        return [members for _, _, members in groups]

    def restrict(self, node: int, base: int, fixed: int, true: int) -> int:
        """A node with the levels in `fixed` replaced by constants: true if also in `true`."""
        top = self.tops[node]
        fixed = self.scopes[node] & fixed >> top - base
        if not fixed:
            return node
        true = true >> top - base & fixed
        if fixed == 1 and self.nodes[node][0] >= 0:
            return self.nodes[node][1 + true]
        first = (fixed & -fixed).bit_length() - 1
        made = self._restrictions.setdefault((top + first, fixed >> first, true >> first), {})
        if node not in made:
            finish(self._restrict(node, top, fixed, true, made), self.budget)
        return made[node]

    def _restrict(
        self, node: int, base: int, fixed: int, true: int, made: dict[int, int]
    ) -> Descent:
        label, *children = self.nodes[node]
        if label >= 0 and fixed >> label - base & 1:
            label, children = AND, [children[true >> label - base & 1]]
        for index, child in enumerate(children):
            if child in made:
                children[index] = made[child]
            elif self.scopes[child] & fixed >> self.tops[child] - base:
                children[index] = yield self._restrict(child, base, fixed, true, made)
        made[node] = self.join(children) if label == AND else self.decision(label, *children)
        return made[node]

    def _by_size(self, nodes: Iterable[int]) -> tuple[list[int], list[int]]:
        sides: tuple[list[int], list[int]] = ([], [])
        for node in nodes:
            for part in self.parts(node):
                sides[self.large[part]].append(part)
        return sides

    def _merge_all(self, large: list[int]) -> Descent:
        """One decision node for large factors. From the bottom up, each is expanded just once."""
        below, *others = sorted(large, key=self.tops.__getitem__, reverse=True)
        for above in others:
            if (above, below) not in self._merged:
                yield self._merge(above, below)
            below = self._merged[above, below]
        return below

    def _merge(self, above: int, below: int) -> Descent:
        level, *branches = self.nodes[above]
        for value, branch in enumerate(branches):
            if branch != FALSE:
                small, large = self._by_size([branch, below])
                branches[value] = self._group(AND, [*small, (yield self._merge_all(large))])
        self._merged[above, below] = self._number((level, *branches))
        return self._merged[above, below]

    def _group(self, label: int, nodes: Collection[int]) -> int:
        return next(iter(nodes)) if len(nodes) == 1 else self._number((label, *sorted(nodes)))

    def _number(self, node: Node) -> int:
        if (number := self._numbers.get(node)) is not None:
            return number
        self.budget.check()
        label, children = node[0], [child for child in node[1:] if child > TRUE]
        top, scope = (label, 1) if label >= 0 else (min(self.tops[x] for x in children), 0)
        for child in self.budget.watch(children):
            scope |= self.scopes[child] << self.tops[child] - top
        self.tops.append(top)
        self.scopes.append(scope)
        self.large.append(self.bound < scope.bit_length() and self.bound < scope.bit_count())
        number = self._numbers[node] = len(self.nodes)
        self.nodes.append(node)
        return number
