"""Small-scope constraints, given by their rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import index

from fptkc.constraints.base import Plain, Values, is_true
from fptkc.constraints.sums import FALSE, TRUE, Clause
from fptkc.errors import InputError
from fptkc.record import Record


class Table(Plain, Record):
    """The literals' values form one of the `rows`, or none of them if `allowed` is false.

    Bit i of a row is the value of literal i.
    """

    literals: tuple[int, ...]
    rows: frozenset[int]
    allowed: bool = True
    kind = "table"

    @property
    def states(self) -> int:
        return 1 << len(self.literals)

    def element(self, position: int, value: bool) -> int:
        return (value == (self.literals[position] > 0)) << position

    def combine(self, first: int, second: int) -> int:
        return first | second

    def accepts(self, state: int) -> bool:
        return (state in self.rows) == self.allowed

    def negated(self) -> "Table":
        return Table(self.literals, self.rows, not self.allowed)

    def conditioned(self, values: Values) -> Plain:
        fixed = {i: is_true(x, values) for i, x in enumerate(self.literals) if abs(x) in values}
        rows = (
            [bit for i, bit in enumerate(row) if i not in fixed]
            for row in self.listed_rows()
            if all(row[i] == value for i, value in fixed.items())
        )
        return table([x for x in self.literals if abs(x) not in values], rows, self.allowed)

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        return table(list(map(replace, self.literals)), self.listed_rows(), self.allowed)

    def listed_rows(self) -> list[tuple[bool, ...]]:
        """The rows as tuples of the literals' values, in order."""
        positions = range(len(self.literals))
        return sorted(tuple(bool(row >> i & 1) for i in positions) for row in self.rows)

    def clauses(self) -> Iterator[Clause]:
        """An equivalent CNF without new variables: one clause for each shortest bad prefix."""
        pending: list[tuple[tuple[int, ...], list[int]]] = [((), list(self.rows))]
        while pending:
            escapes, rows = pending.pop()
            position = len(escapes)
            if 0 < len(rows) < 1 << (len(self.literals) - position):
                literal = self.literals[position]
                for bit, escape in ((0, literal), (1, -literal)):
                    matching = [row for row in rows if row >> position & 1 == bit]
                    pending.append(((*escapes, escape), matching))
            elif bool(rows) != self.allowed:
                yield Clause(escapes)


def table(literals: Sequence[int], rows: Iterable[Sequence[int]], allowed: bool = True) -> Plain:
    """The literals' values form one of the rows, or none of them if `allowed` is false."""
    literals = list(map(index, literals))
    variables = tuple(dict.fromkeys(map(abs, literals)))
    packed = set()
    for row in rows:
        if len(row) != len(literals) or any(bit not in (0, 1) for bit in row):
            raise InputError(f"each row of this table needs {len(literals)} values, all 0 or 1")
        true = {x if bit else -x for x, bit in zip(literals, row, strict=True)}
        if len(true) == len(variables):
            packed.add(sum(1 << i for i, variable in enumerate(variables) if variable in true))
    if len(packed) in (0, 1 << len(variables)):
        return TRUE if bool(packed) == allowed else FALSE
    return Table(variables, frozenset(packed), allowed)
