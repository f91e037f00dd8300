"""goatd's portfolio of heuristics, run in a thread because it cannot be interrupted."""

import math
from array import array
from threading import Thread
from time import monotonic
from typing import Any

from fptkc.budget import Budget
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.graphs import Graph

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.25
_BYTES_PER_ENTRY = 400


class PortfolioRun:
    """A run that starts at once and takes about `seconds`. The caller may work meanwhile.

    With `steps` it is that many steps of FlowCutter instead, however long they take.
    """

    def __init__(
        self, graph: Graph, seconds: float, seed: int, budget: Budget, steps: int = 0
    ) -> None:
        self._budget, self._steps = budget, steps
        self._found: TreeDecomposition | None = None
        seconds = max(min(seconds, budget.seconds_left()), 0)
        self._give_up = math.inf if steps else monotonic() + 1.25 * seconds + _GRACE_SECONDS
        self._thread = Thread(target=self._run, args=(graph, seconds, seed), daemon=True)
        if _BYTES_PER_ENTRY * (len(graph) + len(graph.neighbours)) <= budget.bytes_left():
            self._thread.start()

    def _run(self, graph: Graph, seconds: float, seed: int) -> None:
        try:
            import goatd
        except ImportError:
            return
        # It runs for twice its budget. FlowCutter takes no seed.
        timed = {"budget_ms": max(1, int(500 * seconds)), "seed": int(seed) % (1 << 64)}
        how: dict[str, Any] = (
            {"order": "flowcutter", "steps": self._steps} if self._steps else timed
        )
        try:
            given = goatd.Graph(len(graph), list(graph.edges()))
            found = goatd.decompose(given, **how)
        except goatd.Error:  # The graph is too large for it.
            return
        self._found = TreeDecomposition.of(found.bags, found.edges, connect=True)

    def order(self) -> "array[int] | None":
        """Wait for the elimination order. None if goatd is missing, refuses or overruns."""
        while self._thread.is_alive() and monotonic() < self._give_up:
            self._thread.join(_POLL_SECONDS)
            self._budget.check()
        found = self._found
        return None if found is None else found.elimination_forest(budget=self._budget)[0]
