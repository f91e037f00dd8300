"""What users pass for literals and weights, turned into signed numbers and exact fractions."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.arguments import flattened, scalar
from fptkc.modelling.expressions import Expression, Literal
from fptkc.modelling.names import Names, name_range
from fptkc.modelling.spelling import NAME, composed, excerpt, quote, unquote
from fptkc.record import EMPTY

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.modelling.domains import Domain

ByNumber: TypeAlias = dict[int, "Fraction"]
ByPosition: TypeAlias = Mapping[str, Sequence["Fraction"]]
"""For some variables by name, the weight of each value in order."""

_NEGATIONS = ("~", "-", "!", "¬", "−")


class Naming:
    """Resolves literals over the variables 1..`count`, some of which have `names`.

    With the tag of a `system`, variable objects of other systems are refused. Without one, as for
    a circuit read from a file, they go by their names.
    """

    domains: "Mapping[str, Domain]" = EMPTY
    """The integers and choices beside these variables, by name."""

    def __init__(
        self,
        count: int,
        names: Mapping[int, str],
        system: int | None = None,
        domains: "Mapping[str, Domain]" = EMPTY,
    ) -> None:
        self.count, self.names, self.system, self.domains = count, names, system, domains

    @staticmethod
    def of(theory: Theory, system: int | None = None) -> "Naming":
        """The variables that a user may name in a theory. Bits are not among them."""
        if not (coding := theory.coding):
            return Naming(theory.visible, theory.names, system)
        return Naming(coding.booleans.visible, coding.booleans.names, system, coding.rules.domains)

    def _with_domains(self) -> "Naming":
        """A naming in which the integers and choices follow as further variables."""
        names = Names(self.names)
        for number, name in enumerate(self.domains, self.count + 1):
            names.add(number, name)
        return Naming(self.count + len(self.domains), names, self.system)

    @cached_property
    def index(self) -> Names:
        """The names, searchable. It is built on first use, since most counts never need it."""
        return self.names if isinstance(self.names, Names) else Names(self.names)

    def spell(self, literal: int) -> str:
        """Write a literal so that `literals` reads it back: `~a`, `"odd name"` or `-3`."""
        name = self.names.get(abs(literal))
        return str(literal) if name is None else "~" * (literal < 0) + quote(name)

    def literal(self, literal: object) -> int:
        """The signed number of a variable, its negation, its name ("a", "~a") or its number."""
        if isinstance(literal, Literal):
            return self._own(literal)
        if isinstance(literal, str):
            found = self._whole(literal) or self._words(literal)
            if len(found) != 1:
                raise InputError(f"expected one literal, not {excerpt(literal)!r}")
            return found[0]
        number = scalar(literal)
        if type(number) is not int:
            raise InputError(
                f"{excerpt(repr(literal))} is not a literal; give a variable, its negation, "
                "its name or its signed number"
            )
        if not 0 < abs(number) <= self.count:
            shown = abs(number) if abs(number) < 10**30 else "that large"
            raise InputError(f"there is no variable {shown}; the numbers are 1 to {self.count}")
        return number

    def literals(self, literals: object) -> list[int]:
        """The signed numbers of any nesting of literals, of `{literal: bool}`, or of "a ~b"."""
        if isinstance(literals, str):
            # Words come first here, so that what `spell` writes means the same on the way back.
            try:
                return self._words(literals)
            except InputError:
                if re.fullmatch(r"-?\d+", literals) or not self._whole(literals):
                    raise
        found: list[int] = []
        for item in flattened([literals]):
            if isinstance(item, str):
                found += self._whole(item) or self._words(item)
            elif isinstance(item, Mapping):
                for key, value in item.items():
                    if not isinstance(scalar(value), int) or value not in (0, 1):
                        raise InputError(f"the value of {key!r} must be True or False")
                    found.append(self.literal(key) if value else -self.literal(key))
            else:
                found.append(self.literal(item))
        return found

    def domain(self, key: object) -> "Domain | None":
        """The domain of an integer, a choice or its name; None for all else."""
        if isinstance(key, str):
            return self.domains.get(composed(key))
        variable = getattr(key, "position", key)
        if not isinstance(variable, Expression) or not hasattr(variable, "values"):
            return None
        domain = self.domains.get(variable.data.name)
        # A variable read from text has no system. One read from a file goes by its name.
        is_foreign = self.system is not None and variable.system not in (0, self.system)
        if not domain or domain.values != variable.values or is_foreign:
            raise InputError(f"{variable!r} belongs to another system; use this one's variables")
        return domain

    def variables(self, given: object) -> tuple[frozenset[int], frozenset[str]]:
        """The numbers of the Boolean ones among some variables, and the names of the others."""
        if not self.domains:
            return frozenset(map(abs, self.literals(given))), frozenset()
        if not isinstance(given, str):
            given = [domain.name if (domain := self.domain(x)) else x for x in flattened([given])]
            self.literals([x for x in given if not isinstance(x, str)])
        # Numbered after the Booleans, the others are found by their names like any variable.
        wider = self._with_domains()
        numbers = frozenset(map(abs, wider.literals(given)))
        others = frozenset(wider.names[v] for v in numbers if v > self.count)
        return frozenset(v for v in numbers if v <= self.count), others

    def stated_weights(self, weights: Any, budget: Budget) -> "tuple[ByNumber, ByPosition]":
        """Exact weights by signed number and by position, from a dictionary or from pairs.

        An array or tuple of literals takes one weight for all, or an array of weights.
        """
        given: ByNumber = {}
        by_position: dict[str, Sequence[Fraction]] = {}
        for key, value in _single_weights(weights):
            budget.check()
            if domain := self.domain(key):
                listed = _weights_of_values(domain, value)
                if by_position.setdefault(domain.name, listed) != listed:
                    raise InputError(f"{quote(domain.name)} has two different weights; keep one")
                continue
            literal, weight = self.literal(key), exact_weight(value)
            if given.setdefault(literal, weight) != weight:
                raise InputError(f"{self.spell(literal)} has two different weights; keep one")
        return given, by_position

    def weights(self, weights: Any, budget: Budget) -> "tuple[ByNumber, ByPosition]":
        """`stated_weights`, where a lone weight w gives the opposite literal 1 - w."""
        given, by_position = self.stated_weights(weights, budget)
        lone = (x for x in budget.watch(given) if -x not in given)
        return given | {-x: self.opposite_weight(x, given[x]) for x in lone}, by_position

    def opposite_weight(self, literal: int, weight: "Fraction") -> "Fraction":
        """The weight of the opposite literal when only this one is given."""
        if not 0 <= weight <= 1:
            raise InputError(
                f"the weight of {self.spell(literal)} is outside [0, 1], so it is no probability; "
                f"give {self.spell(-literal)} a weight too"
            )
        return 1 - weight

    def _own(self, literal: Literal) -> int:
        number, name = literal.data
        if self.system is None:
            variable = self.literal(abs(number)) if name is None else self._named(name)
            return variable if number > 0 else -variable
        # Copies of a system share its tag, and may since have declared different variables.
        if (
            literal.system != self.system
            or abs(number) > self.count
            or self.names.get(abs(number)) != name
        ):
            raise InputError(f"{literal!r} belongs to another system; use this one's variables")
        return int(number)

    def _find(self, name: str) -> int | None:
        return self.index.number(name) or self.index.number(composed(name))

    def _named(self, name: str) -> int:
        if variable := self._find(name):
            return variable
        if domain := self.domains.get(name):
            raise InputError(
                f"{excerpt(quote(name))} is not a Boolean variable; compare it with a value, "
                f"as in {excerpt(f'{quote(name)} = {domain.values[0]}')}"
            )
        fix = (self._with_domains() if self.domains else self).index.suggestion(name) or (
            "check its spelling"
            if self.names or self.domains
            else f"use the numbers 1 to {self.count}"
        )
        raise InputError(f"there is no variable {excerpt(quote(name))}; {fix}")

    def _whole(self, text: str) -> list[int]:
        """The literal of a text that is one name as it stands, perhaps negated; else nothing."""
        if variable := self._find(text):
            return [variable]
        variable = self._find(text[1:]) if text.startswith(_NEGATIONS) else None
        return [-variable] if variable else []

    def _words(self, text: str) -> list[int]:
        """The literals of a text such as `a ~b "odd name" -3 x1..x4`."""
        found: list[int] = []
        sign = f"([{re.escape(''.join(_NEGATIONS))}]?)"
        word = rf"{sign}(?:({NAME})(?:\.\.({NAME}))?|(@?[0-9]{{1,30}})|([^\s,]+))(?![^\s,])"
        for negated, name, last, digits, other in re.findall(word, composed(text)):
            variables: Iterable[int]
            if digits:
                variables = [self._numbered(digits)]
            elif last:
                variables = self._range(unquote(name), unquote(last))
            else:
                variables = [self._named(other or unquote(name))]
            found += (-variable if negated else variable for variable in variables)
        return found

    def _numbered(self, digits: str) -> int:
        number = int(digits.lstrip("@"))
        named = None if digits[0] == "@" else self._find(digits)
        if named and named != number and 0 < number <= self.count:
            raise InputError(
                f'{digits} is both a name and a number; write "{digits}" in double quotes for '
                f"the name, or @{digits} for the number"
            )
        return named or self.literal(number)

    def _range(self, first: str, last: str) -> Iterator[int]:
        return (self._named(name) for run in name_range(first, last) for name in run)


def _single_weights(weights: Any) -> Iterator[tuple[Any, Any]]:
    """Each variable or literal that is weighed, with what it is given."""
    if not isinstance(weights, Mapping) and not (
        isinstance(weights, list | tuple)
        and all(isinstance(pair, tuple) and len(pair) == 2 for pair in weights)
    ):
        raise InputError(
            "weights go in a dictionary by literal, such as {a: 0.3}, "
            "or in a list of pairs, such as [(x, probabilities)]"
        )
    for key, value in weights.items() if isinstance(weights, Mapping) else weights:
        is_single = isinstance(key, str | int | Literal) or not isinstance(key, Iterable)
        yield from [(key, value)] if is_single else _broadcast(key, value)


def _broadcast(key: Any, value: Any) -> Iterable[tuple[Any, Any]]:
    """Each literal of an array with its weight."""
    import numpy

    literals = numpy.asarray(key, dtype=object)
    try:
        array = value if hasattr(value, "shape") else numpy.array(value, dtype=object)
        values = numpy.broadcast_to(array, literals.shape)
    except ValueError:
        raise InputError(
            f"these weights do not fit literals of the shape {literals.shape}; give one each"
        ) from None
    return zip(literals.flat, values.flat, strict=True)


def _weights_of_values(domain: "Domain", weights: object) -> "Sequence[Fraction]":
    if not isinstance(weights, Mapping):
        raise InputError(
            f"the weights of {quote(domain.name)} go in a dictionary by value, "
            f"such as {{{domain.values[0]!r}: 0.2}}"
        )
    given = {domain.position(v): exact_weight(w) for v, w in weights.items()}
    return domain.weights(given, any(isinstance(w, float) for w in weights.values()))


def exact_weight(weight: object) -> "Fraction":
    """A weight as a fraction. The text of a float, NumPy's too, is its shortest decimal."""
    from decimal import Decimal
    from fractions import Fraction
    from numbers import Rational

    if isinstance(weight, Fraction) and type(weight.numerator) is type(weight.denominator) is int:
        return weight  # One that is `Inexact` stays so.
    if isinstance(weight, Rational):
        return Fraction(int(weight.numerator), int(weight.denominator))
    text = str(weight)
    try:
        if "/" in text:
            return Fraction(text)
        decimal = Decimal(text)
        limits.require(abs(decimal.adjusted()), limits.EXPONENT, "powers of ten in a weight")
        return Fraction(decimal)
    except (ValueError, ArithmeticError):
        raise InputError(
            f"{excerpt(repr(weight))} is not a weight; give a finite number such as 0.3 or '2/3'"
        ) from None
