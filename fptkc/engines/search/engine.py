"""One search for each component. It moves on to simpler forms as they come."""

import math
from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from fptkc.algebra.base import Algebra, Route, Value
from fptkc.arithmetic.wire import Enclosure
from fptkc.budget import Allotment
from fptkc.constraints import Linear, Xor
from fptkc.constraints.packing import FEW_DIGITS, body_of, is_hard_to_encode
from fptkc.engines.base import EVERY_READING, Attempt, Engine, Form, Share, Status

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates
    from fptkc.engines.search.runs import SearchRun

_WORK_PER_CHECK = 4000  # Python's loops check their budget about this often.


class Search(Engine):
    """Takes everything. Nothing foresees a search, so it asks for a share of the work."""

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_READING
    _attempt: "_Search | None" = None

    def propose(self, form: Form) -> Iterator[Attempt]:
        if self._attempt is None:
            self._attempt = _Search(form, self)
            yield self._attempt
        elif not form.variant:
            self._attempt.newest = form


def _has_clauses_and_xors(form: Form) -> bool:
    """Whether it has more clauses than XORs, which the search eliminates, and nothing else."""
    others = form.formula.others.values()
    return 2 * len(others) < len(form.formula) and all(isinstance(x, Xor) for x in others)


def _has_wide_numbers(form: Form) -> bool:
    """The clauses that bound them can outnumber the sums, which are still the work."""
    bodies = map(body_of, form.formula.others.values())
    return any(isinstance(body, Linear) and body.digits > FEW_DIGITS for body in bodies)


class _Search(Attempt):
    engine, reason = "search", "branching with a cache"

    def __init__(self, form: Form, engine: Search) -> None:
        self.form = self.newest = form
        self._question = question = engine.question
        self._budget, self._alone = engine.budget, engine.alone
        self._run: SearchRun | None = None
        self._encoding_work: float = 0
        tuning, for_reuse = question.method.tuning, question.algebra.reads == "circuit"
        least = tuning.worth_losing_the_vtree if for_reuse else tuning.long_trial
        if any(map(is_hard_to_encode, form.formula.others.values())):
            self.share = Share(tuning.search_share_on_sums, tuning.long_run, least)
        elif (form.clausal or _has_clauses_and_xors(form)) and not _has_wide_numbers(form):
            delay = tuning.long_trial * for_reuse
            self.share = Share(tuning.search_share_on_clauses, least, delay, tuning.search_boost)
        else:
            self.share = Share(tuning.search_share_on_sums, least, least)

    def advance(self, work: float, cores: int) -> Status:
        if (newest := self.newest) is not self.form and self._gains_by(newest):
            self.form, self._run = newest, None
        if not self._run and not self._start():
            return Status.RUNNING
        run = self._run
        assert run
        done = run.advance(work, cores)
        self.work, self.progress = self._encoding_work + run.native.work, run.native.progress
        self.width, self.bytes = run.native.width, run.native.peak_bytes
        self.gains_by_slices = 100 * run.native.renamed_hits <= run.native.decisions
        return Status.DONE if done else Status.RUNNING

    def bounds(self) -> "Enclosure | None":
        return run.bounds() if (run := self._run) else None

    def release(self) -> None:
        self._run = None

    def value(self, algebra: Algebra[Value]) -> Value:
        assert self._run
        if algebra.reads == "circuit":
            return super().value(algebra)
        if self._run.makes_gates:
            from fptkc.algebra.on_gates import OnGates

            gates, _ = self.circuit(self.form.formula.variables)
            return algebra.read(OnGates(gates, algebra, (), self._budget))
        if algebra.reads in ("sums", "models"):
            return algebra.read(cast(Route, self._run))
        return cast(Value, self._run.semiring.value(self._run.native.result()))

    def circuit(self, visible: int) -> "tuple[Gates, None]":
        from fptkc.circuit.gates import forget

        assert self._run
        gates, self._run = self._run.gates(), None
        return gates if visible == gates.variables else forget(gates, visible, self._budget), None

    def _gains_by(self, form: Form) -> bool:
        """Early on, by any; later only if a quarter of the old form is gone, or its projection."""
        return (
            self.work < self._question.method.tuning.worth_keeping
            or 4 * form.size < 3 * self.form.size
            or (form.show is None and self.form.show is not None)
        )

    def _start(self) -> bool:
        """Set up a run, unless encoding the form outlasts its allowance. The next one is larger."""
        from fptkc.engines.search.runs import SearchRun, without_opaque

        form, method = self.form, self._question.method
        alone = form.show is not None or self._alone
        room = self._budget.bytes_left() * (2 + alone) // 4
        most = math.inf if alone else max(4 * self._encoding_work, method.tuning.longest_try)

        def spend() -> None:
            self._encoding_work += _WORK_PER_CHECK
            if self._encoding_work > most:
                raise _OutOfWorkError

        try:
            plain = without_opaque(form.formula, self._budget.with_alarm(spend))
        except _OutOfWorkError:
            self.work = self._encoding_work
            return False
        order = method.forest[0] if method.forest and plain is form.formula else None
        if order:  # Assumptions came after the forest.
            order = order + array("i", range(len(order), form.vertices))
        budget, algebra = Allotment(self._budget, room=room), self._question.algebra
        self._run = SearchRun(plain, algebra, method, budget, show=form.show, order=order)
        return True


class _OutOfWorkError(Exception):
    """Ends an encoding that has had its allowance."""


ENGINE = Search
