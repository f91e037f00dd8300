"""Proposes to list a formula's inputs: after a quick look for them, and again after longer ones."""

from collections.abc import Iterator
from functools import partial

from fptkc.engines.base import EVERY_QUESTION, Engine, Form, Offer, Proposal, Refusal
from fptkc.engines.pieces import InPieces


class Listing(Engine):
    """Takes any formula in which a few shown variables define all others."""

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_QUESTION

    def propose(self, form: Form) -> Iterator[Offer]:
        tuning = self.tuning
        price = tuning.listing_price + tuning.listing_per_literal * len(form.formula.scopes)
        yield Proposal(price, partial(self._start, form, price / 4))

    def _start(self, form: Form, effort: float) -> Iterator[Offer]:
        from fptkc.engines.listing.balls import balls_of, by_places
        from fptkc.structure.indicators import with_reified_sums

        formula, show, tuning = with_reified_sums(form.formula, self.budget), form.show, self.tuning
        balls = balls_of(formula, show, self.budget)
        offers = list(self._look(Form(formula, show), effort, None))

        def over_balls() -> Iterator[Offer]:
            extended, places = by_places(formula, balls, self.budget)
            shown = None if show is None else show.union(places)
            return self._look(Form(extended, shown, ", over a Hamming ball"), effort, None)

        if balls and tuning.uses("hamming_ball"):
            literals = sum(ball.inputs * len(ball.literals) for ball in balls)
            offers = [offer for offer in offers if not isinstance(offer, Refusal)]
            offers.append(Proposal(effort + tuning.listing_per_place * literals, over_balls))
        yield from offers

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
        reason = job.reason + form.origin
        attempt = InPieces("listing", reason, job, self.budget, self.algebra.price)
        yield attempt
        effort *= self.tuning.listing_effort_growth
        if effort < attempt.estimate:
            yield Proposal(effort, partial(self._look, form, effort, job.inputs), "inputs")


ENGINE = Listing
