"""Which constraints make up each rule that the author wrote, and what that rule is called."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from fptkc.record import Record

Label: TypeAlias = str | int | None
"""A rule's name, or its line, or neither."""


class Stretch(NamedTuple):
    """Rule i is the constraints from `bounds[i]` up to `bounds[i + 1]`, counted from `offset`."""

    bounds: Sequence[int]
    labels: Sequence[Label]
    file: str = ""
    offset: int = 0


class Rule(Record):
    """Some constraints by index, and the rule's name or its line in the `file`."""

    constraints: Sequence[int]
    label: Label
    file: str = ""


class Origins:
    """The rules of a formula. They change no count, so all origins compare equal.

    The first `stated` constraints are known to define no helper.
    """

    def __init__(self, *stretches: Stretch, stated: int = 0) -> None:
        self.stretches, self.stated = stretches, stated

    @staticmethod
    def of_lines(lines: Sequence[int], file: str) -> "Origins":
        """The first constraints are each on a line of their own."""
        return Origins(Stretch(range(len(lines) + 1), lines, file), stated=len(lines))

    def rules(self, constraints: int) -> Iterator[Rule]:
        """All rules in order. A constraint of which nothing is known is a rule by itself."""
        done = 0
        for bounds, labels, file, offset in (*self.stretches, Stretch([constraints], ())):
            yield from (Rule(range(i, i + 1), None) for i in range(done, offset + bounds[0]))
            for (start, stop), label in zip(pairwise(bounds), labels, strict=True):
                yield Rule(range(offset + start, offset + stop), label, file)
            done = offset + bounds[-1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Origins)

    def __hash__(self) -> int:
        return 0
