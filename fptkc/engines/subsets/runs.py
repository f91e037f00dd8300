"""A projected count in progress on the native kernel."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fptkc._native import subsets as native
from fptkc.algebra.base import Algebra, Sums, Value
from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget
from fptkc.engines.base import WORK_BETWEEN_REPORTS, Attempt, Status
from fptkc.engines.tables.opaque import Transitions
from fptkc.engines.tables.plans import TablePlan

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates
    from fptkc.circuit.vtree import Vtree


class SubsetRun(Attempt):
    """Runs a program on one core. Gates cost little beside sets, so they need no second run."""

    engine = "subsets"

    def __init__(
        self,
        plan: TablePlan,
        program: native.Program,
        show: Sequence[int],
        algebra: Algebra[Any],
        budget: Budget,
    ) -> None:
        self._program, self._show, self._algebra, self._budget = program, show, algebra, budget
        self._formula, self._schedule = plan.task.formula, plan.schedule
        self.native: native.Run | None = None
        self.reason, self.family = plan.origin, "tree" if plan.schedule.joins else "sweep"
        self.width, self.estimate = plan.schedule.width, program.work
        self.bytes_estimate = program.bytes

    def advance(self, work: float, cores: int) -> Status:
        run, self.native = self.native or self._start(), None  # An error ends the run.
        end, done = run.work + work, False
        try:
            while not done and run.work < end:
                self._budget.report(self._budget.stage, run.progress)
                done = run.advance(min(end - run.work, WORK_BETWEEN_REPORTS))
        finally:
            self.work, self.progress, self.bytes = run.work, run.progress, run.peak_bytes
        self.native = run
        return Status.DONE if done else Status.RUNNING

    def forecast(self) -> float:
        return self.native.forecast() if self.native else self.estimate

    def bytes_forecast(self) -> float:
        return self.bytes_estimate * (self.work + self.forecast()) / self.estimate

    def release(self) -> None:
        self.native, self.work, self.bytes = None, 0, 0

    def value(self, algebra: Algebra[Value]) -> Value:
        if algebra.reads == "circuit" or not algebra.needs_gates():
            return super().value(algebra)
        from fptkc.algebra.on_gates import OnGates

        return algebra.read(OnGates(self._gates(), algebra, (), self._budget))

    def sums(self) -> Sums:
        assert self.native
        return self._semiring.sums(self.native.result())

    def circuit(self, visible: int) -> "tuple[Gates, Vtree]":
        """A d-SDNNF that mentions only the shown variables."""
        from fptkc.circuit.gates import forget
        from fptkc.circuit.vtree import Vtree

        vtree = Vtree(*self._schedule.vtree(self._formula.variables))
        vtree = vtree.restrict(v for v in self._show if v <= visible)
        return forget(self._gates(), visible, self._budget), vtree

    def _gates(self) -> "Gates":
        from fptkc.circuit.gates import Gates

        assert self.native
        arrays, self.native = self.native.result(), None
        return Gates(self._formula.variables, *arrays)

    def _start(self) -> native.Run:
        algebra, budget, formula = self._algebra, self._budget, self._formula
        gates = Semiring("gates", size=formula.variables)
        self._semiring = gates if algebra.needs_gates() else algebra.semiring(budget)
        return native.Run(self._program, self._semiring, Transitions(formula.others), budget)
