"""The public `Circuit`: compile once, then ask many questions, each in about linear time."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Unpack

from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.circuit.gates import Gates
from fptkc.circuit.vtree import Vtree
from fptkc.compiled.form import CompiledForm
from fptkc.compiled.literal_counts import LiteralCounts
from fptkc.compiled.numbered import Numbered, counted_in
from fptkc.compiled.subject import subject_of
from fptkc.errors import InputError
from fptkc.modelling.answers import Name
from fptkc.questions.options import Options, listing_options
from fptkc.questions.public import Questions
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject

if TYPE_CHECKING:
    from fptkc.plot.panels import Panel

Value = TypeVar("Value")
_Path: TypeAlias = str | os.PathLike[str]


@listing_options
class Circuit(Numbered, CompiledForm, Questions):
    """A deterministic, decomposable circuit (d-DNNF) with the names and weights of its variables.

    Get one from `System.compile` or `fptkc.read`. It never changes. Wherever a literal goes, a
    variable, its name or its signed number will do. Assumed variables stay in the universe.
    `weights=` takes the place of the circuit's own weights, so `weights={}` turns them off.

    A literal in `assume` costs nothing. Any other condition first makes a new circuit, larger by up
    to the square of its number of states. `show` is as hard as a new count.

    Built by hand, the gates are checked by the first query that relies on a property of theirs.
    `weights` is then keyed by signed number, and `system` is the tag of the variables' system.
    """

    def __repr__(self) -> str:
        return repr(self._gates).replace("Gates", "Circuit")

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
    def weights(self) -> Mapping[Any, Any]:
        """The circuit's own weights, by signed number; those of the others by name and value."""
        if not self._coding:
            return MappingProxyType(self._weights)
        rules, found = self._coding.rules, dict[Any, Any](self._coding.booleans.weights)
        for name, listed in rules.weights.items():
            found[name] = dict(zip(rules.domains[name].values, listed, strict=True))
        return MappingProxyType(found)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the circuit's source, such as that its determinism was assumed."""
        return self._notes

    def count(self, **options: Unpack[Options]) -> int:
        """The number of models. Repeated counts revisit only the gates above assumed literals."""
        if self._graph and len(options) == ("assume" in options):
            assumed = options.get("assume", ())
            if self._are_plain(assumed):
                return counted_in(self._graph, assumed, None) * self._multiplier
        return super().count(**options)

    def evaluate(
        self,
        leaf: Callable[[Name, Any], Value],
        *,
        add: Callable[[Value, Value], Value],
        multiply: Callable[[Value, Value], Value],
        zero: Value,
        one: Value,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Value:
        """In a commutative semiring, add up each model's product of `leaf(variable, value)`."""

        by_bit: dict[int, tuple[str, Any]] = {}
        for name, code in self._coding.codes.items() if self._coding else ():
            if code.encoding != "one-hot":
                raise InputError(f"evaluate needs a bit for each value; declare {name} one-hot")
            values = ((name, value) for value in self._naming.domains[name].values)
            by_bit.update(zip(code.bits, values, strict=True))

        def value_of(literal: int) -> Value:
            if abs(literal) in by_bit:
                return leaf(*by_bit[literal]) if literal > 0 else one
            return leaf(self._names.get(abs(literal), abs(literal)), literal > 0)

        with Budget(timeout, memory) as budget:
            gates = self._smoothed(budget)
            value = queries.evaluate(gates, value_of, add, multiply, zero, one, budget)
            return queries.repeated(value, self._multiplier, add, zero, budget)

    def literal_counts(
        self, *, assume: object = (), timeout: float | None = None, memory: int | str | None = None
    ) -> LiteralCounts:
        """The counts after asserting, retracting or flipping any one literal, from one pass."""
        with self._asking({"assume": assume, "timeout": timeout, "memory": memory}) as resolver:
            return LiteralCounts(self._narrowed(resolver), resolver.assumed, resolver.budget)

    def is_consistent(self, *, assume: object = ()) -> bool:
        """Whether there is a model."""
        return self.minimum_cardinality((), assume=assume) is not None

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
        wanted = self._literals_or_all(literals)
        with self._asking({"assume": assume, "timeout": timeout, "memory": memory}) as resolver:
            gates = self._narrowed(resolver)._dnnf(resolver.budget)
            return queries.least_false(gates, wanted, resolver.assumed, resolver.budget)

    def minimize(
        self,
        literals: object = None,
        *,
        assume: object = (),
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Circuit:
        """The circuit of the models that make the fewest of the literals false.

        So `minimize(x)` keeps the models with the most of `x` true, and `minimize(~x)` those with
        the fewest. For the least value of a cost, use `minimum(x.sum())`.
        """
        wanted = self._literals_or_all(literals)
        with self._asking({"assume": assume, "timeout": timeout, "memory": memory}) as resolver:
            return self._narrowed(resolver)._minimized(wanted, resolver.assumed, resolver.budget)

    def condition(
        self, literals: object, *, timeout: float | None = None, memory: int | str | None = None
    ) -> Circuit:
        """The circuit of the models that meet literals or conditions, over the same variables."""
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
        with Budget(timeout, memory) as budget:
            self._write(path, vtree, budget)

    def _write(self, path: _Path, vtree_path: _Path | None, budget: Budget) -> None:
        from fptkc.formats import nnf, sidecar, vtree

        others = []
        if vtree_path is not None:
            if self._vtree is None:
                raise InputError("this circuit has no vtree to write")
            others.append((vtree_path, budget.watch(vtree.write(self._vtree))))
        lines = nnf.write(self._dnnf(budget))
        budget.report("writing")
        sidecar.write_both(os.fsdecode(path), lines, self._declarations(), budget, others)

    def _subject(self, resolver: Resolver, options: Options) -> Subject:
        for name in ("engine", "without", "join", "decomposition", "executor"):
            if options.get(name) not in (None, "auto", "compile", (), []):
                raise InputError(f"a circuit is compiled already; leave out {name}=")
        return subject_of(self, resolver, options.get("seed"))

    def _as_circuit(self, budget: Budget) -> Circuit:
        return self
