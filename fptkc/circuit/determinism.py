"""Decide whether the children of every OR exclude each other.

The question is coNP-complete, so the cheap ways come first. A native pass proves decisions, and
any OR on a vtree. Random models then look for an overlap. A SAT solver gets the rest.
"""

import math
from collections.abc import Sequence

from fptkc._native import circuit as native
from fptkc.budget import Budget
from fptkc.circuit.gates import Gates, require_gates
from fptkc.circuit.properties import Violation
from fptkc.errors import InputError

_SMALL_EDGES = 50_000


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
    from fptkc.circuit.sat_solver import GateSolver

    solver = GateSolver(gates, len(gates) - 1, budget)
    sat = solver.sat
    for done, gate in enumerate(suspects):
        earlier, *others = (solver.outputs[child] for child in gates.inputs(gate))
        overlap, pairs = sat.fresh(), []
        for child in others:
            both, either = sat.fresh(), sat.fresh()
            for clause in ([-both, earlier], [-both, child], [-either, earlier, child]):
                sat.add(clause)
            pairs.append(both)
            earlier = either
        sat.add([-overlap, *pairs])
        answer = None
        while answer is None:
            budget.report("checking determinism", done / len(suspects))
            if sat.propagations() > propagations:
                raise UndecidedError
            answer = sat.attempt([overlap])
        if answer:
            model = sat.model()
            true = {x for x, leaf in solver.leaves.items() if model[abs(leaf)] == (leaf > 0)}
            return _violation(
                gates, gate, bytes(v + 1 in true for v in range(gates.variables)), budget
            )
        sat.add([-overlap])
    return None


def _violation(gates: Gates, gate: int, values: bytes, budget: Budget) -> Violation:
    scope = sorted({abs(gates.labels[leaf]) for leaf in budget.watch(gates.below([gate]))} - {0})
    literals = tuple(variable if values[variable - 1] else -variable for variable in scope)
    cause = f"two children of this OR hold under {listed(literals) or 'any assignment'}"
    return Violation(gate, cause, literals)


def listed(literals: Sequence[int]) -> str:
    """The first few, for a message."""
    return " ".join(map(str, literals[:20])) + " ..." * (len(literals) > 20)
