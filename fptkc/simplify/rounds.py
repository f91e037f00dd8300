"""`simplify`: rewrite the clauses natively and the other constraints here, in turn."""

import math
from array import array
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from fptkc._native.simplify import Cnf
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Guarded
from fptkc.constraints.base import Plain, number_of
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.constraints.guards import substituted
from fptkc.constraints.sums import FALSE, TRUE
from fptkc.errors import InputError
from fptkc.simplify.result import Simplified, Step
from fptkc.simplify.roles import projection_of, roles_of
from fptkc.simplify.techniques import TechniqueRunner
from fptkc.simplify.units import clauses_of, propagate, tables_as_clauses
from fptkc.tuning import TUNING, Tuning

_NUMBERS_IN_CACHE = 1e6  # Beyond that, each step waits for memory.
_WORST_SLOWDOWN = 4
_MOST_WORK = 1e17
_WORK_PER_NUMBER = 1000  # of a scope that Python handles


def simplify(
    formula: FormulaLike,
    *,
    kept: Iterable[Any] = frozenset(),
    show: Iterable[Any] | None = None,
    seconds: float = 1.0,
    seed: int = 0,
    eliminate: bool = True,
    budget: Budget | None = None,
) -> Simplified:
    """A simpler formula over the same variables, with the same count.

    The count stays the same under any weights on the `kept` variables; if all are kept, so do the
    models. With `show` it is the projected count, and only shown variables can have weights.
    Without `eliminate`, variables are only fixed and merged. The `seconds` are converted into
    counted work, so the same call always gives the same result.
    """
    formula, kept = as_formula(formula), set(map(number_of, kept))
    show = None if show is None else set(map(number_of, show))
    if not 0 <= seconds <= math.inf:
        raise InputError(f"the time to simplify must be zero or more seconds, not {seconds}")
    work, budget = seconds / TUNING.seconds_per_work, budget or Budget()
    return simplified(formula, kept, show, work, seed, eliminate, TUNING, budget)[0]


def simplified(
    formula: Formula,
    kept: Collection[int],
    show: Collection[int] | None,
    work: float,
    seed: int,
    eliminate: bool,
    tuning: Tuning,
    budget: Budget,
) -> tuple[Simplified, list[Step]]:
    """`simplify` for that much work, with the techniques that are switched on; and its steps."""
    budget.report("simplifying")
    work = min(work / min(1 + len(formula.scopes) / _NUMBERS_IN_CACHE, _WORST_SLOWDOWN), _MOST_WORK)
    rounds = _Rounds(formula, roles_of(formula.variables, kept, show), work, tuning, budget)
    finished = rounds.run(eliminate, int(seed) % (1 << 63))
    (shown, defined), steps = projection_of(rounds.roles), rounds.steps
    return Simplified(rounds.formula, shown, defined, finished, steps, rounds.only_merged), steps


class _Rounds:
    def __init__(
        self, formula: Formula, roles: "array[int]", work: float, tuning: Tuning, budget: Budget
    ) -> None:
        self.formula, self.roles = tables_as_clauses(formula, budget), roles
        self.steps: list[Step] = []
        self.only_merged = True
        self._work, self._tuning, self._budget = work, tuning, budget

    def run(self, eliminate: bool, seed: int) -> bool:
        """Whether all was done. The searching techniques wait until the cheap ones are at rest."""
        self._rewrite_others(eliminate)
        searching = False
        while True:
            searching |= not self.formula.others
            others = list(self.formula.others.values())
            finished = self._rewrite_clauses(searching, eliminate, seed)
            roles = self.roles[:]
            self._rewrite_others(eliminate)
            at_rest = others == list(self.formula.others.values()) and roles == self.roles
            if (at_rest and searching) or self._work <= 0:
                return finished and at_rest and searching
            searching |= at_rest

    def _rewrite_others(self, eliminate: bool) -> None:
        if not self.formula.others:
            return
        from fptkc.simplify.unread import drop_unread, mark_defined

        budget, variables = self._budget, self.formula.variables
        self._work -= _WORK_PER_NUMBER * sum(
            5 + len(c.variables) for c in self.formula.others.values()
        )
        if (propagated := propagate(self.formula, (), budget)) is None:
            self.formula = Formula.of(variables, [FALSE])
            return
        fixed, rest = propagated
        units = array("i", [number for literal in fixed for number in (literal, 0)])
        self.formula = Formula(variables, rest.scopes + units, rest.others)
        mark_defined(self.formula, self.roles, budget)
        if eliminate:
            self.formula, outputs = drop_unread(self.formula, self.roles, budget)
            self.steps += outputs
            self.only_merged &= not outputs

    def _rewrite_clauses(self, searching: bool, eliminate: bool, seed: int) -> bool:
        formula, budget = self.formula, self._budget
        others = list(formula.others.values())
        frozen = array("i", [x for c in budget.watch(others) for x in _frozen(c)])
        clauses = clauses_of(formula, budget) if others else formula
        cnf = Cnf(clauses.scopes, self.roles, frozen, budget)
        runner = TechniqueRunner(cnf, self._work, eliminate, seed, self._tuning, budget)
        runner.run_all() if searching else runner.run_cheap()
        cnf.is_projected()
        self.formula, self.roles = Formula(formula.variables, cnf.output(budget)), cnf.roles()
        if others and not cnf.contradictory:
            images = cnf.images()
            self.formula = self.formula.extended(
                new
                for old in budget.watch(others)
                for new in _substituted(old, images)
                if new != TRUE
            )
        self.steps.append(cnf.undo())
        self.only_merged &= not cnf.eliminations
        self._work -= cnf.spent
        return runner.finished


def _frozen(constraint: Constraint) -> Sequence[int]:
    """Its variables, negated if it is of a kind in which they cannot be merged."""
    if isinstance(constraint, Plain | Guarded):
        return constraint.variables
    return [-variable for variable in constraint.variables]


def _substituted(constraint: Constraint, images: Sequence[int]) -> Sequence[Constraint]:
    """The constraint over the representatives of its variables."""

    def image(literal: int) -> int:
        return images[literal] if literal > 0 else -images[-literal]

    if all(images[variable] == variable for variable in constraint.variables):
        return [constraint]
    return substituted(constraint, image)
