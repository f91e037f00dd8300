"""The ways to estimate one component without bias, made of the engines' own parts.

- Tables along a sweep, capped by sampling their rows (native/dp/beam.hpp).
- Tours of the trees that `domains` searches (native/sampling/tour.hpp).
- Tours of a tree of decisions, steered by belief propagation (native/sampling/decisions.hpp).
- Independent coins, and for factors mini-buckets. Their draws are bounded, so that they can vouch
  for a high end too.
"""

import math
from array import array
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from fptkc._native import dp
from fptkc._native.sampling import Decisions, Tour
from fptkc.algebra.numbers import Rounded
from fptkc.arithmetic.bounds import log_of
from fptkc.arithmetic.reals import from_words
from fptkc.arithmetic.semirings import Floats
from fptkc.budget import Budget
from fptkc.constraints import Formula, Xor, clause, xor
from fptkc.constraints.packing import pack
from fptkc.constraints.theory import Theory
from fptkc.engines.base import Form, Offer, Proposal
from fptkc.engines.domains.branching import Branching
from fptkc.engines.domains.engine import Domains
from fptkc.engines.question import Question
from fptkc.engines.search.runs import without_opaque
from fptkc.engines.tables.candidates import candidates
from fptkc.engines.tables.opaque import Transitions
from fptkc.engines.tables.plans import TablePlan, Task, plan_along
from fptkc.estimates.runs import Run, Sampler
from fptkc.simplify import gauss
from fptkc.solve.asking import without_tables
from fptkc.solve.bounds import unconstrained
from fptkc.td import orders
from fptkc.td.graphs import mixed_graph

if TYPE_CHECKING:
    from fptkc.estimates.mini_buckets import MiniBuckets

_GREEDY_CANDIDATES = 9  # The later ones take long to find.
_FEWEST_ROWS = 32  # Fewer would take no less time.
# A listing has no sampler, and the other two only repeat the first tree in another order.
_ONLY_FOR_COUNTS = {"listing_solutions", "looking_ahead", "domains_in_order"}


class Samplers:
    """Builds the samplers of one component, or of a whole theory with factors.

    The `helpers` are functions of the other variables.
    """

    def __init__(
        self, source: Formula | Theory, question: Question, helpers: frozenset[int], budget: Budget
    ) -> None:
        self._source, self._helpers, self._budget = source, helpers, budget
        self._question = question.by(forest=None, join="naive")
        self._trees: dict[tuple[str, float, bool], Decisions] = {}
        self._buckets: dict[float, MiniBuckets | None] = {}
        self._branchings: list[Branching] = []
        self._offers: deque[Offer] | None = None

    def mini_buckets(self, cells: float, *, resamples: bool) -> Sampler | None:
        """On tables of about so many cells in all."""
        if not isinstance(self._source, Theory):
            return None
        if cells not in self._buckets:
            from fptkc.estimates.mini_buckets import mini_buckets

            self._buckets[cells] = mini_buckets(self._source, self._question, cells, self._budget)
        buckets = self._buckets[cells]
        return (lambda budget: partial(buckets.run, resamples, budget)) if buckets else None

    def branching(self, rank: int) -> Sampler | None:
        """On the tree that `domains` offers in that place."""
        if self._offers is None:
            tuning = self._asked.method.tuning
            asked = self._asked.by(tuning=tuning.replace(off=tuning.off | _ONLY_FOR_COUNTS))
            self._offers = deque(Domains(asked, self._budget).offers(self._form))
        offers, self._offers = self._offers, None  # An interrupted proposal cannot go on.
        while offers and len(self._branchings) <= rank:
            if isinstance(offer := offers.popleft(), Proposal):
                offers += offer.make()
            elif isinstance(offer, Branching) and all(
                x.reason != offer.reason for x in self._branchings
            ):
                self._branchings.append(offer)
        self._offers = offers
        if rank >= len(self._branchings):
            return None
        return lambda budget: partial(_tour, self._branchings[rank].tour(self._floats, budget))

    def tables(self, rank: int) -> Sampler | None:
        """Along the sweep that has that place by its forecast. Sampled tables would join poorly."""
        if self._form.show is not None or rank >= len(self._sweeps):
            return None
        return lambda budget: partial(self._capped, self._sweeps[rank], budget)

    def decisions(self, order: str, trust: float, *, prunes: bool = False) -> Sampler:
        """Beliefs steer it as far as it has `trust`. If it `prunes`, no branch is a dead end."""
        tree = self._decisions(order, trust, prunes)
        return lambda budget: partial(_tour, tree.tour(budget))

    def coins(self) -> Sampler:
        """A run is the mean of its tosses, each of which is at most the unconstrained count."""
        tree = self._decisions("given", 0, False)
        most = log_of(unconstrained(self._shown, self._asked.algebra.weights).at_most)

        def toss(budget: Budget, size: int, seconds: float, seed: int) -> Run:
            hits = tree.toss(size, seed, budget)
            mean = most + math.log(hits) - math.log(size) if hits else -math.inf
            return Run(size, mean, log_most=most)

        return lambda budget: partial(toss, budget)

    @cached_property
    def _lowered(self) -> tuple[Formula, Question]:
        if isinstance(self._source, Formula):
            return self._source, self._question
        theory, question = without_tables(self._source, self._question, self._budget)
        formula = theory.formula.extended(clause([x]) for x in question.assumptions)
        weights = {**question.algebra.weights, **theory.factor_weights}
        if theory.multiplier != 1:  # One more variable holds it.
            formula = formula.extended([clause([last := formula.variables + 1])], 1)
            weights |= {last: Fraction(theory.multiplier), -last: Fraction(0)}
        return formula, question.replace(algebra=Rounded(weights), assumptions=(), source=None)

    @property
    def _asked(self) -> Question:
        return self._lowered[1]

    @cached_property
    def _form(self) -> Form:
        return Form(self._lowered[0], self._asked.show, declared=self._asked.declared)

    @cached_property
    def _shown(self) -> list[int]:
        return counted(*self._lowered, self._helpers)

    @cached_property
    def _floats(self) -> Floats:
        return Floats(self._asked.algebra.weights, self._budget)

    @cached_property
    def _sweeps(self) -> list[TablePlan]:
        method, budget = self._question.method, self._budget
        task = Task.of(self._form.formula, self._asked.algebra, budget)
        plans = {}
        for candidate in islice(candidates(task, method, budget), _GREEDY_CANDIDATES):
            if candidate.family == "sweep" and (forest := candidate.draw()):
                plan = plan_along(task, candidate.origin, forest, method, budget)
                plans[plan.schedule.work] = plan
        return [plans[work] for work in sorted(plans) if plans[work].schedule.complete]

    def _capped(self, plan: TablePlan, budget: Budget, size: int, seconds: float, seed: int) -> Run:
        def total(rows: int, scales: bool) -> Decimal:
            ask = Transitions(plan.task.formula.others)
            run = dp.Run(plan.schedule, self._floats, "naive", 1, ask, budget)
            run.cap(rows, scales, seed)
            run.advance(math.inf, math.inf)
            return from_words(run.result().get(0, bytes(16)))

        return Run(size, log_of(total(_FEWEST_ROWS * size, True)), total(2 * size, False))

    @cached_property
    def _plain(self) -> Formula:
        return without_opaque(self._form.structure.recovered(self._budget), self._budget)

    def _decisions(self, order: str, trust: float, prunes: bool) -> Decisions:
        if (order, trust, prunes) not in self._trees:
            plain, budget, shown = self._plain, self._budget, set(self._shown)
            every = sorted(self._order(order), key=lambda v: v not in shown)
            formula = _with_xors_in_echelon(plain, every, budget)
            arrays = formula.scopes, pack(formula, budget), array("i", every[: len(shown)])
            made = Decisions(formula.variables, *arrays, self._floats, trust, prunes, budget)
            self._trees[order, trust, prunes] = made
        return self._trees[order, trust, prunes]

    def _order(self, name: str) -> Iterator[int]:
        plain, budget = self._plain, self._budget
        found: Sequence[int] = range(plain.variables)
        if name == "breadth-first":
            found = orders.breadth_first(mixed_graph(plain, 0, budget=budget), budget=budget)
        elif name == "min-fill":
            graph = mixed_graph(plain, self._question.method.tuning.clique_literals, budget=budget)
            found = orders.min_fill(graph, budget=budget)[::-1]
        return (vertex + 1 for vertex in found if vertex < plain.variables)


WAYS: dict[str, Callable[[Samplers], Sampler | None]] = {
    "tiny mini-buckets": lambda of: of.mini_buckets(1e5, resamples=True),
    "small mini-buckets": lambda of: of.mini_buckets(3e6, resamples=True),
    "the first tree over values": lambda of: of.branching(0),
    "capped tables along the best sweep": lambda of: of.tables(0),
    "decisions in min-fill order": lambda of: of.decisions("min-fill", 1),
    "independent coins": Samplers.coins,
    "unsteered decisions, with a solver": lambda of: of.decisions("given", 0, prunes=True),
    "small mini-buckets, without resampling": lambda of: of.mini_buckets(3e6, resamples=False),
    "decisions in variable order": lambda of: of.decisions("given", 0.5),
    "unsteered decisions": lambda of: of.decisions("given", 0),
    "decisions in breadth-first order": lambda of: of.decisions("breadth-first", 1),
    "decisions in min-fill order, with a solver": lambda of: of.decisions(
        "min-fill", 0.5, prunes=True
    ),
    "capped tables along the second sweep": lambda of: of.tables(1),
    "the second tree over values": lambda of: of.branching(1),
    "large mini-buckets": lambda of: of.mini_buckets(5e7, resamples=True),
}
"""In the order in which they are tried. A way gives None if it does not apply."""


def counted(formula: Formula, question: Question, helpers: frozenset[int]) -> list[int]:
    """The variables whose values tell the solutions apart."""
    shown = range(1, formula.variables + 1) if question.show is None else sorted(question.show)
    return [v for v in shown if v not in helpers]


def _tour(tour: Tour, size: int, seconds: float, seed: int) -> Run:
    estimate, reached = map(from_words, tour.run(size, seconds, seed))
    return Run(size, log_of(estimate), reached)


def _with_xors_in_echelon(formula: Formula, order: list[int], budget: Budget) -> Formula:
    """No two XORs end on the same variable, so propagation never finds one of them broken."""
    if len(xors := gauss.xors_of(formula)) < 2:
        return formula
    rows = gauss.echelon(Formula.of(formula.variables, xors), order, True, budget)
    if rows is None:
        return Formula.of(formula.variables, [clause([])])
    reduced = [xor((order[p] for p in places), odd) for places, odd in budget.watch(rows)]
    rest = (each for each in budget.watch(formula) if not isinstance(each, Xor))
    return Formula.of(formula.variables, [*rest, *reduced])
