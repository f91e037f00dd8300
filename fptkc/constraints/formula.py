"""A conjunction of constraints over numbered variables: what every stage takes and returns."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Protocol, TypeAlias

from fptkc.constraints.base import Constraint
from fptkc.constraints.sums import Clause, clause
from fptkc.errors import InputError
from fptkc.record import EMPTY, Record


class Formula(Record, hidden=("scopes", "others")):
    """Constraints over the variables 1..`variables`, all of which count. Iterating yields them.

    Clauses come by the million, so they are not kept as objects. `scopes` holds a run of numbers
    for each constraint, ended by 0: the variables of `others[i]` if constraint i has an entry
    there, and otherwise the literals of a clause, which may repeat. Build one with `Formula.of`.
    """

    variables: int
    scopes: "array[int]"
    others: Mapping[int, Constraint] = EMPTY

    @staticmethod
    def of(variables: int, constraints: Iterable[Constraint]) -> "Formula":
        """The conjunction of the constraints."""
        scopes: list[int] = []
        others = {}
        for index, constraint in enumerate(constraints):
            if isinstance(constraint, Clause):
                scopes += constraint.literals
            else:
                scopes += constraint.variables
                others[index] = constraint
            scopes.append(0)
        if (largest := max(map(abs, scopes), default=0)) > variables:
            raise InputError(f"a constraint names variable {largest}, but there are {variables}")
        return Formula(variables, array("i", scopes), others)

    def __len__(self) -> int:
        return self._size

    @cached_property
    def _size(self) -> int:
        if len(self.scopes) < 1 << 16:
            return self.scopes.count(0)
        from fptkc._native.dp import count_zeros

        return count_zeros(self.scopes)

    def __iter__(self) -> Iterator[Constraint]:
        for index, run in enumerate(runs(self.scopes)):
            yield self.others[index] if index in self.others else clause(run)

    def extended(self, constraints: Iterable[Constraint], variables: int = 0) -> "Formula":
        """This formula with further constraints, and that many further variables."""
        return self._joined(Formula.of(self.variables + variables, constraints))

    def _joined(self, more: "Formula") -> "Formula":
        """The constraints of both formulas, over the variables of the second."""
        moved = {len(self) + index: constraint for index, constraint in more.others.items()}
        return Formula(more.variables, self.scopes + more.scopes, {**self.others, **moved})

    def kinds(self) -> Counter[str]:
        """How many constraints there are of each kind."""
        others = Counter(constraint.kind for constraint in self.others.values())
        return Counter(clause=len(self) - len(self.others)) + others


def runs(numbers: "array[int]") -> Iterator["array[int]"]:
    """Cut numbers, such as a formula's `scopes`, at the zeros that end their runs."""
    start, size = 0, len(numbers)
    while start < size:
        end = numbers.index(0, start)
        yield numbers[start:end]
        start = end + 1


class HasFormula(Protocol):
    """A system, which every stage takes for its formula."""

    @property
    def formula(self) -> Formula:
        """Its constraints."""


FormulaLike: TypeAlias = Formula | HasFormula


def as_formula(source: FormulaLike) -> Formula:
    """The formula, or a system's: with its helpers, and without its weights and projection."""
    formula = getattr(source, "formula", source)
    if not isinstance(formula, Formula):
        hint = "; for a circuit, add it to a System" * hasattr(source, "gates")
        raise InputError(f"expected a System or a Formula, not {type(source).__name__}{hint}")
    return formula
