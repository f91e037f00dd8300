"""Other forms of a component that have its value. Rewriting can widen, so each gets planned."""

import math
from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.constraints import Formula, Linear, Modulo, Xor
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
        self.simplest = given = Form(formula, question.show, declared=question.declared)
        self._clausal = given.clausal
        self.finished = self._fixed = self._method.forest is not None or not self._method.rewrites
        self.spent = 0.0
        self._next = tuning.first_simplifying + tuning.simplifying_per_literal * len(formula.scopes)
        self._unplanned: list[Form] = []
        self._tried: set[tuple[str, Form]] = set()
        self._recovered: dict[Form, Form] = {}
        # With no more edges than vertices, the incidence graph is about a forest, and so narrow.
        has_cycles = len(formula.scopes) > formula.variables + 2 * len(formula)
        self._may_narrow = given.clausal and has_cycles
        large = self._may_narrow and len(formula.scopes) > tuning.large_literals
        if not self.finished and (question.show is not None or large):
            self._next += tuning.first_simplifying_if_large - tuning.first_simplifying
            if question.show is not None and large:  # Of all engines, the search gains most.
                self.simplest = self._factored(given, tuning.factoring_gain_if_projected) or given
            if self._simplify() or self.simplest is not given:
                self._unplanned.append(Form(formula, question.show, "", True, given.declared))

    def more(self, forecast: float, elapsed: float) -> list[Form]:
        """New forms, given the work that the leader is expected to take, and the work so far."""
        if self._fixed:
            return []
        if self._is_worth_simplifying(forecast, elapsed) and self._simplify():
            return [self.simplest]
        found: list[Form] = []
        if forecast > self._tuning.worth_other_forms:
            found, self._unplanned = self._unplanned, []
        if self.simplest.show is None:
            found += self._variants(forecast, elapsed)
        return found

    def _variants(self, forecast: float, elapsed: float) -> Iterator[Form]:
        """Each rewrite is made once of each simplest form, or of the structure recovered in it."""
        tuning, budget, form = self._tuning, self._budget, self.simplest
        is_worth = self._clausal and forecast > tuning.worth_other_forms
        price = tuning.factoring_per_literal * len(form.formula.scopes)
        due = is_worth and price < min(forecast * tuning.planning_share, 4 * elapsed)
        if due and self._is_new("factor", form):
            factored = self._factored(form, tuning.factoring_gain)
            yield from [Form(factored.formula, None, factored.origin, True)] if factored else ()
        if is_worth and self._is_new("recover", form):
            for made in _variant(
                form, form.structure.recovered(budget), "with recovered structure"
            ):
                self._recovered[form] = made
                yield made
        form = self._recovered.get(form, form)
        formula, others = form.formula, form.formula.others.values()
        price = tuning.rewriting_per_term * (len(formula.scopes) + 20 * len(others))
        # The first estimates are far too high, so this waits for the first trials.
        due = price < forecast and price * tuning.planning_share < 4 * elapsed
        if due and _has_two(Linear, form) and self._is_new("sums", form):
            from fptkc.simplify.carries import with_carries
            from fptkc.simplify.sums import rewritten

            yield from _variant(form, shorter := rewritten(formula, budget), "with sums rewritten")
            if tuning.uses("carries"):
                yield from _variant(Form(shorter), with_carries(shorter, budget), "with carries")
        if forecast <= tuning.worth_elimination or self._method.join == "transform":
            return
        price = tuning.elimination_per_constraint * len(others)
        if forecast > price and _has_two(Xor, form) and self._is_new("xors", form):
            narrowed = gauss.eliminated(formula, self._kept, budget)
            yield from _variant(form, narrowed, "after Gaussian elimination")
        rows = [len(each.literals) for each in others if isinstance(each, Modulo)]
        # This can take long, so it waits until the engines have had as much.
        due = tuning.python_step * len(rows) * sum(rows) <= min(forecast / 4, elapsed)
        if len(rows) > 1 and due and self._is_new("congruences", form):
            from fptkc.simplify.modular import reduced

            yield from _variant(form, reduced(formula, budget), "after row reduction")

    def _factored(self, form: Form, gain: float) -> Form | None:
        """With its exclusions factored, if that divides its bulk by more than the `gain`."""
        from fptkc.simplify.factoring import factored

        after = Form(factored(form.formula, self._budget), form.show, "with exclusions factored")
        return after if gain * after.bulk < form.bulk else None

    def _is_new(self, rewrite: str, form: Form) -> bool:
        is_new = (rewrite, form) not in self._tried
        self._tried.add((rewrite, form))
        return is_new

    def _is_worth_simplifying(self, forecast: float, elapsed: float) -> bool:
        tuning, worth = self._tuning, self._tuning.worth_simplifying
        if not self._may_narrow and forecast < math.inf:  # It seldom helps, so engines go first.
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
        after = Form(result.formula, show, "after simplifying", declared=before.declared)
        gain = 1 - (after.bulk + 1) / (before.bulk + 1)
        if (
            gain > self._tuning.least_gain
            or (show is None) != (before.show is None)
            or (gain and self._clausal and not before.origin)
        ):
            self.simplest = after
        return self.simplest is not before


def _variant(form: Form, formula: Formula, origin: str) -> list[Form]:
    """The rewritten formula as a form, unless the rewrite found nothing."""
    return [] if formula is form.formula else [Form(formula, None, origin, True, form.declared)]


def _has_two(kind: type, form: Form) -> bool:
    return sum(isinstance(each, kind) for each in form.formula.others.values()) > 1
