"""Proposes to list a formula's inputs: after a quick look for them, and again after longer ones."""

from collections.abc import Iterator
from functools import partial

from fptkc.engines.base import EVERY_QUESTION, Engine, Form, Offer, Proposal
from fptkc.engines.pieces import InPieces


class Listing(Engine):
    """Takes any formula in which a few shown variables define all others."""

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_QUESTION
    precedes_simplifying = True

    def propose(self, form: Form) -> Iterator[Offer]:
        tuning = self.tuning
        price = tuning.listing_price + tuning.listing_per_literal * len(form.formula.scopes)
        yield Proposal(price, partial(self._look, form, price / 4, None))

    def _look(self, form: Form, effort: float, known: int | None) -> Iterator[Offer]:
        """A longer look follows as long as the last one found fewer inputs than were `known`."""
        from fptkc.engines.listing.job import InputRanges

        job = InputRanges(form, self.algebra, int(effort), self.budget)
        if not job.pieces and known is None:
            yield self.refusal(
                "it needs a few shown variables that define all others, and sums that fit a word"
            )
        if not job.pieces or (known is not None and job.inputs >= known):
            return
        attempt = InPieces("listing", job.reason, job, self.budget, self.algebra.price)
        yield attempt
        effort *= self.tuning.listing_effort_growth
        if effort < attempt.estimate:
            yield Proposal(effort, partial(self._look, form, effort, job.inputs))


ENGINE = Listing
