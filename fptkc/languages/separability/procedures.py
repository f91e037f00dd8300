"""The one-pass procedures CO, CE and CT (Definitions 2, 5 and 9), each of which errs one way."""

from array import array
from collections.abc import Container, Iterable
from functools import reduce
from operator import or_
from typing import Any

from fptkc.budget import Budget
from fptkc.circuit.gates import AND, LITERAL, OR, Gates, require_gates
from fptkc.circuit.queries import at_root
from fptkc.constraints.base import number_of
from fptkc.errors import InputError
from fptkc.languages.base import as_term


def co(gates: Gates, budget: Budget | None = None) -> bool:
    """False proves that there is no model. True proves that there is one only in CO-LSNNF."""
    require_gates(gates)
    return bool(possible(gates, (), budget or Budget())[-1])


def ce(gates: Gates, clause: Iterable[Any], budget: Budget | None = None) -> bool:
    """True proves that the clause is entailed. False proves that it is not only in CE-LSNNF."""
    require_gates(gates)
    literals = list(map(number_of, clause))
    for literal in literals:
        if not 0 < abs(literal) <= gates.variables:
            raise InputError(f"{literal!r} is no literal of the variables 1 to {gates.variables}")
    return as_term(literals) is None or not possible(gates, set(literals), budget or Budget())[-1]


def ct(gates: Gates, budget: Budget | None = None) -> int:
    """An upper bound on the number of models, which is exact just in CT-LSNNF."""
    require_gates(gates)

    def scope_and_count(gate: int, below: list[tuple[int, int]]) -> tuple[int, int]:
        if label := gates.labels[gate]:
            return 1 << abs(label), 1
        scope = union(inner for inner, _ in below)
        if gates.kinds[gate] == AND:
            return scope, reduce(lambda product, child: product * child[1], below, 1)
        size = scope.bit_count()
        return scope, sum(count << size - inner.bit_count() for inner, count in below)

    scope, count = at_root(gates, scope_and_count, budget or Budget())
    return count << gates.variables - scope.bit_count()


def complement(gates: Gates) -> Gates:
    """The negation, by De Morgan's laws, with every gate under the number it had."""
    require_gates(gates)
    swap = bytes.maketrans(bytes([LITERAL, AND, OR]), bytes([LITERAL, OR, AND]))
    kinds = array("B", gates.kinds.tobytes().translate(swap))
    labels = array("i", (-label for label in gates.labels))
    return Gates(gates.variables, kinds, labels, gates.offsets, gates.children)


def possible(gates: Gates, false: Container[int], budget: Budget) -> bytearray:
    """Each gate's value if these literals are false and all others, opposite ones too, true."""
    values = bytearray()
    for gate, label in budget.watch(enumerate(gates.labels)):
        inputs = map(values.__getitem__, gates.inputs(gate))
        if label:
            values.append(label not in false)
        else:
            values.append(all(inputs) if gates.kinds[gate] == AND else any(inputs))
    return values


def union(masks: Iterable[int]) -> int:
    """Of sets, given as bit masks."""
    return reduce(or_, masks, 0)


def members(mask: int) -> list[int]:
    """The set bits of a mask, in order."""
    digits, found = f"{mask:b}"[::-1], [-1]
    while (bit := digits.find("1", found[-1] + 1)) >= 0:
        found.append(bit)
    return found[1:]
