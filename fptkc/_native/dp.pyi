from array import array
from collections.abc import Callable

from fptkc.arithmetic.semirings import Semiring
from fptkc.budget import Budget
from fptkc.engines.question import Join

def count_zeros(scopes: array[int], /) -> int: ...

class Problem:
    def __init__(
        self, variables: int, scopes: array[int], records: array[int], budget: Budget, /
    ) -> None: ...

class Graph:
    def __init__(self, *fields: object) -> None:
        """See native/dp/frontier.hpp."""

class Schedule:
    """See native/dp/schedule.hpp."""

    complete: bool
    width: int
    joins: int
    log_rows: float
    work: float
    bytes: float
    peak: array[int]
    def __init__(
        self,
        problem: Problem,
        order: array[int],
        parent: array[int],
        transforms: bool,
        lanes: int,
        by_digits: bool,
        budget: Budget,
        graphs: list[Graph],
        /,
    ) -> None: ...
    def profile(self) -> array[float]:
        """Log2 of the estimated rows at each forgetting of a variable."""
    def vtree(self, visible: int, /) -> tuple[array[int], array[int], array[int]]: ...

class Run:
    """See native/dp/run.hpp."""

    progress: float
    work: float
    largest_table: int
    peak_bytes: int
    transformed_joins: int
    replayed_steps: int
    def __init__(
        self,
        schedule: Schedule,
        semiring: Semiring,
        join: Join,
        jobs: int,
        oracle: Callable[[int, int, int, bool | None, int, int, int], int],
        budget: Budget,
        /,
    ) -> None: ...
    def advance(self, allowance: float, limit: float, /) -> bool: ...
    def result(self) -> dict[int, bytes]: ...
    def record(self, least_room: int, keeps_zeros: bool, /) -> None:
        """Before it starts: keep checkpoints, to go back once it is done with a row."""
    def cap(self, rows: int, scales: bool, seed: int, /) -> None:
        """See native/dp/beam.hpp."""

    def gradient(self) -> dict[int, bytes]:
        """See `gradient` in native/dp/tape.hpp."""
    def walk(self, count: int, ranks: array[int], seed: bytes, /) -> bytes:
        """See `walk` in native/dp/tape.hpp."""
    def gates(self) -> tuple[array[int], array[int], array[int], array[int]]: ...
    def corrected_log_rows(self, estimate: float, /) -> float: ...
    def forecast(self) -> float: ...
