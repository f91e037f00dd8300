from array import array
from collections.abc import Sequence

from fptkc.budget import Budget
from fptkc.engines.visiting import Findings, Request

def vector_units() -> list[str]:
    """Those of this processor, the narrowest first."""

def prepare(
    variables: int,
    scopes: array[int],
    records: array[int],
    allowed: array[int],
    tallies: Sequence[Sequence[tuple[int, int]]],
    columns: array[int],
    effort: int,
    unit: int,
    budget: Budget,
    /,
) -> Lister | None:
    """None unless at most 62 `allowed` variables are found to define all others.

    A tally has pairs of a positive weight and a literal; its weights add up to less than 2^62.
    About `effort` goes into finding fewer inputs. They do not depend on the vector `unit`.
    """

class Lister:
    """See native/listing/listing.hpp."""

    inputs: list[int]
    digits: list[int]
    work: float
    models: float
    bytes: int

    def visit(
        self, start: int, stop: int, bits: int, request: Request, jobs: int, budget: Budget, /
    ) -> Findings:
        """A key is a little-endian number that has so many `digits` for each tally."""
