"""The plan as users see it: what a count would do, and what that would take."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget, format_bytes, format_seconds
from fptkc.constraints.theory import Theory
from fptkc.engines.base import Attempt
from fptkc.engines.question import Question
from fptkc.plot import Drawable
from fptkc.record import Record
from fptkc.solve.answers import joined_names, portfolio_for
from fptkc.solve.parts import questions_of, take_apart

if TYPE_CHECKING:
    from fptkc.plot.panels import Panel

_MOST_LISTED = 10
_WORKING_BYTES = 4 << 20  # beside the tables: threads, indexes and the allocator's slack


@dataclass(frozen=True)
class PlannedPart:
    """One independent part, the `engine` that it gets and the `reason`, and its estimates."""

    variables: int
    constraints: int
    engine: str
    reason: str
    width: int
    seconds: float
    bytes: float


class _Drawn(Record):
    """Stands for an attempt in a pickled plan, since kernels cannot be pickled."""

    drawn: "list[Panel]"

    def panels(self, where: str, names: Sequence[str], budget: Budget) -> "list[Panel]":
        return self.drawn


@dataclass(frozen=True, repr=False)
class Plan(Drawable):
    """How a system would be counted. Print it for a summary.

    `constraints` counts them by kind. `fixed` variables have one value in all models, and `free`
    ones are unconstrained. The components are listed from the costliest. Sparse tables are hard
    to foresee, so the estimates give the order of magnitude at best.
    """

    variables: int
    constraints: Mapping[str, int]
    fixed: int
    free: int
    components: tuple[PlannedPart, ...]
    engine: str
    contradictory: bool
    _parts: tuple[tuple[Attempt | _Drawn, Sequence[int]], ...] = field(compare=False)
    _names: Mapping[int, str] = field(compare=False)
    _sizes: Sequence[str] = field(default=(), compare=False)  # of the whole and of each part

    @property
    def width(self) -> int:
        """The most variables and constraints that one table holds at once, less one."""
        return max((component.width for component in self.components), default=0)

    @property
    def seconds(self) -> float:
        """The estimated time on one core; NaN if a search is needed, which cannot be foreseen."""
        return sum(component.seconds for component in self.components)

    @property
    def bytes(self) -> float:
        """The estimated peak memory, beyond that of the interpreter and the input."""
        return max((component.bytes for component in self.components), default=0)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def __getstate__(self) -> dict[str, Any]:
        drawn = _Drawn(self._panels(Budget())[1:])
        return vars(replace(self, _parts=((drawn, ()),), _names={}))

    def _panels(self, budget: Budget) -> "list[Panel]":
        """The summary, and the tables of the costliest component that has any."""
        from fptkc.plot.panels import Diagram

        summary = Diagram(f"Plan\n{self!r}")
        for rank, (attempt, variables) in enumerate(self._parts, 1):
            names = [self._names.get(v, f"@{v}") for v in budget.watch(variables)]
            where = f" of component {rank:,}" * (len(self._parts) > 1)
            if panels := attempt.panels(where, names, budget):
                return [summary, *panels]
        return [summary]

    def _lines(self) -> Iterator[str]:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in self.constraints.items())
        plain = (f"{each.variables:,} variables" for each in self.components)
        whole, *sizes = self._sizes or ["", *plain]
        yield f"variables    {self.variables:,} ({self.fixed:,} fixed, {self.free:,} free)"
        yield from [f"declared     {whole}"] * bool(whole)
        yield f"constraints  {kinds or 'none'}"
        yield f"components   {len(self.components):,}"
        for each, size in zip(self.components[:_MOST_LISTED], sizes, strict=False):
            yield (
                f"  {size}, {each.constraints:,} constraints: "
                f"width {each.width}, {each.engine} ({each.reason})"
            )
        if len(self.components) > _MOST_LISTED:
            yield f"  and {len(self.components) - _MOST_LISTED:,} cheaper ones"
        if self.contradictory:
            yield "result       no solution, as planning has already shown"
        yield f"width        {self.width}"
        yield f"engine       {self.engine}"
        unknown = "unknown: a search cannot be foreseen" * math.isnan(self.seconds)
        yield f"time         {unknown or format_seconds(self.seconds)}"
        memory = format_bytes(max(self.bytes, 1 << 20)) if self.bytes < 2**53 else ""
        yield f"memory       {'about ' + memory if memory else 'more than any machine has'}"


def plan(theory: Theory, question: Question, budget: Budget) -> Plan:
    """Simplify and plan as a count would, with short trial runs, but go no further."""
    formula, tuning = theory.formula, question.method.tuning
    parts = take_apart(formula, question, budget)
    found, contradictory, work = [], parts is None, tuning.local_work
    for component, asked in questions_of(parts, formula, question):
        portfolio = portfolio_for(component, asked, budget)
        attempt, total, size = portfolio.plan(work)
        work = max(work - portfolio.spent, tuning.local_work / 4)
        part = PlannedPart(
            len(component.variables),
            len(component.formula),
            attempt.engine,
            attempt.reason,
            attempt.width,
            total * tuning.seconds_per_work,
            size + min(2 * size, _WORKING_BYTES),
        )
        found.append((part, attempt, component))
        # Weights can cancel or be 0, and then a total of 0 says nothing about the solutions.
        telling = portfolio.done and all(weight > 0 for weight in asked.algebra.weights.values())
        contradictory = bool(telling) and asked.algebra.is_zero(attempt.value(asked.algebra))
        attempt.release()
        if contradictory:
            break
    found.sort(key=lambda each: (not math.isnan(each[0].seconds), -each[0].seconds))
    fixed = parts.loose.fixed if parts else ()
    taken = len(fixed) + sum(part.variables for part, _, _ in found)
    sizes = [question.on(x.variables).size(len(x.variables)) for _, _, x in found[:_MOST_LISTED]]
    return Plan(
        theory.visible,
        dict(formula.kinds().most_common()),
        sum(abs(literal) <= theory.visible for literal in fixed),
        0 if contradictory else formula.variables - taken,
        tuple(part for part, _, _ in found),
        joined_names(part.engine for part, _, _ in found),
        contradictory,
        tuple((attempt, component.variables) for _, attempt, component in found),
        theory.captioned(),
        [question.size(theory.visible), *sizes] if question.declared else (),
    )
