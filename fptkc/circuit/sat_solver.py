"""A SAT solver that works in short slices, so that the limits hold."""

from collections.abc import Iterable, Sequence

from pysat.solvers import Solver

from fptkc.budget import Budget
from fptkc.circuit.gates import AND, Gates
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

    def propagations(self) -> int:
        """The work so far."""
        return int(self._solver.accum_stats()["propagations"])

    def model(self) -> bytes:
        """After a yes: the value of each variable, by its number."""
        return bytes([False, *(literal > 0 for literal in self._solver.get_model() or ())])

    def core(self) -> set[int]:
        """After a no: assumed literals that are enough to rule out every model."""
        return set(self._solver.get_core() or ())


class GateSolver:
    """The gates below `top` in a SAT solver, each with an output that implies it.

    If `two_sided`, a literal and its opposite may both be true, as in separability.
    """

    def __init__(self, gates: Gates, top: int, budget: Budget, two_sided: bool = False) -> None:
        self._gates, self._top = gates, top
        self.sat = sat = SatSolver(budget)
        self.leaves: dict[int, int] = {}
        self.outputs: dict[int, int] = {}
        for gate in sorted(budget.watch(gates.below([top]))):
            if label := gates.labels[gate]:
                if label not in self.leaves:
                    self.leaves[label] = sat.fresh()
                    self.leaves[-label] = sat.fresh() if two_sided else -self.leaves[label]
                    sat.add([self.leaves[label], self.leaves[-label]])
                self.outputs[gate] = self.leaves[label]
                continue
            output = self.outputs[gate] = sat.fresh()
            inputs = [self.outputs[child] for child in gates.inputs(gate)]
            for needed in ([x] for x in inputs) if gates.kinds[gate] == AND else [inputs]:
                sat.add([-output, *needed])
