"""What a circuit, an affine tree and a diagram share: their variables, and the logical queries."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.modelling.answers import Name
from fptkc.modelling.naming import Naming
from fptkc.plot import Drawable
from fptkc.questions.public import Counts
from fptkc.questions.resolver import Resolver

if TYPE_CHECKING:
    from fptkc.plot.panels import Panel


class CompiledForm(Counts, Drawable):
    """A Boolean function in some language, with the names and weights of its variables.

    It never changes. Wherever a literal goes, a variable, its name or its signed number will do.
    Assumed variables stay in the universe.
    """

    _engine: str  # as `fptkc count --json` reports it

    @property
    @abstractmethod
    def _naming(self) -> Naming:
        """What resolves the literals that users pass."""

    @abstractmethod
    def _declarations(self) -> Theory:
        """The variables, with their names, weights, multiplier and notes, as a theory."""

    @abstractmethod
    def _count(self, assumed: list[int], budget: Budget) -> int:
        """The models with these literals, all of distinct variables, before the multiplier."""

    @abstractmethod
    def nodes(self) -> Iterator[tuple[int, str, str]]:
        """Each node's number, kind and label, parents first."""

    @abstractmethod
    def edges(self) -> Iterator[tuple[int, int, bool | None]]:
        """Each parent and child, with the value of the parent's decision if it has one."""

    def _panels(self, budget: Budget) -> list[Panel]:
        from fptkc.plot.graphs import graph_panel

        return [graph_panel(repr(self)[1:-1], self.nodes(), self.edges(), budget)]

    @property
    def variables(self) -> tuple[Name, ...]:
        """The variables in order, as answers call them."""
        names = self._declarations().names
        booleans = (names.get(v, v) for v in range(1, self._naming.count + 1))
        return *booleans, *self._naming.domains

    @property
    def weights(self) -> Mapping[Any, Any]:
        """The form's own weights, by signed number; those of the others by name and value."""
        if not (theory := self._declarations()).coding:
            return MappingProxyType(theory.weights)
        rules, found = theory.coding.rules, dict[Any, Any](theory.coding.booleans.weights)
        for name, listed in rules.weights.items():
            found[name] = dict(zip(rules.domains[name].values, listed, strict=True))
        return MappingProxyType(found)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the source, such as that a circuit's determinism was assumed."""
        return self._declarations().notes

    def is_consistent(self, *, assume: object = ()) -> bool:
        """Whether there is a model."""
        return self.count(assume=assume) > 0

    def is_valid(self) -> bool:
        """Whether every assignment is a model."""
        return self.is_implied_by(())

    def entails(self, clause: object) -> bool:
        r"""Whether every model makes at least one of these literals true.

        >>> fptkc.parse("a -> b\nb -> c").compile().entails("~a c")
        True
        """
        return not self.is_consistent(
            assume=[-literal for literal in self._naming.literals(clause)]
        )

    def is_implied_by(self, term: object) -> bool:
        """Whether these literals are an implicant: every assignment with all of them is a model."""
        assumed = set(self._naming.literals(term))
        if any(-literal in assumed for literal in assumed):
            return True
        with Budget() as budget:
            values = math.prod(domain.size for domain in self._naming.domains.values())
            return self._count(list(assumed), budget) == values << self._naming.count - len(assumed)

    def _new_resolver(self, budget: Budget, *needs: object) -> Resolver:
        return Resolver(self._naming, self._declarations(), budget)
