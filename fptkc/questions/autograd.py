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
        if (
            method.__name__.endswith("count")
            and any(x.requires_grad for x in tensors)
            and torch.is_grad_enabled()
        ):
            logs = _log_count(torch).apply(
                self, given, named, device, isinstance(weights, tuple), *_parts(weights)
            )
            return logs if method.__name__ == "log_count" else logs.exp()
        found = method(self, weights=_arrays(weights), given=given, **named)
        found = tuple(torch.as_tensor(part, device=device) for part in _parts(found))
        return found if len(found) == 2 else found[0]

    return cast(Method, wrapped)


def _parts(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _arrays(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_arrays, value))
    if not hasattr(value, "detach"):
        return value
    # NumPy lacks some of the floats of two bytes.
    return (value.float() if value.dtype.itemsize == 2 else value).numpy(force=True)


@cache
def _log_count(torch: Any) -> Any:
    class LogCount(torch.autograd.Function):  # type: ignore[misc]
        @staticmethod
        def forward(
            context: Any,
            prepared: Any,
            given: Any,
            limits: Any,
            device: Any,
            is_pair: bool,
            *weights: Any,
        ) -> Any:
            logs, slopes = prepared._differentiated(
                _arrays(weights if is_pair else weights[0]), given, limits
            )
            context.slopes = [torch.as_tensor(part, device=device) for part in _parts(slopes)]
            return torch.tensor(logs, device=device)

        @staticmethod
        @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
        def backward(context: Any, outer: Any) -> Any:
            outer = outer.reshape(outer.shape + (1,) * (context.slopes[0].ndim - outer.ndim))
            # A row without a solution that the loss leaves out must not spoil shared weights.
            found = (torch.where(outer == 0, 0, outer * part) for part in context.slopes)
            needs = context.needs_input_grad[5:]
            return *[None] * 5, *(x if need else None for x, need in zip(found, needs, strict=True))

    return LogCount
