"""The one place where a question's arguments become numbers, and its results get their names."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling import expressions
from fptkc.modelling.answers import ByVariable, Name
from fptkc.modelling.arguments import flattened, scalar, warn_if_decided
from fptkc.modelling.draft import HELPERS, Draft
from fptkc.modelling.expressions import Expression, Literal, Reference, Remainder
from fptkc.modelling.lowering import Lowering, linear_terms
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import composed, quote
from fptkc.modelling.walking import bottom_up
from fptkc.questions.costs import Cost

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.domains import Code
    from fptkc.modelling.encoding import Encoder
    from fptkc.questions.values import Values

_LARGEST_MODULUS = 1 << 12  # A remainder's lowest bit is a condition of half as many ranges.


class Resolver:
    """Collects what one question adds to a formula of `variables`: literals, and constraints.

    The helpers of the constraints follow those variables. `show` is the projection, if any.
    A circuit's `theory` has its variables and weights, and no constraints.
    """

    def __init__(self, naming: Naming, theory: Theory, budget: Budget) -> None:
        self.naming, self.theory, self.budget = naming, theory, budget
        self.variables, self.show = theory.formula.variables, theory.show
        self.valued: Values | None = None
        if theory.coding:
            from fptkc.questions import values

            self.valued = values.Values(theory.coding, naming, theory.show is not None)
        self.is_weighted = False
        """Whether the question has asked for `weights`. Only then do factors apply."""
        self._lowered: list[Expression] = []
        self.assumed: list[int] = []
        self._draft = Draft()
        self._mentioned: set[int] = set()

    def project(self, variables: object) -> None:
        """Show these variables. None keeps the projection as it is."""
        if variables is not None:
            self.show, others = self.naming.variables(variables)
            if self.valued:
                self.valued.shown = [name for name in self.naming.domains if name in others]
                self.show = self.show.union(self.valued.bits())

    def reveal(self, bits: Iterable[int]) -> None:
        """Add Booleans and whole codes to the projection."""
        assert self.show is not None
        self.show = show = self.show.union(bits)
        if valued := self.valued:
            valued.shown = [name for name, code in valued.codes.items() if show >= set(code.bits)]
        for name in ("shown", "booleans", "names"):
            vars(self).pop(name, None)

    def assume(self, conditions: object) -> None:
        """Require any nesting of literals and conditions. A text is a list of literals or .cons."""
        if isinstance(conditions, str):
            self._assume_text(conditions, conditions)
            return
        for item in flattened([conditions]):
            if isinstance(item, str):
                self._assume_text(item, [item])
            elif isinstance(item, Expression | bool) and not isinstance(item, Literal):
                warn_if_decided(item)
                self._require(expressions.condition(item))
            elif isinstance(item, Constraint):
                self._mentioned.update(self.naming.literals(item.variables))
                self._draft.add(item)
            else:
                self._fix(item)

    def event(self, conditions: object) -> None:
        """`assume`, for conditions that must speak of shown variables only."""
        self._start_noting()
        self.assume(conditions)
        self._require_shown("an event")

    def cost(self, given: object) -> Cost:
        """An expression, its .cons text or an integer. Each part that is no sum gets a helper."""
        given = self._parsed(given) if isinstance(given, str) else given
        if not isinstance(given, Expression | int) and not isinstance(scalar(given), int):
            raise InputError(
                f"a cost is one expression, such as x.sum(), not {type(given).__name__}"
            )
        root = self._bits(given) if isinstance(given, Remainder) else given
        root = expressions.weighted_sum((1, root))
        self._start_noting()
        if root.is_valued:
            literals, constant = self._encoder.form(self._checked(root)).terms()
        else:
            nodes, constant = linear_terms(root)
            literals = [(factor, self._lowering.define(node)) for factor, node in nodes]
        terms = Counter[int]()
        for factor, literal in literals:
            variable = abs(literal) + (self.variables - HELPERS) * (abs(literal) > HELPERS)
            terms[variable] += factor if literal > 0 else -factor
            constant += factor * (literal < 0)
        self._require_shown("a cost")
        if self.show is not None:  # The shown variables determine these helpers.
            self.show |= terms.keys()
        return Cost({v: coefficient for v, coefficient in terms.items() if coefficient}, constant)

    def key(self, given: object) -> tuple[Cost, Sequence[Any] | None]:
        """A cost, or a choice's position; and then the labels that the positions stand for."""
        found: Any = self._parsed(given) if isinstance(given, str) else given
        if hasattr(found, "position"):
            return self.cost(found.position), found.values
        return self.cost(found), None

    def coded(self, variables: object) -> "list[tuple[Name, Code, Sequence[Any]]]":
        """The name, the code and the values of each of these variables, which must be shown."""
        from fptkc.modelling.domains import Code

        (booleans, others), naming = self.naming.variables(variables), self.naming
        found: list[tuple[Name, Code, Sequence[Any]]] = [
            (naming.names.get(v, v), Code.starting(v, "order", 2), (False, True))
            for v in sorted(booleans)
        ]
        for name in (name for name in naming.domains if name in others):
            found.append((name, self.theory.coding.codes[name], naming.domains[name].values))
        self._mentioned = {bit for _, code, _ in found for bit in code.bits}
        self._require_shown("over=")
        return found

    def weights(self, given: Any, exact: bool = False) -> "Mapping[int, Fraction]":
        """The given weights by signed number, or if there are none, the stored ones.

        For an `exact` answer, none may be rounded.
        """
        found, self.is_weighted = self.theory.weights, True
        if given is not None:
            found, by_value = self.naming.weights(given, self.budget)
            found |= self.valued.weights(by_value) if self.valued else {}
            found |= self.theory.factor_weights
        if exact and found:
            from fptkc.arithmetic.inexact import require_exact

            require_exact(found)
        return found

    def conditions(self) -> Formula:
        """The constraints so far. Each helper is defined before anything else mentions it."""
        return self._draft.formula(self.variables)

    @cached_property
    def shown(self) -> Sequence[int]:
        """The variables that answers need: the `booleans`, and then the bits of the others."""
        return [*self.booleans, *self.valued.bits()] if self.valued else self.booleans

    @cached_property
    def booleans(self) -> Sequence[int]:
        """The user's Boolean variables that answers list."""
        if self.show is None:
            return range(1, self.naming.count + 1)
        return sorted(v for v in self.show if v <= self.naming.count)

    @cached_property
    def names(self) -> list[Name]:
        """What answers call the `booleans`."""
        return [self.naming.names.get(v, v) for v in self.budget.watch(self.booleans)]

    def values(self, model: bytes) -> Iterable[int]:
        """The bytes of the `booleans`."""
        if self.show is None:
            return model[: self.naming.count]
        return [model[v - 1] for v in self.booleans]

    def models(self, models: Iterable[bytes]) -> Iterator[ByVariable[Any]]:
        """Models by name."""
        for model in models:
            truths = map(bool, self.values(model))
            found: ByVariable[Any] = ByVariable(zip(self.names, truths, strict=True))
            if self.valued:
                found.update(zip(self.valued.shown, self.valued.of(model), strict=True))
            yield found

    @cached_property
    def _lowering(self) -> Lowering:
        return Lowering(self._draft, self._resolve, self.budget)

    @cached_property
    def _encoder(self) -> "Encoder":
        from fptkc.modelling.encoding import Encoder

        codes = self.valued.codes if self.valued else {}
        return Encoder(codes, self._draft, self._resolve, self.budget)

    def _parsed(self, text: str) -> object:
        """The variable of this name, or else what the text means in the .cons language."""
        from fptkc.formats.cons import phrases

        if number := self.naming.index.number(text):
            return Reference((), number)
        is_name = composed(text) in self.naming.domains
        return phrases.expression(
            quote(composed(text)) if is_name else text, self.naming, self.budget
        )

    def _checked(self, root: Expression) -> Expression:
        from fptkc.modelling.declared import checked
        from fptkc.modelling.integers import Integer

        self._lowered.append(made := checked(root, self.naming, self._resolve, self.budget))
        for leaf in bottom_up(made) if self.valued else ():
            if self.valued and isinstance(leaf, Integer):
                self._mentioned.update(self.valued.codes[leaf.name].bits[:1])
        return made

    def _require(self, condition: Expression) -> None:
        if not condition.is_valued:
            self._lowering.require(condition)
        elif (fixed := self._encoder.fixed(made := self._checked(condition))) is not None:
            self.assumed += fixed
        else:
            self._encoder.require(made)

    def _resolve(self, leaf: Expression) -> int:
        literal = self.naming.literal(leaf.data if isinstance(leaf, Reference) else leaf)
        self._mentioned.add(literal)
        return literal

    def _fix(self, literals: object) -> None:
        if self.valued and isinstance(literals, Mapping):
            found = self.valued.fixed(literals)
        else:
            found = self.naming.literals(literals)
        self.assumed += found
        self._mentioned.update(found)

    def _assume_text(self, text: str, as_literals: object) -> None:
        values, rest = self.valued.assignment(text) if self.valued else ({}, text)
        try:
            self._fix(rest if values else as_literals)
            self._fix(values)
        except InputError:
            from fptkc.formats.cons import phrases

            if not phrases.has_operator(text):
                raise
            for stated in phrases.conditions(text, self.naming, self.budget):
                if isinstance(stated, Reference):
                    self._fix(stated.data)
                else:
                    self._require(stated)

    def _start_noting(self) -> None:
        """Forget the variables met so far. An old lowering would skip the parts that it knows."""
        self._mentioned.clear()
        vars(self).pop("_lowering", None)
        vars(self).pop("_encoder", None)

    def _require_shown(self, what: str) -> None:
        if self.show is not None and (hidden := set(map(abs, self._mentioned)) - self.show):
            codes = self.valued.codes if self.valued else {}
            holders = (quote(name) for name, code in codes.items() if min(hidden) in code.bits)
            name = next(holders, self.naming.spell(min(hidden)))
            raise InputError(
                f"{what} may mention only shown variables, since one answer can stand for "
                f"several values of {name}; show it too, or leave it out"
            )

    def _bits(self, remainder: Remainder) -> Expression:
        if (modulus := remainder.data) > _LARGEST_MODULUS:
            raise InputError(f"a cost's modulus may be at most {_LARGEST_MODULUS}; ask for the sum")
        units = (1 << bit for bit in range((modulus - 1).bit_length()))
        spans = {u: tuple((n, n + u - 1) for n in range(u, modulus, 2 * u)) for u in units}
        bits = ((unit, expressions.within(remainder, spans[unit])) for unit in spans)
        return expressions.weighted_sum(*bits)
