"""The one idea of a constraint: each variable's value picks an element of a commutative monoid.

This generalises the commutative state transition systems of de Colnet, Szeider and Zhang,
"Compilation and Fast Model Counting beyond CNF" (Definitions 3 and 4). Variables are numbered
from 1, and a literal is a variable or its negative.
"""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from fptkc.errors import InputError

State: TypeAlias = Any
"""A monoid element. It is hashable, and only the constraint that made it can read it."""

Values: TypeAlias = Mapping[int, bool]
"""A partial assignment, by variable."""


class Constraint(ABC):
    """A Boolean function that holds when it accepts the combined elements of its variables."""

    @property
    @abstractmethod
    def kind(self) -> str:
        """A word for people, such as "clause" or "cardinality"."""

    @property
    @abstractmethod
    def variables(self) -> tuple[int, ...]:
        """The scope, without repeats. A *position* is an index into it."""

    @property
    @abstractmethod
    def states(self) -> int:
        """An upper bound on the number of reachable states."""

    @property
    def start(self) -> State:
        """The state before any variable is read: the identity of `combine`."""
        return 0

    @abstractmethod
    def element(self, position: int, value: bool) -> State:
        """The state after reading only the variable at `position`."""

    @abstractmethod
    def combine(self, first: State, second: State) -> State:
        """The state after reading two disjoint sets of variables, given the state of each."""

    @abstractmethod
    def accepts(self, state: State) -> bool:
        """Whether the constraint holds, given the state after reading all its variables."""

    @abstractmethod
    def conditioned(self, values: Values) -> "Constraint":
        """What remains once the variables in `values` are fixed."""

    @abstractmethod
    def renamed(self, rename: Callable[[int], int]) -> "Constraint":
        """The same constraint with each literal `l` replaced by `rename(l)`.

        `rename(-l)` must be `-rename(l)`, and distinct variables must stay distinct.
        """

    def holds(self, values: Values) -> bool:
        """Whether an assignment to the whole scope satisfies the constraint."""
        state = self.start
        for position, variable in enumerate(self.variables):
            state = self.combine(state, self.element(position, values[variable]))
        return self.accepts(state)


class Plain(Constraint):
    """A constraint over a tuple of `literals`, without a guard. These are closed under negation."""

    literals: tuple[int, ...]

    def _validate(self) -> None:
        scope = set(map(abs, self.literals))
        require_ints(self, scope)
        if len(scope) != len(self.literals) or 0 in scope:
            name = type(self).__name__
            raise InputError(
                f"{name} needs nonzero literals of distinct variables; "
                f"{name.lower()}(...) takes repeats"
            )

    @property
    def variables(self) -> tuple[int, ...]:
        return tuple(map(abs, self.literals))

    @abstractmethod
    def negated(self) -> "Plain":
        """The constraint that holds exactly where this one fails."""

    @abstractmethod
    def conditioned(self, values: Values) -> "Plain": ...

    @abstractmethod
    def substituted(self, replace: Callable[[int], int]) -> "Plain":
        """Like `renamed`, but variables may merge."""

    def renamed(self, rename: Callable[[int], int]) -> "Plain":
        return self.substituted(rename)


def require_ints(constraint: Constraint, numbers: Iterable[object]) -> None:
    """Refuse all but Python's own integers: NumPy's would overflow without an error."""
    for kind in set(map(type, numbers)) - {int}:
        name = type(constraint).__name__
        raise InputError(f"{name} holds ints, not {kind.__name__}; {name.lower()}(...) converts")


def number_of(literal: Any) -> int:
    """A signed number as it is, or that of a system's Boolean variable or its negation."""
    try:
        return operator.index(getattr(literal, "number", literal))
    except TypeError:
        raise InputError(f"{literal!r} is no literal; give a Boolean or its number") from None


def is_true(literal: int, values: Values) -> bool:
    """The value of a literal whose variable is assigned."""
    return values[abs(literal)] == (literal > 0)
