"""The values of an integer or a choice, and the Boolean variables that hold one of them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from fptkc import constraints, limits
from fptkc.errors import InputError
from fptkc.modelling.arguments import integer, scalar
from fptkc.modelling.spelling import composed, excerpt, quote

if TYPE_CHECKING:
    from fractions import Fraction

ENCODINGS = ("one-hot", "order", "binary")


class Domain(NamedTuple):
    """A variable's name, its values, and the encoding that its author forces, if any."""

    name: str
    values: range | tuple[Any, ...]
    encoding: str | None = None

    @property
    def size(self) -> int:
        """The number of values, which may be too large for `len`."""
        values = self.values
        return values.stop - values.start if isinstance(values, range) else len(values)

    @property
    def is_numeric(self) -> bool:
        """Whether all values are integers. Otherwise a value's position stands for it in sums."""
        return isinstance(self.values, range) or all(type(v) is int for v in self.values)

    def position(self, value: object) -> int:
        """Where among the values this one stands. Any other is refused."""
        values, value = self.values, label(value)
        if isinstance(values, range):
            if isinstance(value, int) and values.start <= value < values.stop:
                return value - values.start
            fix = f"its values are {values.start}..{values.stop - 1}"
        elif value in values:
            return values.index(value)
        else:
            fix = nearest(value, values)
        raise InputError(f"{excerpt(quote(self.name))} has no value {excerpt(repr(value))}; {fix}")

    def positions(self, values: Iterable[object]) -> list[int]:
        """The `position` of each of many labels."""
        known, given = {value: i for i, value in enumerate(self.values)}, map(label, values)
        return [
            known[v] if isinstance(v, str | int) and v in known else self.position(v) for v in given
        ]

    def weights(
        self, given: "Mapping[int, Fraction]", are_floats: bool = False
    ) -> "tuple[Fraction, ...]":
        """A weight for each position. Those that are not given share what is left of 1.

        Floats that add up to 1 may exceed it by their rounding, and then leave nothing.
        """
        from fractions import Fraction

        limits.require(self.size, limits.VALUES, f"values to weigh in {excerpt(quote(self.name))}")
        rest, missing = Fraction(1) - sum(given.values()), self.size - len(given)
        if are_floats and -len(given) * 2**-52 < rest < 0:
            rest = Fraction(0)
        if missing and min([rest, *given.values()]) < 0:
            raise InputError(
                f"the weights of {excerpt(quote(self.name))} are negative or sum to more than 1, "
                "so they are no probabilities; give each of its values a weight"
            )
        share = rest / max(missing, 1)
        return tuple(given.get(i, share) for i in range(self.size))


def label(value: object) -> Any:
    """A value as it is compared: Python's own type, and text in normal form."""
    value = scalar(value)
    return composed(str(value)) if isinstance(value, str) else value


def nearest(value: object, labels: Iterable[Any]) -> str:
    """What to tell someone who gave a value that is not among the labels."""
    import difflib

    known = {str(other).casefold(): other for other in labels}
    if near := difflib.get_close_matches(str(value)[:200].casefold(), known, n=1, cutoff=0.5):
        return f"did you mean {excerpt(repr(known[near[0]]))}?"
    return f"choose from {excerpt(', '.join(map(repr, known.values())))}"


def between(low: object, high: object) -> range:
    """The integers from `low` to `high`."""
    first, last = integer(low), integer(high)
    limits.require(max(abs(first), abs(last)).bit_length(), limits.BITS, "bits in a bound")
    if first > last:
        raise InputError(f"the range {first}..{last} is empty; give the lower end first")
    return range(first, last + 1)


def among(labels: Any) -> tuple[Any, ...]:
    """The labels of a choice."""
    if isinstance(labels, str | bytes | set | frozenset) or not isinstance(labels, Iterable):
        raise InputError('the labels of a choice go in a list, such as ["red", "green"]')
    found: dict[Any, None] = {}
    for value in map(label, labels):
        limits.require(len(found) + 1, limits.VALUES, "labels")
        try:
            is_repeat = value in found
        except TypeError:
            raise InputError(f"{excerpt(repr(value))} is not hashable, so it is no label") from None
        if is_repeat:
            raise InputError(f"the label {excerpt(repr(value))} is listed twice; keep one")
        found[value] = None
    if not found:
        raise InputError("a choice needs at least one label")
    return tuple(found)


def declared(name: str, values: range | tuple[Any, ...], encoding: str | None) -> Domain:
    """A domain whose forced encoding can hold its values."""
    made = Domain(name, values, None if encoding == "auto" else encoding)
    if made.encoding not in (None, *ENCODINGS):
        raise InputError(f"there is no encoding {encoding!r}; choose from {', '.join(ENCODINGS)}")
    if made.encoding in ("one-hot", "order"):
        limits.require(made.size, limits.VALUES, f"values for the {encoding} encoding")
    return made


class Code(NamedTuple):
    """Literals that hold a position p below `size`, each position in exactly one way.

    One-hot: bit i says p = i. Order: bit i says p > i. Binary: bit i is a digit of p.
    """

    encoding: str
    size: int
    bits: range

    @staticmethod
    def starting(first: int, encoding: str, size: int) -> "Code":
        """A code on the variables from `first` on."""
        length = {"one-hot": size, "order": size - 1, "binary": (size - 1).bit_length()}[encoding]
        return Code(encoding, size, range(first, first + length))

    def terms(self) -> Iterator[tuple[int, int]]:
        """The (coefficient, literal) terms whose sum is the position."""
        for i, bit in enumerate(self.bits):
            yield 1 << i if self.encoding == "binary" else 1 if self.encoding == "order" else i, bit

    def rules(self) -> Iterator[constraints.Constraint]:
        """The constraints that leave one assignment for each position."""
        bits, top = self.bits, self.size - 1
        if self.encoding == "one-hot":
            yield constraints.linear(((1, bit) for bit in bits), [(1, 1)])
        elif self.encoding == "order":
            yield from (constraints.clause([bit - 1, -bit]) for bit in bits[1:])
        else:
            for i in (i for i in range(len(bits)) if not top >> i & 1):
                higher = (-bits[j] for j in range(i + 1, len(bits)) if top >> j & 1)
                yield constraints.clause([-bits[i], *higher])

    def literals(self, position: int) -> list[int]:
        """Literals that all hold exactly at this position."""
        if self.encoding == "one-hot":
            return [self.bits[position]]
        if self.encoding == "order":
            below = self.bits[max(position - 1, 0) : position]
            return [*below, *(-bit for bit in self.bits[position : position + 1])]
        return [bit if position >> i & 1 else -bit for i, bit in enumerate(self.bits)]

    def position(self, values: bytes) -> int:
        """The position, given a byte for each bit."""
        if self.encoding == "binary":
            return sum(value << i for i, value in enumerate(values))
        return values.count(1) if self.encoding == "order" else values.index(1)
