"""The weights and the evidence of one call: checked, broadcast, and cut into chunks of rows."""

import math
import sys
from functools import partial
from typing import Any

import numpy as np

from fptkc.batches.program import Array
from fptkc.batches.runner import Inputs
from fptkc.errors import InputError
from fptkc.modelling.spelling import excerpt
from fptkc.questions.columns import Columns


class Rows:
    """`lead` has the leading axes. Nothing as large as the batch is copied."""

    def __init__(self, weighed: Columns, observed: Columns, weights: Any, given: Any) -> None:
        self._weighed, self._observed, tail = weighed, observed, weighed.tail
        parts = [weights]
        if isinstance(weights, tuple):
            if len(weights) != 2 or weighed.is_valued:
                raise InputError("a tuple of `weights` is the pair (p, q) of Booleans; give a list")
            parts = [np.full(tail, x) if isinstance(x, int | float) else x for x in weights]
        self._weights = [x for part in parts for x in _arrays("weights", part, weighed, tail)]
        self._given = _arrays("given", given, observed, observed.shape)
        leads = [lead for _, lead in self._weights + self._given]
        try:
            self.lead = leads[0] if len(set(leads)) == 1 else np.broadcast_shapes(*leads)
        except ValueError:
            cause = f"do not broadcast: {' and '.join(map(str, leads))}"
            raise InputError(f"the leading axes of `weights` and `given` {cause}") from None

    def between(self, first: int, last: int) -> Inputs:
        """What the kernel takes for these rows."""
        parts, bits = list[Any](), None
        most = sys.float_info.max if len(self._weights) == 2 or self._weighed.is_valued else 1
        for array, own in self._weights:
            parts.append(part := np.ascontiguousarray(self._cut(array, own, first, last), float))
            if part.size and not (part.min() >= 0 and part.max() <= most):
                row, column = np.argwhere(~((part >= 0) & (part <= most)))[0]
                wanted = "a probability" if most == 1 else "a finite weight of 0 or more"
                cause = f"entry {column} is {part[row, column]}, not {wanted}"
                raise InputError(f"{self._place('weights', first, row)}: {cause}")
        if self._weighed.is_valued:
            padded = np.concatenate([parts[0], np.ones((last - first, 1))], axis=1)
            parts = [padded.take(entries, axis=1) for entries in self._weighed.entries]
        for array, own in self._given:
            place = partial(self._place, "given", first)
            bits = self._observed.encoded(self._cut(array, own, first, last), place)
        parts += None, None
        return parts[0], parts[1], bits

    def _cut(self, array: Array, own: tuple[int, ...], first: int, last: int) -> Array:
        lead, tail = self.lead, array.shape[len(own) :]
        if own != lead:
            array = np.broadcast_to(array, lead + tail)
        if len(lead) > 1:
            array = array[np.unravel_index(np.arange(first, last), lead)]
        return (array[first:last] if len(lead) == 1 else array).reshape(
            last - first, math.prod(tail)
        )

    def _place(self, name: str, first: int, row: int) -> str:
        index = ", ".join(map(str, np.unravel_index(first + row, self.lead)))
        return f"`{name}`, row {index}" if index else f"`{name}`"


def _arrays(name: str, given: Any, columns: Columns, tail: tuple[int, ...]) -> list[Any]:
    """The argument, if any, as an array whose shape ends in `tail`, with its leading axes."""
    if given is None and columns.names:
        raise InputError(f"`{name}` is missing; its shape must end in {tail}")
    if given is None:
        return []
    if any(isinstance(label, str) for label in getattr(given, "columns", ())) and len(tail) == 1:
        differing = set(map(str, given.columns)) ^ set(columns.names)
        for label in sorted(differing, key=lambda x: (x in columns.names, x)):
            cause = "lacks the column" if label in columns.names else "has the unknown column"
            raise InputError(f"`{name}` {cause} {excerpt(label)!r}")
        given = given.rename(columns=str)[columns.names]
    try:
        array = np.asarray(given)
        if name == "weights" and array.dtype.kind not in "biuf":
            array = array.astype(object).astype(float)
        elif array.dtype.kind == "U" and not isinstance(given, np.ndarray):
            array = np.asarray(given, object)  # Numbers beside labels stay numbers.
    except (ValueError, TypeError) as error:
        raise InputError(f"`{name}` is no array of the right kind: {error}") from None
    if array.size and not columns.names:
        raise InputError(f"`{name}` was not prepared; name its variables to `prepare`")
    if array.shape[(cut := array.ndim - len(tail)) :] != tail:
        raise InputError(f"`{name}` has the shape {array.shape}, which must end in {tail}")
    return [(array, array.shape[:cut])]
