"""Frozen records, which behave like frozen dataclasses.

Importing `dataclasses` and having it write the methods would take a fifth of a small count's time.
So every record is a `Record`, except that a public class which was released as a dataclass stays
one, and so does a `NamedTuple` that users unpack or that released pickles hold.
"""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NoReturn, Self, dataclass_transform

EMPTY: Mapping[Any, Any] = {}
"""The default of a field that is a mapping."""


@dataclass_transform(frozen_default=True)
class Record:
    """A subclass's annotations are its fields, and their class attributes are the defaults.

    The repr leaves out the `hidden` fields. `_validate` runs on each new record.
    """

    _fields: ClassVar[tuple[str, ...]]
    _shown: ClassVar[tuple[str, ...]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls, hidden: tuple[str, ...] = ()) -> None:
        if fields := tuple(cls.__annotations__):
            cls._fields = fields
            type.__setattr__(cls, "__match_args__", fields)
            cls._shown = tuple(name for name in fields if name not in hidden)
            cls._defaults = {name: vars(cls)[name] for name in fields if name in vars(cls)}

    def __init__(self, *values: Any, **named: Any) -> None:
        fields, state = self._fields, self.__dict__
        if len(values) < len(fields):
            state.update(self._defaults)
        state.update(zip(fields, values, strict=False), **named)
        stray = named and named.keys() - fields[len(values) :]
        if stray or not len(values) <= len(state) == len(fields):
            raise TypeError(f"{type(self).__name__} takes {', '.join(fields)}, once each")
        self._validate()

    def _validate(self) -> None:
        pass

    def _values(self) -> tuple[Any, ...]:
        # A field that an earlier release's pickle lacks has its default, as a class attribute.
        return tuple(map(self.__getattribute__, self._fields))

    def replace(self, **changes: Any) -> Self:
        """A copy with other values in some fields."""
        return type(self)(**dict(zip(self._fields, self._values(), strict=True)) | changes)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._shown)
        return f"{type(self).__name__}({shown})"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; use its replace()")


class Named:
    """An object over numbers that may know what the user calls them, for its picture.

    That takes no part in comparisons, and is left out of pickles, since it may hold a whole system.
    """

    _name: Callable[[Any], str] = staticmethod(str)

    def _named(self, name: Callable[[Any], str]) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _name=name)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_name"}
