"""Meeting in the middle as an engine. Its ways are imported only for a system that is small."""

from collections.abc import Iterator

from fptkc.engines.base import EVERY_QUESTION, Engine, Form, Offer, Proposal

_MOST_ROWS, _MOST_COEFFICIENTS = 128, 1 << 14


class Halves(Engine):
    """Takes a few sums, and short constraints beside them."""

    takes = frozenset({"weights", "degrees"})
    reads = EVERY_QUESTION
    recounts = frozenset({"gradient", "models"})  # The ways that count pairs cannot list them.

    def propose(self, form: Form) -> Iterator[Offer]:
        formula, tuning = form.formula, self.tuning

        def make() -> Iterator[Offer]:
            from fptkc.engines.halves.ways import best_way

            found: list[Offer] = list(best_way(form, self.algebra, tuning, self.budget))
            yield from found or [self.refusal("it takes only sums whose halves can be listed")]

        if len(formula) > _MOST_ROWS or len(formula) * formula.variables > _MOST_COEFFICIENTS:
            most = f"{_MOST_ROWS} constraints and {_MOST_COEFFICIENTS:,} coefficients"
            yield self.refusal(f"it takes at most {most}")
        elif formula.others or self.question.method.is_forced:
            yield Proposal(tuning.plan_price, make)
        else:
            yield self.refusal("it leaves clauses to other engines")


ENGINE = Halves
