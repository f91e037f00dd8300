"""What a compiled form of any language shares: its universe, and the queries that counts answer."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import write_text
from fptkc.modelling import Model
from fptkc.modelling.answers import Name
from fptkc.modelling.names import Names
from fptkc.modelling.naming import Naming

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.plot.panels import Panel

Source: TypeAlias = Model | Theory | Formula


@dataclass(frozen=True)
class Universe:
    """The variables 1..`variables` that a form counts over, described as in a `Theory`.

    `system` is the tag of the system whose variable objects may stand for literals.
    """

    variables: int
    names: Mapping[int, str] = field(default_factory=dict)
    weights: Mapping[int, Fraction] = field(default_factory=dict)
    multiplier: int = 1
    notes: tuple[str, ...] = field(default=(), compare=False)
    system: int | None = field(default=None, compare=False)

    @staticmethod
    def of(theory: Theory, system: int | None = None) -> Universe:
        """The visible variables of a theory."""
        names = theory.names if isinstance(theory.names, Names) else dict(theory.names)
        return Universe(theory.visible, names, dict(theory.weights), theory.multiplier, (), system)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "naming"}

    @cached_property
    def naming(self) -> Naming:
        """What resolves the literals that users pass."""
        return Naming(self.variables, self.names, self.system)

    def shared_with(self, other: Universe) -> Universe:
        """The universe of a form made from two, which must agree on it."""
        if self != other:
            raise InputError(
                "the two forms differ in their variables, names, weights or multiplier; "
                "compile both from systems that declare the same ones"
            )
        return self if self.system == other.system else replace(self, system=None)


def theory_of(source: Source) -> tuple[Theory, Universe]:
    """What a compiler was given, as a theory, and the universe of its result."""
    if isinstance(source, Model):
        theory, system = source.theory(), source._tag
    elif isinstance(source, Theory):
        theory, system = source, None
    elif isinstance(source, Formula):
        theory, system = Theory(source, source.variables), None
    else:
        raise InputError(f"expected a System or a Formula, not a {type(source).__name__}")
    if theory.show is not None and not theory.show.issuperset(range(1, theory.visible + 1)):
        raise InputError(
            "this language cannot hold a projection; to compile all variables, leave it out "
            "(--unprojected)"
        )
    return theory, Universe.of(theory, system)


class CompiledForm(ABC):
    """A Boolean function in some language, with the names and weights of its variables.

    It never changes. Wherever a literal goes, a variable, its name or its signed number will do.
    Assumed variables stay in the universe. The queries are named as those of `fptkc.Circuit`.
    """

    def __init__(self, universe: Universe) -> None:
        self._universe = universe

    def _repr_svg_(self) -> str | None:
        from fptkc.plot import inline

        return inline(self)

    def _panels(self, budget: Budget) -> list[Panel]:
        from fptkc.plot.circuits import graph_panel

        return [graph_panel(repr(self)[1:-1], self.nodes(), self.edges(), budget)]

    @abstractmethod
    def nodes(self) -> Iterator[tuple[int, str, str]]:
        """Each node's number, kind and label, parents first."""

    @abstractmethod
    def edges(self) -> Iterator[tuple[int, int, bool | None]]:
        """Each parent and child, with the value of the parent's decision if it has one."""

    @abstractmethod
    def _count(self, assumed: list[int], budget: Budget) -> int:
        """The models with these literals, all of distinct variables, before the multiplier."""

    @abstractmethod
    def _models(self, assumed: list[int], budget: Budget) -> Iterator[dict[Name, bool]]:
        """The models with these literals, which may repeat or clash."""

    @property
    def variables(self) -> tuple[Name, ...]:
        """The variables in order, as answers call them."""
        names = self._universe.names
        return tuple(names.get(v, v) for v in range(1, self._universe.variables + 1))

    @property
    def weights(self) -> Mapping[int, Fraction]:
        """The form's own weights, by signed number."""
        return MappingProxyType(self._universe.weights)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the file that the form was read from."""
        return self._universe.notes

    def count(
        self, *, assume: object = (), timeout: float | None = None, memory: int | str | None = None
    ) -> int:
        """The number of models."""
        with Budget(timeout, memory) as budget:
            return self._count_under(self._literals(assume), budget) * self._universe.multiplier

    def models(
        self, *, assume: object = (), timeout: float | None = None, memory: int | str | None = None
    ) -> Iterator[dict[Name, bool]]:
        """Each model once, lazily, with polynomial delay. The timeout runs from this call."""
        return self._models(self._literals(assume), Budget(timeout, memory))

    def is_consistent(self, *, assume: object = ()) -> bool:
        """Whether there is a model."""
        with Budget() as budget:
            return self._count_under(self._literals(assume), budget) > 0

    def is_valid(self) -> bool:
        """Whether every assignment is a model."""
        return self.is_implied_by(())

    def entails(self, clause: object) -> bool:
        """Whether every model makes at least one of these literals true."""
        return not self.is_consistent(assume=[-literal for literal in self._literals(clause)])

    def is_implied_by(self, term: object) -> bool:
        """Whether these literals are an implicant: every assignment with all of them is a model."""
        assumed = as_term(self._literals(term))
        if assumed is None:
            return True
        with Budget() as budget:
            return self._count(assumed, budget) == 1 << self._universe.variables - len(assumed)

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> None:
        """Write the text format, with names and weights, that `fptkc.read` takes back."""
        with Budget(timeout, memory) as budget:
            write_text(path, budget.watch(self._lines()))

    @abstractmethod
    def _lines(self) -> Iterator[str]:
        """The form in its text format."""

    def _literals(self, literals: object) -> list[int]:
        return self._universe.naming.literals(literals)

    def _count_under(self, literals: Iterable[int], budget: Budget) -> int:
        """`_count` for literals that may repeat or clash."""
        assumed = as_term(literals)
        return 0 if assumed is None else self._count(assumed, budget)


def as_term(literals: Iterable[int]) -> list[int] | None:
    """The literals without repeats; None if two are opposite."""
    term = dict.fromkeys(literals)
    return None if any(-literal in term for literal in term) else list(term)
