"""The one place where a question's arguments become numbers, and its results get their names."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula
from fptkc.errors import InputError
from fptkc.modelling import expressions
from fptkc.modelling.answers import ByLiteral, ByVariable, Name
from fptkc.modelling.arguments import flattened, scalar
from fptkc.modelling.draft import HELPERS, Draft
from fptkc.modelling.expressions import Expression, Literal, Reference, Remainder, Sum
from fptkc.modelling.naming import Naming
from fptkc.questions.costs import Cost

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.lowering import Lowering

Value = TypeVar("Value")

_OPERATOR = r"(?i)[|&^<>=(+∧∨⊕→↔∈]|\b(?:and|or|xor|not|in|true|false)\b"
_LARGEST_MODULUS = 1 << 12  # A remainder's lowest bit is a condition of half as many ranges.


class Resolver:
    """Collects what one question adds to a formula of `variables`: literals, and constraints.

    The helpers of the constraints follow those variables. `show` is the projection, if any.
    """

    def __init__(
        self, naming: Naming, variables: int, show: frozenset[int] | None, budget: Budget
    ) -> None:
        self.naming, self.variables, self.show, self.budget = naming, variables, show, budget
        self.assumed: list[int] = []
        self._draft = Draft()
        self._mentioned: set[int] = set()

    def project(self, variables: object) -> None:
        """Show these variables. None keeps the projection as it is."""
        if variables is not None:
            self.show = frozenset(map(abs, self.naming.literals(variables)))

    def assume(self, conditions: object) -> None:
        """Require any nesting of literals and conditions. A text is a list of literals or .cons."""
        if isinstance(conditions, str):
            self._assume_text(conditions, conditions)
            return
        for item in flattened([conditions]):
            if isinstance(item, str):
                self._assume_text(item, [item])
            elif isinstance(item, Expression | bool) and not isinstance(item, Literal):
                self._lowering.require(expressions.condition(item))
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
        if isinstance(given, str):
            from fptkc.formats.cons import phrases

            found = self.naming.index.number(given)
            parse = phrases.expression
            given = Reference((), found) if found else parse(given, self.naming, self.budget)
        if not isinstance(given, Expression | int) and not isinstance(scalar(given), int):
            raise InputError(
                f"a cost is one expression, such as x.sum(), not {type(given).__name__}"
            )
        root = self._bits(given) if isinstance(given, Remainder) else given
        root = expressions.weighted_sum((1, root))
        self._start_noting()
        factors, terms, constant = Counter({id(root): 1}), Counter[int](), 0
        # Parents come first, so that a shared sum is read once.
        for node in reversed(expressions.bottom_up(root, lambda node: isinstance(node, Sum))):
            factor = factors[id(node)]
            if isinstance(node, Sum):
                constant += factor * node.data[-1]
                for coefficient, operand in zip(node.data, node.operands, strict=False):
                    factors[id(operand)] += factor * coefficient
            else:
                literal = self._defined(node)
                terms[abs(literal)] += factor if literal > 0 else -factor
                constant += factor * (literal < 0)
        self._require_shown("a cost")
        if self.show is not None:  # The shown variables determine these helpers.
            self.show |= terms.keys()
        return Cost({v: coefficient for v, coefficient in terms.items() if coefficient}, constant)

    def weights(self, given: Any, own: "Mapping[int, Fraction]") -> "Mapping[int, Fraction]":
        """The given weights by signed number, or if there are none, the `own`."""
        return own if given is None else self.naming.literal_weights(given, self.budget)

    def conditions(self) -> Formula:
        """The constraints so far. Each helper is defined before anything else mentions it."""
        return self._draft.formula(self.variables)

    @cached_property
    def shown(self) -> Sequence[int]:
        """The user's variables that answers list."""
        count = self.naming.count
        return (
            sorted(v for v in self.show if v <= count)
            if self.show is not None
            else range(1, count + 1)
        )

    @cached_property
    def names(self) -> list[Name]:
        """What answers call the `shown` variables."""
        return [self.naming.names.get(v, v) for v in self.budget.watch(self.shown)]

    def values(self, model: bytes) -> Iterable[int]:
        """The bytes of the `shown` variables."""
        return (
            model[: self.naming.count] if self.show is None else [model[v - 1] for v in self.shown]
        )

    def models(self, models: Iterable[bytes]) -> Iterator[ByVariable[bool]]:
        """Models by name."""
        return (self.by_variable(map(bool, self.values(model))) for model in models)

    def by_variable(self, values: Iterable[Value]) -> ByVariable[Value]:
        """A value for each of the `shown` variables, by name."""
        return ByVariable(zip(self.names, values, strict=True))

    def by_literal(self, values: Mapping[int, Value], total: Value) -> ByLiteral[Value]:
        """Values by signed number, for any spelling of a literal to look up."""
        return ByLiteral(
            values, total, Naming(self.naming.count, self.naming.names, self.naming.system)
        )

    @cached_property
    def _lowering(self) -> "Lowering":
        from fptkc.modelling.lowering import Lowering

        return Lowering(self._draft, self._resolve, self.budget)

    def _resolve(self, leaf: Expression) -> int:
        literal = self.naming.literal(leaf.data if isinstance(leaf, Reference) else leaf)
        self._mentioned.add(literal)
        return literal

    def _defined(self, condition: Expression) -> int:
        if isinstance(condition, Literal | Reference):
            return self._resolve(condition)
        literal = self._lowering.define(condition)
        shift = self.variables - HELPERS if abs(literal) > HELPERS else 0
        return literal + shift if literal > 0 else literal - shift

    def _fix(self, literals: object) -> None:
        found = self.naming.literals(literals)
        self.assumed += found
        self._mentioned.update(found)

    def _assume_text(self, text: str, as_literals: object) -> None:
        try:
            self._fix(as_literals)
        except InputError:
            if not re.search(_OPERATOR, text):
                raise
            from fptkc.formats.cons import phrases

            self._lowering.require(phrases.condition(text, self.naming, self.budget))

    def _start_noting(self) -> None:
        """Forget the variables met so far. An old lowering would skip the parts that it knows."""
        self._mentioned.clear()
        vars(self).pop("_lowering", None)

    def _require_shown(self, what: str) -> None:
        if self.show is not None and (hidden := set(map(abs, self._mentioned)) - self.show):
            raise InputError(
                f"{what} may mention only shown variables, since one answer can stand for both "
                f"values of {self.naming.spell(min(hidden))}; show it too, or leave it out"
            )

    def _bits(self, remainder: Remainder) -> Expression:
        if (modulus := remainder.data) > _LARGEST_MODULUS:
            raise InputError(f"a cost's modulus may be at most {_LARGEST_MODULUS}; ask for the sum")
        units = (1 << bit for bit in range((modulus - 1).bit_length()))
        spans = {u: tuple((n, n + u - 1) for n in range(u, modulus, 2 * u)) for u in units}
        bits = ((unit, expressions.within(remainder, spans[unit])) for unit in spans)
        return expressions.weighted_sum(*bits)
