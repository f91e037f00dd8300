"""The ways of meeting in the middle: one in Python, and each kernel that takes the rows."""

from collections.abc import Iterator

from fptkc.algebra.base import Algebra, Value
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Form
from fptkc.engines.halves.base import Way
from fptkc.engines.halves.equations import Equations
from fptkc.engines.halves.estimates import axes_of
from fptkc.engines.halves.inequalities import OneSum, SeveralSums
from fptkc.engines.halves.merging import Merging
from fptkc.engines.halves.series import Series
from fptkc.engines.halves.slacks import Slacks
from fptkc.engines.pieces import InPieces
from fptkc.engines.worths import is_uniform
from fptkc.structure.sums import Sum
from fptkc.tuning import Tuning

_MOST_VARIABLES, _MOST_WORK = 128, 1e30


def best_way(
    form: Form, algebra: Algebra[object], tuning: Tuning, budget: Budget
) -> Iterator[Attempt]:
    """The fastest of those that fit in memory, if any is within reach, and rejection if faster."""
    if not (rows := form.structure.sums(budget)):
        return
    room, size = budget.bytes_left(), form.formula.variables
    job, how = min(
        (x for x in ways(rows, algebra, size, tuning, budget) if x[0].pieces),
        key=lambda x: (x[0].bytes > room, x[0].pieces * x[0].work_per_piece),
    )
    if (work := job.pieces * job.work_per_piece) < _MOST_WORK:
        yield Meeting("halves", f"{how} {form.origin}".strip(), job, budget, algebra.price)
    bounds = all(len(row.ranges) == 1 and not row.modulus and not row.is_equation for row in rows)
    if algebra.draws and is_uniform(algebra) and bounds and work > tuning.halves_piece:
        from fptkc.engines.halves.tilting import Tilting

        if tuning.uses("biased_coins") and axes_of(rows, size):
            coins = Tilting(rows, size, algebra.draws / algebra.price, budget)
            yield from [coins] * (coins.estimate < work / algebra.price)


def ways(
    rows: list[Sum], algebra: Algebra[object], size: int, tuning: Tuning, budget: Budget
) -> Iterator[tuple[Way, str]]:
    """Each way with its description. One that has no pieces cannot take the rows."""
    all_alike = is_uniform(algebra)
    only_counts = all_alike and algebra.reads in ("sums", "gradient")
    if only_counts and len(rows) == 1 and not rows[0].modulus and tuning.uses("power_series"):
        series = Series(rows[0], algebra, size, budget)
        yield series, "halves as power series"
        if series.pieces and size > _MOST_VARIABLES and series.is_dense:
            return  # Even pricing the merging would take longer.
    yield Merging(rows, algebra, size, budget), "halves with equal sums merged"
    if size > _MOST_VARIABLES:
        return
    if any(row.is_equation for row in rows) and tuning.uses("matched_on_equations"):
        yield Equations(rows, algebra, size, tuning, budget), "halves matched on equations"
    if not all_alike:
        return
    rows = [row.unrolled() for row in rows]
    if algebra.reads == "sums" and len(rows) == 1 and tuning.uses("merged_in_order"):
        yield OneSum(rows[0], algebra, size, tuning, budget), "halves merged in order"
    if only_counts and tuning.uses("compared_on_each_sum"):
        yield SeveralSums(rows, algebra, size, tuning, budget), "halves compared on each sum"
    if len(rows) > 1 and tuning.uses("slacks_at_once"):
        yield Slacks(rows, algebra, size, tuning, budget), "branching on all slacks at once"


class Meeting(InPieces):
    """A way in progress."""

    def value(self, algebra: Algebra[Value]) -> Value:
        if isinstance(self._job, Merging) and algebra.reads != "sums":
            from fptkc.algebra.on_gates import OnGates

            return algebra.read(OnGates(self._job.gates(self._budget), algebra, (), self._budget))
        return super().value(algebra)

    def release(self) -> None:
        if self._job.kernel:
            self._job.kernel, self.bytes = None, 0
