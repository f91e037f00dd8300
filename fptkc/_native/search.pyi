from array import array
from typing import Any, TypeAlias

from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget

_Ints: TypeAlias = array[int]

class Search:
    """`tuning` has the numbers and switches of native/search/tuning.hpp."""

    progress: float
    width: int
    peak_bytes: int
    work: int
    decisions: int
    conflicts: int
    hits: int
    renamed_hits: int
    evictions: int
    handovers: int
    table_runs: int
    def __init__(
        self,
        variables: int,
        scopes: _Ints,
        records: _Ints,
        order: _Ints,
        hidden: _Ints,
        semiring: Semiring,
        cache_bytes: int,
        tuning: object,
        budget: Budget,
        /,
    ) -> None: ...
    def advance(self, allowance: float, threads: int, /) -> bool: ...
    def draw(self, count: int, seed: _Ints, /) -> bytes:
        """So many models in a row, or none if all weigh nothing."""

    def is_false(self) -> bool:
        """Once it has made gates: whether they have no model."""

    def bounds(self) -> tuple[bytes, bytes] | None:
        """Two wide floats; see native/search/bounds.hpp. It may be running, or stopped."""

    def result(self) -> Any:
        """Words, or the arrays of the gates."""
