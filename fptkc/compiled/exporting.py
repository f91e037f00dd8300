"""A circuit as a theory, with the same count, names and weights."""

from fptkc.budget import Budget
from fptkc.compiled.circuit import Circuit
from fptkc.constraints.theory import Theory
from fptkc.encode.from_gates import formula_of_gates


def theory_of(circuit: Circuit, budget: Budget, *, clauses: bool) -> Theory:
    """Each gate is a helper, defined by `clauses` or by one reified clause."""
    gates = circuit.gates
    return Theory(
        formula_of_gates(gates, budget, clauses=clauses),
        gates.variables,
        circuit._names,
        circuit._weights,
        multiplier=circuit._multiplier,
    )
