from array import array
from collections.abc import Mapping

from fptkc.budget import Budget
from fptkc.constraints.base import Constraint

class _Taken:
    """Constraints in the layout of a `Formula`. `places` has the line of each 0 in `scopes`."""

    scopes: array[int]
    places: array[int]
    others: dict[int, Constraint]
    filled: int
    """The lines that hold a constraint or part of one."""
    xors: int
    """Those that are XOR lines of DIMACS."""
    largest: int
    """The largest variable that OPB lines name."""
    largest_line: int

class Lines:
    """A cursor over the lines of a text. It looks at the memory left every `stride` characters.

    The methods named after formats read some of the lines ahead that have a usual shape, or give
    None if the first has not. `index` is the place in the formula of the first constraint.
    """

    offset: int
    """Of the next line."""
    number: int
    """Of the last line that was read."""

    def __init__(self, content: str, budget: Budget, stride: int = ..., /) -> None: ...
    def next(self) -> str:
        """The next line with its line end; empty at the end of the text."""

    def dimacs(
        self, index: int, variables: int, takes_sums: bool, is_open: bool, /
    ) -> _Taken | None:
        """Literals and zeros; with `takes_sums`, XORs and sums too where no clause `is_open`."""

    def opb(self, index: int, variables: int, /) -> _Taken | None:
        """Linear constraints over x1, x2, ..., one a line."""

    def cons(self, index: int, scope: Mapping[str, int], /) -> _Taken | None:
        """Clauses, XORs and sums. `scope` gives each word's literal, or 0 to decline its line."""
