"""One search for each component. It moves on to simpler forms and narrower orders as they come."""

from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fptkc.algebra.base import Algebra, Sums, Value
from fptkc.budget import Allotment, Budget
from fptkc.constraints.packing import is_hard_to_encode
from fptkc.engines.base import EVERY_READING, Attempt, Engine, Form, Status, Terms
from fptkc.engines.question import Question

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates
    from fptkc.engines.search.runs import SearchRun


class Search(Engine):
    """Takes everything. Nothing foresees a search, so it asks for a share of the work."""

    reads = EVERY_READING
    _attempt: "_Search | None" = None

    def propose(self, form: Form) -> Iterator[Attempt]:
        if self._attempt is None:
            self._attempt = _Search(form, self.question, self.budget)
            yield self._attempt
        elif not form.variant:
            self._attempt.newest = form


class _Search(Attempt):
    engine, reason = "search", "branching with a cache"

    def __init__(self, form: Form, question: Question, budget: Budget) -> None:
        self.form = self.newest = form
        self._question, self._budget = question, budget
        self._run: SearchRun | None = None
        self._followed: float = 0  # the width of the order that it follows
        tuning, for_reuse = question.method.tuning, question.algebra.reads == "circuit"
        least = tuning.worth_losing_the_vtree if for_reuse else tuning.worth_searching
        if any(map(is_hard_to_encode, form.formula.others.values())):
            self.terms = Terms(tuning.search_share_on_sums, tuning.long_run, least)
        elif form.clausal:
            delay = tuning.patience_for_a_vtree * for_reuse
            self.terms = Terms(tuning.search_share_on_clauses, least, delay, tuning.most_lead)
        else:
            self.terms = Terms(tuning.search_share_on_sums, least, least)

    def advance(self, work: float, cores: int) -> Status:
        if (newest := self.newest) is not self.form and self._gains_by(newest):
            self.form, self._run = newest, None
        self._run = run = self._run or self._start()
        form = self.form
        if form.order and form.width < 0.9 * self._followed and run.native.progress < 0.5:
            self._followed = form.width
            run.follow(form.order)
        done = run.advance(work, cores)
        self.work, self.progress = run.native.work, run.native.progress
        self.width, self.bytes = run.native.width, run.native.peak_bytes
        return Status.DONE if done else Status.RUNNING

    def release(self) -> None:
        self._run = None

    def value(self, algebra: Algebra[Value]) -> Value:
        if algebra.reads in ("sums", "circuit"):
            return super().value(algebra)
        from fptkc.algebra.on_gates import OnGates

        gates, _ = self.circuit(self.form.formula.variables)
        return algebra.read(OnGates(gates, algebra, (), self._budget))

    def sums(self) -> Sums:
        assert self._run
        return self._run.sums()

    def circuit(self, visible: int) -> "tuple[Gates, None]":
        from fptkc.engines.search.runs import SearchRun

        self.release()
        question, form = self._question, self.form
        asked = form.formula, question.algebra, question.method, self._budget
        return SearchRun(*asked, show=form.show, visible=visible).gates(), None

    def _gains_by(self, form: Form) -> bool:
        """Early on, by any; later only if a quarter of the old form is gone, or its projection."""
        return (
            self.work < self._question.method.tuning.worth_keeping
            or 4 * form.bulk < 3 * self.form.bulk
            or (form.show is None and self.form.show is not None)
        )

    def _start(self) -> "SearchRun":
        from fptkc.engines.search.runs import SearchRun

        form, method = self.form, self._question.method
        alone = form.show is not None or method.engine == self.engine
        budget = Allotment(self._budget, room=self._budget.bytes_left() * (2 + alone) // 4)
        order = method.forest and method.forest[0]
        if order:  # Assumptions came after the forest.
            order = order + array("i", range(len(order), form.vertices))
        run = SearchRun(
            form.formula, self._question.algebra, method, budget, show=form.show, order=order
        )
        self._followed = run.native.width
        return run


ENGINE = Search
