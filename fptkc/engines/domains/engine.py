"""Proposes a walk through the tree of a formula's domains, with a forecast from a sample."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from fptkc.engines.base import EVERY_QUESTION, Engine, Form, Offer, Proposal
from fptkc.errors import MemoryLimitError


class Domains(Engine):
    """Takes finite domains under at-most-ones, and constraints on two or three of them."""

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_QUESTION
    most_degree = 1 << 12  # Its polynomials are dense, and a product of two cannot pause.

    def propose(self, form: Form) -> Iterator[Proposal]:
        tuning = self.tuning
        # The other variants have the domains of the form that they were made from, or fewer.
        if not (form.variant and form.origin):
            literals = min(
                len(form.formula.scopes), tuning.domains_density * form.formula.variables
            )
            price = tuning.domains_price + tuning.domains_per_literal * literals
            yield Proposal(price, partial(self._look, form))

    def _look(self, form: Form) -> Iterator[Offer]:
        from fptkc.engines.domains.network import network_of

        with suppress(MemoryLimitError):  # The other engines may need less.
            if network := network_of(form.structure, self.tuning, self.budget):
                from fptkc.engines.domains.walk import Walk

                yield Walk(network, form, self.question, self.budget)
                return
        yield self.refusal("it finds no small domains with constraints on two or three of them")


ENGINE = Domains
