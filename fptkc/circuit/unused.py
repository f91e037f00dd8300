"""Leave out the variables that nothing mentions, for work whose answer does not list them."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice

from fptkc.budget import Budget
from fptkc.circuit.gates import Gates
from fptkc.constraints import Formula
from fptkc.record import Record

_FEW = 10_000  # So many unused variables cost less than renumbering may.
_SPARE = 2  # So many are kept to stand for the rest.


class Used(Record):
    """Of the variables 1 to `variables`, those `kept` are numbered anew, in the same order."""

    variables: int
    kept: Sequence[int]

    @staticmethod
    def among(variables: int, budget: Budget, *mentions: Collection[int]) -> Used:
        """Keep the variables of these literals; or keep all, if the others may be few."""
        if variables <= sum(map(len, mentions)) + _FEW:
            return Used.all(variables)
        found = {abs(literal) for literals in mentions for literal in budget.watch(literals)}
        # Smoothing gives the unused variables gates, which bear on a circuit's properties.
        spare = list(islice((v for v in range(1, variables + 1) if v not in found), _SPARE))
        return Used(variables, sorted(found.union(spare) - {0}))

    @staticmethod
    def all(variables: int) -> Used:
        """Keep every variable under its number."""
        return Used(variables, range(1, variables + 1))

    @property
    def dropped(self) -> int:
        """How many variables are left out. Each doubles a count."""
        return self.variables - len(self.kept)

    def up_to(self, variable: int) -> int:
        """How many of the variables up to this one are kept."""
        return bisect_left(self.kept, variable + 1)

    def new(self, literal: int) -> int:
        """The new number of a kept literal. 0 stays 0."""
        return self.up_to(literal) if literal >= 0 else -self.up_to(-literal)

    def old(self, literal: int) -> int:
        """The inverse of `new`. Variables that were added since come after all the old ones."""
        number = abs(literal)
        number = self.kept[number - 1] if 0 < number <= len(self.kept) else number + self.dropped
        return number if literal > 0 else -number if literal else 0

    def restored(self, cause: str) -> str:
        """A `Violation`'s cause in the old numbers. Its numbers name variables, or count them."""
        return re.sub(r"\d+\b(?! variables)", lambda found: str(self.old(int(found[0]))), cause)

    def gates(self, gates: Gates, budget: Budget) -> Gates:
        """The same gates over the kept variables."""
        if not self.dropped:
            return gates
        labels = array("i", map(self.new, budget.watch(gates.labels)))
        return replace(gates, variables=len(self.kept), labels=labels)

    def formula(self, formula: Formula, budget: Budget) -> Formula:
        """The same constraints over the kept variables."""
        if not self.dropped:
            return formula
        scopes = array("i", map(self.new, budget.watch(formula.scopes)))
        others = {i: other.renamed(self.new) for i, other in budget.watch(formula.others.items())}
        return Formula(len(self.kept), scopes, others)
