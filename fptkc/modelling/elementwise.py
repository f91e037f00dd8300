"""NumPy arrays of expressions, whose comparisons give conditions instead of truth values.

Where no variable takes part, NumPy would answer with Python's own numbers, for which `~True` is -2
and `all` of nothing is -1. Such answers become constant expressions here.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any, Self

import numpy as np

from fptkc._native.arrays import retry_comparisons
from fptkc.errors import InputError
from fptkc.modelling import expressions
from fptkc.modelling.arguments import field_order, scalar
from fptkc.modelling.indexing import has_variables, indexed

# In the order in which CPython numbers them.
_COMPARISONS = (np.less, np.less_equal, np.equal, np.not_equal, np.greater, np.greater_equal)
_LOGICAL: dict[np.ufunc, np.ufunc] = {
    np.logical_and: np.bitwise_and,
    np.logical_or: np.bitwise_or,
    np.logical_xor: np.bitwise_xor,
    np.logical_not: np.invert,
}
_NEUTRAL: dict[np.ufunc, int] = {
    np.add: 0,
    np.multiply: True,
    np.bitwise_and: True,
    np.bitwise_or: False,
    np.bitwise_xor: False,
}
_EXTREMES: dict[np.ufunc, str] = {np.minimum: "min", np.maximum: "max"}
_SUMS_OF_PRODUCTS = (np.dot, np.vdot, np.inner, np.tensordot, np.einsum, np.convolve, np.correlate)


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    """An array of expressions. It slices, sums and broadcasts like any other."""

    __array_priority__ = 1

    @property
    def ndim(self) -> int:
        """As usual, but for SciPy's `matrix @ array`.

        That hands over to `__rmatmul__` only for what seems to be a single object, and would
        otherwise refuse the array's type.
        """
        caller = sys._getframe(1)
        is_sparse = caller.f_globals.get("__name__", "").startswith("scipy.sparse")
        return (
            0 if is_sparse and caller.f_code.co_name.endswith("mul_dispatch") else len(self.shape)
        )

    def __getitem__(self, key: Any) -> Any:
        try:
            return super().__getitem__(key)
        except IndexError:
            if not any(map(has_variables, key if isinstance(key, tuple) else [key])):
                raise
        return self._result(indexed(np.asarray(self), key, expressions.selected))

    def __mul__(self, other: Any) -> Any:
        if _is_sparse_matrix(other):
            return self._product(self, other)
        return super().__mul__(other.toarray() if hasattr(other, "tocsr") else other)

    def __rmul__(self, other: Any) -> Any:
        return self._product(other, self) if _is_sparse_matrix(other) else self.__mul__(other)

    def __matmul__(self, other: Any) -> Any:
        return self._product(self, other) if hasattr(other, "tocsr") else super().__matmul__(other)

    def __rmatmul__(self, other: Any) -> Any:
        return self._product(other, self) if hasattr(other, "tocsr") else super().__rmatmul__(other)

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        operands: list[Any] = [x.toarray() if hasattr(x, "tocsr") else _plain(x) for x in inputs]
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        # `np.zeros_like(x, dtype=int)` is of this class too, and holds plain numbers.
        if not any(np.asarray(x).dtype == object for x in operands):
            return self._wrapped(getattr(ufunc, method)(*operands, **options))
        if ufunc is np.matmul and method == "__call__" and not options and _is_product(*operands):
            return self._product(*operands)
        operands = [np.asarray(x) if field_order(x) else x for x in operands]
        if ufunc in _EXTREMES:
            # NumPy's own would ask which of two is larger. Without an identity it takes one axis.
            if (
                method == "reduce"
                and options.get("axis", 0) is None
                and not options.get("keepdims")
            ):
                operands, options["axis"] = [np.ravel(operands[0])], 0
            ufunc = np.frompyfunc(partial(expressions.function, _EXTREMES[ufunc]), 2, 1)
        ufunc = _LOGICAL.get(ufunc, ufunc)
        is_logical = ufunc in _LOGICAL.values()
        if is_logical or ufunc in _COMPARISONS:
            options["dtype"] = object
        if is_logical and method != "at":
            operands = [
                _plain(self._mapped(_condition, x)) if isinstance(x, Array) else plain
                for x, plain in zip(inputs, operands, strict=True)
            ]
        if method == "reduce" and ufunc in _NEUTRAL and (not self.size or "where" in options):
            options.setdefault("initial", _NEUTRAL[ufunc])
        result = getattr(ufunc, method)(*operands, **options)
        is_elementwise = method in ("__call__", "outer") and not ufunc.signature
        if is_elementwise and ufunc not in _COMPARISONS:
            return self._wrapped(result)
        return self._expressions(result)

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if func is np.dot and len(args) == 2 and not kwargs and _is_product(*args):
            return self._product(*args)
        if func is np.where and len(args) == 3 and has_variables(args[0]):
            operands = (np.asarray(x, dtype=object) for x in args)
            return self._wrapped(np.frompyfunc(expressions.if_else, 3, 1)(*operands))
        if func is np.count_nonzero and args and has_variables(args[0]):
            return np.sum(args[0] != 0, *args[1:], **kwargs)
        if func is np.isin and len(args) == 2 and not kwargs and not has_variables(args[1]):
            values = args[1].ravel().tolist() if isinstance(args[1], np.ndarray) else args[1]
            return args[0].isin(values)
        if func is np.clip and len(args) == 3 and not kwargs:
            return Array.clip(*args)
        for given in args:
            field_order(given)
        result = super().__array_function__(func, types, args, kwargs)
        if func in _SUMS_OF_PRODUCTS and self.dtype == object:
            return self._expressions(0 if result is None else result)  # `vdot` of nothing is None.
        return self._wrapped(result)

    def dot(self, other: Any, /, out: Any = None) -> Any:
        """The same as `np.dot`."""
        return np.dot(self, other) if out is None else np.dot(self, other, out)

    def clip(self, min: Any = None, max: Any = None, out: Any = None) -> Any:  # type: ignore[override]
        """Each value, or the nearer bound if it lies outside them."""
        raised = self if min is None else np.maximum(self, min, out=out)
        return raised if max is None else np.minimum(raised, max, out=out)

    def implies(self, other: object) -> Any:
        """Each condition implies its counterpart."""
        return np.frompyfunc(lambda a, b: _condition(a).implies(b), 2, 1)(self, other)

    def iff(self, other: object) -> Any:
        """Each condition is equivalent to its counterpart."""
        return np.frompyfunc(lambda a, b: _condition(a).iff(b), 2, 1)(self, other)

    def isin(self, values: Any) -> Self:
        """Each value is one of these integers."""
        kept = values if isinstance(values, range) else list(values)
        return self._mapped(lambda element: _expression(element).isin(kept), self)

    def between(self, low: Any, high: Any) -> Any:
        """Each value is at least `low` and at most `high`, which may be arrays."""
        return np.frompyfunc(lambda e, a, b: _expression(e).between(a, b), 3, 1)(self, low, high)

    @classmethod
    def _shaped(cls, elements: Sequence[object], shape: tuple[int, ...]) -> Self:
        """The elements as an array, row by row."""
        return np.fromiter(elements, object, len(elements)).reshape(shape).view(cls)

    @classmethod
    def _mapped(cls, function: Callable[[Any], object], array: Any) -> Self:
        dense = array.toarray() if hasattr(array, "tocsr") else np.asarray(array)
        return cls._shaped([function(element) for element in dense.flat], array.shape)

    @classmethod
    def _ufunc_of_single(cls, ufunc: np.ufunc, method: str, inputs: Any, options: Any) -> Any:
        """A ufunc of operands among which single expressions stand for arrays without axes."""
        # `w[i] * x[i]` is common enough to skip the arrays.
        is_plain = ufunc is np.multiply and method == "__call__" and not options
        if is_plain and isinstance(inputs[0], np.integer):
            return int(inputs[0]) * inputs[1]
        arrays = [cls._shaped([x], ()) if hasattr(x, "is_valued") else x for x in inputs]
        return cls._shaped([], (0,)).__array_ufunc__(ufunc, method, *arrays, **options)

    @staticmethod
    @cache
    def _allow_gathered(error: type[Exception]) -> None:
        """Let plain arrays that hold expressions be compared, as in `np.array([a, b]) >= 1`.

        NumPy takes the truth value of each result, which raises `error`, and offers the elements no
        way to prevent that. Such a comparison is made again on an array of expressions.
        """

        def again(array: Any, other: Any, operation: int) -> object:
            if array.dtype != object:
                return _COMPARISONS[operation](array, np.asarray(other, object).view(Array))
            return _COMPARISONS[operation](array.view(Array), other)

        retry_comparisons(np.ndarray, error, again)

    @classmethod
    def _result(cls, objects: Any) -> Any:
        return objects.view(cls) if objects.ndim else objects.item()

    def _product(self, left: Any, right: Any) -> Any:
        """`left @ right`, with numbers that may be sparse. Only the nonzero entries are read."""
        a, b = _plain(left), _plain(right)
        return self._result(_times(b.T, a.T).T if a.dtype == object else _times(a, b))

    def _expressions(self, result: Any) -> Any:
        """A result with expressions for its numbers. An array changes in place, as `out=` needs."""
        if not isinstance(result, np.ndarray):
            return _expression(result)
        if result.dtype == object:
            result[...] = self._mapped(_expression, result)
        return self._wrapped(result)

    def _wrapped(self, value: object) -> object:
        is_plain = type(value) is np.ndarray and value.dtype == object
        return np.asarray(value).view(type(self)) if is_plain else value


def _is_sparse_matrix(value: object) -> bool:
    """Whether it is of SciPy's kind whose `*` is the matrix product, unlike its sparse arrays."""
    return any(kind.__name__ == "spmatrix" for kind in type(value).__mro__)


def _plain(value: object) -> Any:
    return value.view(np.ndarray) if isinstance(value, Array) else value


def _expression(value: Any) -> Any:
    return expressions.as_expression(value) if isinstance(scalar(value), int) else value


def _condition(value: Any) -> expressions.Condition:
    return expressions.condition(expressions.as_bit(scalar(value)))


def _is_product(left: Any, right: Any) -> bool:
    """Whether one is a vector or matrix of numbers, and the other one of objects, that fit."""
    if not all(isinstance(x, np.ndarray) and x.ndim in (1, 2) for x in (left, right)):
        return False
    kinds = sorted((left.dtype.kind, right.dtype.kind))
    return kinds[0] == "O" and kinds[1] in "biuf" and left.shape[-1] == len(right)


def _times(matrix: Any, array: Any) -> Any:
    if array.ndim not in (1, 2) or matrix.shape[-1] != len(array):
        raise InputError(f"cannot multiply the shapes {matrix.shape} and {array.shape}")
    columns = [array.tolist()] if array.ndim == 1 else array.T.tolist()
    sums: list[Any] = [
        expressions.weighted_sum(*zip(numbers, map(column.__getitem__, places), strict=True))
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
