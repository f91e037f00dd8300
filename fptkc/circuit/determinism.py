"""Decide whether the children of every OR exclude each other.

The question is coNP-complete, so the cheap ways come first. A native pass proves decisions, and
on a vtree any pair of gates. Random models then look for an overlap. A SAT solver gets the rest.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

from fptkc._native import circuit as native
from fptkc.budget import Budget
from fptkc.circuit.gates import AND, Gates, require_gates
from fptkc.circuit.properties import Violation
from fptkc.errors import InputError

_SMALL_EDGES = 50_000
_PROPAGATIONS_BETWEEN_CHECKS = 200_000


class UndecidedError(Exception):
    """The quick check has used its share of work."""


def check_deterministic(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """An OR with an assignment that makes two of its children true, if there is one."""
    require_gates(gates)
    return find_overlap(gates, budget or Budget(), quick=False)


def require_deterministic(gates: Gates, budget: Budget) -> None:
    """Refuse gates in which a count would take some model twice."""
    if fault := check_deterministic(gates, budget):
        raise InputError(
            f"gate {fault.gate}: {fault.cause}, so the circuit cannot be counted; forget only "
            "variables that the others define, or count the system with show="
        )


def find_overlap(
    gates: Gates, budget: Budget, *, quick: bool, quick_propagations: int = 2_000_000
) -> Violation | None:
    """As `check_deterministic`. If `quick`, it takes about linear time or gives up."""
    budget.report("checking determinism")
    effort = (100 if quick else 10_000) * (gates.edges + 200_000)
    suspects = native.doubtful_gates(gates, effort, budget)
    if not suspects:
        return None
    if found := native.find_overlap(gates, suspects, budget):
        return _violation(gates, *found, budget)
    if quick and gates.edges > _SMALL_EDGES:
        raise UndecidedError
    return _solve(gates, suspects, quick_propagations if quick else math.inf, budget)


def _solve(
    gates: Gates, suspects: Sequence[int], propagations: float, budget: Budget
) -> Violation | None:
    from pysat.solvers import Solver

    first = gates.variables + 1
    literals = [label or first + gate for gate, label in enumerate(gates.labels)]
    fresh = count(first + len(gates))
    with Solver(name="minisat22") as solver:
        # Only true gates matter, so each needs to imply its definition and no more.
        for gate in budget.watch(range(len(gates))):
            inputs = [literals[child] for child in gates.inputs(gate)]
            if gates.kinds[gate] == AND:
                solver.append_formula([[-literals[gate], child] for child in inputs])
            elif not gates.labels[gate]:
                solver.add_clause([-literals[gate], *inputs])
        for done, gate in enumerate(suspects):
            earlier, *others = (literals[child] for child in gates.inputs(gate))
            pairs = []
            for child in budget.watch(others):
                both, either = next(fresh), next(fresh)
                solver.append_formula([[-both, earlier], [-both, child], [-either, earlier, child]])
                pairs.append(both)
                earlier = either
            overlap = next(fresh)
            solver.add_clause([-overlap, *pairs])
            answer = None
            while answer is None:
                budget.report("checking determinism", done / len(suspects))
                if solver.accum_stats()["propagations"] > propagations:
                    raise UndecidedError
                solver.prop_budget(_PROPAGATIONS_BETWEEN_CHECKS)
                answer = solver.solve_limited([overlap], expect_interrupt=True)
            if answer:
                return _violation(gates, gate, bytes(x > 0 for x in solver.get_model()), budget)
            solver.add_clause([-overlap])
    return None


def _violation(gates: Gates, gate: int, values: bytes, budget: Budget) -> Violation:
    scope = sorted({abs(gates.labels[leaf]) for leaf in budget.watch(gates.below([gate]))} - {0})
    literals = tuple(variable if values[variable - 1] else -variable for variable in scope)
    shown = " ".join(map(str, literals[:20])) + " ..." * (len(literals) > 20)
    cause = f"two children of this OR hold under {shown or 'any assignment'}"
    return Violation(gate, cause, literals)
