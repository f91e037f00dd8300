"""Decomposability, smoothness and following a vtree: checks with witnesses, and smoothing.

Only the gates that the root reaches are looked at.
"""

from dataclasses import dataclass

from fptkc._native import circuit as native
from fptkc.budget import Budget
from fptkc.circuit.gates import Gates, require_gates
from fptkc.circuit.vtree import Vtree
from fptkc.errors import InputError, require_kind


@dataclass(frozen=True)
class Violation:
    """A gate that lacks a property, why, and the literals or variables that show it."""

    gate: int
    cause: str
    literals: tuple[int, ...] = ()


def check_decomposable(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """The first AND whose children share a variable, if there is one."""
    require_gates(gates)
    if not (found := native.examine(gates, budget or Budget())[0]):
        return None
    return Violation(found[0], f"two children of this AND share variable {found[1]}", found[1:])


def check_smooth(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """The first OR whose children differ in their variables, if there is one."""
    require_gates(gates)
    if not (found := native.examine(gates, budget or Budget())[1]):
        return None
    cause = f"only some children of this OR mention variable {found[1]}"
    return Violation(found[0], cause, found[1:])


def check_vtree(gates: Gates, vtree: Vtree, budget: Budget | None = None) -> Violation | None:
    """The first AND whose children do not lie in separate subtrees, or leaf that is in none."""
    require_kind(vtree, Vtree, "vtree")
    require_gates(gates)
    if missing := set(map(abs, gates.labels)) - set(vtree.labels) - {0}:
        gate = next(gate for gate, label in enumerate(gates.labels) if abs(label) in missing)
        variable = abs(gates.labels[gate])
        return Violation(gate, f"the vtree lacks variable {variable}", (variable,))
    stray = native.stray_gate(gates, vtree.spanning(gates.variables), budget or Budget())
    if stray is None:
        return None
    return Violation(stray, "the vtree does not separate the children of this AND")


def smooth(gates: Gates, vtree: Vtree | None = None, budget: Budget | None = None) -> Gates:
    """An equivalent smooth circuit that mentions every variable, unless it is false.

    It stays decomposable and deterministic. With a vtree it has binary ANDs and follows
    `vtree.spanning(gates.variables)`.
    """
    if vtree is not None:
        require_kind(vtree, Vtree, "vtree")
    require_gates(gates)
    budget = budget or Budget()
    budget.report("smoothing")
    if vtree is None:
        arrays = native.smooth(gates, budget)
    else:
        vtree = vtree.spanning(gates.variables)
        arrays = native.smooth_on(gates, vtree, budget)
    if arrays:
        return Gates(gates.variables, *arrays)
    fault = check_decomposable(gates, budget) or check_vtree(gates, vtree or Vtree.joined([]))
    assert fault
    raise InputError(f"gate {fault.gate}: {fault.cause}, so the circuit cannot be counted")
