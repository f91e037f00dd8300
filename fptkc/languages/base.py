"""What the trees and the diagrams share: a universe, conditioning, and a text format."""

from __future__ import annotations

import os
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeAlias, Unpack

from fptkc.budget import Budget
from fptkc.compiled.form import CompiledForm
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import write_text
from fptkc.formats.numbers import format_integer
from fptkc.modelling.model import Model
from fptkc.modelling.names import Names
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import label_of
from fptkc.questions.options import Limits, listing_options
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fractions import Fraction

Source: TypeAlias = Model | Theory | Formula


class Universe(Record):
    """The variables 1..`variables` that a form counts over, described as in a `Theory`.

    `system` is the tag of the system whose variable objects may stand for literals.
    `captions` has the labels of nodes, where they are not the `names`.
    """

    variables: int
    names: Mapping[int, str] = EMPTY
    weights: Mapping[int, Fraction] = EMPTY
    multiplier: int = 1
    notes: tuple[str, ...] = ()
    system: int | None = None
    captions: Mapping[int, str] = EMPTY

    @staticmethod
    def of(theory: Theory, system: int | None = None) -> Universe:
        """The visible variables of a theory."""
        if theory.has_tables:
            raise InputError("this language takes no factors; compile a circuit, or write .cnf")
        names = theory.names if isinstance(theory.names, Names) else dict(theory.names)
        captions = theory.captioned() if theory.coding or theory.captions else EMPTY
        weights = dict(theory.weights)
        return Universe(theory.visible, names, weights, theory.multiplier, (), system, captions)

    def label(self, literal: int) -> str:
        """A literal in the label of a node."""
        return label_of(literal, self.captions) if self.captions else self.naming.spell(literal)

    def __eq__(self, other: object) -> bool:
        """The notes and the system are left out."""
        return isinstance(other, Universe) and self._values()[:4] == other._values()[:4]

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
        return self if self.system == other.system else self.replace(system=None)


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


@listing_options
class DecisionForm(CompiledForm):
    """A compiled form whose nodes decide on variables, or on XORs of them."""

    def __init__(self, universe: Universe) -> None:
        self._universe = universe

    def restrict(self, literals: object, **limits: Unpack[Limits]) -> Self:
        """The papers' CD: the literals become true, and their variables unconstrained."""
        if (term := as_term(self._naming.literals(literals))) is None:
            raise InputError("no variable can be replaced by both values; keep it or its negation")
        with Budget(**limits) as budget:
            return self._under(term, False, budget)

    def condition(self, literals: object, **limits: Unpack[Limits]) -> Self:
        """The form of the models that have these literals, over the same variables."""
        with Budget(**limits) as budget:
            return self._under(as_term(self._naming.literals(literals)), True, budget)

    def write(self, path: str | os.PathLike[str], **limits: Unpack[Limits]) -> None:
        """Write the text format, with names and weights, that `fptkc.read` takes back."""
        with Budget(**limits) as budget:
            write_text(path, budget.watch(self._lines()))

    @abstractmethod
    def _lines(self) -> Iterator[str]:
        """The form in its text format."""

    @abstractmethod
    def _under(self, term: list[int] | None, keep: bool, budget: Budget) -> Self:
        """With constants for the term's variables; with `keep`, and the term. None is false."""

    def _declaring_lines(self) -> Iterator[str]:
        """The `vars` and `weight` lines of a .cons file, and the multiplier."""
        from fptkc.formats.cons.writer import write as write_cons

        own = self._declarations()
        if own.names or own.weights:
            yield from write_cons(own.replace(multiplier=1))
        if own.multiplier != 1:
            yield f"multiplier {format_integer(own.multiplier)}\n"

    @property
    def _naming(self) -> Naming:
        return self._universe.naming

    def _declarations(self) -> Theory:
        own = self._universe
        free = Formula.of(own.variables, ())
        return Theory(free, own.variables, own.names, own.weights, None, own.multiplier, own.notes)


def as_term(literals: Iterable[int]) -> list[int] | None:
    """The literals without repeats; None if two are opposite."""
    term = dict.fromkeys(literals)
    return None if any(-literal in term for literal in term) else list(term)
