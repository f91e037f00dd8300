"""Numbers and collections as callers pass them, NumPy's included, without importing NumPy.

Some input is legal, but often means something else than its author thinks. That gets a warning.
"""

import operator
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fptkc import limits
from fptkc.errors import InputError
from fptkc.modelling.spelling import excerpt

_PRODUCT_BITS = 1 << 18

_INSIDE = ("fptkc.", "numpy.", "contextlib")


def scalar(value: Any) -> Any:
    """A NumPy scalar, or any other kind of integer, as Python's own. All else stays as it is."""
    if getattr(value, "ndim", None) == 0:
        return value.item()
    is_other = isinstance(value, bool) or hasattr(value, "ndim") or hasattr(value, "isin")
    return value if is_other or not hasattr(value, "__index__") else operator.index(value)


def integer(value: object) -> int:
    """A coefficient or a bound. A whole float will do, if it is too small to have been rounded."""
    number = scalar(value)
    if isinstance(number, float) and number.is_integer() and abs(number) < 1 << 53:
        return int(number)
    if not isinstance(number, int):
        fix = "; scale both sides to whole numbers" if hasattr(number, "as_integer_ratio") else ""
        raise InputError(f"expected an integer, not {excerpt(repr(number))}{fix}")
    return int(number)


def require_short(first: int, second: int) -> None:
    """Refuse two numbers whose product or quotient takes too long, since nothing interrupts it."""
    sizes = first.bit_length(), second.bit_length()
    if min(sizes) > limits.BITS:
        limits.require(sum(sizes), _PRODUCT_BITS, "bits in a product or a quotient")


def shape_of(shape: Any) -> tuple[int, ...]:
    """The sizes of an array. Indices, such as `range(3)`, would be a shape without elements."""
    sizes = shape.tolist() if hasattr(shape, "tolist") else shape
    are_indices = isinstance(sizes, list) and len(sizes) > 1 and sizes == list(range(len(sizes)))
    sizes = sizes if isinstance(sizes, tuple | list) else [sizes]
    if are_indices or any(
        isinstance(size, Iterable) and not isinstance(size, str) for size in map(scalar, sizes)
    ):
        raise InputError(
            f"{excerpt(repr(shape))} is not a shape; give the sizes and not the indices, "
            "as in 10 or (4, 5)"
        )
    if min(map(integer, sizes), default=-1) < 0:
        raise InputError("a shape is one or more sizes of 0 or more, such as 10 or (4, 5)")
    return tuple(map(integer, sizes))


def flattened(items: Iterable[Any]) -> Iterator[Any]:
    """The leaves of nested iterables and arrays. Strings and mappings are leaves."""
    stack = [iter(items)]
    while stack:
        for item in stack[-1]:
            if isinstance(item, str | bytes | Mapping) or not (
                isinstance(item, Iterable) and getattr(item, "ndim", None) != 0
            ):
                yield item
            else:
                stack.append(iter(getattr(item, "flat", item)))
                limits.require(len(stack), limits.NESTING, "lists inside one another")
                break
        else:
            stack.pop()


def warn(message: str) -> None:
    """Warn at the line that called the package, directly or through NumPy."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_INSIDE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warn_if_decided(condition: object) -> None:
    """Python decides `n in {1, 4}` and `len(set(d)) == 3` without asking the variables."""
    if isinstance(condition, bool):
        warn(
            f"this condition is a plain {condition}, whatever the variables are. Write "
            "n.isin({1, 4}) for `n in {1, 4}`, and fptkc.all_different(d) for `len(set(d)) == 3`; "
            f"if it is meant, write fptkc.all_of({condition})"
        )


def field_order(numbers: object) -> int | None:
    """The order of the finite field of an array of `galois`, with a warning; else None."""
    kind = type(numbers)
    if not hasattr(kind, "characteristic") or not (order := getattr(kind, "order", None)):
        return None
    warn(
        f"these numbers lie in GF({order}), but expressions are integers: only a matrix product "
        "is reduced. Convert them with np.asarray, and write each remainder, as in H @ x % 2"
    )
    return int(order)
