"""A stored circuit, read with the names and weights beside it, and checked."""

from fptkc.budget import Budget
from fptkc.circuit import properties
from fptkc.circuit.determinism import UndecidedError, find_overlap
from fptkc.compiled.circuit import Circuit
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.formats import nnf, sidecar


def read_circuit(text: Text, budget: Budget, *, variables: int | None = None) -> Circuit:
    """Read a c2d or d4 file and the .vars file beside it. Refuse it if counts would be wrong."""
    beside = sidecar.read_beside(text, budget)
    if beside and variables not in (None, beside.visible):
        raise InputError(f"{text.name}.vars declares {beside.visible} variables; leave out --vars")
    listing = nnf.read(text, budget, variables=beside.visible if beside else variables)
    notes = text.notes + listing.notes + (beside.notes if beside else ())
    gates = listing.gates
    lacking, fault = "decomposable", properties.check_decomposable(gates, budget)
    try:
        if not fault:
            lacking, fault = "deterministic", find_overlap(gates, budget, quick=True)
    except UndecidedError:
        notes += (f"{text.name}: determinism is assumed, not proved; `fptkc check` decides it",)
    if fault:
        cause = f"the circuit is not {lacking}: {fault.cause}"
        raise text.error(listing.lines[fault.gate], f"{cause}; compile it to d-DNNF to count it")
    if not beside:
        beside = Theory(Formula.of(gates.variables, ()), gates.variables)
    return Circuit._of(gates, beside.replace(notes=notes))
