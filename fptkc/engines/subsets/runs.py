"""A projected count in progress on the native kernel."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fptkc._native import subsets as native
from fptkc.algebra.base import Algebra, Sums, Value
from fptkc.arithmetic.wire import to_words
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.base import Attempt, Status
from fptkc.engines.question import Question
from fptkc.engines.tables.opaque import Transitions

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates
    from fptkc.circuit.vtree import Vtree

_WORK_BETWEEN_REPORTS = 1e8
_LARGEST_DEGREE = 1 << 62


class SubsetRun(Attempt):
    """Runs a program on one core. Gates cost little beside sets, so they need no second run."""

    engine = "subsets"

    def __init__(
        self,
        program: native.Program,
        reason: str,
        formula: Formula,
        show: Sequence[int],
        question: Question,
        budget: Budget,
    ) -> None:
        self._program, self._formula, self._show, self._budget = program, formula, show, budget
        self._algebra = algebra = question.algebra
        too_high = sum(map(abs, algebra.degrees.values())) >= _LARGEST_DEGREE
        self._by_gates = algebra.reads != "sums" or too_high
        self.native: native.Run | None = None
        self.reason, self.family = reason, "tree" if program.joins else "sweep"
        self.width, self.estimate, self.bytes_estimate = program.width, program.work, program.bytes

    def advance(self, work: float, cores: int) -> Status:
        run, self.native = self.native or self._start(), None  # An error ends the run.
        end, done = run.work + work, False
        try:
            while not done and run.work < end:
                self._budget.report(self._budget.stage, run.progress)
                done = run.advance(min(end - run.work, _WORK_BETWEEN_REPORTS))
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
        if not self._by_gates or algebra.reads == "circuit":
            return super().value(algebra)
        from fptkc.algebra.on_gates import OnGates

        return algebra.read(OnGates(self._gates(), algebra, (), self._budget))

    def sums(self) -> Sums:
        assert self.native
        result = self.native.result()
        by_degree = result if self._algebra.degrees else {0: result}
        return {degree: self._wire.number(words, 1) for degree, words in by_degree.items()}

    def circuit(self, visible: int) -> "tuple[Gates, Vtree]":
        """A d-SDNNF that mentions only the shown variables."""
        from fptkc.circuit.gates import forget
        from fptkc.circuit.vtree import Vtree

        vtree = Vtree(*self._program.vtree()).restrict(v for v in self._show if v <= visible)
        return forget(self._gates(), visible, self._budget), vtree

    def _gates(self) -> "Gates":
        from fptkc.circuit.gates import Gates

        assert self.native
        arrays, self.native = self.native.result(), None
        return Gates(self._formula.variables, *arrays)

    def _start(self) -> native.Run:
        rest = Transitions(self._formula.others), self._budget
        if self._by_gates:
            return native.Run(self._program, native.Worth.GATES, {}, *rest)
        self._wire = wire = self._algebra.wire(self._budget)
        if not (degrees := self._algebra.degrees):
            return native.Run(self._program, native.Worth[wire.kind], wire.weights, *rest)
        terms = {
            x: (degrees.get(x, 0), wire.weights.get(x, to_words(1)))
            for x in self._budget.watch({*degrees, *wire.weights})
        }
        return native.Run(self._program, native.Worth.DEGREES, terms, *rest)
