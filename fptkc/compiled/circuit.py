"""The public `Circuit`: compile once, then ask many questions, each in about linear time."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeGuard, TypeVar, Unpack

from fptkc.budget import Budget
from fptkc.circuit import determinism, properties, queries
from fptkc.circuit.gates import Gates, forget
from fptkc.circuit.vtree import Vtree
from fptkc.compiled.form import CompiledForm
from fptkc.compiled.literal_counts import LiteralCounts
from fptkc.compiled.subject import subject_of
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.answers import Name
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import label_of
from fptkc.questions.options import Limits, Options, listing_options
from fptkc.questions.public import Questions
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject
from fptkc.record import EMPTY

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.encoding import Coding
    from fptkc.modelling.expressions import Expression
    from fptkc.modelling.model import Model
    from fptkc.plot.panels import Panel

Value = TypeVar("Value")
_Path: TypeAlias = str | os.PathLike[str]

_BYTES_PER_VARIABLE = 100  # for the four gates that smoothing gives an unused one


@listing_options
class Circuit(CompiledForm, Questions):
    """A deterministic, decomposable circuit (d-DNNF) with the names and weights of its variables.

    Get one from `System.compile` or `fptkc.read`. It never changes. Wherever a literal goes, a
    variable, its name or its signed number will do. Assumed variables stay in the universe.
    `weights=` takes the place of the circuit's own weights, so `weights={}` turns them off.

    A literal in `assume` costs nothing. Any other condition first makes a new circuit, larger by up
    to the square of its number of states. `show` is as hard as a new count.

    Built by hand, the gates are checked by the first query that relies on a property of theirs.
    `weights` is then keyed by signed number, and `system` is the tag of the variables' system.
    """

    _engine = "circuit"
    _unchecked = False  # for the pickles that lack it
    _coding: Coding | None = None
    _captions: Mapping[str, str] = EMPTY

    def __init__(
        self,
        gates: Gates,
        *,
        names: Mapping[int, str] = EMPTY,
        weights: Mapping[int, Fraction] = EMPTY,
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

    @classmethod
    def _of(
        cls,
        gates: Gates,
        theory: Theory,
        system: int | None = None,
        vtree: Vtree | None = None,
    ) -> Self:
        """Gates from a compiler or a reader, which vouches for determinism.

        The theory describes their variables, and has the notes.
        """
        made = cls(
            gates,
            names=theory.names,
            weights=theory.weights,
            vtree=vtree,
            multiplier=theory.multiplier,
            notes=theory.notes,
            system=system,
        )
        made._unchecked, made._captions = False, theory.captions
        made._coding = theory.coding and theory.coding.declarations(gates.variables)
        return made

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if name != "_naming"}
        return kept | {"_smooth": None}

    def __repr__(self) -> str:
        return repr(self._gates).replace("Gates", "Circuit")

    def _panels(self, budget: Budget) -> list[Panel]:
        return super()._panels(budget) + (self.vtree._panels(budget) if self.vtree else [])

    @property
    def size(self) -> int:
        """The literature's measure: the number of edges."""
        return self._gates.edges

    def nodes(self) -> Iterator[tuple[int, str, str]]:
        """Each gate's number, kind and label, such as `(3, "literal", "~a")`, parents first.

        The other kinds are "and", "or", "true" and "false", and are their own labels.
        """
        return self._gates.nodes(partial(label_of, names=self._declarations().captioned()))

    def edges(self) -> Iterator[tuple[int, int, bool | None]]:
        """Each parent and child, and None, since no gate is a decision."""
        return self._gates.wires()

    @property
    def gates(self) -> Gates:
        """The flat arrays, for the passes of `fptkc.circuit`."""
        return self._gates

    @property
    def vtree(self) -> Vtree | None:
        """The vtree that the gates follow, if one is known."""
        name = partial(label_of, names=self._declarations().captioned())
        return None if self._vtree is None else self._vtree._named(name)

    def count(self, **options: Unpack[Options]) -> int:
        """The number of models. Under signed numbers, a further count is just one pass."""
        # Resolving names and making a budget would take longer than the pass over a small circuit.
        is_ready = not self._unchecked and options.keys() == {"assume"}
        if is_ready and self._smooth and self._are_plain(assumed := options["assume"]):
            return queries.count(self._smooth, assumed, None) * self._multiplier
        return super().count(**options)

    def evaluate(
        self,
        leaf: Callable[[Name, Any], Value],
        *,
        add: Callable[[Value, Value], Value],
        multiply: Callable[[Value, Value], Value],
        zero: Value,
        one: Value,
        **limits: Unpack[Limits],
    ) -> Value:
        """In a commutative semiring, add up each model's product of `leaf(variable, value)`.

        >>> c, price = fptkc.parse("a | b").compile(), {"a": 5, "b": 2}
        >>> c.evaluate(lambda v, x: price[v] * x, add=min, multiply=int.__add__, zero=99, one=0)
        2
        """

        by_bit: dict[int, tuple[str, Any]] = {}
        for name, code in self._coding.codes.items() if self._coding else ():
            if code.encoding != "one-hot":
                raise InputError(f"evaluate needs a bit for each value; declare {name} one-hot")
            values = ((name, value) for value in self._naming.domains[name].values)
            by_bit.update(zip(code.bits, values, strict=True))

        def value_of(literal: int) -> Value:
            if abs(literal) in by_bit:
                return leaf(*by_bit[literal]) if literal > 0 else one
            if abs(literal) > self._naming.count:  # It stands for a factor.
                return one
            return leaf(self._names.get(abs(literal), abs(literal)), literal > 0)

        with Budget(**limits) as budget:
            gates = self._smoothed(budget)
            value = queries.evaluate(gates, value_of, add, multiply, zero, one, budget)
            return queries.repeated(value, self._multiplier, add, zero, budget)

    def literal_counts(self, *, assume: object = (), **limits: Unpack[Limits]) -> LiteralCounts:
        """The counts after asserting, retracting or flipping any one literal, from one pass.

        >>> fptkc.parse("a -> b").compile().literal_counts(assume="a ~b").retracting("a")
        1
        """
        with Budget(**limits) as budget:
            return LiteralCounts(*self._assuming(assume, budget), budget)

    def is_consistent(self, *, assume: object = ()) -> bool:
        """Whether there is a model."""
        return self.minimum_cardinality((), assume=assume) is not None

    def minimum_cardinality(
        self, literals: object = None, *, assume: object = (), **limits: Unpack[Limits]
    ) -> int | None:
        """The fewest of the literals that a model makes false; None if there is no model.

        The default is all variables. Pass negated variables to find the fewest true ones. A
        literal that is given twice counts once.
        """
        wanted = self._literals_or_all(literals)
        with Budget(**limits) as budget:
            circuit, assumed = self._assuming(assume, budget)
            return queries.least_false(circuit._dnnf(budget), wanted, assumed, budget)

    def minimize(
        self, literals: object = None, *, assume: object = (), **limits: Unpack[Limits]
    ) -> Circuit:
        """The circuit of the models that make the fewest of the literals false.

        So `minimize(x)` keeps the models with the most of `x` true, and `minimize(~x)` those with
        the fewest. For the least value of a cost, use `minimum(x.sum())`.

        >>> list(fptkc.parse("a -> ~b & ~c").compile().minimize().models())
        [{'a': False, 'b': True, 'c': True}]
        """
        wanted = self._literals_or_all(literals)
        with Budget(**limits) as budget:
            circuit, assumed = self._assuming(assume, budget)
            return circuit._minimized(wanted, assumed, budget)

    def condition(self, literals: object, **limits: Unpack[Limits]) -> Circuit:
        """The circuit of the models that meet literals or conditions, over the same variables.

        >>> fptkc.parse("a | b").compile().condition("a != b").count()
        2
        """
        return self.minimize((), assume=literals, **limits)

    def smooth(self, **limits: Unpack[Limits]) -> Circuit:
        """The same models, from smooth gates that mention every variable and keep the vtree."""
        with Budget(**limits) as budget:
            return self._with_smooth(self._dnnf(budget))

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        vtree: str | os.PathLike[str] | None = None,
        **limits: Unpack[Limits],
    ) -> None:
        """Write smooth c2d .nnf, any names and weights to PATH.vars, and the vtree if asked."""
        with Budget(**limits) as budget:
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

    @cached_property
    def _naming(self) -> Naming:
        return Naming.of(self._declarations(), self._system)

    def _are_plain(self, literals: object) -> TypeGuard[Sequence[int]]:
        """Whether this is a list of signed numbers, which needs no resolving."""
        top = self._naming.count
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

    def _declarations(self) -> Theory:
        free = self._coding.formula if self._coding else Formula.of(self._gates.variables, ())
        own = self._names, self._weights, None, self._multiplier, self._notes
        return Theory(free, free.variables, *own, coding=self._coding, captions=self._captions)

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

    def _count(self, assumed: list[int], budget: Budget) -> int:
        return queries.count(self._smoothed(budget), assumed, budget)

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

    def _assuming(self, conditions: object, budget: Budget) -> tuple[Self, list[int]]:
        """The circuit under those that are no literals, and the literals."""
        resolver = self._new_resolver(budget)
        resolver.assume(conditions)
        return self._narrowed(resolver), resolver.assumed

    def _minimized(self, wanted: list[int], assumed: list[int], budget: Budget) -> Self:
        return self._with_smooth(queries.minimize(self._dnnf(budget), wanted, assumed, budget))

    def _with_smooth(self, gates: Gates) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _gates=gates, _smooth=gates)
        return twin
