"""A circuit to its file, with its names and weights beside it."""

import os
from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.writing import Output
from fptkc.formats import nnf, sidecar
from fptkc.formats import vtree as vtree_format

if TYPE_CHECKING:
    from fptkc.compiled.circuit import Circuit


def write_circuit(
    circuit: "Circuit",
    path: str | os.PathLike[str],
    budget: Budget,
    *,
    vtree: str | os.PathLike[str] | None = None,
) -> None:
    """`Circuit.write`, under a budget that is already running."""
    if vtree is not None and circuit.vtree is None:
        raise InputError("this circuit has no vtree to write")
    gates = circuit._dnnf(budget)
    budget.report("writing")
    others: list[Output] = []
    if vtree is not None and circuit.vtree is not None:
        others.append((vtree, budget.watch(vtree_format.write(circuit.vtree))))
    sidecar.write_both(os.fsdecode(path), nnf.write(gates), circuit._declarations(), budget, others)
