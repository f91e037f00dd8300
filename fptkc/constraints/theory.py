"""A formula with what its author says about it: names, weights and a projection."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from fptkc.constraints.formula import Formula
from fptkc.constraints.origins import Origins
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fractions import Fraction

IGNORED_OBJECTIVE = "the objective is ignored: all solutions count"


class Objective(NamedTuple):
    """A sum to optimise. Each term is a coefficient and the literals that it multiplies.

    The coefficients are the author's times 10 to the power of `places`, which makes them whole.
    """

    terms: tuple[tuple[int, tuple[int, ...]], ...]
    maximize: bool = False
    places: int = 0


class Theory(Record, hidden=("origins", "captions")):
    """What a reader returns and a writer takes.

    The user's variables are 1..`visible`. The formula's further variables are helpers, each a
    function of the visible ones, so they change no count. A variable missing from `names` goes by
    its number. `weights` is keyed by literal and has both literals of a variable or neither; the
    others weigh 1. `show` is the projection set, if any. Every count is scaled by `multiplier`.
    `notes` are warnings about the source, for standard error. `task` is the kind of count that the
    source asks for, if any: "mc", "wmc", "pmc" or "pwmc". It changes no count, and nor does
    the `objective`, which is over the user's variables. `origins` ties constraints to rules.
    With integers or choices, the last of the visible variables are their bits, and `coding`, a
    `modelling.encoding.Coding`, says which. Pictures show the `captions` of names that have one.
    """

    formula: Formula
    visible: int
    names: Mapping[int, str] = EMPTY
    weights: "Mapping[int, Fraction]" = EMPTY
    show: frozenset[int] | None = None
    multiplier: int = 1
    notes: tuple[str, ...] = ()
    task: str | None = None
    objective: Objective | None = None
    origins: Origins = Origins()
    coding: Any = None
    captions: Mapping[str, str] = EMPTY

    def captioned(self) -> Mapping[int, str]:
        """What pictures call the variables. A bit says what it means, and an edge has its ends."""
        names = self.coding.names() if self.coding else self.names
        return {v: self.captions.get(n, n) for v, n in names.items()} if self.captions else names

    @property
    def has_tables(self) -> bool:
        """Whether it has factors that are not among its weights; see `modelling.factors`."""
        return bool(self.coding and self.coding.axes)

    @property
    def factor_weights(self) -> "Mapping[int, Fraction]":
        """Those of the weights that stand for factors. Other weights do not replace them."""
        return self.coding.factor_weights if self.coding else EMPTY
