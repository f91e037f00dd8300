"""An array's entry at variable indices, as one implication for each place that they can name."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from fptkc.modelling.expressions import And, Condition, Or
from fptkc.modelling.forms import FEW, Helpers, LinearForm, compared, literal, member, tabulated
from fptkc.record import Record


class Selection(Record):
    """An index for each axis of the `shape`, which stays inside it, and the entries by rows."""

    shape: tuple[int, ...]
    indices: list[LinearForm]
    entries: list[LinearForm]

    def table(self, helpers: Helpers) -> LinearForm | None:
        """The entry without a helper, if the entries are constant and the indices read one code."""

        def entry(values: Sequence[int]) -> int:
            place = 0
            for value, size in zip(values, self.shape, strict=True):
                # A helper's code may have positions outside the array, which never occur.
                place = place * size + value % size
            return self.entries[place].offset

        if any(form.parts for form in self.entries):
            return None
        return tabulated(entry, self.indices, helpers.budget)

    def satisfies(self, holds: Callable[[LinearForm], Condition], helpers: Helpers) -> Condition:
        """The selected entry meets a condition."""
        return And(tuple(Or((*others, holds(entry))) for others, entry in self._cases(helpers)))

    def value(self, helpers: Helpers) -> LinearForm:
        """A helper integer that equals the selected entry."""
        cases, require = list(self._cases(helpers)), helpers.lowering.require
        listed = [entry.table() if entry.parts else [entry.offset] for _, entry in cases]
        values = sorted({value for table in listed for value in table or ()})
        if not all(listed) or not 1 < len(values) <= FEW:
            lows, highs = zip(*(entry.bounds() for _, entry in cases), strict=True)
            made = helpers.integer(min(lows), max(highs))
            for others, entry in cases:
                require(Or((*others, compared(made, "=", entry))))
            return made
        code = helpers.code("one-hot", len(values))
        bits = dict(zip(values, code.bits, strict=True))
        for (others, entry), table in zip(cases, listed, strict=True):
            for value in dict.fromkeys(table or ()):
                require(Or((*others, ~member(entry, ((value, value),)), literal(bits[value]))))
        return LinearForm(((code, tuple(values)),))

    def _cases(self, helpers: Helpers) -> Iterator[tuple[tuple[Condition, ...], LinearForm]]:
        """Each entry, after conditions of which one holds unless it is the selected one."""
        axes = []
        for given, size in zip(self.indices, self.shape, strict=True):
            low, high = given.bounds()
            encoding = "one-hot" if high - low < FEW else "binary"
            index = helpers.recoded(given, encoding) if len(given.parts) > 1 else given
            axes.append([~member(index, ((k, k),)) for k in helpers.budget.watch(range(size))])
        return helpers.budget.watch(zip(product(*axes), self.entries, strict=True))
