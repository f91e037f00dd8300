"""The constraints that restrict a sum of literals: clauses, XORs, linear and modular sums.

The classes hold normal forms. The functions of the same names take any terms, repeated and
negative ones too, and return the simplest kind that says the same.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from math import gcd
from operator import index, neg
from typing import TypeVar

from fptkc.constraints.base import Plain, Values, is_true, require_ints
from fptkc.constraints.ranges import Ranges, clipped, complement, contains, mirrored
from fptkc.errors import InputError
from fptkc.record import Record

_Kind = TypeVar("_Kind", bound=Plain)


class Clause(Plain, Record):
    """At least one literal is true."""

    literals: tuple[int, ...]
    kind = "clause"
    states = 2

    def element(self, position: int, value: bool) -> int:
        return int(value == (self.literals[position] > 0))

    def combine(self, first: int, second: int) -> int:
        return first | second

    def accepts(self, state: int) -> bool:
        return state == 1

    def negated(self) -> Plain:
        return linear(((1, literal) for literal in self.literals), [(0, 0)])

    def conditioned(self, values: Values) -> Plain:
        if any(abs(literal) in values and is_true(literal, values) for literal in self.literals):
            return TRUE
        return Clause(tuple(literal for literal in self.literals if abs(literal) not in values))

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        return clause(map(replace, self.literals))


class Xor(Plain, Record):
    """The number of true literals is odd, or even if `odd` is false."""

    literals: tuple[int, ...]
    odd: bool = True
    kind = "xor"
    states = 2

    def element(self, position: int, value: bool) -> int:
        return int(value == (self.literals[position] > 0))

    def combine(self, first: int, second: int) -> int:
        return first ^ second

    def accepts(self, state: int) -> bool:
        return state == self.odd

    def negated(self) -> Plain:
        return xor(self.literals, not self.odd)

    def conditioned(self, values: Values) -> Plain:
        rest, fixed = _split(((1, literal) for literal in self.literals), values)
        return xor((literal for _, literal in rest), self.odd != fixed % 2)

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        return xor(map(replace, self.literals), self.odd)


TRUE: Plain = Xor((), odd=False)
FALSE: Plain = Clause(())


class _Weighted(Plain):
    """What linear and modular sums share: a weight for each literal, and the sums allowed."""

    weights: tuple[int, ...]
    ranges: Ranges

    @property
    def terms(self) -> Iterator[tuple[int, int]]:
        """The pairs of a weight and its literal."""
        return zip(self.weights, self.literals, strict=True)

    def element(self, position: int, value: bool) -> int:
        weight = self.weights[position] if value == (self.literals[position] > 0) else 0
        return int(self.combine(0, weight))

    def accepts(self, state: int) -> bool:
        return contains(self.ranges, state)

    def _check(self, top: int) -> None:
        Plain._validate(self)
        require_ints(self, chain(self.weights, [top], *self.ranges))
        if len(self.weights) != len(self.literals) or min(self.weights, default=1) < 1:
            raise InputError("each literal needs one positive weight")
        if self.ranges != clipped(self.ranges, top):
            raise InputError("the ranges must be sorted, apart, and within the possible sums")


class Linear(_Weighted, Record):
    """The weights of the true literals sum to a value in one of the inclusive `ranges`.

    With unit weights this is any symmetric function; with one range, a cardinality constraint
    or a threshold. Sums saturate at `ceiling`, from where on the answer no longer changes.
    """

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    ranges: Ranges

    def _validate(self) -> None:
        self._check(self.total)

    @cached_property
    def total(self) -> int:
        """The sum of all the weights."""
        return sum(self.weights)

    @cached_property
    def ceiling(self) -> int:
        """The sum at which the states saturate."""
        low, high = self.ranges[-1] if self.ranges else (0, self.total)
        return low if high == self.total else high + 1

    @cached_property
    def digits(self) -> int:
        """The most weights that each double the last, as those of a binary number do."""
        lengths: dict[int, int] = {}
        for weight in sorted(set(self.weights)):
            lengths[2 * weight] = lengths.get(weight, 0) + 1
        return max(lengths.values(), default=0)

    @property
    def kind(self) -> str:
        if self.total != len(self.literals):
            return "threshold"
        return "cardinality" if len(self.ranges) == 1 else "symmetric"

    @property
    def states(self) -> int:
        return min(self.ceiling + 1, 1 << len(self.literals))

    def combine(self, first: int, second: int) -> int:
        return min(first + second, self.ceiling)

    def renamed(self, rename: Callable[[int], int]) -> "Linear":
        literals = tuple(map(rename, self.literals))
        made = _normal(Linear, literals, weights=self.weights, ranges=self.ranges, total=self.total)
        Plain._validate(made)
        return made

    def flipped(self) -> "Linear":
        """The same constraint, counting the false side."""
        opposite = tuple(map(neg, self.literals))
        return Linear(opposite, self.weights, mirrored(self.ranges, self.total))

    def negated(self) -> Plain:
        return linear(self.terms, complement(self.ranges, self.total))

    def conditioned(self, values: Values) -> Plain:
        rest, fixed = _split(self.terms, values)
        return linear(rest, [(low - fixed, high - fixed) for low, high in self.ranges])

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        return linear(((weight, replace(literal)) for weight, literal in self.terms), self.ranges)


class Modulo(_Weighted, Record):
    """The weights of the true literals sum, modulo `modulus`, to a value in one of the `ranges`."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    modulus: int
    ranges: Ranges
    kind = "modulo"

    def _validate(self) -> None:
        _check_modulus(self.modulus)
        self._check(self.modulus - 1)

    @property
    def states(self) -> int:
        return min(self.modulus, 1 << len(self.literals))

    def combine(self, first: int, second: int) -> int:
        return (first + second) % self.modulus

    def negated(self) -> Plain:
        return modulo(self.terms, self.modulus, complement(self.ranges, self.modulus - 1))

    def conditioned(self, values: Values) -> Plain:
        rest, fixed = _split(self.terms, values)
        return modulo(rest, self.modulus, [(a - fixed, b - fixed) for a, b in self.ranges])

    def substituted(self, replace: Callable[[int], int]) -> Plain:
        terms = ((weight, replace(literal)) for weight, literal in self.terms)
        return modulo(terms, self.modulus, self.ranges)


def clause(literals: Iterable[int]) -> Plain:
    """At least one of the literals is true."""
    distinct = dict.fromkeys(map(index, literals))
    if not distinct.keys().isdisjoint(map(neg, filter(None, distinct))):
        return TRUE
    return _normal(Clause, tuple(distinct))


def xor(literals: Iterable[int], odd: bool = True) -> Plain:
    """An odd number of the literals are true, or an even number if `odd` is false."""
    present: dict[int, bool] = {}
    for literal in map(index, literals):
        if literal < 0:
            literal, odd = -literal, not odd
        present[literal] = not present.get(literal)
    variables = tuple(filter(present.__getitem__, present))
    if len(variables) > 1:
        return _normal(Xor, variables, odd=bool(odd))
    if variables:
        return Clause((variables[0] if odd else -variables[0],))
    return FALSE if odd else TRUE


def linear(terms: Iterable[tuple[int, int]], ranges: Iterable[tuple[int, int]]) -> Plain:
    """The sum of the (coefficient, literal) terms lies in one of the inclusive ranges."""
    coefficients, constant = _collect(terms)
    divisor = gcd(*coefficients.values()) or 1
    literals, weights = [], []
    for variable, coefficient in coefficients.items():
        if coefficient > 0:
            literals.append(variable)
            weights.append(coefficient // divisor)
        elif coefficient:
            literals.append(-variable)
            weights.append(-coefficient // divisor)
            constant += coefficient
    total = sum(weights)
    allowed = clipped(_divided(ranges, constant, divisor), total)
    if not allowed:
        return FALSE
    if len(allowed) == 1:
        low, high = allowed[0]
        if low == 0 and high == total:
            return TRUE
        if high == total and low <= min(weights):
            return _normal(Clause, tuple(literals))
        if low == 0 and total - high <= min(weights):
            return _normal(Clause, tuple(map(neg, literals)))
    return _normal(Linear, tuple(literals), weights=tuple(weights), ranges=allowed, total=total)


def compared(terms: Sequence[tuple[int, int]], relation: str, bound: int) -> Plain:
    """The sum of the (coefficient, literal) terms stands in the relation to the bound."""
    reach = sum([abs(coefficient) for coefficient, _ in terms])
    if relation == "!=":
        return linear(terms, [(-reach, bound - 1), (bound + 1, reach)])
    low = -reach if relation[0] == "<" else bound + (relation == ">")
    high = reach if relation[0] == ">" else bound - (relation == "<")
    return linear(terms, [(low, high)])


def modulo(
    terms: Iterable[tuple[int, int]], modulus: int, ranges: Iterable[tuple[int, int]]
) -> Plain:
    """The sum of the (coefficient, literal) terms is congruent to a value in one of the ranges."""
    _check_modulus(modulus := index(modulus))
    coefficients, constant = _collect(terms)
    divisor = gcd(modulus, *coefficients.values())
    modulus //= divisor
    weights = {v: w for v, c in coefficients.items() if (w := c // divisor % modulus)}
    shifted = [
        (low % modulus, low % modulus + high - low)
        for low, high in _divided(ranges, constant, divisor)
        if low <= high
    ]
    allowed = clipped(shifted + [(0, high - modulus) for _, high in shifted], modulus - 1)
    if sum(weights.values()) < modulus:
        return linear(((weight, variable) for variable, weight in weights.items()), allowed)
    if allowed in ((), ((0, modulus - 1),)):
        return TRUE if allowed else FALSE
    if modulus == 2:
        return xor(weights, allowed == ((1, 1),))
    sizes = tuple(weights.values())
    return _normal(Modulo, tuple(weights), weights=sizes, modulus=modulus, ranges=allowed)


def _normal(kind: type[_Kind], literals: tuple[int, ...], **fields: object) -> _Kind:
    """A constraint from fields just put in normal form, which leaves only a 0 to refuse."""
    made = object.__new__(kind)
    vars(made).update(fields, literals=literals)
    if 0 in literals:
        made._validate()
    return made


def _check_modulus(modulus: int) -> None:
    if modulus < 1:
        raise InputError(f"the modulus must be positive, not {modulus}")


def _collect(terms: Iterable[tuple[int, int]]) -> tuple[dict[int, int], int]:
    """Write a sum over literals as a coefficient for each variable, plus a constant."""
    coefficients: dict[int, int] = {}
    constant = 0
    for first, second in terms:
        coefficient, literal = index(first), index(second)
        if literal < 0:
            constant += coefficient
            coefficients[-literal] = coefficients.get(-literal, 0) - coefficient
        else:
            coefficients[literal] = coefficients.get(literal, 0) + coefficient
    return coefficients, constant


def _divided(
    ranges: Iterable[tuple[int, int]], constant: int, divisor: int
) -> list[tuple[int, int]]:
    """The values of s for which constant + divisor * s lies in the ranges."""
    return [
        (-((constant - index(low)) // divisor), (index(high) - constant) // divisor)
        for low, high in ranges
    ]


def _split(terms: Iterable[tuple[int, int]], values: Values) -> tuple[list[tuple[int, int]], int]:
    """The terms that `values` leaves open, and the sum of the others."""
    rest, fixed = [], 0
    for weight, literal in terms:
        if abs(literal) not in values:
            rest.append((weight, literal))
        elif is_true(literal, values):
            fixed += weight
    return rest, fixed
