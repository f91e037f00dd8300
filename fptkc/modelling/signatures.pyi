"""The types of the operators of expressions and their arrays, for a type checker."""

# mypy: disable-error-code="override, assignment"

from typing import Any, Protocol, TypeVar, overload

from numpy.typing import NDArray

from fptkc.modelling import elementwise
from fptkc.modelling.expressions import Expression, Literal

Result = TypeVar("Result", covariant=True)

class Operator(Protocol[Result]):
    """With an array on the other side, it applies to each element."""

    @overload
    def __call__(self, other: NDArray[Any], /) -> Array: ...
    @overload
    def __call__(self, other: object, /) -> Result: ...

class Array(elementwise.Array):
    """An element is `Any`, since its type depends on the number of axes."""

    def __add__(self, other: object) -> Array: ...

    __radd__ = __sub__ = __rsub__ = __mod__ = __floordiv__ = __add__

    @overload
    def sum(self) -> Expression: ...
    @overload
    def sum(self, axis: Any, **options: Any) -> Any: ...

class Vector(Array):
    """Booleans along one axis."""

    @overload
    def __getitem__(self, index: int) -> Literal: ...
    @overload
    def __getitem__(self, index: object) -> Any: ...
