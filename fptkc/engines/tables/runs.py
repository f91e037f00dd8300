"""A plan in progress on the native executor."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from fptkc._native import dp as native
from fptkc.algebra.base import Algebra, Route, Sums, Value
from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget
from fptkc.engines.base import WORK_BETWEEN_REPORTS, Attempt, Status
from fptkc.engines.question import Method
from fptkc.engines.tables.opaque import Transitions
from fptkc.engines.tables.plans import DIGIT_SWEEP, TablePlan

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates
    from fptkc.circuit.vtree import Vtree
    from fptkc.plot.panels import Panel


class TableRun(Attempt):
    """Sums the task's algebra along a plan. The tables are made at the first `advance`.

    If the algebra reads more than sums, the run keeps checkpoints and goes back as its last act.
    So if the way back does not fit in memory, the portfolio can still slice.
    """

    engine = "dp"
    _semiring: Semiring

    def __init__(self, plan: TablePlan, method: Method, budget: Budget) -> None:
        self.plan, self._method, self._budget = plan, method, budget
        self.native: native.Run | None = None
        self._goes_back = plan.task.algebra.reads not in ("sums", "circuit")
        self._value: Any = None
        self._earlier = 0.0  # the work at lower precisions
        schedule = plan.schedule
        self.reason = plan.origin
        self.family, self.width = "tree" if schedule.joins else "sweep", schedule.width
        self.estimate = schedule.work if schedule.complete else math.inf
        self.bytes_estimate = schedule.bytes
        self.gains_by_slices = not plan.origin.startswith(DIGIT_SWEEP)

    def advance(self, work: float, cores: int) -> Status:
        self.native = run = self.native or self._start(cores)
        try:
            if not self._work_on(run, work):
                return Status.RUNNING
            if self._goes_back:
                self._value = self._go_back(run)
            elif finer := self._finer(run):
                self._earlier, self._semiring = self._earlier + run.work, finer
                self.native = run = self._native_run(finer, cores)
                return Status.RUNNING
            return Status.DONE
        finally:
            self.work, self.progress = self._earlier + run.work, run.progress
            self.bytes = run.peak_bytes

    def forecast(self) -> float:
        return self.native.forecast() if self.native else self.estimate

    def bytes_forecast(self) -> float:
        return self.bytes_estimate * 2 ** min(self.log_rows() - self.plan.schedule.log_rows, 100)

    def log_rows(self) -> float:
        """Log2 of the largest table's rows: the estimate, corrected by the tables made so far."""
        rows = self.plan.schedule.log_rows
        return self.native.corrected_log_rows(rows) if self.native else rows

    def release(self) -> None:
        self.native, self._value, self.work, self._earlier, self.bytes = None, None, 0, 0, 0

    def value(self, algebra: Algebra[Value]) -> Value:
        if algebra.reads == "sums" and algebra.needs_gates():
            from fptkc.algebra.on_gates import OnGates

            gates, _ = self.circuit(self.plan.task.formula.variables)
            return algebra.read(OnGates(gates, algebra, (), self._budget))
        return cast(Value, self._value) if self._goes_back else super().value(algebra)

    def sums(self) -> Sums:
        assert self.native
        rows, counter = self.native.result(), self.plan.task.counter
        if counter:
            return counter.sums(rows[0]) if rows else {}
        return {degree: self._semiring.value(words) for degree, words in rows.items()}

    def circuit(self, visible: int) -> "tuple[Gates, Vtree | None]":
        """A d-SDNNF. A variable's literal enters where it is forgotten (Theorem 3)."""
        from fptkc.circuit.gates import Gates
        from fptkc.circuit.vtree import Vtree

        self.release()
        self._budget.report("compiling")
        run = self._native_run(Semiring("gates", size=visible), 1)
        self._work_on(run, math.inf)
        return Gates(visible, *run.gates()), Vtree(*self.plan.schedule.vtree(visible))

    def panels(self, where: str, names: Sequence[str], budget: Budget) -> "list[Panel]":
        from fptkc.engines.tables.picture import table_panels

        task, sizes = self.plan.task, self.plan.schedule.profile()
        return table_panels(where, task.formula, self.plan.forest, sizes, names, budget)

    def _finer(self, run: native.Run) -> Semiring | None:
        words = run.result().get(0) if self._semiring.kind == "balls" else None
        return self._semiring.refined(words, self._budget) if words else None

    def _go_back(self, run: native.Run) -> Any:
        from fptkc.engines.tables.readings import Readings

        route = Readings(self.plan, run, self._semiring, self._budget)
        return self.plan.task.algebra.read(cast(Route, route))

    def _start(self, cores: int) -> native.Run:
        algebra, counter = self.plan.task.algebra, self.plan.task.counter
        if self.plan.join == "transform":
            self._semiring = algebra.integers(self._budget)
        else:  # A column or the counter keeps the degrees apart.
            self._semiring = (algebra.scalars if algebra.degrees else algebra.first_precision)(
                self._budget
            )
        if counter:
            return self._native_run(Semiring("counter", counter.shifts, counter.length), cores)
        return self._native_run(self._semiring, cores)

    def _native_run(self, semiring: Semiring, cores: int) -> native.Run:
        plan, algebra = self.plan, self.plan.task.algebra
        ask = Transitions(plan.task.formula.others)
        run = native.Run(plan.schedule, semiring, plan.join, cores, ask, self._budget)
        if self._goes_back:
            # A row whose value is zero can have a derivative, or hold the best model.
            run.record(self._method.tuning.checkpoint_bytes, algebra.reads != "models")
        return run

    def _work_on(self, run: native.Run, work: float) -> bool:
        start = run.work
        while (left := start + work - run.work) > 0:
            self._budget.report(self._budget.stage, run.progress)
            if run.advance(min(left, WORK_BETWEEN_REPORTS), left + work):
                return True
        return False
