"""Conjoin any number of diagrams at once, from the top down, without forming partial products.

Implied literals are propagated, factors that share no variable are conjoined apart, and the rest
is decided on its top variable. Since nodes are canonical, a set of factors is its own cache key.
"""

from collections import defaultdict
from collections.abc import Sequence

from fptkc.languages.descent import Descent, Stack
from fptkc.languages.obdd_and.store import AND, BUNDLE, FALSE, TRUE, Node, Store

_RESULTS_PER_DEAD_END = 8


class _Guide:
    """Tells, with a SAT solver, which branches have a model. It has one for each decision so far.

    The solver sees the factors exactly, and every branch entered has a model. So when a decision
    leaves none, the fault lies in the component being decided, and its result is safe to cache.
    """

    def __init__(self, store: Store, factors: Sequence[int]) -> None:
        from fptkc.circuit.sat_solver import SatSolver

        self._store, self._sat = store, SatSolver(store.budget)
        self._variables: dict[int, int] = defaultdict(self._sat.fresh)
        self._selectors: dict[int, int] = {}
        self._undefined: list[int] = []
        self._path: list[int] = []
        self._models: list[bytes] = []
        pending = list(factors)
        while pending:
            node = pending.pop()
            if node != FALSE and store.nodes[node][0] < 0:
                pending += store.nodes[node][1:]
            else:
                self._require(node)
        while self._undefined:
            self._define(self._undefined.pop())

    def begin(self) -> Descent:
        """Whether the factors have a model."""
        while (found := self._sat.attempt(self._path)) is None:
            yield None
        if found:
            self._models.append(self._sat.model())
        return found

    def enter(self, level: int, value: bool) -> Descent:
        """Make one more decision, and tell if a model is left. If none is, it is taken back."""
        variable = self._variables[level]
        self._path.append(variable if value else -variable)
        if self._models[-1][variable] == value:
            self._models.append(self._models[-1])
        elif not (yield self.begin()):
            self._path.pop()
            return False
        return True

    def leave(self) -> None:
        """Take back the last decision."""
        self._path.pop()
        self._models.pop()

    def _require(self, node: int) -> None:
        """A diagram of a clause becomes that clause, which propagates better than its nodes."""
        clause = []
        while (found := self._store.nodes[node])[0] >= 0 and TRUE in found[1:]:
            level, low, high = found
            clause.append(self._variables[level] * (1 if high == TRUE else -1))
            node = low if high == TRUE else high
        self._sat.add(clause if node == FALSE else [*clause, self._selector(node)])

    def _selector(self, node: int) -> int:
        """A variable that implies the node."""
        if node not in self._selectors:
            self._selectors[node] = self._sat.fresh()
            self._undefined.append(node)
        return self._selectors[node]

    def _define(self, node: int) -> None:
        label, *children = self._store.nodes[node]
        off, below = -self._selectors[node], list(map(self._selector, children))
        if node == FALSE:
            clauses = [[off]]
        elif label < 0:
            clauses = [[off, child] for child in below]
        else:
            variable = self._variables[label]
            clauses = [[off, variable, below[0]], [off, -variable, below[1]], [off, *below]]
        for clause in clauses:
            self._sat.add(clause)


def conjoin(store: Store, factors: Sequence[int], visible: int, turn_seconds: float = 0.05) -> int:
    """The conjunction, with the variables from level `visible` on quantified away.

    Where the search meets many dead ends, a second one that a SAT solver guides takes turns with
    it. Each is exponentially better on some inputs. They share the cache, and the result is the
    same node whichever finishes.
    """
    search = _Search(store, visible)
    plain, guided = Stack(search.conjoin(factors, None), store.budget), None
    while (node := plain.advance(turn_seconds)) is None:
        if search.dead_ends * _RESULTS_PER_DEAD_END > len(search.known):
            guided = guided or Stack(search.guided(factors), store.budget)
            if (node := guided.advance(turn_seconds)) is not None:
                break
    return node


class _Search:
    def __init__(self, store: Store, visible: int) -> None:
        self._store, self._visible = store, visible
        self.known: dict[Node, int] = {}
        self.dead_ends = 0

    def guided(self, factors: Sequence[int]) -> Descent:
        """`conjoin`, entering only branches that have a model."""
        guide = _Guide(self._store, factors)
        if not (yield guide.begin()):
            return FALSE
        return (yield self.conjoin(factors, guide))

    def conjoin(
        self, factors: Sequence[int], guide: _Guide | None, decided: int = FALSE
    ) -> Descent:
        """The conjunction, less the factor `decided`: a literal that the caller accounts for."""
        store = self._store
        if (propagated := self._propagate(factors)) is None:
            return FALSE
        literals, rest = propagated
        parts = [x for x in literals if x != decided and store.tops[x] < self._visible]
        for component in store.components(rest):
            if len(component) == 1 and self._is_finished(component[0]):
                node = component[0]
            elif (key := tuple(sorted(component))) in self.known:
                node = self.known[key]
            else:
                node = self.known[key] = yield self._decide(key, guide)
            if node == FALSE:
                return FALSE
            parts.append(node)
        return store.join(parts)

    def _is_finished(self, node: int) -> bool:
        store = self._store
        end = store.tops[node] + store.spans[node]
        return store.nodes[node][0] != BUNDLE and end <= self._visible

    def _decide(self, factors: Node, guide: _Guide | None) -> Descent:
        store = self._store
        level = min(map(store.tops.__getitem__, factors))
        branches = [FALSE, FALSE]
        for value in (False, True):
            if guide and not (yield guide.enter(level, value)):
                continue
            literal = store.literal(level, value)
            branches[value] = yield self.conjoin((*factors, literal), guide, literal)
            if guide:
                guide.leave()
            # Hidden variables come last, so below one there are only constants.
            if level >= self._visible and branches[value] != FALSE:
                return branches[value]
        self.dead_ends += branches == [FALSE, FALSE]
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
                elif fixed and store.among(node, fixed >> tops[node] - base):
                    if label == BUNDLE:
                        pending += nodes[node][1:]
                    else:
                        pending.append(store.restrict(node, base, fixed, true))
                elif label >= 0 and store.spans[node] == 1:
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
