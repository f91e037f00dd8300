"""The variables that a prepared model varies or is asked about, and the arrays of their values."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from operator import getitem
from typing import Any

import numpy as np

from fptkc.batches.program import Array, cell_of
from fptkc.errors import InputError
from fptkc.modelling.domains import Code, Domain
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import excerpt, quote

_TRUTHS = {"0": 0, "1": 1, "false": 0, "true": 1}
_KNOWN_VALUES = 1 << 12


class Columns:
    """An array of variables. Each has a name, a code, and unless it is a Boolean, a domain.

    `tail` is the shape of their weights, which has an axis for the values if any `is_valued`.
    """

    def __init__(self, variables: Any, naming: Naming, codes: Mapping[str, Code]) -> None:
        self.shape, found = resolved(variables, naming)
        self.names = [str(naming.names.get(x, x)) if isinstance(x, int) else x for x in found]
        self.domains = [naming.domains[x] if isinstance(x, str) else None for x in found]
        self.codes = [
            Code.starting(x, "order", 2) if isinstance(x, int) else codes[x] for x in found
        ]
        self.bits = tuple(bit for code in self.codes for bit in code.bits)
        self.truths = tuple(map(cell_of, self.bits))
        self.is_valued = any(self.domains)
        self.tail = (
            self.shape + (max((code.size for code in self.codes), default=0),) * self.is_valued
        )
        self._values = list(map(_Values, self.names, self.domains, self.codes))

    @cached_property
    def cells(self) -> tuple[int, ...]:
        """The cell of each weight. Cell 0 pads the axis of the values."""
        found = list[int]()
        for name, domain, code in zip(self.names, self.domains, self.codes, strict=True):
            if domain and code.encoding != "one-hot":
                cause = f"{quote(name)} is in the {code.encoding} encoding"
                raise InputError(f"{cause}, which has no number for each value; declare it one-hot")
            found += map(cell_of, code.bits if domain else (-code.bits[0], code.bits[0]))
            found += [0] * (self.tail[-1] - code.size if self.is_valued else 0)
        return tuple(found) if self.is_valued else self.truths

    @cached_property
    def entries(self) -> list[list[int]]:
        """Which weight is that of each bit's truth, and of its falsity; -1 for none."""
        entry = {cell: index for index, cell in enumerate(self.cells)}
        return [[entry.get(cell - less, -1) for cell in self.truths] for less in (0, 1)]

    def encoded(self, values: Array, place: Callable[[int], str]) -> Array:
        """A byte for each bit, given a row of values. `place` names a row for an error."""
        if not self.is_valued and values.dtype.kind in "biuf":
            truths = np.ascontiguousarray(values, bool)
            if values.dtype.kind == "b" or (truths == values).all():
                return truths
        rows = list[bytes]()
        try:
            for row in values.tolist():
                rows.append(b"".join(map(getitem, self._values, row)))
        except (InputError, TypeError) as error:
            raise InputError(f"{place(len(rows))}: {error}") from None
        return np.frombuffer(b"".join(rows), np.uint8)

    def decoded(self, bits: Array) -> Array:
        """The numbers that stand for the values, given a row of bits."""
        if not self.is_valued:
            return bits
        found, first = np.empty((len(bits), len(self.codes))), 0
        for column, (name, code) in enumerate(zip(self.names, self.codes, strict=True)):
            own = bits[:, first : (first := first + len(code.bits))]
            numbers = self._values[column].numbers
            is_range = isinstance(numbers, range)
            if max(map(abs, (numbers[0], numbers[-1]) if is_range else numbers)) >> 52:
                raise InputError(f"the values of {quote(name)} are too long for doubles")
            at = own @ [float(factor) for factor, _ in code.terms()]
            # Unlike indexing, interpolating passes a NaN on.
            found[:, column] = (
                at + numbers[0] if is_range else np.interp(at, range(code.size), numbers) + 0 * at
            )
        return found


def resolved(variables: Any, naming: Naming) -> tuple[tuple[int, ...], list[int | str]]:
    """The shape of an array of variables or of names; each Boolean's number, each other's name."""
    found: list[int | str]
    if isinstance(variables, str):
        wider = naming._with_domains() if naming.domains else naming
        numbers = wider._whole(variables) or wider.literals(variables)
        found = [wider.names[v] if v > naming.count else v for v in numbers]
        shape: tuple[int, ...] = (len(found),) * (len(found) != 1)
    else:
        shape = (array := np.asarray(variables, dtype=object)).shape
        found = [own.name if (own := naming.domain(x)) else naming.literal(x) for x in array.flat]
    if any(isinstance(x, int) and x < 0 for x in found):
        raise InputError("a variable is negated; name the variable itself")
    return shape, found


class _Values(dict[Any, bytes]):
    """The bits of one variable's values, which may come as text, each worked out once.

    The `numbers` stand for the values: what they spell if all are whole, or else their positions.
    """

    def __init__(self, name: str, domain: Domain | None, code: Code) -> None:
        self._domain = domain or Domain(name, range(2))
        self._code, self._is_boolean = code, not domain
        values: Any = self._domain.values
        spelled: Any = values if isinstance(values, range) else list(map(_whole, values))
        is_whole = spelled is values or len(set(spelled) - {None}) == code.size
        self.numbers: Sequence[int] = spelled if is_whole else range(code.size)
        self._labels = () if isinstance(values, range) else values

    def __missing__(self, value: Any) -> bytes:
        if len(self) > _KNOWN_VALUES:
            self.clear()
        code, position = self._code, self._position(value)
        true = code.bits[:position] if code.encoding == "order" else code.literals(position)
        bits = self[value] = bytes(bit in true for bit in code.bits)
        return bits

    def _position(self, value: Any) -> int:
        name, number = quote(self._domain.name), _whole(value)
        if self._is_boolean:
            if (truth := _TRUTHS.get(str(value if number is None else number).lower())) is None:
                raise InputError(f"{name} is 0 or 1, not {excerpt(repr(value))}")
            return truth
        # Spreadsheets write the labels True and False in capitals.
        text = str(value).lower()
        alike = [i for i, x in enumerate(self._labels) if x == value or str(x).lower() == text]
        if number is not None and number in self.numbers and not (isinstance(value, str) and alike):
            position = self.numbers.index(number)
            if alike not in ([], [position]):
                raise InputError(f"{number} is a label of {name} too; give labels as text")
            return position
        return alike[0] if len(alike) == 1 else self._domain.position(value)


def _whole(value: Any) -> int | None:
    """The whole number that this is or spells, if any."""
    try:
        if isinstance(value, str) and not value.lstrip("+-").isdigit():
            value = float(value)
        number = int(value)
    except (ValueError, TypeError, OverflowError):
        return None
    return number if isinstance(value, str) or number == value else None
