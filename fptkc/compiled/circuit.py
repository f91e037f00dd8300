"""The public `Circuit`: compile once, then ask many questions, each in about linear time."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeVar

from fptkc._native.circuit import count as weigh
from fptkc.budget import Budget
from fptkc.circuit import queries, weighted
from fptkc.circuit.gates import Gates
from fptkc.circuit.vtree import Vtree
from fptkc.compiled.literal_counts import LiteralCounts
from fptkc.compiled.numbered import Numbered, Weights, opposites, probabilities
from fptkc.errors import InputError
from fptkc.modelling.answers import ByVariable, Name

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from fptkc.plot.panels import Panel

Value = TypeVar("Value")


class Circuit(Numbered):
    """A deterministic, decomposable circuit (d-DNNF) with the names and weights of its variables.

    Get one from `System.compile` or `fptkc.read`. It never changes. Wherever a literal goes, a
    variable, its name or its signed number will do. Assumed variables stay in the universe.
    `weights=` takes the place of the circuit's own weights, so `weights={}` turns them off.

    Built by hand, the gates are checked by the first query that relies on a property of theirs.
    `weights` is then keyed by signed number, and `system` is the tag of the variables' system.
    """

    def __repr__(self) -> str:
        return repr(self._gates).replace("Gates", "Circuit")

    def _repr_svg_(self) -> str | None:
        from fptkc.plot import inline

        return inline(self)

    def _panels(self, budget: Budget) -> list[Panel]:
        from fptkc.circuit.picture import gates_panel

        vtree = [] if self._vtree is None else self._vtree._panels(budget, self._names)
        return [gates_panel(repr(self)[1:-1], self._gates, self._names, budget), *vtree]

    @property
    def gates(self) -> Gates:
        """The flat arrays, for the passes of `fptkc.circuit`."""
        return self._gates

    @property
    def vtree(self) -> Vtree | None:
        """The vtree that the gates follow, if one is known."""
        return self._vtree

    @property
    def variables(self) -> tuple[Name, ...]:
        """The variables in order, as answers call them."""
        return tuple(self._names.get(v, v) for v in range(1, self._gates.variables + 1))

    @property
    def weights(self) -> Mapping[int, Fraction]:
        """The circuit's own weights, by signed number."""
        return MappingProxyType(self._weights)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the circuit's source, such as that its determinism was assumed."""
        return self._notes

    def count(
        self, *, assume: object = (), timeout: float | None = None, memory: int | str | None = None
    ) -> int:
        """The number of models. Repeated counts revisit only the gates above the assumptions."""
        assumed = self._literals(assume)
        if self._graph and timeout is None and memory is None:
            return self._graph.count_without(opposites(assumed), None) * self._multiplier
        with Budget(timeout, memory) as budget:
            return self._count(assumed, budget) * self._multiplier

    def count_by_size(
        self,
        literals: object = None,
        *,
        assume: object = (),
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> list[int]:
        """Entry k counts the models with k of the literals true; by default, of all variables."""
        counted, assumed = self._literals_or_all(literals), self._literals(assume)
        with Budget(timeout, memory) as budget:
            counts = queries.count_by_size(self._smoothed(budget), counted, assumed, budget)
            return [count * self._multiplier for count in counts]

    def weighted_count(
        self,
        weights: Weights = None,
        *,
        assume: object = (),
        exact: bool = True,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Fraction | Decimal:
        """The sum of the models' weights. `exact=False` is faster, and good to 12 digits."""
        from fractions import Fraction

        with Budget(timeout, memory) as budget:
            given, assumed = self._weights_or_own(weights, budget), self._literals(assume)
            gates = self._smoothed(budget)
            if not exact:
                return weighted.estimate(gates, given, assumed, self._multiplier, budget)
            whole, divisor = weighted.scaled(given, assumed, budget)
            return Fraction(weigh(gates, whole, budget) * self._multiplier, divisor)

    def evaluate(
        self,
        leaf: Callable[[Name, bool], Value],
        *,
        add: Callable[[Value, Value], Value],
        multiply: Callable[[Value, Value], Value],
        zero: Value,
        one: Value,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Value:
        """In a commutative semiring, add up each model's product of `leaf(variable, value)`."""

        def value_of(literal: int) -> Value:
            return leaf(self._names.get(abs(literal), abs(literal)), literal > 0)

        with Budget(timeout, memory) as budget:
            gates = self._smoothed(budget)
            value = queries.evaluate(gates, value_of, add, multiply, zero, one, budget)
            return queries.repeated(value, self._multiplier, add, zero, budget)

    def literal_counts(
        self, *, assume: object = (), timeout: float | None = None, memory: int | str | None = None
    ) -> LiteralCounts:
        """The counts after asserting, retracting or flipping any one literal, from one pass."""
        with Budget(timeout, memory) as budget:
            return LiteralCounts(self, self._literals(assume), budget)

    def marginals(
        self,
        *,
        assume: object = (),
        weights: Weights = None,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> dict[Name, Fraction]:
        """The probability that each variable is true in a random model, drawn by weight."""
        from fractions import Fraction

        with Budget(timeout, memory) as budget:
            given, assumed = self._weights_or_own(weights, budget), self._literals(assume)
            graph, _ = self._weighed(given, assumed, budget)
            if not (total := graph.total()):
                raise InputError("the count is 0, so nothing has a probability")
            parts = graph.marginals(budget)
            # Reducing a fraction costs more than the pass did, and many variables share theirs.
            reduced = {}
            for part in set(parts):
                budget.check()
                reduced[part] = Fraction(part, total)
            return ByVariable(zip(self.variables, map(reduced.__getitem__, parts), strict=True))

    def sample(
        self,
        n: int = 1,
        *,
        seed: int | None = None,
        assume: object = (),
        weights: Weights = None,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> list[dict[Name, bool]]:
        """Independent models, exactly uniform or, under weights, in proportion to their weight."""
        with Budget(timeout, memory) as budget:
            given, assumed = self._weights_or_own(weights, budget), self._literals(assume)
            return list(self._named(self._samples(n, seed, given, assumed, budget)))

    def models(
        self, *, assume: object = (), timeout: float | None = None, memory: int | str | None = None
    ) -> Iterator[dict[Name, bool]]:
        """Each model once, lazily. The timeout runs from this call."""
        with Budget(timeout, memory) as budget:
            gates = self._smoothed(budget)
            return self._named(queries.models(gates, self._literals(assume), budget))

    def most_probable(
        self,
        *,
        assume: object = (),
        weights: Weights = None,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> dict[Name, bool] | None:
        """A model of the greatest weight, compared exactly; None if there is no model."""
        with Budget(timeout, memory) as budget:
            given, assumed = (
                probabilities(self._weights_or_own(weights, budget)),
                self._literals(assume),
            )
            whole, _ = weighted.scaled(given, assumed, budget)
            best = queries.heaviest_model(self._dnnf(budget), whole, assumed, budget)
            return None if best is None else next(self._named([best]))

    def is_consistent(self, *, assume: object = ()) -> bool:
        """Whether there is a model."""
        return self.minimum_cardinality((), assume=assume) is not None

    def is_valid(self) -> bool:
        """Whether every assignment is a model."""
        return self.is_implied_by(())

    def entails(self, clause: object) -> bool:
        """Whether every model makes at least one of these literals true."""
        return not self.is_consistent(assume=[-literal for literal in self._literals(clause)])

    def is_implied_by(self, term: object) -> bool:
        """Whether these literals are an implicant: every assignment with all of them is a model."""
        assumed = set(self._literals(term))
        if any(-literal in assumed for literal in assumed):
            return True
        with Budget() as budget:
            return self._count(list(assumed), budget) == 1 << self._gates.variables - len(assumed)

    def minimum_cardinality(
        self,
        literals: object = None,
        *,
        assume: object = (),
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> int | None:
        """The fewest of the literals that a model makes false; None if there is no model.

        The default is all variables. Pass negated variables to find the fewest true ones. A
        literal that is given twice counts once.
        """
        wanted, assumed = self._literals_or_all(literals), self._literals(assume)
        with Budget(timeout, memory) as budget:
            return queries.least_false(self._dnnf(budget), wanted, assumed, budget)

    def minimize(
        self,
        literals: object = None,
        *,
        assume: object = (),
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Circuit:
        """The circuit of the models that reach `minimum_cardinality`."""
        wanted, assumed = self._literals_or_all(literals), self._literals(assume)
        with Budget(timeout, memory) as budget:
            return self._minimized(wanted, assumed, budget)

    def condition(
        self, literals: object, *, timeout: float | None = None, memory: int | str | None = None
    ) -> Circuit:
        """The circuit of the models that have these literals, over the same variables."""
        return self.minimize((), assume=literals, timeout=timeout, memory=memory)

    def smooth(self, *, timeout: float | None = None, memory: int | str | None = None) -> Circuit:
        """The same models, from smooth gates that mention every variable and keep the vtree."""
        with Budget(timeout, memory) as budget:
            return self._with_smooth(self._dnnf(budget))

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        vtree: str | os.PathLike[str] | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> None:
        """Write smooth c2d .nnf, any names and weights to PATH.vars, and the vtree if asked."""
        from fptkc.compiled.writing import write_circuit

        with Budget(timeout, memory) as budget:
            write_circuit(self, path, budget, vtree=vtree)

    def _named(self, models: Iterable[bytes]) -> Iterator[dict[Name, bool]]:
        variables = self.variables
        return (ByVariable(zip(variables, map(bool, model), strict=True)) for model in models)
