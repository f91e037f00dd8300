"""Comparisons of plain NumPy arrays that hold expressions, as in `np.array([a, b]) >= 1`.

NumPy takes the truth value of each result, and offers the elements no way to prevent that. So once
a program gathers expressions like this, a comparison of arrays that fails for want of a truth value
is made again on an array of expressions. All other comparisons stay as they are.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from fptkc._native.arrays import retry_comparisons

_UFUNCS = np.less, np.less_equal, np.equal, np.not_equal, np.greater, np.greater_equal


@cache
def allow_comparisons(error: type[Exception], array_type: Callable[[], Any]) -> None:
    """`error` is what the truth value of an expression raises."""

    def again(array: Any, other: Any, operation: int) -> object:
        if array.dtype != object:
            return _UFUNCS[operation](array, np.asarray(other, object).view(array_type()))
        return _UFUNCS[operation](array.view(array_type()), other)

    retry_comparisons(np.ndarray, error, again)
