"""Which technique runs on the clauses when, and with what share of the work that is left."""

from collections.abc import Callable

from fptkc._native.simplify import Cnf
from fptkc.budget import Budget
from fptkc.tuning import Tuning

# The bounds of an elimination: how many clauses it may add, and how many new pairs of neighbours
# beyond those that cannot widen the formula. The tightest go first, which also orders them well.
_UNREAD = (-1, 0)
_RISING_BOUNDS = ((0, 0), (0, 4), (0, 12))
# Under a projection the tables cannot run, so removing a hidden variable is worth some width.
_PROJECTED_BOUNDS = ((0, 1 << 12), (16, 1 << 12))

_WORK_PER_CONFLICT_OF_A_PROOF = 2_000_000
_FEWEST_CONFLICTS = 100


class TechniqueRunner:
    """Runs techniques on a `Cnf` until they find nothing or `work` is spent."""

    def __init__(
        self, cnf: Cnf, work: float, eliminate: bool, seed: int, tuning: Tuning, budget: Budget
    ) -> None:
        self._cnf, self._work, self._budget = cnf, work, budget
        self._eliminate, self._seed, self._tuning = eliminate, seed, tuning
        self._conflicts = max(_FEWEST_CONFLICTS, int(work / _WORK_PER_CONFLICT_OF_A_PROOF))
        self._ended_at: dict[object, int] = {}
        self._cut_short: set[object] = set()

    @property
    def finished(self) -> bool:
        """Whether the last run of each technique came to its end."""
        return self._cnf.contradictory or not self._cut_short

    def run_cheap(self) -> None:
        """The techniques that take about linear time."""
        # Gates are easiest to see before any of their clauses is strengthened.
        self._resolve(1, _UNREAD, 0)
        self._merge_and_subsume()
        self._resolve(0.3, _UNREAD, 0)

    def run_all(self) -> None:
        """The cheap techniques, then those that search."""
        cnf = self._cnf
        self.run_cheap()
        self._run(0.1, cnf.probe)
        self._cut_short.discard(cnf.probe)  # The backbones include all that it could find.
        self._merge_and_subsume()
        self._remove_hidden(())
        # Backbones make all the rest cheaper, and what their solver learns is lost when it stops.
        # Where they are out of reach, so are proofs of definitions.
        conflicts = self._conflicts if self._run(0.8, cnf.find_backbones, self._seed) else 0
        for bounds in _RISING_BOUNDS:
            changes = -1
            while changes != cnf.changes:
                changes = cnf.changes
                self._merge_and_subsume()
                self._resolve(0.4, bounds, 0)
                self._run(0.2, cnf.vivify)
                if bounds == _RISING_BOUNDS[-1] and changes == cnf.changes:
                    self._resolve(0.5, bounds, conflicts)
            self._remove_hidden(_PROJECTED_BOUNDS if bounds == _RISING_BOUNDS[0] else ())
        if self._eliminate and cnf.is_projected():
            # No count of the benchmarks gains by this, but `simplify` promises a small support.
            self._run(0.5, cnf.shrink_support, self._conflicts)
            self._remove_hidden(_PROJECTED_BOUNDS)

    def _merge_and_subsume(self) -> None:
        changes = -1
        while changes != self._cnf.changes:
            self._run(0.2, self._cnf.merge_equivalences)
            changes = self._cnf.changes
            self._run(0.2, self._cnf.subsume)

    def _remove_hidden(self, all_bounds: tuple[tuple[int, int], ...]) -> None:
        """Definitions are looked for first, since resolving hidden variables can hide them."""
        cnf = self._cnf
        if cnf.is_projected():
            self._run(0.3, cnf.find_defined, self._conflicts)
        for bounds in all_bounds:
            changes = -1
            while self._eliminate and changes != cnf.changes and cnf.is_projected():
                changes = cnf.changes
                self._resolve(0.3, bounds, 0)
                self._merge_and_subsume()
                self._run(0.1, cnf.vivify)

    def _resolve(self, share: float, bounds: tuple[int, int], conflicts: int) -> None:
        if self._eliminate:
            self._run(share, self._cnf.eliminate, *bounds, conflicts)

    def _run(self, share: float, technique: Callable[..., bool], *arguments: int) -> bool:
        """Run a technique, unless it is off or has seen these clauses. Say whether it ended."""
        cnf, key = self._cnf, (technique, arguments)
        if self._ended_at.get(key) != cnf.changes and self._tuning.uses(technique.__name__):
            left = self._work - cnf.spent
            if left > 0 and technique(int(share * left), self._budget, *arguments):
                self._cut_short.discard(technique)
            else:
                self._cut_short.add(technique)
            self._ended_at[key] = cnf.changes
        return technique not in self._cut_short
