"""How variables appear in the answers to queries."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

from fptkc.errors import InputError
from fptkc.modelling.expressions import Literal
from fptkc.modelling.naming import Naming

Value = TypeVar("Value")

Name: TypeAlias = str | int
"""A variable's name, or its number if it has none."""


class ByVariable(dict[Name, Value]):
    """A dictionary by name, which a variable or an array of variables indexes as well."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str | int) or not isinstance(key, Iterable):
            return super().__getitem__(_name(key))
        found = looked_up(self.__getitem__, key)
        as_graph = getattr(key, "_solution", None)
        return as_graph(found) if as_graph and (found.dtype == bool or not found.size) else found

    def __contains__(self, key: object) -> bool:
        return super().__contains__(_name(key))

    def get(self, key: object, default: Any = None, /) -> Any:
        return super().get(_name(key), default)


class ByLiteral(Mapping[Any, Value]):
    """A value for each literal, by any spelling or for an array at once, and their `total`.

    Its keys are texts such as "a" and "~a". An integer or a choice has a dictionary by value.
    """

    def __init__(
        self, values: Mapping[int, Value], total: Value, naming: Naming, tables: Mapping[str, Any]
    ) -> None:
        self._values, self.total, self._naming, self._tables = values, total, naming, tables

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Iterable) and not isinstance(key, str):
            return looked_up(self.__getitem__, key)
        if self._tables and (name := getattr(key, "name", key)) in self._tables:
            return self._tables[name]
        try:
            return self._values[self._naming.literal(key)]
        except (InputError, KeyError):
            raise KeyError(key) from None

    def __iter__(self) -> Iterator[Name]:
        naming = self._naming
        yield from (naming.spell(x) if abs(x) in naming.names else x for x in self._values)
        yield from self._tables

    def __len__(self) -> int:
        return len(self._values) + len(self._tables)

    def __repr__(self) -> str:
        return repr(dict(zip(self, [*self._values.values(), *self._tables.values()], strict=True)))


def looked_up(find: Callable[[Any], Any], keys: Any) -> Any:
    """A NumPy array of what is found for each key, in the shape of the keys."""
    import numpy

    found = [find(key) for key in getattr(keys, "flat", keys)]
    kinds = set(map(type, found))
    # NumPy would turn numbers beside texts into texts, tuples into rows and long ints into floats.
    is_kept = (len(kinds) > 1 and str in kinds) or tuple in kinds
    is_kept |= int in kinds and any(type(x) is int and abs(x) >> 63 for x in found)
    array = numpy.fromiter(found, object, len(found)) if is_kept else numpy.array(found)
    return array.reshape(keys.shape) if hasattr(keys, "shape") else array


def _name(key: Any) -> Any:
    if isinstance(key, str | int):
        return key
    if not isinstance(key, Literal):
        return key.name if hasattr(key, "isin") and hasattr(key, "name") else key
    number, name = key.data
    if number < 0:
        raise KeyError(f"{key!r} is a negation; look up its variable")
    return number if name is None else name
