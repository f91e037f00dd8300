"""Other forms of a component that have its value. Rewriting can widen, so each gets planned."""

import math

from fptkc.budget import Budget
from fptkc.constraints import Formula, Modulo
from fptkc.engines.base import Form
from fptkc.engines.question import Question
from fptkc.simplify import gauss


class Forms:
    """Makes forms as the work ahead comes to justify them. `simplest` is the most simplified."""

    def __init__(self, formula: Formula, question: Question, budget: Budget) -> None:
        self._method, self._budget = question.method, budget
        self._tuning = tuning = question.method.tuning
        self._kept = question.algebra.marked()
        self._has_spare_core = budget.jobs > 1 and not question.algebra.repeatable
        self.simplest = given = Form(formula, question.show)
        self._clausal = given.clausal
        self.finished = self._fixed = self._method.forest is not None or not self._method.rewrites
        self.spent = 0.0
        self._next = tuning.first_simplifying + tuning.simplifying_per_literal * len(formula.scopes)
        self._unplanned: list[Form] = []
        self._restructured: Form | None = None
        self._eliminated: Form | None = None
        self._reduced: Form | None = None
        large = given.clausal and len(formula.scopes) > tuning.large_literals
        if not self.finished and (question.show is not None or large):
            self._next += tuning.first_simplifying_if_large - tuning.first_simplifying
            if self._simplify():
                self._unplanned.append(Form(formula, question.show, variant=True))

    def more(self, forecast: float, elapsed: float) -> list[Form]:
        """New forms, given the work that the leader is expected to take, and the work so far."""
        if self._fixed:
            return []
        tuning, found = self._tuning, []
        if self._is_worth_simplifying(forecast, elapsed) and self._simplify():
            return [self.simplest]
        latest = self.simplest
        if worth_more := forecast > tuning.worth_other_forms:
            found, self._unplanned = self._unplanned, []
        if latest.show is not None:
            return found
        if worth_more and self._clausal and self._restructured is not latest:
            from fptkc.simplify import recover_structure

            self._restructured = latest
            recovered = recover_structure(latest.formula, self._budget)
            if recovered is not latest.formula:
                latest = Form(recovered, None, "with recovered structure", variant=True)
                found.append(latest)
        xors = len(gauss.xors_of(latest.formula)) if self._eliminated is not latest else 0
        price = tuning.elimination_per_constraint * len(latest.formula.others)
        worth = forecast > max(tuning.worth_elimination, price)
        if xors > 1 and worth and self._method.join != "transform":
            self._eliminated = latest
            narrowed = gauss.eliminated(latest.formula, self._kept, self._budget)
            found.append(Form(narrowed, None, "after Gaussian elimination", variant=True))
        return found + self._row_reduced(latest, forecast, elapsed)

    def _row_reduced(self, form: Form, forecast: float, elapsed: float) -> list[Form]:
        """It can take long, so it waits until the engines have had a share of its price."""
        if self._reduced is form or forecast <= self._tuning.worth_elimination:
            return []
        rows = [len(c.literals) for c in form.formula.others.values() if isinstance(c, Modulo)]
        price = self._tuning.modular_step * len(rows) * sum(rows)
        if len(rows) < 2 or price > min(forecast / 4, elapsed) or self._method.join == "transform":
            return []
        from fptkc.simplify.modular import reduced

        self._reduced, narrowed = form, reduced(form.formula, self._budget)
        return [Form(narrowed, None, "after row reduction", variant=True)]

    def _is_worth_simplifying(self, forecast: float, elapsed: float) -> bool:
        tuning, worth = self._tuning, self._tuning.worth_simplifying
        if not self._clausal and forecast < math.inf:  # It seldom helps, so the engines go first.
            worth = tuning.worth_simplifying_sums if elapsed > worth else math.inf
        share = tuning.simplifying_growth if self._has_spare_core else 1
        due = self._next <= 4 * tuning.first_simplifying + share * elapsed
        pays = not self.spent or self._next < forecast
        return not self.finished and forecast > worth and due and pays

    def _simplify(self) -> bool:
        """Go on for longer than last time, and say whether that changed anything."""
        from fptkc.simplify import simplify

        before = self.simplest
        result = simplify(
            before.formula,
            kept=self._kept,
            show=before.show,
            seconds=self._next * self._tuning.seconds_per_work,
            seed=self._method.seed,
            budget=self._budget,
        )
        self.finished = result.finished
        # One that came to its end has seldom needed much of its allowance.
        self.spent += self._next / (8 if result.finished else 1)
        self._next *= self._tuning.simplifying_growth
        # Showing what the shown variables define changes no count, and frees the branching.
        show = None if result.show is None else result.show | result.defined
        after = Form(result.formula, show, "after simplifying")
        gain = 1 - (after.bulk + 1) / (before.bulk + 1)
        if (
            gain > self._tuning.least_gain
            or (show is None) != (before.show is None)
            or (gain and self._clausal and not before.origin)
        ):
            self.simplest = after
        return self.simplest is not before
