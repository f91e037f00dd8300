"""A system of XORs is an affine space, to count, sample or project by elimination."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fptkc.algebra.base import Derivatives, Models, Sums
from fptkc.engines.base import Attempt, Engine, Form, Offer, Status
from fptkc.simplify import gauss

if TYPE_CHECKING:
    from random import Random

_BATCH_BITS = 10  # Models are listed 2^10 at a time.


class Gauss(Engine):
    """Takes XORs where all models are worth the same.

    A count gains little by it, but marginals and samples would otherwise take many counts.
    """

    takes = frozenset({"projection"})
    reads = frozenset({"sums", "gradient", "models"})

    def propose(self, form: Form) -> Iterator[Offer]:
        is_affine = gauss.is_affine(form.formula)
        yield _Elimination(form, self) if is_affine else self.refusal("it takes only XORs")


class _Elimination(Attempt):
    """Each row gives its last variable from earlier ones. Hidden variables come last of all."""

    engine, reason = "gauss", "nothing but XORs"
    estimate = 0  # No other method is faster, so none is worth planning.

    def __init__(self, form: Form, engine: Gauss) -> None:
        self._form, self._marked, self._budget = form, engine.algebra.marked(), engine.budget
        self._reads = engine.algebra.reads

    def advance(self, work: float, cores: int) -> Status:
        show, every = self._form.show, range(self._form.formula.variables, 0, -1)
        self._shown = [v for v in every if show is None or v in show]
        order = self._shown + [v for v in every if show is not None and v not in show]
        whole = self._reads != "sums" or show is not None
        rows = gauss.echelon(self._form.formula, order, whole, self._budget)
        shown = [row for row in rows or () if not whole or row[0][-1] < len(self._shown)]
        self._rows = {places[-1]: (places[:-1], odd) for places, odd in shown if whole}
        self._free = len(self._shown) - len(shown)
        self._count = 0 if rows is None else 1 << self._free
        return Status.DONE

    def sums(self) -> Sums:
        return {0: self._count}

    def gradient(self) -> Derivatives:
        """A variable is constant, or true in half of the models. Bit 0 is the constant term."""
        self._budget.afford(len(self._shown) * self._free // 8)
        forms = self._values((2 << index for index in range(self._free)), 1)
        total, by_literal = self._count, {}
        for v in self._marked:
            by_literal[v] = total >> 1 if forms[v] > 1 else total * forms[v]
            by_literal[-v] = total - by_literal[v]
        return Derivatives(total, by_literal)

    def models(self) -> Models | None:
        return self if self._count else None

    def draw(self, n: int, random: "Random") -> list[bytes]:
        return self._rows_of((random.getrandbits(n) for _ in range(self._free)), n)

    def __iter__(self) -> Iterator[bytes]:
        low = min(self._free, _BATCH_BITS)
        size, ones = 1 << low, (1 << (1 << low)) - 1
        patterns = [sum((i >> bit & 1) << i for i in range(size)) for bit in range(low)]
        for high in range(1 << self._free - low):
            constants = [ones * (high >> bit & 1) for bit in range(self._free - low)]
            yield from self._rows_of(iter(patterns + constants), size)

    def _values(self, free: Iterator[int], ones: int) -> dict[int, int]:
        """The shown variables' values, in many assignments at once: one in each bit."""
        values: list[int] = []
        for column in self._budget.watch(range(len(self._shown))):
            columns, odd = self._rows.get(column, ((), None))
            value = next(free) if odd is None else ones * odd
            for earlier in columns:
                value ^= values[earlier]
            values.append(value)
        return dict(zip(self._shown, values, strict=True))

    def _rows_of(self, free: Iterator[int], n: int) -> list[bytes]:
        variables, digits = self._form.formula.variables, bytes.maketrans(b"01", b"\0\1")
        self._budget.afford(3 * n * variables)
        values = self._values(free, (1 << n) - 1)
        columns = (f"{values.get(v, 0):0{n}b}" for v in range(1, variables + 1))
        table = "".join(columns).encode().translate(digits)
        return [table[row::n] for row in self._budget.watch(range(n))]


ENGINE = Gauss
