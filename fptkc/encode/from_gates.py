"""A circuit as constraints of the same count: each gate gets a variable equivalent to it."""

from array import array

from fptkc import limits
from fptkc.budget import Budget
from fptkc.circuit.gates import AND, Gates
from fptkc.constraints import Constraint, Formula, clause, reified


def formula_of_gates(gates: Gates, budget: Budget, *, clauses: bool = True) -> Formula:
    """The circuit's variables come first. Without `clauses`, a gate is one reified clause."""
    literals, scopes, variables = array("i", gates.labels), array("i"), gates.variables
    definitions: list[Constraint] = []
    for gate in budget.watch(range(len(gates))):
        if not literals[gate]:
            literals[gate] = variables = variables + 1
            sign = -1 if gates.kinds[gate] == AND else 1  # An AND is an OR of the opposites.
            output, inputs = sign * variables, [sign * literals[c] for c in gates.inputs(gate)]
            if clauses:
                scopes.extend([-output, *inputs, 0, *(x for y in inputs for x in (output, -y, 0))])
            else:
                definitions += reified(output, clause(inputs))
    limits.require(variables, limits.VARIABLES, "variables in the encoding")
    return Formula(variables, scopes).extended([*definitions, clause([literals[-1]])])
