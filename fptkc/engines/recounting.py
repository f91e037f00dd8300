"""Every question from an engine that can only count: by counting again under assumptions."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

from fptkc.algebra.base import Algebra, Best, Derivatives, Models
from fptkc.algebra.models import assembled
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.wire import Number, ratio
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Count, Engine, Form, Offer, Proposal, Status
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.simplify.units import propagate


class Recounting(Engine):
    """Passes on another engine's proposals, at the price of all the counts that they would take."""

    def __init__(
        self, kind: type[Engine], count: Count, question: Question, budget: Budget
    ) -> None:
        super().__init__(question, budget)
        assert self.algebra.numbers is not None
        self.count, self.numbers = count, self.algebra.numbers
        if isinstance(self.numbers, Exact):  # A difference of two counts must be exact.
            self.numbers = Exact(self.numbers.weights)
        elif "degrees" not in kind.takes:
            self.numbers = Exact()
        self.inner = kind(question.replace(algebra=self.numbers), budget)
        self.name = kind.name

    def propose(self, form: Form) -> Iterator[Offer]:
        return self._priced(form, self.inner.offers(form))

    offers = propose

    def _priced(self, form: Form, offers: Iterable[Offer]) -> Iterator[Offer]:
        for offer in offers:
            if isinstance(offer, Proposal):
                price = offer.price * self.tuning.recount_surcharge
                yield offer.replace(price=price, make=partial(self._made, form, offer))
            else:
                yield _Recounts(offer, form, self) if isinstance(offer, Attempt) else offer

    def _made(self, form: Form, proposal: Proposal) -> Iterator[Offer]:
        return self._priced(form, proposal.make())


class _Recounts(Attempt):
    """Only the first count competes. Its work is scaled up to stand for the others too."""

    def __init__(self, first: Attempt, form: Form, engine: Recounting) -> None:
        self._first, self._form, self._engine = first, form, engine
        self._variables, self._status = sorted(engine.algebra.marked()), Status.RUNNING
        self.engine, self.reason = first.engine, f"{first.reason}, by recounting"
        self.needs_trials, self.bytes_estimate = first.needs_trials, first.bytes_estimate
        tuning, reads = engine.tuning, engine.algebra.reads
        self._counts = counts = 1.0 + len(self._variables)
        if reads == "models":
            self._counts *= tuning.recounts_for_samples
        elif reads != "gradient" and isinstance(engine.numbers, Exact):
            # Plain counts bound an optimum only loosely.
            self._counts *= 2 ** min(counts / 2, 200)
        price = tuning.recount_price + tuning.recount_price_per_literal * len(form.formula.scopes)
        self.estimate, self._price = self._counts * (first.estimate + price), price
        self._scale = self.estimate / (first.estimate + 1) if self.estimate < math.inf else 1

    def forecast(self) -> float:
        return max(self.estimate - self.work, self._counts * self._first.forecast())

    def advance(self, work: float, cores: int) -> Status:
        """A first count that ends early waits for the work that the others stand for."""
        first, self.work = self._first, self.work + work
        if self._status is Status.RUNNING and first.work * self._scale <= self.work:
            self._status = first.advance(work / self._scale, cores)
        self.progress, self.bytes = first.progress, first.bytes
        if self._status is not Status.DONE:
            return self._status
        due = self._counts * (min(first.work, first.estimate) + self._price)
        self.progress = min(self.work / due, 1)
        return Status.DONE if self.work >= due or self._engine.inner.alone else Status.RUNNING

    def release(self) -> None:
        self._first.release()
        self._status = Status.RUNNING

    def gradient(self) -> Derivatives:
        weights, total = self._engine.numbers.weights, self._total()
        by_literal: dict[int, Number] = {}
        for v in self._variables:
            yes, no = weights.get(v, 1), weights.get(-v, 1)
            others = Exact({x: weight for x, weight in weights.items() if abs(x) != v})
            by_literal[v] = part = self._under([v], others)
            if no:
                by_literal[-v] = ratio(*Fraction(total - yes * part, no).as_integer_ratio())
            else:
                by_literal[-v] = self._under([-v], others)
        return Derivatives(total, by_literal)

    def models(self) -> Models | None:
        return self if self._total() else None

    def draw(self, n: int, random: Random) -> list[bytes]:
        """All samples go down one decision tree, so that they share its counts."""
        drawn = [b""] * n
        pending: list[tuple[list[int], Number, list[int]]] = [([], self._total(), [*range(n)])]
        while n and pending:
            literals, total, samples = pending.pop()
            if (v := self._next(literals)) is None:
                for sample in samples:
                    drawn[sample] = self._model(literals)
                continue
            part = self._under([*literals, v])
            above, below = Fraction(part, total).as_integer_ratio()
            sides: tuple[list[int], list[int]] = [], []
            for sample in samples:
                sides[random.randrange(below) < above].append(sample)
            halves = ([*literals, -v], total - part, sides[0]), ([*literals, v], part, sides[1])
            pending += (half for half in halves if half[2])
        return drawn

    def __iter__(self) -> Iterator[bytes]:
        pending: list[tuple[list[int], Number]] = [([], self._total())]
        while pending:
            literals, total = pending.pop()
            if (v := self._next(literals)) is None:
                yield self._model(literals)
                continue
            part = self._under([*literals, v])
            halves = ([*literals, v], part), ([*literals, -v], total - part)
            pending += (half for half in halves if half[1])

    def cheapest(self) -> Best | None:
        if isinstance(self._engine.numbers, Exact):
            return self._cheapest_by_bounds()
        if not (sums := self._total()):
            return None
        least, literals = min(sums), list[int]()
        while (v := self._next(literals)) is not None:
            literals.append(v if self._under([*literals, v]).get(least) else -v)
        return Best(least, sums[least], self._model(literals))

    def _cheapest_by_bounds(self) -> Best | None:
        """Branch and bound on the variables that have costs, for an engine without degrees."""
        costs = self._engine.algebra.costs
        best: tuple[int, int, list[int]] | None = None
        pending: list[list[int]] = [[]]
        while pending:
            literals = pending.pop()
            cost = sum(costs.get(x, 0) for x in literals)
            if (best and cost > best[0]) or not (count := self._under(literals)):
                continue
            if x := next((x for x in costs if x not in literals and -x not in literals), 0):
                pending += [*literals, x], [*literals, -x]
            else:
                best = cost, count + (best[1] if best and cost == best[0] else 0), literals
        while best and (v := self._next(best[2])) is not None:
            best[2].append(v if self._under([*best[2], v]) else -v)
        return best and Best(best[0], best[1], self._model(best[2]))

    def heaviest(self) -> Best | None:
        """Branch and bound: no model weighs more than all together, or than its best literals."""
        gains, best = self._engine.algebra.gains, None
        pending: list[list[int]] = [[]] if self._total() else []
        while pending:
            literals = pending.pop()
            rest = [v for v in self._variables if v not in literals and -v not in literals]
            most = math.prod(gains.get(x, 1) for x in literals)
            most *= math.prod(max(gains.get(v, 1), gains.get(-v, 1)) for v in rest)
            if best and (most <= best.value or self._under(literals, Exact(gains)) <= best.value):
                continue
            if not best and not self._under(literals):
                continue
            if (v := self._next(literals)) is None:
                best = Best.weighed(self._model(literals), gains, self._engine.budget)
                continue
            pending += ([*literals, x] for x in sorted((v, -v), key=lambda x: gains.get(x, 1)))
        return best

    def _total(self) -> Any:
        return self._first.value(self._engine.numbers)

    def _under(self, literals: Sequence[int], algebra: Algebra[Any] | None = None) -> Any:
        engine, form = self._engine, self._form
        question = engine.question.replace(
            algebra=algebra or engine.numbers, assumptions=literals, show=form.show
        )
        question = question.by(forest=None, join="auto")
        # The same engine needs no planning. A residue that it refuses goes to any.
        with suppress(InputError):
            same = question.by(engine=type(engine.inner), rewrites=False)
            return engine.count(form.formula, same, engine.budget)[0]
        return engine.count(form.formula, question.by(engine="auto"), engine.budget)[0]

    def _next(self, literals: list[int]) -> int | None:
        """An open variable, once the literals that propagation forces have joined the others."""
        found = propagate(self._form.formula, literals, self._engine.budget)
        assert found, "only literals with a model are followed"
        fixed = set(map(abs, found[0]))
        literals[:] = [x for x in found[0] if abs(x) in self._engine.algebra.marked()]
        return next((v for v in self._variables if v not in fixed), None)

    def _model(self, literals: Sequence[int]) -> bytes:
        return assembled(self._form.formula.variables, literals, ())
