"""The inside of a `Circuit`: what it holds, and its passes in signed numbers under a budget."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, TypeGuard

from fptkc._native.circuit import CountingGraph
from fptkc.arithmetic.wire import from_words
from fptkc.budget import Budget
from fptkc.circuit import determinism, properties, queries
from fptkc.circuit.gates import Gates, forget
from fptkc.circuit.unused import Used
from fptkc.circuit.vtree import Vtree
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.encoding import Coding
    from fptkc.modelling.expressions import Expression
    from fptkc.modelling.model import Model
    from fptkc.modelling.naming import Naming
    from fptkc.questions.resolver import Resolver

_NOTHING: Mapping[int, Any] = MappingProxyType({})
_BYTES_PER_VARIABLE = 100  # for the four gates that smoothing gives an unused one


class Numbered:
    """The part of a `Circuit` that the rest of the package uses. It keeps what passes can share."""

    _unchecked = False  # for the pickles that lack it
    _coding: Coding | None = None

    def __init__(
        self,
        gates: Gates,
        *,
        names: Mapping[int, str] = _NOTHING,
        weights: Mapping[int, Fraction] = _NOTHING,
        vtree: Vtree | None = None,
        multiplier: int = 1,
        notes: Iterable[str] = (),
        system: int | None = None,
    ) -> None:
        self._gates, self._multiplier, self._notes = gates, multiplier, tuple(notes)
        self._names = dict(names) if isinstance(names, dict | MappingProxyType) else names
        self._weights, self._system = dict(weights), system
        self._vtree = None if vtree is None else vtree.spanning(gates.variables)
        self._unchecked = True
        self._smooth: Gates | None = None
        self._graph: CountingGraph | None = None
        self._models: int | None = None
        self._resolver: Naming | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_smooth": None, "_graph": None, "_resolver": None}

    @property
    def _naming(self) -> Naming:
        if self._resolver is None:
            from fptkc.modelling.naming import Naming

            own = Naming(self._gates.variables, self._names, self._system)
            self._resolver = self._coding.naming(self._system) if self._coding else own
        return self._resolver

    def _are_plain(self, literals: object) -> TypeGuard[Sequence[int]]:
        """Whether this is a list of signed numbers, which needs no resolving."""
        top = self._coding.booleans.visible if self._coding else self._gates.variables
        return isinstance(literals, list | tuple) and all(
            type(literal) is int and 0 < abs(literal) <= top for literal in literals
        )

    def _literals(self, literals: object) -> list[int]:
        return list(literals) if self._are_plain(literals) else self._naming.literals(literals)

    def _literals_or_all(self, literals: object) -> list[int]:
        everything = range(1, self._naming.count + 1)
        return list(everything) if literals is None else self._literals(literals)

    def _as_condition(self, model: Model) -> Expression:
        from fptkc.compiled.as_condition import as_condition

        return as_condition(self._gates, self._naming, self._coding, model)

    def _on_vtree(self, vtree: Vtree) -> Self:
        """This circuit, whose vtree is the given one but for the order of siblings."""
        self._vtree = vtree
        return self

    def _declarations(self) -> Theory:
        """The variables, with their names and weights, as a theory without constraints."""
        free = self._coding.formula if self._coding else Formula.of(self._gates.variables, ())
        own = self._names, self._weights, None, self._multiplier
        return Theory(free, free.variables, *own, coding=self._coding)

    def _trusted(self, coding: Coding | None = None) -> Self:
        """Note that the gates come from a compiler or a reader, which vouches for determinism.

        The `coding` says which of their variables are the bits of integers and choices.
        """
        self._unchecked = False
        if coding:
            self._coding = coding.declarations(self._gates.variables)
        return self

    def _smoothed(self, budget: Budget) -> Gates:
        """The smooth gates, for a pass that adds up the children of an OR."""
        gates = self._dnnf(budget)
        if self._unchecked:
            determinism.require_deterministic(self._gates, budget)
            self._unchecked = False
        return gates

    def _dnnf(self, budget: Budget) -> Gates:
        """The smooth gates, for a pass that is right even if the children of an OR overlap."""
        if self._smooth is None:
            budget.report("smoothing")
            budget.afford(_BYTES_PER_VARIABLE * (self._gates.variables - len(self._gates)))
            self._smooth = properties.smooth(self._gates, self._vtree, budget)
        budget.report("evaluating the circuit")
        return self._smooth

    def _without_unused(self, literals: Collection[int], budget: Budget) -> tuple[Self, Used]:
        """The bare gates over their own variables and those of the literals, if that is fewer."""
        used = Used.among(self._gates.variables, budget, self._gates.labels, literals)
        # A vtree has a leaf for each variable, and a check must name variables as the user does.
        if not used.dropped or self._vtree is not None or self._unchecked:
            return self, Used.all(used.variables)
        return type(self)(used.gates(self._gates, budget))._trusted(), used

    def _count(self, assumed: list[int], budget: Budget) -> int:
        if self._smooth is None:
            rest, used = self._without_unused(assumed, budget)
            if used.dropped:
                return rest._count(list(map(used.new, assumed)), budget) << used.dropped
        gates = self._smoothed(budget)
        if self._models is None and not assumed:
            self._models = queries.count(gates, (), budget)
        if self._models is not None and not assumed:
            return self._models
        # No gate has more models than the root. If they all fit with ease, they are worth keeping.
        bits = gates.variables if self._models is None else self._models.bit_length()
        if self._graph or len(gates) * (bits // 8 + 100) < budget.bytes_left() // 4:
            self._graph = self._graph or CountingGraph(gates, budget)
            return counted_in(self._graph, assumed, budget)
        return queries.count(gates, assumed, budget)

    def _restricted(self, conditions: Formula, budget: Budget) -> Self:
        """The models that meet the conditions, over the conditions' helpers too."""
        if not len(conditions):
            return self
        from fptkc.circuit.conditions import restricted

        gates = self._dnnf(budget)
        for constraint in conditions:
            budget.report("applying a condition to the circuit")
            gates = restricted(gates, constraint, budget)
        twin = self._with_smooth(gates)
        twin._vtree = None
        return twin

    def _narrowed(self, resolver: Resolver) -> Self:
        """The models that meet the resolver's conditions, over the same variables."""
        twin = self._restricted(resolver.conditions(), resolver.budget)
        if twin._gates.variables == self._gates.variables:
            return twin
        return twin._with_smooth(forget(twin._gates, self._gates.variables, resolver.budget))

    def _minimized(self, wanted: list[int], assumed: list[int], budget: Budget) -> Self:
        return self._with_smooth(queries.minimize(self._dnnf(budget), wanted, assumed, budget))

    def _with_smooth(self, gates: Gates) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _gates=gates, _smooth=gates, _graph=None, _models=None)
        return twin


def counted_in(graph: CountingGraph, assumed: Iterable[int], budget: Budget | None) -> int:
    """The models with the assumed literals. Only the gates above their opposites are visited."""
    return from_words(graph.count_without(array("i", [-literal for literal in assumed]), budget))
