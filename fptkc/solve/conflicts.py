"""A minimal set of rules that have no solution together.

The rules are halved as in Junker, "QuickXplain: Preferred Explanations and Relaxations for
Over-Constrained Problems". Each test goes to a SAT solver and to the counter in turn: the solver is
quick on clauses, and the counter on parity and counting arguments, which the solver cannot make.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Guarded, clause, guarded
from fptkc.constraints.base import Plain
from fptkc.engines.question import Question
from fptkc.errors import MemoryLimitError
from fptkc.solve.answers import answer

if TYPE_CHECKING:
    from fptkc.circuit.sat_solver import SatSolver


def minimal_conflict(
    formula: Formula, rules: Sequence[Sequence[int]], question: Question, budget: Budget
) -> list[int] | None:
    """The indices of the rules in a conflict, preferring early ones; None if there is a solution.

    A rule lists constraints by index. The other constraints and the assumptions always hold, so
    the list is empty if those conflict alone.
    """
    tester = _Tester(formula, rules, question, budget)
    everything = list(range(len(rules)))
    if tester.has_model(everything):
        return None
    if len(rules) > question.method.tuning.most_rules_to_halve:
        everything = tester.core or everything

    def needed(given: list[int], has_grown: bool, candidates: list[int]) -> list[int]:
        if has_grown and not tester.has_model(given):
            return []
        if len(candidates) < 2:
            return candidates
        early, late = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        of_late = needed(given + early, True, late)
        return needed(given + of_late, bool(of_late), early) + of_late

    return needed([], True, everything)


class _OutOfTimeError(Exception):
    """A test has had its time, and the other way of testing is next."""


class _Tester:
    """Says whether some rules have a model. After a no, `core` may hold fewer that have none."""

    def __init__(
        self, formula: Formula, rules: Sequence[Sequence[int]], question: Question, budget: Budget
    ) -> None:
        self._variables, self._budget = formula.variables, budget
        self._question = Question(assumptions=question.assumptions, method=question.method)
        self._constraints = dict(enumerate(budget.watch(formula)))
        self._rules = [[self._constraints.pop(index) for index in rule] for rule in rules]
        self._solver: SatSolver | None = None
        self._counter_first = len(rules) <= question.method.tuning.most_rules_to_halve
        self.core: list[int] = []

    def has_model(self, chosen: list[int]) -> bool:
        self._budget.report("looking for a conflict")
        seconds, self.core = self._question.method.tuning.first_test_seconds, []
        while True:
            for by_counter in (self._counter_first, not self._counter_first):
                turn = self._budget.within(seconds, "the turn is over", _OutOfTimeError)
                with suppress(_OutOfTimeError, MemoryLimitError):
                    found = (self._count if by_counter else self._solve)(chosen, turn)
                    self._counter_first = by_counter
                    return found
                self._budget.afford(0)
            seconds *= 3

    def _count(self, chosen: list[int], budget: Budget) -> bool:
        kept = [*self._constraints.values(), *(c for index in chosen for c in self._rules[index])]
        return bool(answer(Formula.of(self._variables, kept), self._question, budget).value)

    def _solve(self, chosen: list[int], budget: Budget) -> bool:
        solver = self._solver = self._solver or self._encoded(budget)
        switches = {self._variables + 1 + index: index for index in chosen}
        while (found := solver.attempt([*self._question.assumptions, *switches])) is None:
            budget.check()
        self.core = [] if found else sorted(switches[x] for x in solver.core() if x in switches)
        return found

    def _encoded(self, budget: Budget) -> "SatSolver":
        """Rule i holds where variable `variables + 1 + i` is true."""
        from fptkc.circuit.sat_solver import SatSolver
        from fptkc.encode.encoding import encode

        fresh = count(self._variables + len(self._rules) + 1)
        constraints = list(self._constraints.values())
        for switch, rule in enumerate(budget.watch(self._rules), self._variables + 1):
            constraints += (each for c in rule for each in _switched(c, switch, fresh))
        formula = Formula.of(next(fresh) - 1, constraints)
        solver = SatSolver(self._budget)
        solver.add_all(
            encode(formula, keep_clauses=True, budget=budget).formula if formula.others else formula
        )
        return solver


def _switched(constraint: Constraint, switch: int, fresh: Iterator[int]) -> Iterator[Constraint]:
    if isinstance(constraint, Plain):
        yield guarded(switch, constraint)
    elif isinstance(constraint, Guarded):
        guard, body = constraint.guard, constraint.body
        for literal, half in [(guard, body), (-guard, body.negated())][: 1 + constraint.reified]:
            yield clause([-switch, -literal, both := next(fresh)])
            yield guarded(both, half)
    else:
        raise _OutOfTimeError  # A kind that takes no guard is left to the counter.
