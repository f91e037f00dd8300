"""A system of constraints as its author builds it: variables, conditions, weights, a projection."""

import itertools
import math
import os
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self, cast, overload

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula
from fptkc.constraints.origins import Origins, Stretch
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.arguments import flattened, scalar, shape_of, warn_if_decided
from fptkc.modelling.clauses import clause_formula
from fptkc.modelling.domains import among, between, declared
from fptkc.modelling.draft import Draft, moved
from fptkc.modelling.expressions import Expression, Literal, Reference, condition, refused
from fptkc.modelling.lowering import Lowering
from fptkc.modelling.names import Names
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import composed

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.arrays import Array
    from fptkc.modelling.declared import Declared, Rules
    from fptkc.modelling.graphs import Subgraph
    from fptkc.modelling.integers import Choice, Integer
    from fptkc.modelling.signatures import Vector


class Model:
    """Booleans, numbered from 1 as they are declared, integers, choices and constraints."""

    # Most models have no integers, and nor have the pickles that lack these.
    _declared: "Declared | None" = None
    _encoded: Theory | None = None
    # Where the rules of the draft end, and their names.
    _rules: "tuple[array[int], list[str | None]] | None" = None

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
        model._adopt(theory)
        return model

    @classmethod
    def from_clauses(cls, clauses: Any, variables: int | None = None) -> Self:
        """Take lists or an array of signed numbers, or PySAT's `CNF` or `CNFPlus`.

        All of the variables 1..`variables` count; the default is the largest that is named.

        >>> fptkc.System.from_clauses([[1, -2]], variables=3).count()
        6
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

        if self._naming.domains:
            raise InputError("a Boolean formula of SymPy's cannot hold integers or choices")
        return to_sympy(self.theory())

    def var(self, name: str | None = None) -> Literal:
        """Declare a variable. Without a name it goes by its number."""
        return self._declare([None if name is None else _checked(name)])[0]

    @overload
    def vars(self, name: str, shape: int) -> "Vector": ...
    @overload
    def vars(self, name: str, shape: Sequence[int]) -> "Array": ...
    def vars(self, name: str, shape: int | Sequence[int]) -> "Array":
        """Declare a NumPy array of variables, named like `x[0]` or `g[2,3]`.

        >>> fptkc.System().vars("g", (2, 3))[1, 2].name
        'g[1,2]'
        """
        return self._array(name, shape, self._declare)

    def integer(self, name: str, low: int, high: int, *, encoding: str | None = None) -> "Integer":
        """Declare an integer from `low` to `high`, both included.

        `encoding` forces "one-hot", "order" or "binary". It changes no answer.

        >>> s = fptkc.System()
        >>> s.count(assume=s.integer("n", 1, 100) % 7 == 0)
        14
        """
        return cast("Integer", self._values(between(low, high), encoding, [_checked(name)])[0])

    def integers(
        self,
        name: str,
        shape: int | Sequence[int],
        low: int,
        high: int,
        *,
        encoding: str | None = None,
    ) -> "Array":
        """Declare a NumPy array of integers, as `vars` and `integer` do."""
        return self._array(name, shape, partial(self._values, between(low, high), encoding))

    @overload
    def choice(self, name: str, labels: Iterable[int], *, encoding: Any = None) -> "Integer": ...
    @overload
    def choice(self, name: str, labels: Iterable[Any], *, encoding: Any = None) -> "Choice": ...
    def choice(self, name: str, labels: Iterable[Any], *, encoding: str | None = None) -> Any:
        """Declare a variable whose value is one of the labels. With numbers, it is an integer.

        >>> s = fptkc.System()
        >>> s.count(assume=s.choice("c", ["red", "green", "blue"]) != "red")
        2
        """
        return self._values(among(labels), encoding, [_checked(name)])[0]

    def choices(
        self,
        name: str,
        shape: int | Sequence[int],
        labels: Iterable[Any],
        *,
        encoding: str | None = None,
    ) -> "Array":
        """Declare a NumPy array of choices, as `vars` and `choice` do."""
        return self._array(name, shape, partial(self._values, among(labels), encoding))

    def subgraph(self, name: str, graph: Any, *, induced: bool = False) -> "Subgraph":
        """Declare a variable for each edge of a NetworkX graph, or if `induced` for each node.

        They are named like `g[0]`, in the graph's order. Later changes to it have no effect.

        >>> s = fptkc.System()
        >>> s.count(assume=s.subgraph("g", nx.complete_graph(4)).tree())
        16
        """
        from fptkc.modelling.graphs import Subgraph, captions

        graph = graph.to_networkx() if hasattr(graph, "offsets") else graph
        if not hasattr(graph, "is_multigraph"):
            raise InputError(f"subgraph takes a networkx.Graph, not {type(graph).__name__}")
        size = len(graph) if induced else graph.number_of_edges()
        items = self._declare([f"{_checked(name)}[{index}]" for index in range(size)])
        self._amend(captions={**self._base.captions, **captions(_checked(name), graph, induced)})
        return Subgraph(graph.copy(), list(graph.edges), items, bool(induced), graph.is_directed())

    def add(self, *constraints: object, name: str | None = None) -> None:
        """Require conditions, given singly or in any iterables or arrays. An error adds none.

        A compiled circuit is a condition too, and so is a text as `assume=` takes it. A `factor`
        is added in the same way. With a `name`, all conditions are one rule for `explain`.

        >>> s = fptkc.System()
        >>> s.add(s.vars("x", 4).sum() == 2, "x[0] -> x[1]")
        >>> s.count()
        4
        """
        if name is not None and not (isinstance(name, str) and name):
            raise InputError(f'a rule\'s name is a string, as in name="rest days", not {name!r}')
        # Generators run first, since they may declare variables or add constraints themselves.
        items = [
            x._as_condition(self) if hasattr(x, "_as_condition") else x
            for x in flattened(constraints)
        ]
        factors = [self._factor(item) for item in items if hasattr(item, "entries")]
        items = [item for item in items if not hasattr(item, "entries")]
        start, ends = self._draft.size, []
        self._lowering = self._lowering or Lowering(self._draft, self._resolve)
        valued, mark = [], self._draft.mark()
        try:
            for item in items:
                warn_if_decided(item)
                if isinstance(item, Constraint):
                    self._naming.literals(item.variables)
                    self._draft.add(item)
                elif type(scalar(item)) is int:
                    raise InputError(
                        "a number is not a constraint; write fptkc.any_of(1, -2) for a clause, "
                        "or system[1] for a variable"
                    )
                elif (stated := self._condition(item)).is_valued:
                    from fptkc.modelling.declared import checked

                    valued.append(checked(stated, self._naming, self._resolve))
                else:
                    self._lowering.require(stated)
                ends.append(self._draft.size)
        except BaseException:
            self._lowering = None  # It may know helpers that are dropped.
            self._draft.undo(mark)
            raise
        if self._rules is None:
            self._rules = array("q", [start]), []
        self._rules[0].extend(ends)
        self._rules[1].extend([name] * len(ends))
        if valued:
            rules = self._changing()
            for index in range(len(valued)) if name else ():
                rules.places[len(rules.conditions) + index] = str(name), ""
            rules.conditions += valued
        if factors:
            self._changing().factors += factors
        self._theory = self._encoded = None

    __iadd__ = __iand__ = refused("a system has no += or &=; write system.add(condition)")

    def set_weights(self, weights: Mapping[Any, Any]) -> None:
        """Replace the system's own weights, as in `{a: 0.3, ~b: 2, b: 5, c: {"red": 0.2}}`.

        >>> s = fptkc.parse("a | b")
        >>> s.set_weights({"a": 0.1, "b": 0.5})
        >>> s.count(), s.weighted_count()
        (3, Fraction(11, 20))
        """
        by_literal, by_position = self._naming.weights(weights, Budget())
        if self._declared:
            self._declared.weights = by_position
        self._amend(weights=by_literal)

    def set_show(self, variables: object) -> None:
        """Count distinct assignments to these variables only, or to all again if given None."""
        shown, others = (None, None) if variables is None else self._naming.variables(variables)
        if self._declared and others is not None:
            self._declared.shown = others
        self._amend(show=shown)

    @property
    def variables(self) -> Sequence[Any]:
        """The Boolean variables in order, made only as they are asked for; then the others."""
        booleans = _Variables(self, range(1, self._naming.count + 1))
        domains = self._naming.domains
        return [*booleans, *map(self.__getitem__, domains)] if domains else booleans

    def __getitem__(self, literal: object) -> Any:
        """The variable or literal with this name or signed number: `system["a"]`, `system[-3]`."""
        if self._declared and (domain := self._naming.domain(literal)):
            from fptkc.modelling.integers import variable

            return variable(self._tag, domain)
        number = self.literal(literal)
        return Literal(self._tag, number, self._naming.names.get(abs(number)))

    # Python would otherwise iterate by calling `__getitem__` from 0.
    __iter__ = None

    def __contains__(self, literal: object) -> bool:
        try:
            return self[literal] is not None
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
        by_literal, by_position = self._naming.weights(weights, Budget())
        self.literals(list(by_position))  # This refuses integers and choices.
        return by_literal

    def theory(self) -> Theory:
        """The system in numbers: the user's variables first, then any helpers. It never changes.

        The bits of integers and choices stand between the two, and are chosen anew after a change.
        """
        return self._encoding(Budget()) if self._declared else self._booleans()

    def _encoding(
        self, budget: Budget, asked: Sequence[Expression] = (), indicated: Collection[str] = ()
    ) -> Theory:
        from fptkc.modelling.encoding import encoded

        assert self._declared
        booleans, rules = self._booleans(), self._declared.rules()
        self._encoded = encoded(booleans, rules, budget, asked, indicated, self._encoded)
        return self._encoded

    def _booleans(self) -> Theory:
        if self._theory is None:
            visible = self._naming.count
            formula = moved(self._base.formula, self._base.visible, visible)
            formula = formula._joined(self._draft.formula(formula.variables))
            names, origins = self._naming.names, self._base.origins
            if self._rules:
                added = Stretch(self._rules[0][:], self._rules[1][:], "", len(self._base.formula))
                origins = Origins(*origins.stretches, added, stated=origins.stated)
            changes = {"formula": formula, "visible": visible, "names": names, "origins": origins}
            self._theory = self._base.replace(**changes)
            self._owns_names = False
        return self._theory

    def __repr__(self) -> str:
        size = len(self._base.formula) + self._draft.size
        size += len(self._declared.conditions) if self._declared else 0
        count = self._naming.count + len(self._naming.domains)
        return f"<{type(self).__name__}: {count} variables, {size} constraints>"

    def __getstate__(self) -> dict[str, Any]:
        # The lowering knows expressions by their addresses, which mean nothing in a copy.
        return {**self.__dict__, "_lowering": None}

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        theory = self._booleans()
        twin.__dict__.update(self.__getstate__(), _draft=Draft(), _rules=None)
        twin._adopt(theory, self._declared.rules() if self._declared else None)
        return twin

    def _adopt(self, theory: Theory, rules: "Rules | None" = None) -> None:
        if theory.coding and theory.coding.formula is theory.formula:
            self._encoded, rules = theory, theory.coding.rules
            theory = theory.coding.booleans.replace(notes=theory.notes)
        elif theory.coding:  # A stage has changed the formula, so the bits are all that is left.
            from fptkc.modelling.factors import lowered

            theory = lowered(theory, Budget()).replace(coding=None)
        self._base = self._theory = theory
        self._naming = Naming(theory.visible, theory.names, self._tag)
        if rules:
            from fptkc.modelling.declared import Declared

            self._declared = Declared(rules)
            self._naming.domains = self._declared.domains

    def _changing(self) -> "Declared":
        """The part about integers, which is about to change."""
        from fptkc.modelling.declared import Declared, Rules

        self._declared, self._encoded = self._declared or Declared(Rules()), None
        self._naming.domains = self._declared.domains
        return self._declared

    def _array(
        self, name: str, shape: int | Sequence[int], declare: Callable[[list[str]], Sequence[Any]]
    ) -> "Array":
        from fptkc.modelling.arrays import Array

        sizes, stem = shape_of(shape), _checked(name)
        limits.require(self._naming.count + math.prod(sizes), limits.VARIABLES, "variables")
        indices = itertools.product(*(map(str, range(size * all(sizes))) for size in sizes))
        return Array._shaped(declare([f"{stem}[{','.join(index)}]" for index in indices]), sizes)

    def _values(self, values: Any, encoding: str | None, names: list[str]) -> list[Any]:
        from fptkc.modelling.integers import variable

        domains = {name: declared(name, values, encoding) for name in names}
        self._require_new(names)
        self._changing().domains.update(domains)
        return [variable(self._tag, domain) for domain in domains.values()]

    def _require_new(self, names: Iterable[str]) -> None:
        for name in names:
            self._naming.index.require_new(name, self._naming.domains)

    def _amend(self, **changes: Any) -> None:
        self._base = self._base.replace(**changes)
        self._theory, self._encoded = self._theory and self._theory.replace(**changes), None

    def _declare(self, names: Sequence[str | None]) -> list[Literal]:
        first = self._naming.count + 1
        limits.require(first - 1 + len(names), limits.VARIABLES, "variables")
        if not self._owns_names:
            # A theory that was handed out holds the old names, and must not see new ones.
            self._naming = Naming(
                first - 1, Names(self._naming.names), self._tag, self._naming.domains
            )
            self._owns_names = True
        named = {number: name for number, name in enumerate(names, first) if name is not None}
        self._require_new(named.values())
        self._theory = self._encoded = None
        self._naming.count += len(names)
        for number, name in named.items():
            self._naming.index.add(number, name)
        return [Literal(self._tag, number, name) for number, name in enumerate(names, first)]

    def _condition(self, item: object) -> Expression:
        """An item of `add`. A `System` also reads the .cons language."""
        return Reference((), item) if isinstance(item, str) else condition(item)

    def _factor(self, factor: Any) -> Any:
        from fptkc.modelling.declared import checked

        operands = tuple(checked(x, self._naming, self._resolve) for x in factor.operands)
        return type(factor)(operands, factor.entries)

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
