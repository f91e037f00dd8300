"""Proposes searches over values: the user's own, or those that a formula is found to encode."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from fptkc.engines.base import EVERY_QUESTION, Attempt, Engine, Form, Offer, Proposal
from fptkc.errors import MemoryLimitError

if TYPE_CHECKING:
    from fptkc.engines.domains.network import Network


class Domains(Engine):
    """Takes rules over small integers, and formulas that bind two or three domains at a time."""

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_QUESTION
    most_degree = 1 << 12  # Its polynomials are dense, and a product of two cannot pause.
    _has_branched = False

    def propose(self, form: Form) -> Iterator[Proposal]:
        tuning, source = self.tuning, self.question.source
        if source and not self._has_branched and tuning.uses("branching_on_values"):
            self._has_branched = True  # The user's rules are the same for every form.
            coding, booleans = source.coding, source.coding.booleans.formula
            price = tuning.branching_per_rule * (len(coding.stated) + len(booleans))
            price += tuning.branching_per_pair * (len(coding.codes) + booleans.variables) ** 2
            price += tuning.branching_price
            # Either way may be far ahead of the other, so neither waits for its turn.
            yield Proposal(price, lambda: chain(self._branch(form), self._look(form)))
        # The other variants have the domains of the form that they were made from, or fewer.
        elif not (form.variant and form.origin):
            literals = min(
                len(form.formula.scopes), tuning.domains_density * form.formula.variables
            )
            price = tuning.domains_price + tuning.domains_per_literal * literals
            yield Proposal(price, partial(self._look, form))

    def _branch(self, form: Form) -> list[Offer]:
        from fptkc.engines.domains.planning import Planner

        return Planner(form, self.question, self.budget).next_order()

    def _look(self, form: Form, lists: bool = False) -> Iterator[Offer]:
        from fptkc.engines.domains.network import network_of

        tuning, show = self.tuning, form.show
        if self._has_branched:
            tuning = tuning.replace(domains_most_tuples=tuning.domains_tuples_with_rules)
        with suppress(MemoryLimitError):  # The other engines may need less.
            if network := network_of(form.formula, tuning, self.budget, None if lists else show):
                network = network.listing(show) if lists and show is not None else network
                attempt, *wider = self._search(network, form)
                yield from (attempt, *wider)
                if isinstance(attempt, Attempt) and attempt.estimate > tuning.long_trial:
                    yield from self._other_trees(network, form, attempt.estimate)
                return
        yield self.refusal("it finds no small domains with constraints on two or three of them")

    def _other_trees(self, network: "Network", form: Form, estimate: float) -> Iterator[Proposal]:
        def chosen_by(**choice: int) -> Iterator[Offer]:
            with suppress(MemoryLimitError):
                yield next(self._search(network.replace(**choice), form))

        tuning, price = self.tuning, self.tuning.domains_other_tree
        if form.show is not None and not network.marks:
            # Models and optima go down the tree again, and would find every projection counted.
            is_sum = self.question.algebra.reads in ("sums", "gradient")
            if is_sum and tuning.uses("listing_solutions"):
                yield Proposal(price, partial(self._look, form, lists=True))
        elif estimate < tuning.infeasible:
            if not network.marks and tuning.uses("domains_in_order"):
                yield Proposal(price, partial(chosen_by, in_order=True))
            if tuning.uses("looking_ahead"):
                yield Proposal(price, partial(chosen_by, looks=tuning.domains_looks))

    def _search(self, network: "Network", form: Form) -> Iterator[Offer]:
        from fptkc._native.domains import Tree, vector_units
        from fptkc.engines.domains.branching import Choices, offers

        tuning, lanes, owned = self.tuning, len(network.shown), network.owned
        reason = f"{lanes - 1} domains with {max(len(owned) - 1, 0)} options {form.origin}".rstrip()
        reason += ", listing solutions" * bool(network.marks)
        reason += ", looking ahead" * bool(network.looks) + ", domains in order" * network.in_order
        tree = Tree(network, len(vector_units()) - 1, self.budget)
        choices = Choices(tree, form, reason, len(owned), owned.__getitem__)
        affordable = int(tuning.domains_sampling / (len(owned) + 1) / (200 + lanes)) + 2
        beam = min(tuning.domains_beam // (2 if network.looks else 1), affordable)
        return offers(choices, beam, self.question, self.budget)


ENGINE = Domains
