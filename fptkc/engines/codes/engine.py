"""The engine for linear equations modulo m of any density. XORs are the case m = 2."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from fptkc.algebra.base import Algebra, Value
from fptkc.constraints import Modulo, Xor
from fptkc.engines.base import EVERY_QUESTION, Attempt, Engine, Form, Offer, Proposal, Status
from fptkc.engines.codes import MOST_BITS
from fptkc.errors import MemoryLimitError
from fptkc.simplify.gauss import xors_of

if TYPE_CHECKING:
    from fptkc.engines.codes.places import WeightedCode
    from fptkc.engines.codes.symbols import Congruences
    from fptkc.engines.pieces import Pieces


class Codes(Engine):
    """Reads a form as a code, reduces its rows, and offers the cheapest way to sum over its words.

    XORs give a binary code, which is held in bits and checks any other sums on its words. Modulo
    constraints give a code modulo their least common multiple, with a table for each symbol.
    """

    takes = frozenset({"weights", "degrees", "projection"})
    reads = EVERY_QUESTION
    # A dual word is no model, and the words modulo m are only ever summed.
    recounts = EVERY_QUESTION - {"sums"}

    # Another form often has the same code. So it keeps the least work of its listings so far, and
    # the least length of the codes whose light words it has offered to find.
    _least_work = _shortest = math.inf

    def propose(self, form: Form) -> Iterator[Offer]:
        if xors := xors_of(form.formula):
            yield self._modulo_2(form, xors)
        if has_modulo(form):
            yield self._modulo_m(form)
        elif not xors:
            yield self.refusal("it needs XORs or sums modulo m")

    def _modulo_2(self, form: Form, xors: Sequence[Xor]) -> Offer:
        formula, tuning = form.formula, self.tuning
        m, n, sides = len(xors), formula.variables, len(formula) - len(xors)
        price = tuning.python_step * (len(formula.scopes) + 200 * sides)
        price += m * min(m, n) * (tuning.code_per_pair + n / 200)
        # Otherwise a list is short only if most XORs are redundant, or most variables drop out.
        likely = n - m <= MOST_BITS or (m <= MOST_BITS and sides <= tuning.most_joint_sums)
        return Proposal(price, partial(self._binary_code, form, xors), at_once=likely)

    def _modulo_m(self, form: Form) -> Offer:
        if self.algebra.reads != "sums":
            return self.refusal("it only sums the words modulo more than 2")
        if form.show is not None or (form.variant and has_modulo(form)):
            return self.refusal("it takes no projection and no rewritten rows modulo more than 2")
        steps = 5 * len(form.formula.scopes) + 100 * form.formula.variables
        return Proposal(steps * self.tuning.python_step, partial(self._symbols, form))

    def _binary_code(self, form: Form, xors: Sequence[Xor]) -> Iterator[Offer]:
        from fptkc.engines.codes.codewords import ways_for
        from fptkc.engines.codes.places import weighted_code
        from fptkc.structure.sums import sum_of

        budget, tuning = self.budget, self.tuning
        others = [sum_of(c) for c in budget.watch(form.formula) if not isinstance(c, Xor)]
        sides = [side.unrolled() for side in others if side]
        kept = {*self.algebra.marked(), *(v for side in sides for v in side.terms)}
        if len(sides) < len(others) or not (form.show is None or kept <= form.show):
            yield self.refusal("it takes only sums beside the XORs, and none on hidden variables")
            return
        try:
            task = weighted_code(form, xors, sides, kept, self.algebra, budget)
        except MemoryLimitError:
            yield self.refusal("it lacks the memory for the matrix of the XORs")
            return
        if task is None:
            yield _Contradiction(self.name, "the XORs contradict each other")
            return
        size, algebra, code = form.formula.variables, self.algebra, task.code
        yield from self._cheapest(ways_for(task, algebra, size, tuning, budget))
        is_short = min(code.dimension, len(code.checks)) <= MOST_BITS
        if algebra.weights and algebra.reads == "sums" and is_short and not has_modulo(form):
            yield self._modulo_m(form)  # It multiplies each word's weights, which may all differ.
        if self.algebra.highest is not None:
            yield from self._light_words(task)

    def _light_words(self, task: "WeightedCode") -> Iterator[Offer]:
        from fptkc.engines.codes.light import InformationSets, Syndromes, heaviest_wanted

        k, n = task.code.dimension, task.code.length
        if (weight := heaviest_wanted(task)) is None or n >= self._shortest:
            return
        self._shortest = n

        def attempt(kind: type[InformationSets | Syndromes]) -> Iterator[Attempt]:
            return self._attempts([kind(task, weight, self.tuning, self.budget)])

        yield from attempt(Syndromes)
        price = 2 * k * n * (5 * self.tuning.code_per_pair + n / 64)
        yield Proposal(price, partial(attempt, InformationSets), at_once=True)

    def _symbols(self, form: Form) -> Iterator[Offer]:
        from fptkc.engines.codes.symbols import Reader

        if system := Reader(self.algebra, self.tuning, self.budget).read(form.formula):
            yield Proposal(system.steps * self.tuning.python_step, partial(self._code, system))
        else:
            yield self.refusal("it takes only a small modulus, and small groups of variables")

    def _code(self, system: "Congruences") -> Iterator[Offer]:
        from fptkc.engines.codes.congruences import Reduced
        from fptkc.engines.codes.lookups import Products

        if (reduced := Reduced(system, self.budget)).solvable:
            yield from self._cheapest([Products(reduced, self.tuning, self.budget)])
        else:
            yield _Contradiction(self.name, f"no solution modulo {system.modulus}")

    def _cheapest(self, ways: "Iterable[Pieces]") -> Iterator[Offer]:
        """Their forecasts are close to exact, so the portfolio need not try more than one."""
        room = self.budget.memory
        attempts = sorted(self._attempts(ways), key=lambda x: (x.bytes_estimate > room, x.estimate))
        if not attempts:
            yield self.refusal("it can list neither the code nor its dual")
        elif 2 * attempts[0].estimate < self._least_work:
            if attempts[0].bytes_estimate <= room:
                self._least_work = attempts[0].estimate
            yield attempts[0]

    def _attempts(self, ways: "Iterable[Pieces]") -> Iterator[Attempt]:
        from fptkc.engines.pieces import InPieces

        for way in ways:
            if way.work_per_piece < math.inf:
                yield InPieces(self.name, way.reason, way, self.budget, self.algebra.price)


def has_modulo(form: Form) -> bool:
    """Whether a constraint has a modulus above 2."""
    return any(isinstance(c, Modulo) for c in form.formula.others.values())


class _Contradiction(Attempt):
    estimate = 0

    def __init__(self, engine: str, reason: str) -> None:
        self.engine, self.reason = engine, reason

    def advance(self, work: float, cores: int) -> Status:
        return Status.DONE

    def value(self, algebra: Algebra[Value]) -> Value:
        return algebra.zero()


ENGINE = Codes
