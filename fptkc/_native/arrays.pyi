from collections.abc import Callable
from typing import Any

def retry_comparisons(
    kind: type, error: type[Exception], again: Callable[[Any, Any, int], object], /
) -> None:
    """From now on, a comparison of a `kind` that raises `error` gives `again(a, b, operation)`.

    The operations are numbered as in CPython: <, <=, ==, !=, >, >=. Only the first call counts.
    """
