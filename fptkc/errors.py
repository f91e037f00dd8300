"""The errors that fptkc raises."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from decimal import Decimal


class Error(Exception):
    """The base of every error that fptkc raises on purpose."""


class InputError(Error, ValueError):
    """A file, model or argument is wrong. The message names the place and the cause."""


class LimitError(Error):
    """A time, memory or size limit was met. The process and the system remain usable.

    If it stopped a count or a weighted count, its `bounds` are two Decimals, `at_least` and
    `at_most`, between which that count is proven to lie. Otherwise they are None.
    """

    bounds: "tuple[Decimal, Decimal] | None" = None
    _partial: Any = None  # the `Bounds` of the outermost sum that it has stopped so far


class TimeLimitError(LimitError):
    """The time is up."""


class MemoryLimitError(LimitError):
    """The work does not fit in the memory allowed; another way of doing it still might."""


class CancelledError(Exception):
    """Stops a task whose result is no longer wanted. Whoever cancelled the task catches it."""


def require_kind(value: object, kind: type, name: str, hint: str = "") -> None:
    """Refuse an argument of the wrong class, before it fails somewhere inside."""
    if not isinstance(value, kind):
        wanted, given = kind.__name__, type(value).__name__
        raise InputError(f"`{name}` takes {wanted}, not {given}{'; ' * bool(hint)}{hint}")
