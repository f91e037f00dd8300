"""The proposals of the sweep by layers: a few orders are sampled, and the best is offered."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from fptkc.engines.base import Attempt, Engine, Form, Proposal
from fptkc.errors import MemoryLimitError

_MOST_DEGREE = 1 << 61  # as in the tables, to which a recount may turn


class Layers(Engine):
    """Takes clauses and sums with one range each, if nothing is projected."""

    def propose(self, form: Form) -> Iterator[Proposal]:
        formula, tuning = form.formula, self.tuning
        forced, terms = self.question.method.engine != "auto", len(formula.scopes)
        if form.show is not None or sum(self.algebra.degrees.values()) >= _MOST_DEGREE:
            return
        if forced or (formula.others and form.vertices <= tuning.layers_most_vertices):
            price = tuning.layers_per_term * terms + tuning.layers_per_pair * len(formula) ** 2
            price += tuning.layers_per_sampled * tuning.layers_sample * formula.variables
            yield Proposal(price, partial(self._best, form, forced), at_once=forced)

    def _best(self, form: Form, forced: bool) -> Iterator[Attempt]:
        from fptkc.engines.layers.system import is_interval, system_of

        if not all(map(is_interval, form.formula)):
            return
        from fptkc.engines.layers.orders import Order, orders_of
        from fptkc.engines.layers.runs import Run
        from fptkc.engines.layers.steps import steps_of
        from fptkc.engines.layers.symmetry import Graph, chains_of

        budget, size = self.budget, self.tuning.layers_sample
        system = system_of(form.formula, self.algebra, budget)
        graph, symmetric, tried = Graph(system, budget), True, list[Order]()
        best: Run | None = None
        for order in orders_of(system, budget):
            if order in tried:
                continue
            tried.append(order)
            chains = chains_of(graph, order) if symmetric else []
            symmetric = bool(chains)
            run = Run(steps_of(system, order, chains, budget), form.origin, self.algebra, budget)
            with suppress(MemoryLimitError):
                run.sample(size, best.estimate if best else math.inf)
            if not best or run.estimate < best.estimate:
                best = run
            if best.estimate < self.tuning.layers_per_term * graph.terms:
                break
        if best and (forced or best.estimate < math.inf):
            yield best


ENGINE = Layers
