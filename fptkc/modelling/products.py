"""Products of a matrix of numbers and an array of expressions, which read only nonzero entries."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from fptkc.errors import InputError
from fptkc.modelling.cautions import field_order


def is_product(left: Any, right: Any) -> bool:
    """Whether one is a vector or matrix of numbers, and the other one of objects, that fit."""
    if not all(isinstance(x, np.ndarray) and x.ndim in (1, 2) for x in (left, right)):
        return False
    kinds = sorted((left.dtype.kind, right.dtype.kind))
    return kinds[0] == "O" and kinds[1] in "biuf" and left.shape[-1] == len(right)


def product(left: Any, right: Any, total: Callable[..., Any]) -> Any:
    """`left @ right`, with numbers that may be sparse. `total` sums (factor, object) pairs."""
    return _times(right.T, left.T, total).T if left.dtype == object else _times(left, right, total)


def _times(matrix: Any, array: Any, total: Callable[..., Any]) -> Any:
    if array.ndim not in (1, 2) or matrix.shape[-1] != len(array):
        raise InputError(f"cannot multiply the shapes {matrix.shape} and {array.shape}")
    columns = [array.tolist()] if array.ndim == 1 else array.T.tolist()
    sums = [
        total(*zip(numbers, map(column.__getitem__, places), strict=True))
        for places, numbers in _rows(matrix)
        for column in columns
    ]
    if order := field_order(matrix):
        if order != type(matrix).characteristic:
            raise InputError(f"GF({order}) is no prime field, so its sums are no remainders")
        sums = [each % order for each in sums]
    return np.fromiter(sums, object, len(sums)).reshape(matrix.shape[:-1] + array.shape[1:])


def _rows(matrix: Any) -> Iterator[tuple[list[int], list[int]]]:
    """The places and the values of each row's nonzero entries."""
    matrix = matrix.reshape(1, matrix.shape[0]) if matrix.ndim == 1 else matrix
    if hasattr(matrix, "tocsr"):
        rows = matrix.tocsr()
        ends, places, values = rows.indptr, rows.indices, rows.data
    else:
        matrix = np.asarray(matrix)
        own, places = np.nonzero(matrix)
        ends, values = np.searchsorted(own, np.arange(len(matrix) + 1)), matrix[own, places]
    if (
        values.dtype.kind not in "biu"
        and not (np.isfinite(values) & (values == values.real.round())).all()
    ):
        raise InputError("the matrix has entries that are not whole numbers; scale it")
    numbers, indices = list(map(int, values.tolist())), places.tolist()
    return ((indices[a:b], numbers[a:b]) for a, b in pairwise(ends.tolist()))
