"""The protocol of an algebra: it gives each literal a value, and adds and multiplies values.

A model is worth the product of its literals, and a formula the sum of its models. So independent
parts multiply, and slices add. Engines read the attributes below, and never ask for the class.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, cast

from fptkc.arithmetic.semirings import Floats, Integers, Semiring
from fptkc.arithmetic.semirings import Sums as Sums
from fptkc.arithmetic.wire import Number, Weights
from fptkc.budget import Budget
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from random import Random

    from fptkc.circuit.gates import Gates
    from fptkc.circuit.vtree import Vtree
    from fptkc.simplify.result import Step

Value = TypeVar("Value")


class Derivatives(Record):
    """A total weight, and its derivative by the weight of both literals of each marked variable."""

    total: Number
    by_literal: dict[int, Number]

    @staticmethod
    def read(
        semiring: Semiring,
        total: bytes,
        found: Mapping[int, bytes],
        marked: Collection[int],
        budget: Budget,
    ) -> "Derivatives":
        """From a kernel's words. The literals that it has not `found` have 0."""
        literals = (x for v in budget.watch(marked) for x in (v, -v))
        by_literal = {x: semiring.derivative(found.get(x, b""), x) for x in literals}
        return Derivatives(semiring.value(total), by_literal)


class Best(Record):
    """An optimum, how many models reach it, and one of them, as a byte for each variable."""

    value: Number
    count: int
    model: bytes

    @staticmethod
    def weighed(model: bytes, gains: Weights, budget: Budget) -> "Best":
        """A heaviest model with its weight."""
        own = (w for x, w in budget.watch(gains.items()) if model[abs(x) - 1] == (x > 0))
        return Best(math.prod(own), 1, model)


class Models(Protocol):
    """A set of models of positive weight, not empty, each as a byte for each variable."""

    def draw(self, n: int, random: "Random") -> list[bytes]:
        """Independent models, each with a probability exactly proportional to its weight."""

    def __iter__(self) -> Iterator[bytes]:
        """Each model once, lazily. Only for an algebra without `draws`."""


class Route(Protocol):
    """A way through a formula that has come to its end. An algebra reads its value from that."""

    def sums(self) -> Sums:
        """The sums under the algebra's `weights` and `degrees`."""

    def circuit(self, visible: int) -> "tuple[Gates, Vtree | None]":
        """A smooth d-DNNF over the variables 1..`visible`, and its vtree if it has one."""

    def gradient(self) -> Derivatives:
        """The derivatives under the algebra's `weights`."""

    def models(self) -> Models | None:
        """The models under the algebra's `weights`. They outlast the route."""

    def cheapest(self) -> Best | None:
        """The models of the least sum of the algebra's `costs`."""

    def heaviest(self) -> Best | None:
        """A model of the greatest product of the algebra's `gains`."""


class Loose(Record):
    """The variables outside all parts: `fixed` literals, and `free` ones that take both values."""

    fixed: Sequence[int]
    free: int
    parts: Sequence[Sequence[int]]

    def free_among(self, variables: Collection[int]) -> set[int]:
        """Which of these variables are free."""
        return set(variables).difference(map(abs, self.fixed), *self.parts) if variables else set()


class Algebra(ABC, Generic[Value]):
    """The values of the literals, over the variables of one formula."""

    weights: Weights = EMPTY
    """By literal: both of a variable or neither, and then they weigh 1."""

    degrees: Mapping[int, int] = EMPTY
    """By literal, at most one of a variable. A model's degree is the sum over its literals."""

    highest: int | None = None
    """If given, no greater degree is wanted, and a route's sums may be wrong there."""

    costs: Mapping[int, int] = EMPTY
    gains: Weights = EMPTY
    """By literal, what an optimum adds or multiplies. They do not enter the sums."""

    numbers: "Algebra[Any] | None" = None
    """An algebra of sums from which, by counting under assumptions, the value can also be had."""

    reads = "sums"
    """The method of `Route` that `read` calls. Only engines that have it are asked."""

    draws = 0
    """How many of the `models` will be drawn. If none, they are listed, and have no weights."""

    restores_halves = False
    """Whether `restored` brings back even a kept variable, if it is true in half of the weight."""

    rounds = False
    """Whether its `scalars` are floats, so that exactness costs extra."""

    sliceable = True
    """Whether `add` can sum the values of slices."""

    repeatable = False
    """Whether the value shows the route, which must then not depend on cores or the clock."""

    price: float = 1
    """How many times the route's work it takes to read the value."""

    def marked(self) -> Collection[int]:
        """The variables whose values matter."""
        return {abs(literal) for literal in (*self.degrees, *self.weights)}

    def kept(self) -> Collection[int]:
        """The variables that a rewrite must keep. `restored` brings back other marked ones."""
        return self.marked()

    def restored(self, value: Value, steps: "Sequence[Step]", budget: Budget) -> Value:
        """The value before a rewrite, given its steps."""
        return value

    def up_to(self, degree: int) -> int:
        """The greatest degree that is wanted, if none is above this one."""
        return degree if self.highest is None else min(degree, self.highest)

    def integers(self, budget: Budget) -> Integers:
        """The exact sums under `weights`, for a route that subtracts or keeps degrees apart."""
        return Integers(self.weights, budget)

    def scalars(self, budget: Budget) -> Semiring:
        """The sums under `weights`, rounded if they may be."""
        return Floats(self.weights, budget) if self.rounds else self.integers(budget)

    def semiring(self, budget: Budget) -> Semiring:
        """The kind of value in which a kernel finds what `read` needs."""
        return self.scalars(budget)

    def first_precision(self, budget: Budget) -> Semiring:
        """The same for a kernel that sums again for as long as its result can be `refined`."""
        return self.semiring(budget)

    def witnessed(self, budget: Budget) -> Semiring:
        """The same for a kernel that cannot go back. Its `value` is a gradient or an optimum."""
        return self.semiring(budget)

    def needs_gates(self) -> bool:
        """Whether `semiring` will not do for a kernel that cannot go back."""
        return self.reads != "sums" or self.up_to(sum(self.degrees.values())) >= 1 << 60

    @abstractmethod
    def on(self, variables: Sequence[int]) -> "Algebra[Any]":
        """The algebra of a part whose variable i is `variables[i - 1]`, in ascending order."""

    def read(self, route: Route) -> Value:
        """The value of the formula that the route went through."""
        return cast(Value, getattr(route, self.reads)())

    @abstractmethod
    def zero(self) -> Value:
        """The value of a formula without models."""

    @abstractmethod
    def multiply(self, parts: Sequence[Any], loose: Loose, budget: Budget) -> Value:
        """The value of the whole, from the value of each of `loose.parts` in its own algebra."""

    def is_zero(self, value: Value) -> bool:
        """Whether a part of this value makes the whole zero."""
        return not value

    def add(self, values: Sequence[Value]) -> Value:
        """The value of the whole, from those of slices."""
        raise NotImplementedError


def renumbered(by_literal: Mapping[int, Value], variables: Sequence[int]) -> dict[int, Value]:
    """The entries of a part whose variable i is `variables[i - 1]`, in the part's numbers."""
    return {
        sign * new: by_literal[sign * old]
        for new, old in enumerate(variables if by_literal else (), 1)
        for sign in (1, -1)
        if sign * old in by_literal
    }


def renumbered_set(chosen: Collection[int], variables: Sequence[int]) -> set[int]:
    """Those of a part's variables that are chosen, in the part's numbers."""
    return {new for new, old in enumerate(variables, 1) if old in chosen}
