"""A complete truth maintenance system: one derivative pass for each change of context."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from typing import Any

from fptkc.compiled import Circuit, LiteralCounts, Name
from fptkc.errors import InputError, require_kind
from fptkc.modelling.answers import ByVariable
from fptkc.modelling.functions import all_of
from fptkc.reasoning.revision import as_circuit
from fptkc.system import System


class TruthMaintenance:
    """Assumptions that come and go over a circuit, and what follows from them.

    Assumptions are reported as text, such as "a" or "~b", which every method takes back.
    """

    def __init__(self, circuit: Circuit, *, assume: object = ()) -> None:
        self._source: Circuit | System = (circuit := as_circuit(circuit))
        self._assumed = dict.fromkeys(circuit._literals(assume))
        self._switches: frozenset[int] = frozenset()
        self._known: LiteralCounts | _Recounts | None = None
        self._timeout: float | None = None

    @classmethod
    def with_constraints(
        cls, system: System, constraints: Mapping[str, Any], *, timeout: float | None = None
    ) -> TruthMaintenance:
        """A system with further named constraints, which start out assumed.

        Each name becomes a variable that switches its constraint on, so it can be retracted like
        any assumption. The system is left as it was. Nothing is compiled: each query counts, within
        the `timeout`.
        """
        require_kind(system, System, "system")
        extended = copy(system)
        extended.set_show(None)
        switches = [extended.var(name) for name in constraints]
        extended.add(
            s.implies(all_of(c)) for s, c in zip(switches, constraints.values(), strict=True)
        )
        made = object.__new__(cls)
        made._source, made._known, made._timeout = extended, None, timeout
        made._assumed = dict.fromkeys(extended.literals(switches))
        made._switches = frozenset(made._assumed)
        return made

    @property
    def assumptions(self) -> list[str]:
        """What is assumed now, oldest first."""
        return list(map(self._spell, self._assumed))

    def assume(self, *literals: object) -> None:
        """Add assumptions. They may contradict the circuit or each other."""
        self._assumed |= dict.fromkeys(self._source._naming.literals(literals))
        self._known = None

    def retract(self, *literals: object) -> None:
        """Withdraw assumptions or named constraints."""
        numbers = set(self._source._naming.literals(literals))
        for number in numbers - self._assumed.keys():
            raise InputError(f"{self._spell(number)} is not among the assumptions")
        self._assumed = {number: None for number in self._assumed if number not in numbers}
        self._known = None

    def is_consistent(self) -> bool:
        """Whether the assumptions leave a model."""
        return self._counts().total != 0

    def entails(self, literal: object) -> bool:
        """Whether the literal holds in every model that is left."""
        return not self._counts().asserting(-self._source._naming.literal(literal))

    def entailed(self) -> dict[Name, bool]:
        """The variables that have one value in all the models that are left."""
        if not self.is_consistent():
            advice = "retract one of `retractions()`"
            if not self.retractions():
                advice = f"no single retraction ends it, and one conflict is {self._conflict()}"
            raise InputError(f"a contradiction entails everything; {advice}")
        naming = self._source._naming
        return ByVariable(
            (naming.names.get(variable, variable), self.entails(variable))
            for variable in range(1, naming.count + 1)
            if variable not in self._switches
            and (self.entails(variable) or self.entails(-variable))
        )

    def retractions(self) -> list[str]:
        """The assumptions and named constraints whose retraction alone ends the contradiction.

        Flipping any of them ends it too. The list is empty if there is no contradiction, or if it
        takes more than one change; `revise` then finds the fewest.
        """
        if self.is_consistent():
            return []
        culprits = filter(self._counts().retracting, self._assumed)
        return list(map(self._spell, culprits))

    def _spell(self, literal: int) -> str:
        """By number where the usual spelling is another variable's name."""
        text = self._source._naming.spell(literal)
        is_clear = self._source._naming.literals([text]) == [literal]
        return text if is_clear else f"{'~' * (literal < 0)}@{abs(literal)}"

    def _conflict(self) -> str:
        """A minimal set of assumptions that contradict each other."""
        kept = list(self._assumed)
        for literal in reversed(self._assumed):
            fewer = [other for other in kept if other != literal]
            if not self._counts_under(fewer).total:
                kept = fewer
        return ", ".join(map(self._spell, kept)) or "in the system itself"

    def _counts(self) -> LiteralCounts | _Recounts:
        self._known = self._known or self._counts_under(list(self._assumed))
        return self._known

    def _counts_under(self, assumed: list[int]) -> LiteralCounts | _Recounts:
        if isinstance(self._source, Circuit):
            return self._source.literal_counts(assume=assumed)
        return _Recounts(self._source, assumed, self._switches, self._timeout)


class _Recounts:
    """Like `LiteralCounts`, but only whether each is 0 is right: unassumed switches are off."""

    def __init__(
        self, system: System, assumed: list[int], switches: frozenset[int], timeout: float | None
    ) -> None:
        self._system, self._switches, self._timeout = system, switches, timeout
        self._assumed, self.total = assumed, self._count(assumed)

    def asserting(self, literal: int) -> int:
        if abs(literal) in self._switches:
            return self._count([*self._assumed, literal])
        return self.total and self._gradient[literal]

    def retracting(self, literal: int) -> int:
        return self._count([other for other in self._assumed if other != literal])

    @cached_property
    def _gradient(self) -> Any:
        return self._system.gradient({}, assume=self._off(self._assumed), timeout=self._timeout)

    def _count(self, assumed: list[int]) -> int:
        return self._system.count(assume=self._off(assumed), timeout=self._timeout)

    def _off(self, assumed: list[int]) -> list[int]:
        return [*assumed, *(-switch for switch in self._switches.difference(assumed))]
