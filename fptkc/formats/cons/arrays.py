"""Arrays: the names that differ only in their indices, and lists in square brackets."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, TypeAlias

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.formats.cons.operators import is_choice
from fptkc.formats.numbers import format_integer
from fptkc.modelling.expressions import Expression, selected
from fptkc.modelling.rewriting import index_bounds
from fptkc.modelling.spelling import excerpt, quote

Key: TypeAlias = tuple[str, ...]
"""The indices of a member, as they are written."""


def key_of(name: str) -> Key:
    """The indices in a name such as `g[2,3]` or `on[mon][-1]`."""
    return tuple(re.findall(r"-?\w+", name.partition("[")[2]))


def members_of(rows: list[Any], before: Key = ()) -> Iterator[tuple[Key, Any]]:
    """The entries of nested lists, by indices that start at 0."""
    for index, row in enumerate(rows):
        key = (*before, str(index))
        yield from members_of(row, key) if isinstance(row, list) else [(key, row)]


class Array:
    """The `members` of `stem` by key. `value` gives what a member stands for."""

    def __init__(self, stem: str, members: dict[Key, Any], value: Callable[[Any], Any]) -> None:
        self._stem, self._members, self._value = stem, members, value
        self.axes: list[dict[str, None]] = [{} for _ in range(max(map(len, members), default=0))]
        for key in members:
            for axis, word in zip(self.axes, key, strict=False):
                axis[word] = None

    def at(self, indices: Sequence[Any], budget: Budget) -> Any:
        """The entry at these words, numbers, expressions or choices; with too few, a list."""
        if len(indices) > len(self.axes):
            most = "1 index" if len(self.axes) == 1 else f"{len(self.axes)} indices"
            raise InputError(f"{self._stem} takes {most}, not {len(indices)}")
        words, shape, variables = [], [], []
        for index, axis in zip(indices, self.axes, strict=False):
            own, position = self._reach(index, axis, budget)
            words.append(own)
            if position is not None:
                shape.append(len(own))
                variables.append(position)

        def entry(rest: Key) -> Any:
            found = [self._member((*key, *rest)) for key in budget.watch(product(*words))]
            return selected(found, tuple(shape), variables) if variables else found[0]

        if tuple(own[0] for own in words) in self._members:
            return entry(())
        # Of all reached rows, so that a longer one is refused and not cut short.
        reached, given = list(map(set, words)), len(words)
        rests = dict.fromkeys(
            key[given:]
            for key in budget.watch(self._members)
            if all(word in own for word, own in zip(key, reached, strict=False))
        )
        return list(map(entry, rests)) or entry(())

    def _reach(self, index: Any, axis: dict[str, None], budget: Budget) -> tuple[list[str], Any]:
        """The words that an index can stand for, and if it varies, its position among them."""
        if isinstance(index, str | int):
            return [_word(index)], None
        if is_choice(index):
            labels = [quote(v) if isinstance(v, str) else _word(v) for v in index.values]
            is_by_position = all(word.isdecimal() for word in axis)
            return sorted(axis, key=lambda w: (len(w), w)) if is_by_position else labels, index
        numbers = [int(word) for word in axis if re.fullmatch("-?[0-9]{1,18}", word)]
        if not numbers or not isinstance(index, Expression):
            raise InputError(
                f"this index fits no member of {self._stem}, such as [{next(iter(axis))}]"
            )
        low, high = index_bounds(index, min(numbers), max(numbers), budget.check)
        # Of a range longer than the axis, this much is enough to meet a missing member.
        reached = range(low, min(high, low + len(axis)) + 1)
        return list(map(str, reached)), index - low if low else index

    def _member(self, key: Key) -> Any:
        if key not in self._members:
            first, last = (",".join(next(f(self._members))) for f in (iter, reversed))
            written = excerpt(f"{self._stem}[{','.join(key)}]")
            raise InputError(
                f"{written} is not declared; the array runs from [{first}] to [{last}]"
            )
        return self._value(self._members[key])


def _word(index: str | int) -> str:
    return index if isinstance(index, str) else format_integer(index)
