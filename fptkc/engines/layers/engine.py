"""The sweep by layers as an engine. Its analysis is imported only once it is worth its price."""

from collections.abc import Iterable, Iterator

from fptkc.engines.base import EVERY_QUESTION, Engine, Form, Offer, Proposal


class Layers(Engine):
    """Takes clauses and sums with one range each."""

    takes = frozenset({"weights", "degrees"})
    reads = EVERY_QUESTION
    recounts = frozenset({"gradient"})  # Its reverse pass sorts only sums that have equal bounds.
    most_degree = (1 << 61) - 1

    def propose(self, form: Form) -> Iterator[Offer]:
        formula, algebra, tuning, budget = form.formula, self.algebra, self.tuning, self.budget
        forced = self.question.method.is_forced
        price = tuning.layers_import + tuning.layers_per_term * len(formula.scopes)
        price += tuning.layers_per_pair * len(formula) ** 2
        price += tuning.layers_per_variable * formula.variables

        def make() -> Iterable[Offer]:
            if not form.structure.matrix(budget):
                return [self.refusal("it takes only clauses and sums with one range each")]
            from fptkc.engines.layers.plans import Planner

            return Planner(form, self.question, price, budget).next_order()

        def by_signs() -> Iterable[Offer]:
            from fptkc.engines.layers.signs import signed_sums

            return signed_sums(form.structure.matrix(budget), algebra, budget)

        is_small = formula.others and len(formula) <= tuning.signs_most_groups
        if is_small and algebra.reads == "sums" and not algebra.degrees:
            yield from [Proposal(price / 8, by_signs, "", forced)] * tuning.uses("sum_over_signs")
        if sum(self.algebra.costs.values()) > self.most_degree:
            yield self.refusal(f"it takes costs that add up to at most {self.most_degree:,}")
        elif forced or (formula.others and form.vertices <= tuning.layers_most_vertices):
            yield Proposal(price, make, at_once=forced)
        else:
            yield self.refusal("it leaves clauses and large systems to other engines")


ENGINE = Layers
