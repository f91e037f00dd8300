"""NumPy's indexing, where some indices are variables or arrays of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fptkc.errors import InputError


def has_variables(value: Any) -> bool:
    """Whether it is an expression or a choice, or a list or an array that holds one."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return False
    return any(hasattr(item, "isin") for item in np.asarray(value, dtype=object).flat)


def indexed(array: Any, key: Any, select: Callable[..., Any]) -> Any:
    """`array[key]`, as an array of objects. `select` takes entries, their shape, and indices."""
    parts, shape = list(key) if isinstance(key, tuple) else [key], list(array.shape)
    widths = [_width(part) for part in parts]
    if sum(widths) > array.ndim:
        raise InputError(f"there are {sum(widths)} indices for an array of shape {array.shape}")
    variables, axis = {}, 0
    for place, part in enumerate(parts):
        if has_variables(part):
            given = np.asarray(part, dtype=object)
            if given.ndim and any(hasattr(item, "implies") for item in given.flat):
                raise InputError(
                    "conditions cannot mask an array, since its length would depend on them; "
                    "write np.where(mask, x, 0), or 1 * mask for the indices 0 and 1"
                )
            variables[axis], shape[axis] = given.ravel(), given.size
            parts[place] = np.arange(given.size).reshape(given.shape)
        axis += array.ndim - sum(widths) if part is Ellipsis else widths[place]
    # With each variable's number in its place, NumPy says which of them each result reads.
    grids = np.indices(shape, sparse=True)
    places = [np.asarray(np.broadcast_to(grid, shape)[tuple(parts)]) for grid in grids]
    made = np.empty(places[0].shape, object)
    for cell in np.ndindex(made.shape):
        at = [place[cell] for place in places]
        table = array[(*(slice(None) if a in variables else i for a, i in enumerate(at)), ...)]
        indices = [given[at[axis]] for axis, given in variables.items()]
        made[cell] = select(list(table.flat), table.shape, indices) if indices else table.item()
    return made


def _width(part: Any) -> int:
    """How many axes a part of a key takes."""
    if part is None or part is Ellipsis:
        return 0
    return np.ndim(part) if np.asarray(part).dtype == bool else 1
