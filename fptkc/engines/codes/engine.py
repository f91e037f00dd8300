"""The engine for XORs of any density, with weights, degrees and other constraints beside them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from fptkc.algebra.base import Sums
from fptkc.constraints import Xor
from fptkc.engines.base import Attempt, Engine, Form, Proposal, Status
from fptkc.engines.codes.code import limbs_for
from fptkc.engines.codes.listing import MOST_BITS, Listing, ways_for
from fptkc.engines.codes.sides import side_of
from fptkc.engines.codes.task import Task, task_of
from fptkc.engines.pieces import InPieces
from fptkc.errors import MemoryLimitError
from fptkc.simplify.gauss import xors_of


class Codes(Engine):
    """Takes XORs beside clauses and sums. Only variables in nothing but XORs may be hidden."""

    takes = frozenset({"weights", "degrees", "projection"})

    # Another form often has the same code. So it keeps the least work of its listings so far, and
    # the least length of the codes whose light words it has offered to find.
    _least_work = _shortest = math.inf

    def propose(self, form: Form) -> Iterator[Proposal]:
        formula, tuning = form.formula, self.tuning
        if not (xors := xors_of(formula)):
            return
        m, n, sides = len(xors), formula.variables, len(formula) - len(xors)
        price = tuning.code_per_literal * len(formula.scopes) + tuning.code_per_side * sides
        price += m * min(m, n) * (tuning.code_per_pair + n / 200)
        # Otherwise a list is short only if most XORs are redundant, or most variables drop out.
        likely = n - m <= MOST_BITS or (m <= MOST_BITS and sides <= tuning.most_joint_sums)
        yield Proposal(price, partial(self._attempts, form, xors), at_once=likely)

    def _attempts(self, form: Form, xors: Sequence[Xor]) -> Iterator[Attempt | Proposal]:
        budget = self.budget
        others = [side_of(c) for c in budget.watch(form.formula) if not isinstance(c, Xor)]
        sides = [side for side in others if side]
        kept = {*self.algebra.marked(), *(abs(x) for side in sides for x in side.coefficients)}
        if len(sides) < len(others) or not (form.show is None or kept <= form.show):
            return
        try:
            task = task_of(form, xors, sides, kept, self.algebra, budget)
        except MemoryLimitError:
            return  # Long sparse systems are for the tables.
        if task is None:
            yield _Contradiction()
            return
        jobs = [Listing(task, way, self.tuning, budget) for way in ways_for(task, self.tuning)]
        attempts = [InPieces("codes", job.reason, job, budget) for job in jobs]
        attempts.sort(key=lambda each: (each.bytes_estimate > budget.memory, each.estimate))
        if attempts and 2 * attempts[0].estimate < self._least_work:
            self._least_work = attempts[0].estimate
            yield attempts[0]
        if self.algebra.highest is not None:
            yield from self._for_light_words(task)

    def _for_light_words(self, task: Task) -> Iterator[Attempt | Proposal]:
        from fptkc.engines.codes.light import InformationSets, Syndromes, heaviest_wanted

        if (weight := heaviest_wanted(task)) is None or task.code.length >= self._shortest:
            return
        self._shortest = task.code.length

        def attempt(kind: type[InformationSets | Syndromes]) -> Iterator[Attempt]:
            job = kind(task, weight, self.tuning, self.budget)
            if job.work_per_piece < math.inf:
                yield InPieces("codes", job.reason, job, self.budget)

        yield from attempt(Syndromes)
        k, n = task.code.dimension, task.code.length
        price = 2 * k * n * (5 * self.tuning.code_per_pair + limbs_for(n))
        yield Proposal(price, partial(attempt, InformationSets), at_once=True)


class _Contradiction(Attempt):
    engine, reason, estimate = "codes", "the XORs contradict each other", 0

    def advance(self, work: float, cores: int) -> Status:
        return Status.DONE

    def sums(self) -> Sums:
        return {}


ENGINE = Codes
