"""A SAT solver that works in short slices, so that the limits hold."""

from collections.abc import Iterable, Sequence

from pysat.solvers import Solver

from fptkc.budget import Budget
from fptkc.constraints.formula import Formula, runs

_PROPAGATIONS_AT_A_TIME = 200_000


class SatSolver:
    """Clauses over variables that `fresh` hands out, and questions under assumptions."""

    def __init__(self, budget: Budget) -> None:
        self._solver, self._budget, self._variables = Solver(name="minisat22"), budget, 0

    def fresh(self) -> int:
        """A new variable. Every model gives it a value."""
        self._variables += 1
        self.add([self._variables, -self._variables])
        return self._variables

    def add(self, clause: Iterable[int]) -> None:
        """Require one of these literals from now on."""
        self._budget.check()
        self._solver.add_clause(list(clause))

    def add_all(self, formula: Formula) -> None:
        """Take the variables and the clauses of a CNF. No variable may have been handed out."""
        self._variables = formula.variables
        for clause in runs(formula.scopes):
            self.add(clause)

    def attempt(self, assumed: Sequence[int]) -> bool | None:
        """Whether there is a model with these literals; None if one slice does not tell."""
        self._budget.check()
        # A slice too short to set every variable would never end in a model.
        self._solver.prop_budget(_PROPAGATIONS_AT_A_TIME + 4 * self._variables)
        answer: bool | None = self._solver.solve_limited(assumed, expect_interrupt=True)
        return answer

    def solve(self, assumed: Sequence[int] = ()) -> bool:
        """Whether there is a model with these literals."""
        while (answer := self.attempt(assumed)) is None:
            pass
        return answer

    def model(self) -> bytes:
        """After a yes: the value of each variable, by its number."""
        return bytes([False, *(literal > 0 for literal in self._solver.get_model() or ())])

    def core(self) -> set[int]:
        """After a no: assumed literals that are enough to rule out every model."""
        return set(self._solver.get_core() or ())
