"""Other forms of a component that have its value. Rewriting can widen, so each gets planned."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.constraints import Formula, Linear, Modulo, Xor
from fptkc.engines.base import Form
from fptkc.engines.question import Question
from fptkc.simplify import gauss

if TYPE_CHECKING:
    from fptkc.simplify.result import Step


class Forms:
    """Makes forms as the work ahead comes to justify them. `simplest` is the most simplified.

    `spent` is the work of making them.
    """

    def __init__(self, formula: Formula, question: Question, budget: Budget) -> None:
        self._method, self._budget = question.method, budget
        self._tuning = tuning = question.method.tuning
        self._algebra, self._kept = question.algebra, question.algebra.kept()
        self._has_spare_core = budget.jobs > 1 and not question.algebra.repeatable
        self.simplest = given = Form(formula, question.show, declared=question.declared)
        self._clausal = given.clausal
        self.finished = self._fixed = self._method.forest is not None or not self._method.rewrites
        self.spent, self._simplifying_share = 0.0, tuning.simplifying_share
        literals = len(formula.scopes)
        self._next_effort = tuning.first_simplifying + tuning.simplifying_per_literal * literals
        self._unplanned: list[Form] = []
        self._tried: set[tuple[str, Form]] = set()
        self._recovered: dict[Form, Form] = {}
        # With no more edges than vertices, the incidence graph is about a forest, and so narrow.
        self._may_narrow = given.clausal and literals > formula.variables + 2 * len(formula)
        is_large = self._may_narrow and literals > tuning.large_literals
        if not self.finished and (question.show is not None or is_large):
            self._next_effort += tuning.first_simplifying_if_large - tuning.first_simplifying
            if question.show is not None and is_large and tuning.uses("factoring"):
                # This replaces the form, and hides its one-hot groups, so it must gain more.
                self.simplest = self._factored(given, 2 * tuning.factoring_gain) or given
            if self._simplify() or self.simplest is not given:
                self._unplanned.append(Form(formula, question.show, "", True, given.declared))

    def more(self, forecast: float, elapsed: float) -> list[Form]:
        """New forms, given the work that the leader is expected to take, and the work so far."""
        if self._fixed:
            return []
        if self._is_worth_simplifying(forecast, elapsed) and self._simplify():
            return [self.simplest]
        found: list[Form] = []
        is_worth_more = forecast > self._tuning.worth_other_forms
        if is_worth_more and self._unplanned and self._tuning.uses("unsimplified_form"):
            found, self._unplanned = self._unplanned, []
        if self.simplest.show is None:
            if is_worth_more and self._clausal:
                found += self._of_clauses(forecast, elapsed)
            found += self._of_sums(forecast, elapsed)
        return found

    def _of_clauses(self, forecast: float, elapsed: float) -> Iterator[Form]:
        tuning, form = self._tuning, self.simplest
        price = tuning.factoring_per_literal * len(form.formula.scopes)
        is_due = price < min(forecast * tuning.planning_share, 4 * elapsed)
        if is_due and self._is_new("factoring", form):
            factored = self._factored(form, tuning.factoring_gain)
            yield from _variant(form, factored.formula, factored.origin) if factored else ()
        price = tuning.sharing_per_literal * len(form.formula.scopes)
        is_due = price < min(forecast, 2 * elapsed) * tuning.planning_share
        if is_due and self._is_new("sharing", form):
            from fptkc.simplify.sharing import shared

            (made,) = _variant(form, shared(form.formula, self._budget), "with literals shared")
            if tuning.sharing_gain * made.size < form.size:
                yield made
        if self._is_new("recovery", form):
            recovered = form.structure.recovered(self._budget)
            for made in _variant(form, recovered, "with recovered structure"):
                self._recovered[form] = made
                yield made

    def _of_sums(self, forecast: float, elapsed: float) -> Iterator[Form]:
        """Rewrites of the simplest form's sums, or of those that were recovered in it."""
        tuning, budget = self._tuning, self._budget
        form = self._recovered.get(self.simplest, self.simplest)
        formula, others = form.formula, form.formula.others.values()
        price = tuning.rewriting_per_term * (len(formula.scopes) + 20 * len(others))
        # The first estimates are far too high, so this waits for the first trials.
        is_due = price < forecast and price * tuning.planning_share < 4 * elapsed
        if is_due and _has_two(Linear, form) and self._is_new("sum_rewriting", form):
            from fptkc.simplify.sums import rewritten

            yield from _variant(form, rewritten(formula, budget), "with sums rewritten")
        if forecast <= tuning.worth_elimination or self._method.join == "transform":
            return
        is_due = forecast > tuning.elimination_per_constraint * len(others)
        if is_due and _has_two(Xor, form) and self._is_new("gaussian_elimination", form):
            kept, algebra = self._kept, self._algebra
            if algebra.restores_halves:
                kept = set(kept) - gauss.balanced(formula, algebra.weights, budget)
            narrowed, steps = gauss.eliminated(formula, kept, budget)
            yield from _variant(form, narrowed, "after Gaussian elimination", steps)
        rows = [len(each.literals) for each in others if isinstance(each, Modulo)]
        # This can take long, so it waits until the engines have had as much.
        is_due = tuning.python_step * len(rows) * sum(rows) <= min(forecast / 4, elapsed)
        if len(rows) > 1 and is_due and self._is_new("row_reduction", form):
            from fptkc.simplify.modular import reduced

            yield from _variant(form, reduced(formula, budget), "after row reduction")

    def _factored(self, form: Form, gain: float) -> Form | None:
        """With its exclusions factored, if that divides its size by more than the `gain`."""
        from fptkc.simplify.factoring import factored

        after = Form(
            factored(form.formula, self._budget),
            form.show,
            "with exclusions factored",
            steps=form.steps,
        )
        return after if gain * after.size < form.size else None

    def _is_new(self, rewrite: str, form: Form) -> bool:
        """Each rewrite that is switched on is made once of each form."""
        is_new = (rewrite, form) not in self._tried
        self._tried.add((rewrite, form))
        return is_new and self._tuning.uses(rewrite)

    def _is_worth_simplifying(self, forecast: float, elapsed: float) -> bool:
        tuning, worth = self._tuning, self._tuning.worth_simplifying
        if not self._may_narrow and forecast < math.inf:  # It seldom helps, so engines go first.
            worth = tuning.long_run if elapsed > worth else math.inf
        share = tuning.simplifying_growth if self._has_spare_core else 1
        is_due = self._next_effort <= 4 * tuning.first_simplifying + share * elapsed
        pays = not self.spent or self._next_effort < self._simplifying_share * forecast
        return not self.finished and forecast > worth and is_due and pays

    def _simplify(self) -> bool:
        """Go on for longer than last time, and say whether that changed anything."""
        from fptkc.simplify.rounds import simplified

        before, effort = self.simplest, self._next_effort
        options = self._kept, before.show, effort, self._method.seed
        result, removed = simplified(before.formula, *options, True, self._tuning, self._budget)
        self.finished = result.finished
        # One that came to its end has seldom needed much of its allowance.
        self.spent += effort / (8 if result.finished else 1)
        self._next_effort *= self._tuning.simplifying_growth
        # Showing what the shown variables define changes no count, and frees the branching.
        show = None if result.show is None else result.show | result.defined
        steps = *before.steps, *removed
        after = Form(result.formula, show, "after simplifying", False, before.declared, steps)
        gain = 1 - (after.size + 1) / (before.size + 1)
        if (
            gain > self._tuning.least_gain
            or (show is None) != (before.show is None)
            or (gain and self._clausal and not before.origin)
        ):
            self.simplest = after
        else:
            self._simplifying_share = self._tuning.planning_share
        return self.simplest is not before


def _variant(form: Form, formula: Formula, origin: str, more: "Sequence[Step]" = ()) -> list[Form]:
    """The rewritten formula as a form, unless the rewrite found nothing."""
    made = Form(formula, None, origin, True, form.declared, (*form.steps, *more))
    return [] if formula is form.formula else [made]


def _has_two(kind: type, form: Form) -> bool:
    return sum(isinstance(each, kind) for each in form.formula.others.values()) > 1
