"""PyTorch's tensors in and out of a prepared model. PyTorch is used only if the caller has it."""

import sys
from collections.abc import Callable
from functools import cache, wraps
from inspect import signature
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def takes_tensors(method: Method) -> Method:
    """Lets a method of `Prepared` answer tensors with tensors. The counts take part in autograd."""
    names = list(signature(method).parameters)[1:]

    @wraps(method)
    def wrapped(self: Any, *values: Any, **named: Any) -> Any:
        torch = sys.modules.get("torch")
        tensors = torch and [
            x for v in (*values, *named.values()) for x in _parts(v) if torch.is_tensor(x)
        ]
        if not torch or not tensors:
            return method(self, *values, **named)
        named |= zip(names, values, strict=False)
        weights, device = named.pop("weights", None), tensors[0].device
        given = _arrays(named.pop("given", None))
        is_tracked = torch.is_grad_enabled() and any(x.requires_grad for x in tensors)
        if is_tracked and method.__name__.endswith("count"):
            found = self._differentiated(_arrays(weights), given, named, with_logs=True)
            slopes, logs = (_tensors(torch, x, device) for x in found)
            logs = _with_slopes(torch).apply(logs[0], slopes, *_parts(weights))
            return logs if method.__name__ == "log_count" else logs.exp()
        found = _tensors(
            torch, method(self, weights=_arrays(weights), given=given, **named), device
        )
        return found if len(found) == 2 else found[0]

    return cast(Method, wrapped)


def _parts(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _tensors(torch: Any, value: Any, device: Any) -> tuple[Any, ...]:
    return tuple(torch.as_tensor(part, device=device) for part in _parts(value))


def _arrays(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_arrays, value))
    if not hasattr(value, "detach"):
        return value
    # NumPy lacks some of the floats of two bytes.
    return (value.float() if value.dtype.itemsize == 2 else value).numpy(force=True)


@cache
def _with_slopes(torch: Any) -> Any:
    class LogCount(torch.autograd.Function):  # type: ignore[misc]
        @staticmethod
        def forward(context: Any, logs: Any, slopes: Any, *weights: Any) -> Any:
            context.slopes = slopes
            return logs.clone()

        @staticmethod
        @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
        def backward(context: Any, outer: Any) -> Any:
            outer = outer.reshape(outer.shape + (1,) * (context.slopes[0].ndim - outer.ndim))
            # A row without a solution that the loss leaves out must not spoil shared weights.
            found = (torch.where(outer == 0, 0, outer * part) for part in context.slopes)
            needs = context.needs_input_grad[2:]
            return None, None, *(x if need else None for x, need in zip(found, needs, strict=True))

    return LogCount
