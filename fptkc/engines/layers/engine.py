"""The sweep by layers as an engine. Its analysis is imported only once it is worth its price."""

from collections.abc import Iterable, Iterator

from fptkc.engines.base import Attempt, Engine, Form, Proposal

_MOST_DEGREE = 1 << 61  # as in the tables, to which a recount may turn


class Layers(Engine):
    """Takes clauses and sums with one range each, if nothing is projected."""

    def propose(self, form: Form) -> Iterator[Proposal]:
        formula, tuning = form.formula, self.tuning
        forced = self.question.method.engine != "auto"
        if form.show is not None or sum(self.algebra.degrees.values()) >= _MOST_DEGREE:
            return
        price = tuning.layers_import + tuning.layers_per_term * len(formula.scopes)
        price += tuning.layers_per_pair * len(formula) ** 2
        price += tuning.layers_per_variable * formula.variables

        def make() -> Iterable[Attempt | Proposal]:
            from fptkc.engines.layers.plans import Planner
            from fptkc.engines.layers.system import is_interval

            if not all(map(is_interval, formula)):
                return ()
            return Planner(form, self.question, price, self.budget).next_order()

        if forced or (formula.others and form.vertices <= tuning.layers_most_vertices):
            yield Proposal(price, make, at_once=forced)


ENGINE = Layers
