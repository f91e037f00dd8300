from array import array
from collections.abc import Sequence
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.engines.visiting import Findings, Request

class Matcher:
    """See native/halves/match.hpp. The last key and parity are the target's.

    A row is its start, its coefficients and its cuts, as in native/halves/rows.hpp.
    """

    def __init__(
        self,
        keys: array[int],
        parities: array[int],
        sizes: Sequence[int],
        modulus: int,
        rows: list[tuple[bytes, bytes, bytes]],
        capacity: int,
        budget: Budget,
        /,
    ) -> None: ...
    def visit(self, cuts: array[int], request: Request, jobs: int, budget: Budget, /) -> Findings:
        """The models of the ranges of keys between the cuts."""

class Threshold:
    """See native/halves/threshold.hpp. Each number that goes in has two words."""

    def __init__(
        self, coefficients: array[int], sizes: Sequence[int], capacity: int, budget: Budget, /
    ) -> None: ...
    def count(self, cuts: array[int], jobs: int, budget: Budget, /) -> bytes:
        """The bound comes before the cuts."""

def count_within(
    columns: array[int],
    bounds: array[int],
    axes: int,
    tallies: bool,
    unit: int,
    jobs: int,
    budget: Budget,
    /,
) -> list[list[int]]:
    """The count for each run of `axes` bounds. See native/halves/inequalities.hpp from here on."""

def subsets_up_to(
    weights: array[int],
    bounds: array[int],
    moduli: array[int],
    tallies: bool,
    unit: int,
    jobs: int,
    budget: Budget,
    /,
) -> list[list[int]]:
    """For each modulus, the residue for each bound."""

# The guards, the start and the takes in turn; the words of each; and the vector unit.
_Slacks: TypeAlias = tuple[array[int], int, int]

def sampled_states(slacks: _Slacks, size: int, budget: Budget, /) -> float: ...
def free_states(
    slacks: _Slacks,
    frontier: int,
    start: int,
    stop: int,
    pieces: int,
    request: Request,
    jobs: int,
    budget: Budget,
    /,
) -> Findings: ...
def vector_units() -> int:
    """How many instruction sets this processor has. Unit 0 is the portable one."""
