"""A formula with what its author says about it: names, weights and a projection."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from fptkc.constraints.formula import Formula
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fractions import Fraction


class Theory(Record):
    """What a reader returns and a writer takes.

    The user's variables are 1..`visible`. The formula's further variables are helpers, each a
    function of the visible ones, so they change no count. A variable missing from `names` goes by
    its number. `weights` is keyed by literal and has both literals of a variable or neither; the
    others weigh 1. `show` is the projection set, if any. Every count is scaled by `multiplier`.
    `notes` are warnings about the source, for standard error. `task` is the kind of count that the
    source asks for, if any: "mc", "wmc", "pmc" or "pwmc". It changes no count.
    """

    formula: Formula
    visible: int
    names: Mapping[int, str] = EMPTY
    weights: "Mapping[int, Fraction]" = EMPTY
    show: frozenset[int] | None = None
    multiplier: int = 1
    notes: tuple[str, ...] = ()
    task: str | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks the fields that came later.
        vars(self).update(self._defaults | state)
