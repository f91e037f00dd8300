"""Warnings about input that is legal, but often means something else than its author thinks."""

import sys
import warnings

_INSIDE = ("fptkc.", "numpy.", "contextlib")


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
