"""Tseitin encodings of an SDNNF and of a circuit, with full equivalences to keep the count."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from fptkc import limits
from fptkc.budget import Budget
from fptkc.circuit.gates import AND, Gates
from fptkc.constraints import Constraint, Formula, clause, reified
from fptkc.encode.sdnnf import Sdnnf
from fptkc.errors import InputError, require_kind

_TRUE = 0


@dataclass(frozen=True)
class TseitinCnf:
    """The clauses, in `formula`, of which `sizes[t]` in turn belong to vtree node t."""

    formula: Formula
    sizes: tuple[int, ...]


def tseitin(
    sdnnf: Sdnnf, *, variables: int | None = None, budget: Budget | None = None
) -> TseitinCnf:
    """Clauses that make a new variable equal to each gate, and the output true.

    The new variables follow the first `variables`, by default the vtree's largest. A gate that
    is always true, has one input or is the negation of the gate beside it needs none, and nor do
    the two ANDs of a parity gate.
    """
    require_kind(sdnnf, Sdnnf, "sdnnf")
    budget = budget or Budget()
    vtree = sdnnf.vtree
    largest = max(vtree.labels)
    if variables is not None and variables < largest:
        raise InputError(f"the vtree has variable {largest}, but there are only {variables}")
    clauses = _Clauses(variables or largest)
    literals: dict[int, list[int]] = {}
    sizes = []
    for node, gates in enumerate(sdnnf.gates):
        before = len(clauses.scopes)
        if variable := vtree.labels[node]:
            own = [_TRUE if len(gate) > 1 else variable if gate[0] else -variable for gate in gates]
        else:
            left, right = literals.pop(vtree.left[node]), literals.pop(vtree.right[node])
            if _are_opposite(gates, left, right):
                # The gate of fewer ANDs is the cheaper one to define.
                cheaper = min(gates, key=len)
                literal = clauses.defining(cheaper, left, right)
                own = [literal if gate is cheaper else -literal for gate in gates]
            else:
                own = []
                for gate in gates:
                    budget.check()
                    own.append(clauses.defining(gate, left, right))
        if node == vtree.root and _TRUE not in own:
            clauses.scopes.extend((*own, 0))
        literals[node] = own
        sizes.append(clauses.scopes[before:].count(0))
    return TseitinCnf(Formula(clauses.variables, clauses.scopes), tuple(sizes))


def _are_opposite(gates: Sequence[Sequence[object]], left: list[int], right: list[int]) -> bool:
    """Whether exactly one gate holds on each side, and two gates share out all the pairs."""
    return (
        len(gates) == 2
        and all(
            side == [_TRUE] or (len(side) == 2 and side[0] == -side[1] != _TRUE)
            for side in (left, right)
        )
        and len({*gates[0], *gates[1]}) == len(gates[0]) + len(gates[1]) == len(left) * len(right)
    )


class _Clauses:
    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.scopes = array("i")

    def defining(self, gate: Sequence[tuple[int, int]], left: list[int], right: list[int]) -> int:
        """A literal that equals the gate, whose ANDs take their inputs from `left` and `right`."""
        ands = [(left[a], right[b]) for a, b in gate]
        if len(ands) == 2 and _TRUE not in ands[0] and ands[1] == (-ands[0][0], -ands[0][1]):
            return self.equal(*ands[0])
        return self.any_of([self.both(a, b) for a, b in ands])

    def equal(self, a: int, b: int) -> int:
        gate = self.variables = self.variables + 1
        self.scopes.extend((gate, a, b, 0, gate, -a, -b, 0, -gate, a, -b, 0, -gate, -a, b, 0))
        return gate

    def both(self, a: int, b: int) -> int:
        if _TRUE in (a, b):
            return a or b
        gate = self.variables = self.variables + 1
        self.scopes.extend((gate, -a, -b, 0, -gate, a, 0, -gate, b, 0))
        return gate

    def any_of(self, inputs: list[int]) -> int:
        if _TRUE in inputs:
            return _TRUE
        if len(inputs) == 1:
            return inputs[0]
        gate = self.variables = self.variables + 1
        for literal in inputs:
            self.scopes.extend((gate, -literal, 0))
        self.scopes.extend((-gate, *inputs, 0))
        return gate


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
