"""A system of constraints as its author builds it: variables, conditions, weights, a projection."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from fptkc import limits
from fptkc.constraints import Constraint, Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.arguments import flattened, scalar, shape_of
from fptkc.modelling.clauses import clause_formula
from fptkc.modelling.draft import Draft, moved
from fptkc.modelling.expressions import Expression, Literal, Reference, condition
from fptkc.modelling.lowering import Lowering
from fptkc.modelling.names import Names
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import composed

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.arrays import Array


class Model:
    """Boolean variables, numbered from 1 as they are declared, and constraints over them."""

    def __init__(self) -> None:
        self._base = Theory(Formula.of(0, ()), 0)
        self._theory: Theory | None = None
        self._tag = int.from_bytes(os.urandom(8)) | 1
        self._naming = Naming(0, {}, self._tag)
        self._owns_names = False
        self._draft = Draft()
        self._lowering: Lowering | None = None

    @classmethod
    def from_theory(cls, theory: Theory) -> Self:
        """Take over what a reader returned, in constant time. More can be added afterwards."""
        model = cls()
        model._base = model._theory = theory
        model._naming = Naming(theory.visible, theory.names, model._tag)
        return model

    @classmethod
    def from_clauses(cls, clauses: Any, variables: int | None = None) -> Self:
        """Take lists or an array of signed numbers, or PySAT's `CNF` or `CNFPlus`.

        All of the variables 1..`variables` count; the default is the largest that is named.
        """
        formula = clause_formula(clauses, variables)
        return cls.from_theory(Theory(formula, formula.variables))

    @classmethod
    def from_sympy(cls, expression: Any, variables: Iterable[Any] | None = None) -> Self:
        """Take a Boolean formula of SymPy's.

        `variables` lists the symbols or names that count, in order. The default is the formula's
        own symbols sorted by name, which misses any that SymPy has simplified away.
        """
        from fptkc.modelling.symbolic import from_sympy

        model = cls()
        model.add(from_sympy(expression, variables, model.var))
        return model

    def to_sympy(self) -> Any:
        """The constraints as a Boolean formula of SymPy's, without weights or projection."""
        from fptkc.modelling.symbolic import to_sympy

        return to_sympy(self.theory())

    def var(self, name: str | None = None) -> Literal:
        """Declare a variable. Without a name it goes by its number."""
        return self._declare([None if name is None else _checked(name)])[0]

    def vars(self, name: str, shape: int | Sequence[int]) -> "Array":
        """Declare a NumPy array of variables, named like `x[0]` or `g[2,3]`."""
        from fptkc.modelling.arrays import Array

        sizes, stem = shape_of(shape), _checked(name)
        limits.require(self._naming.count + math.prod(sizes), limits.VARIABLES, "variables")
        indices = itertools.product(*(map(str, range(size * all(sizes))) for size in sizes))
        return Array._shaped(
            self._declare([f"{stem}[{','.join(index)}]" for index in indices]), sizes
        )

    def add(self, *constraints: object) -> None:
        """Require conditions, given singly or in any iterables or arrays. An error adds none."""
        # Generators run first, since they may declare variables or add constraints themselves.
        items = list(flattened(constraints))
        self._lowering = self._lowering or Lowering(self._draft, self._resolve)
        with self._lowering.all_or_nothing():
            for item in items:
                if isinstance(item, str):
                    self._lowering.require(Reference((), item))
                elif isinstance(item, Constraint):
                    self._naming.literals(item.variables)
                    self._draft.add(item)
                elif type(scalar(item)) is int:
                    raise InputError(
                        "a number is not a constraint; write fptkc.any_of(1, -2) for a clause, "
                        "or system[1] for a variable"
                    )
                else:
                    self._lowering.require(condition(item))
        self._theory = None

    def set_weights(self, weights: Mapping[Any, Any]) -> None:
        """Replace the system's own weights, as in `{a: 0.3, ~b: 2, b: 5}`."""
        self._amend(weights=self.literal_weights(weights))

    def set_show(self, variables: object) -> None:
        """Count distinct assignments to these variables only, or to all again if given None."""
        shown = None if variables is None else frozenset(map(abs, self.literals(variables)))
        self._amend(show=shown)

    @property
    def variables(self) -> "Sequence[Literal]":
        """The variables in order, made only as they are asked for."""
        return _Variables(self, range(1, self._naming.count + 1))

    def __getitem__(self, literal: object) -> Literal:
        """The literal with this name or signed number, as in `system["a"]` or `system[-3]`."""
        number = self.literal(literal)
        return Literal(self._tag, number, self._naming.names.get(abs(number)))

    # Python would otherwise iterate by calling `__getitem__` from 0.
    __iter__ = None

    def __contains__(self, literal: object) -> bool:
        try:
            return bool(self.literal(literal))
        except InputError:
            return False

    def literal(self, literal: object) -> int:
        """The signed number of a variable, its negation, its name ("a", "~a") or its number."""
        return self._naming.literal(literal)

    def literals(self, literals: object) -> list[int]:
        """The signed numbers of any nesting of literals, of `{literal: bool}`, or of "a ~b"."""
        return self._naming.literals(literals)

    def literal_weights(self, weights: Mapping[Any, Any]) -> "dict[int, Fraction]":
        """Exact weights by signed number. A lone weight w gives the opposite literal 1 - w."""
        return self._naming.literal_weights(weights)

    def theory(self) -> Theory:
        """The system in numbers: the user's variables first, then any helpers. It never changes."""
        if self._theory is None:
            visible = self._naming.count
            formula = moved(self._base.formula, self._base.visible, visible)
            added = self._draft.formula(formula.variables)
            others = {len(formula) + index: other for index, other in added.others.items()}
            formula = Formula(
                added.variables, formula.scopes + added.scopes, {**formula.others, **others}
            )
            names = self._naming.names
            self._theory = self._base.replace(formula=formula, visible=visible, names=names)
            self._owns_names = False
        return self._theory

    def __repr__(self) -> str:
        size = len(self._base.formula) + self._draft.mark()[2]
        return f"<{type(self).__name__}: {self._naming.count} variables, {size} constraints>"

    def __getstate__(self) -> dict[str, Any]:
        # The lowering knows expressions by their addresses, which mean nothing in a copy.
        return {**self.__dict__, "_lowering": None}

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        theory = self.theory()
        twin.__dict__.update(self.__getstate__(), _base=theory, _draft=Draft())
        twin._naming = Naming(theory.visible, theory.names, self._tag)
        return twin

    def _amend(self, **changes: Any) -> None:
        self._base = self._base.replace(**changes)
        self._theory = self._theory and self._theory.replace(**changes)

    def _declare(self, names: Sequence[str | None]) -> list[Literal]:
        first = self._naming.count + 1
        limits.require(first - 1 + len(names), limits.VARIABLES, "variables")
        if not self._owns_names:
            # A theory that was handed out holds the old names, and must not see new ones.
            self._naming = Naming(first - 1, Names(self._naming.names), self._tag)
            self._owns_names = True
        named = {number: name for number, name in enumerate(names, first) if name is not None}
        for name in named.values():
            self._naming.index.require_new(name)
        self._theory = None
        self._naming.count += len(names)
        for number, name in named.items():
            self._naming.index.add(number, name)
        return [Literal(self._tag, number, name) for number, name in enumerate(names, first)]

    def _resolve(self, leaf: Expression) -> int:
        return self._naming.literal(leaf.data if isinstance(leaf, Reference) else leaf)


class _Variables(Sequence[Literal]):
    def __init__(self, model: Model, numbers: range) -> None:
        self._model, self._numbers = model, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._numbers[index]
        return _Variables(self._model, chosen) if isinstance(chosen, range) else self._model[chosen]

    def __iter__(self) -> Iterator[Literal]:
        return map(self._model.__getitem__, self._numbers)

    def __contains__(self, variable: object) -> bool:
        return variable in self._model and self._model.literal(variable) in self._numbers

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self[:20]))}{', ...' * (len(self) > 20)}]"


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise InputError(f'a name is a string, as in var("a") or vars("x", 10), not {name!r}')
    return composed(str(name))
