"""A SAT solver for line 2 of Algorithm 1, and for the paper's filtering: implied affine clauses.

The solver sees the extended clauses, and of other constraints only what is short to say. It may
also give up. Either way it finds fewer facts, never a wrong one, and branching does the rest.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from fptkc.budget import Budget
from fptkc.circuit.sat_solver import SatSolver
from fptkc.constraints import Clause, Constraint, Guarded
from fptkc.languages.eadt.extended import ALWAYS, Ecnf, failures
from fptkc.structure.groups import at_most_one

_SLICES_FOR_A_MODEL = 20
_MODELS_KEPT = 200

Witnesses = list[set[int]]
"""Models found so far, each as its true literals. Those of a node serve the nodes below it."""

_LONGEST_SPELLED_OUT = 5
_LONGEST_AT_MOST_ONE = 40


class Filter(SatSolver):
    """Answers for one formula under `path`, the literals decided since the filter was made."""

    def __init__(self, formula: Ecnf, budget: Budget) -> None:
        super().__init__(budget)
        self.path: list[int] = []
        self._numbering = formula.numbering
        self.add([true := self.fresh()])
        self._inside = {ALWAYS: true, -ALWAYS: -true}
        for clause in formula.clauses:
            self.add(self._translated(clause))
        for other in budget.watch(formula.others):
            for implied in _implied_clauses(other, budget):
                self.add(self._translated(implied))

    def implied(
        self, variables: Iterable[int], witnesses: Witnesses, pairs: bool
    ) -> list[tuple[int, int]] | None:
        """Pairs of equal literals, the first ALWAYS unless `pairs`; None if there is no model.

        Literals stay in one class while every witness gives them the same value.
        """
        assumed = self._translated(self.path)
        candidates = [v for v in variables if v in self._inside]
        if not witnesses:
            answers = (self.attempt(assumed) for _ in range(_SLICES_FOR_A_MODEL))
            satisfiable = next((answer for answer in answers if answer is not None), None)
            if not satisfiable:
                return [] if satisfiable is None else None
            witnesses.append(self._witness(candidates))
        classes = [[ALWAYS, *(v if v in witnesses[0] else -v for v in candidates)]]
        for witness in self._budget.watch(witnesses):
            classes = _refined(classes, witness, pairs)
        facts = []
        while classes:
            members = classes[-1]
            first, last = self._translated((members[0], members[-1]))
            satisfiable = self.attempt([*assumed, first, -last])
            if satisfiable is False and members[0] != ALWAYS:
                satisfiable = self.attempt([*assumed, -first, last])
            if satisfiable is None:
                break
            if satisfiable:
                witnesses[_MODELS_KEPT:] = [self._witness(candidates)]
                classes = _refined(classes, witnesses[-1], pairs)
            else:
                facts.append((members[0], members.pop()))
                if len(members) == 1:
                    classes.pop()
        return facts

    def _witness(self, variables: list[int]) -> set[int]:
        true, inside = self.model(), self._inside
        return {ALWAYS, *(v if true[inside[v]] else -v for v in variables)}

    def _translated(self, literals: Iterable[int]) -> list[int]:
        return [self._inside.get(literal) or self._introduce(literal) for literal in literals]

    def _introduce(self, literal: int) -> int:
        """Give an affine clause a variable of the solver, tied to its members by a chain."""
        number, variables = abs(literal), self._numbering.variables(literal)
        if len(variables) == 1:
            total = self.fresh()
        else:
            total, *rest = self._translated(sorted(variables))
            for term in rest:
                before, total = total, self.fresh()
                for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                    self.add([a * before, b * term, -a * b * total])
        self._inside[number], self._inside[-number] = total, -total
        return self._inside[literal]


def _refined(classes: list[list[int]], witness: set[int], pairs: bool) -> list[list[int]]:
    halves = (
        [literal for literal in members if (literal in witness) == value]
        for members in classes
        for value in (True, False)
    )
    return [half for half in halves if len(half) > 1 and (pairs or half[0] == ALWAYS)]


def _implied_clauses(constraint: Constraint, budget: Budget) -> Iterator[Sequence[int]]:
    """All of a short constraint or a clause; of a group, that one is true and which pairs clash."""
    variables, (group, is_exact) = constraint.variables, at_most_one(constraint)
    if isinstance(constraint, Clause):
        yield constraint.literals
    elif isinstance(constraint, Guarded):
        guard, body = constraint.guard, constraint.body
        yield from ([-guard, *clause] for clause in _implied_clauses(body, budget))
        if constraint.reified:
            yield from ([guard, *clause] for clause in _implied_clauses(body.negated(), budget))
    elif 0 < len(group) <= _LONGEST_AT_MOST_ONE:
        yield from [group] * is_exact
        yield from ([-a, -b] for a, b in combinations(group, 2))
    elif len(variables) <= _LONGEST_SPELLED_OUT:
        yield from failures(constraint, budget)
