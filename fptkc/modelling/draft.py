"""A formula under construction, whose helper variables get their final numbers last.

`definitions` finds what the helpers stand for again, so that output can leave them out.
"""

from array import array
from collections.abc import Iterable, Mapping

from fptkc.constraints import Clause, Constraint, Formula, Guarded, Xor
from fptkc.constraints.base import Plain

HELPERS = 1 << 30
"""Helpers are numbered from just above this until the number of the user's variables is known."""


class Draft:
    """Constraints in the layout of a `Formula`, over the user's variables and `helpers` more."""

    def __init__(self) -> None:
        self.helpers = 0
        self._scopes = array("i")
        self._others: dict[int, Constraint] = {}
        self._size = 0

    @property
    def size(self) -> int:
        """The number of constraints."""
        return self._size

    def add_clause(self, literals: Iterable[int]) -> None:
        """Add a clause without making an object of it."""
        self._scopes.fromlist([*literals, 0])
        self._size += 1

    def add(self, constraint: Constraint) -> None:
        """Add any constraint."""
        if isinstance(constraint, Clause):
            self.add_clause(constraint.literals)
        else:
            self._others[self._size] = constraint
            self.add_clause(constraint.variables)

    def extend(self, scopes: "array[int]", others: Mapping[int, Constraint], size: int) -> None:
        """Add that many constraints, laid out already. `others` goes by their places here."""
        self._scopes += scopes
        self._others.update(others)
        self._size += size

    def mark(self) -> tuple[int, int, int]:
        """A point that `undo` can return to."""
        return self.helpers, len(self._scopes), self._size

    def undo(self, mark: tuple[int, int, int]) -> None:
        """Drop all that was added since the mark."""
        for index in range(mark[2], self._size + 1):
            self._others.pop(index, None)
        self.helpers, length, self._size = mark
        del self._scopes[length:]

    def formula(self, variables: int) -> Formula:
        """The constraints so far, with the helpers numbered after that many variables."""
        formula = Formula(HELPERS + self.helpers, self._scopes[:], self._others.copy())
        return moved(formula, HELPERS, variables)


def moved(formula: Formula, visible: int, target: int) -> Formula:
    """The formula with its helpers, which follow variable `visible`, following `target`."""
    shift = target - visible
    total = formula.variables + shift
    if not shift or formula.variables == visible:
        return Formula(total, formula.scopes, formula.others)

    def rename(literal: int) -> int:
        if abs(literal) <= visible:
            return literal
        return literal + shift if literal > 0 else literal - shift

    others = dict(formula.others)
    for index, old in formula.others.items():
        if max(old.variables, default=0) > visible:
            others[index] = new = old.renamed(rename)
            if isinstance(new, Clause) or new.variables != tuple(map(rename, old.variables)):
                # Renaming simplified a constraint, so the scopes no longer fit.
                return Formula.of(total, (constraint.renamed(rename) for constraint in formula))
    return Formula(total, array("i", map(rename, formula.scopes)), others)


def definitions(constraints: Iterable[Constraint], visible: int) -> dict[int, tuple[int, Plain]]:
    """For each helper in rising order, the index of the constraint that defines it, and its value.

    The value reads lower variables only. A helper that no one constraint defines is missing.
    """
    found = {}
    for index, constraint in enumerate(constraints):
        helper = max(constraint.variables, default=0)
        if helper > visible and helper not in found:
            value = _value(constraint, helper)
            if value is not None:
                found[helper] = index, value
    return dict(sorted(found.items()))


def _value(constraint: Constraint, helper: int) -> Plain | None:
    if isinstance(constraint, Guarded) and constraint.reified and abs(constraint.guard) == helper:
        return constraint.body if constraint.guard > 0 else constraint.body.negated()
    if isinstance(constraint, Xor) or (
        isinstance(constraint, Clause) and len(constraint.literals) == 1
    ):
        return constraint.conditioned({helper: True})
    return None
