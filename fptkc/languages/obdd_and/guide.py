"""Tell, with a SAT solver, which branches of a conjunction have a model.

The solver sees the factors exactly, and every branch entered has a model. So when a decision
leaves none, the fault lies in the component being decided, and its result is safe to cache.
"""

from collections import defaultdict
from collections.abc import Sequence

from fptkc.languages.descent import Descent
from fptkc.languages.obdd_and.store import FALSE, TRUE, Store


class Guide:
    """The decisions made so far, each with a model that bears it out."""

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
