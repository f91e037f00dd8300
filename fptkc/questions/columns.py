"""The variables that a prepared model varies or is asked about, and the arrays of their values."""

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import getitem
from typing import Any

import numpy as np

from fptkc.batches.program import Array
from fptkc.batches.runner import Request
from fptkc.batches.schedule import MARGINALS
from fptkc.errors import InputError
from fptkc.modelling.domains import Code, Domain
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import excerpt, quote

_TRUTHS = {"0": 0, "1": 1, "false": 0, "true": 1}
_KNOWN_VALUES = 1 << 12


class Columns:
    """An array of variables. Each has a name, a code, and unless it is a Boolean, a domain."""

    def __init__(self, variables: Any, naming: Naming, codes: Mapping[str, Code]) -> None:
        self.shape, found = resolved(variables, naming)
        self.names = [
            x.name if isinstance(x, Domain) else str(naming.names.get(x, x)) for x in found
        ]
        self.domains = [x if isinstance(x, Domain) else None for x in found]
        self.codes = [
            codes[x.name] if isinstance(x, Domain) else Code.starting(x, "order", 2) for x in found
        ]
        self.bits = tuple(bit for code in self.codes for bit in code.bits)
        self.is_valued = any(self.domains)
        self._known = list(map(_Bits, self.names, self.domains, self.codes))

    def by_value(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The shape with an axis for the values, and the cell of each value; 0 pads that axis."""
        width, cells = max((code.size for code in self.codes), default=2), list[int]()
        for domain, code in zip(self.domains, self.codes, strict=True):
            if domain and code.encoding != "one-hot":
                raise InputError(
                    f"{quote(domain.name)} is in the {code.encoding} encoding, which has no number "
                    "for each value; declare it one-hot"
                )
            own = (
                [2 * bit + 1 for bit in code.bits]
                if domain
                else [2 * code.bits[0], 2 * code.bits[0] + 1]
            )
            cells += own + [0] * (width - code.size)
        return (*self.shape, width), tuple(cells)

    @cached_property
    def marginals(self) -> tuple[Request, tuple[int, ...]]:
        """The request for their marginals, and the shape of a row's answer."""
        shape, cells = self.by_value()
        partition = cells[: self.codes[0].size] if cells else ()
        if self.is_valued:
            return (MARGINALS, cells, partition), shape
        return (MARGINALS, cells[1::2], partition), self.shape

    def encoded(self, values: Array, place: Callable[[int], str]) -> Array:
        """A byte for each bit, given a row of values. `place` names a row for an error."""
        if not self.is_valued and values.dtype.kind in "biuf":
            truths = np.ascontiguousarray(values, bool)
            if values.dtype.kind == "b" or (truths == values).all():
                return truths
        rows = list[bytes]()
        try:
            for row in values.tolist():
                rows.append(b"".join(map(getitem, self._known, row)))
        except (InputError, TypeError) as error:
            raise InputError(f"{place(len(rows))}: {error}") from None
        return np.frombuffer(b"".join(rows), np.uint8)

    def decoded(self, bits: Array) -> Array:
        """The values, given a row of bits. A position stands for a label that is no number."""
        if not self.is_valued:
            return bits
        found, first = np.empty((len(bits), len(self.codes))), 0
        for column, (domain, code) in enumerate(zip(self.domains, self.codes, strict=True)):
            own = bits[:, first : (first := first + len(code.bits))]
            found[:, column] = positions = own @ [float(factor) for factor, _ in code.terms()]
            if domain and domain.is_numeric:
                values = domain.values
                if (
                    max(map(abs, (values[0], values[-1]) if isinstance(values, range) else values))
                    >> 52
                ):
                    raise InputError(f"the values of {quote(domain.name)} are too long for doubles")
                if isinstance(values, range):
                    found[:, column] += values.start
                else:
                    found[:, column] = np.interp(positions, range(code.size), values)
        return found


def resolved(variables: Any, naming: Naming) -> tuple[tuple[int, ...], list[int | Domain]]:
    """The shape of an array of variables or of names, and the number or the domain of each."""
    if isinstance(variables, str):
        domains = list(naming.domains.values())
        wider = naming._with_domains() if domains else naming
        numbers = wider._whole(variables) or wider.literals(variables)
        found = [domains[v - naming.count - 1] if v > naming.count else v for v in numbers]
        shape: tuple[int, ...] = (len(found),) * (len(found) != 1)
    else:
        array = np.asarray(variables, dtype=object)
        shape, found = array.shape, [naming.domain(x) or naming.literal(x) for x in array.flat]
    for literal in (x for x in found if isinstance(x, int) and x < 0):
        raise InputError(f"{naming.spell(literal)} is negated; name the variable itself")
    return shape, found


class _Bits(dict[Any, bytes]):
    """The bits of one variable's values, which may come as text, each worked out once."""

    def __init__(self, name: str, domain: Domain | None, code: Code) -> None:
        self._name, self._domain, self._code = name, domain, code

    def __missing__(self, value: Any) -> bytes:
        if len(self) > _KNOWN_VALUES:
            self.clear()
        code, position = self._code, self._position(value)
        true = code.bits[:position] if code.encoding == "order" else code.literals(position)
        bits = self[value] = bytes(bit in true for bit in code.bits)
        return bits

    def _position(self, value: Any) -> int:
        domain, number = self._domain, _whole(value)
        if not domain:
            if (truth := _TRUTHS.get(str(value if number is None else number).lower())) is None:
                raise InputError(f"{quote(self._name)} is 0 or 1, not {excerpt(repr(value))}")
            return truth
        if number is None or (
            isinstance(value, str) and not domain.is_numeric and value in domain.values
        ):
            if isinstance(value, str) and not domain.is_numeric and value not in domain.values:
                # Spreadsheets write the labels True and False in capitals.
                alike = [x for x in domain.values if str(x).lower() == value.lower()]
                value = alike[0] if len(alike) == 1 else value
            return domain.position(value)
        if domain.is_numeric or isinstance(value, str) or not 0 <= number < domain.size:
            return domain.position(number)
        if any(str(x) == str(number) and i != number for i, x in enumerate(domain.values)):
            raise InputError(f"{number} is a label of {quote(self._name)} too; give labels as text")
        return number


def _whole(value: Any) -> int | None:
    """The whole number that this is or spells, if any."""
    try:
        number = int(value.removesuffix(".0") if isinstance(value, str) else value)
    except (ValueError, TypeError, OverflowError):
        return None
    return number if isinstance(value, str) or number == value else None


def checked(weights: Array, most: float, place: Callable[[int], str]) -> Array:
    """Rows of weights as doubles, each between 0 and `most`."""
    weights = np.ascontiguousarray(weights, float)
    if weights.size and not 0 <= weights.min() <= weights.max() <= most:
        row, column = np.argwhere(~((weights >= 0) & (weights <= most)))[0]
        wanted = "a probability" if most == 1 else "a finite weight of 0 or more"
        raise InputError(f"{place(row)}: entry {column} is {weights[row, column]}, not {wanted}")
    return weights


def as_array(name: str, given: Any, columns: Columns, tail: tuple[int, ...]) -> Array:
    """An argument as an array whose shape ends in `tail`. A data frame's columns go by name."""
    if any(isinstance(label, str) for label in getattr(given, "columns", ())) and len(tail) == 1:
        for label in set(map(str, given.columns)) ^ set(columns.names):
            cause = "lacks the column" if label in columns.names else "has the unknown column"
            raise InputError(f"`{name}` {cause} {excerpt(label)!r}")
        given = given.rename(columns=str)[columns.names]
    try:
        array = np.asarray(given)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        if name == "weights" and array.dtype.kind not in "biuf":
            array = array.astype(float)
        elif array.dtype.kind == "U" and not isinstance(given, np.ndarray):
            array = np.asarray(given, object)  # Numbers beside labels stay numbers.
    except (ValueError, TypeError) as error:
        raise InputError(f"`{name}` is no array of the right kind: {error}") from None
    if array.shape[array.ndim - len(tail) :] != tail:
        raise InputError(f"`{name}` has the shape {array.shape}, which must end in {tail}")
    return array
