from array import array
from typing import Any

from fptkc.budget import Budget

def sums_of(
    gates: Any, leaves: Any, varies: Any, budget: Budget, /
) -> tuple[array[int], array[int], int]: ...

class Workspace: ...

class Replay:
    def __init__(self, schedule: Any, /) -> None: ...
    def run(
        self, lanes: int, spaces: list[Workspace], rows: int, arrays: Any, seed: int, budget: Any, /
    ) -> None: ...
