"""Conjoin any number of diagrams at once, from the top down, without forming partial products.

Implied literals are propagated, factors that share no variable are conjoined apart, and the rest
is decided on its top variable. Since nodes are canonical, a set of factors is its own cache key.
"""

from collections.abc import Sequence

from fptkc.descent import Descent, finish
from fptkc.languages.obdd_and.store import AND, BUNDLE, FALSE, Node, Store


def conjoin(store: Store, factors: Sequence[int], visible: int) -> int:
    """The conjunction, with the variables from level `visible` on quantified away."""
    return finish(_Search(store, visible).conjoin(factors), store.budget)


class _Search:
    def __init__(self, store: Store, visible: int) -> None:
        self._store, self._visible = store, visible
        self._known: dict[Node, int] = {}

    def conjoin(self, factors: Sequence[int], decided: int = FALSE) -> Descent:
        """The conjunction, less the factor `decided`: a literal that the caller accounts for."""
        store = self._store
        if (propagated := self._propagate(factors)) is None:
            return FALSE
        literals, rest = propagated
        parts = [x for x in literals if x != decided and store.tops[x] < self._visible]
        for component in store.components(rest):
            if len(component) == 1 and self._is_finished(component[0]):
                node = component[0]
            elif (key := tuple(sorted(component))) in self._known:
                node = self._known[key]
            else:
                node = self._known[key] = yield self._decide(key)
            if node == FALSE:
                return FALSE
            parts.append(node)
        return store.join(parts)

    def _is_finished(self, node: int) -> bool:
        store = self._store
        end = store.tops[node] + store.scopes[node].bit_length()
        return store.nodes[node][0] != BUNDLE and end <= self._visible

    def _decide(self, factors: Node) -> Descent:
        store = self._store
        level = min(map(store.tops.__getitem__, factors))
        branches = [FALSE, FALSE]
        for value in (False, True):
            literal = store.literal(level, value)
            branches[value] = yield self.conjoin((*factors, literal), literal)
            # Hidden variables come last, so below one there are only constants.
            if level >= self._visible and branches[value] != FALSE:
                return branches[value]
        return store.decision(level, *branches)

    def _propagate(self, factors: Sequence[int]) -> tuple[list[int], set[int]] | None:
        """The implied literals and the other factors under them; None if one is false."""
        store = self._store
        nodes, tops = store.nodes, store.tops
        base = min(map(tops.__getitem__, factors), default=0)
        fixed = true = 0
        literals: list[int] = []
        pending = list(factors)
        while True:
            rest, stale = set[int](), False
            while pending:
                node = pending.pop()
                label = nodes[node][0]
                if node == FALSE:
                    return None
                if label == AND:
                    pending += nodes[node][1:]
                elif fixed and store.scopes[node] & fixed >> tops[node] - base:
                    if label == BUNDLE:
                        pending += nodes[node][1:]
                    else:
                        pending.append(store.restrict(node, base, fixed, true))
                elif label >= 0 and store.scopes[node] == 1:
                    literals.append(node)
                    fixed |= 1 << label - base
                    true |= (nodes[node][1] == FALSE) << label - base
                    stale = bool(rest)
                else:
                    rest.add(node)
            store.budget.check()
            if not stale:
                return literals, rest
            pending = list(rest)
