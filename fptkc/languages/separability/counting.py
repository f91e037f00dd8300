"""CT-LSNNF (Definition 11): membership, the way to d-DNNF, and the dual language.

The children of an AND may share only variables that they all fix alike. The literals that a gate
implies are those of any child for an AND, and of every child with a model for an OR.
"""

from functools import reduce
from operator import and_

from fptkc.budget import Budget
from fptkc.circuit.determinism import check_deterministic
from fptkc.circuit.gates import AND, GateList, Gates, require_gates
from fptkc.circuit.properties import Violation, check_decomposable
from fptkc.circuit.queries import at_root, upwards
from fptkc.errors import InputError
from fptkc.languages.separability.procedures import (
    complement,
    ct,
    members,
    possible,
    union,
)
from fptkc.record import Record


class _Implied(Record):
    """The variables that a gate makes true, and those that it makes false, as bit masks."""

    true: int
    false: int


def check_ct(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """A gate that makes `ct` too large, if there is one."""
    require_gates(gates)
    budget = budget or Budget()
    budget.report("checking CT-separability")
    alive = possible(gates, (), budget)
    live = _without_dead(gates, alive, budget)
    if check_decomposable(gates, budget) and (fault := _disagreement(gates, live, alive, budget)):
        return fault
    return check_deterministic(live, budget)


def to_ddnnf(gates: Gates, budget: Budget | None = None) -> Gates:
    """An equivalent d-DNNF of a formula in CT-LSNNF (Proposition 10). Others are refused.

    Each gate is rebuilt once, without the literals that it implies; an OR, or the root, puts them
    back. Conditioning the children of each AND in turn would copy shared gates again and again.
    """
    require_gates(gates)
    budget = budget or Budget()
    if fault := check_ct(gates, budget):
        raise InputError(f"gate {fault.gate}: {fault.cause}, so the formula is not in CT-LSNNF")
    alive, made = possible(gates, (), budget), GateList()

    def restored(child: tuple[_Implied, int], kept: _Implied) -> int:
        own, gate = child
        literals = members(own.true & ~kept.true) + [-v for v in members(own.false & ~kept.false)]
        return made.conjoin([gate, *map(made.literal, literals)])

    def rebuilt(gate: int, below: list[tuple[_Implied, int]]) -> tuple[_Implied, int]:
        budget.check()
        if not alive[gate]:
            return _Implied(0, 0), made.disjoin(())
        below = [
            pair for child, pair in zip(gates.inputs(gate), below, strict=True) if alive[child]
        ]
        implied = _implied(gates, gate, [inner for inner, _ in below])
        if gates.labels[gate] or gates.kinds[gate] == AND:
            return implied, made.conjoin(rest for _, rest in below)
        return implied, made.disjoin(restored(child, implied) for child in budget.watch(below))

    root = restored(at_root(gates, rebuilt, budget), _Implied(0, 0))
    return made.finish(gates.variables, root, budget)


def count_dual(gates: Gates, budget: Budget | None = None) -> int:
    """The models of a formula whose complement is in CT-LSNNF, as is that of any dual d-DNNF."""
    require_gates(gates)
    budget, negation = budget or Budget(), complement(gates)
    if fault := check_ct(negation, budget):
        raise InputError(f"gate {fault.gate} of the complement: {fault.cause}, so it has no count")
    return (1 << gates.variables) - ct(negation, budget)


def _implied(gates: Gates, gate: int, below: list[_Implied]) -> _Implied:
    """What a gate implies, from what its children with a model do."""
    if label := gates.labels[gate]:
        return _Implied((label > 0) << abs(label), (label < 0) << abs(label))
    trues, falses = [child.true for child in below], [child.false for child in below]
    if gates.kinds[gate] == AND or not below:
        return _Implied(union(trues), union(falses))
    return _Implied(reduce(and_, trues), reduce(and_, falses))


def _without_dead(gates: Gates, alive: bytearray, budget: Budget) -> Gates:
    """The same gates, but false where CO finds no model: below those, anything is allowed."""
    if all(alive):
        return gates
    made = GateList()
    for gate, label in budget.watch(enumerate(gates.labels)):
        if label:
            made.literal(label)
        elif alive[gate] and gates.kinds[gate] == AND:
            made.conjoin(gates.inputs(gate))
        else:
            made.disjoin(child for child in gates.inputs(gate) if alive[gate] and alive[child])
    return made.verbatim(gates.variables, len(gates) - 1)


def _disagreement(gates: Gates, live: Gates, alive: bytearray, budget: Budget) -> Violation | None:
    """The first live AND whose children share a variable without fixing it alike."""

    def examine(gate: int, below: list[tuple[int, _Implied, int]]) -> tuple[int, _Implied, int]:
        # CT takes a variable as a child's own even if it occurs only in a dead part of it.
        scope, shared = bool(gates.labels[gate]) << abs(gates.labels[gate]), 0
        not_true = not_false = 0
        for inner, own, _ in budget.watch(below):
            scope, shared = scope | inner, shared | scope & inner
            not_true, not_false = not_true | inner & ~own.true, not_false | inner & ~own.false
        pairs = zip(gates.inputs(gate), below, strict=True)
        implied = _implied(gates, gate, [value[1] for child, value in pairs if alive[child]])
        return scope, implied, shared & not_true & not_false if gates.kinds[gate] == AND else 0

    reached = set(budget.watch(live.below([len(live) - 1])))
    for gate, (_, _, disputed) in upwards(gates, examine, budget):
        if disputed and alive[gate] and gate in reached:
            variable = members(disputed)[0]
            cause = f"two children of this AND share variable {variable} without fixing it alike"
            return Violation(gate, cause, (variable,))
    return None
