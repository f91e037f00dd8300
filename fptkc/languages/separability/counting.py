"""CT-LSNNF (Definition 11): membership, the way to d-DNNF, and the dual language.

The children of an AND may share only variables that they all fix alike. The literals that a gate
implies are those of any child for an AND, and of every child with a model for an OR. A set of
literals is a mask with bit 2v for the variable v, and bit 2v + 1 for its negation.
"""

from functools import reduce
from operator import and_

from fptkc.budget import Budget
from fptkc.circuit.determinism import check_deterministic
from fptkc.circuit.gates import AND, GateList, Gates, require_gates
from fptkc.circuit.properties import Violation, check_decomposable
from fptkc.circuit.queries import at_root, upwards
from fptkc.errors import InputError
from fptkc.languages.separability.procedures import complement, ct, members, possible, union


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

    def restored(child: tuple[int, int], kept: int) -> int:
        own, gate = child
        literals = (-(bit // 2) if bit % 2 else bit // 2 for bit in members(own & ~kept))
        return made.conjoin([gate, *map(made.literal, literals)])

    def rebuilt(gate: int, below: list[tuple[int, int]]) -> tuple[int, int]:
        budget.check()
        if not alive[gate]:
            return 0, made.disjoin(())
        below = [
            pair for child, pair in zip(gates.inputs(gate), below, strict=True) if alive[child]
        ]
        implied = _implied(gates, gate, [inner for inner, _ in below])
        if gates.labels[gate] or gates.kinds[gate] == AND:
            return implied, made.conjoin(rest for _, rest in below)
        return implied, made.disjoin(restored(child, implied) for child in budget.watch(below))

    root = restored(at_root(gates, rebuilt, budget), 0)
    return made.finish(gates.variables, root, budget)


def count_dual(gates: Gates, budget: Budget | None = None) -> int:
    """The models of a formula whose complement is in CT-LSNNF, as is that of any dual d-DNNF."""
    require_gates(gates)
    budget, negation = budget or Budget(), complement(gates)
    if fault := check_ct(negation, budget):
        raise InputError(f"gate {fault.gate} of the complement: {fault.cause}, so it has no count")
    return (1 << gates.variables) - ct(negation, budget)


def _implied(gates: Gates, gate: int, below: list[int]) -> int:
    """What a gate implies, from what its children with a model do."""
    if label := gates.labels[gate]:
        return 1 << 2 * abs(label) + (label < 0)
    return union(below) if gates.kinds[gate] == AND or not below else reduce(and_, below)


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

    def examine(gate: int, below: list[tuple[int, int, int]]) -> tuple[int, int, int]:
        # CT takes a variable as a child's own even if it occurs only in a dead part of it.
        scope = bool(gates.labels[gate]) << 2 * abs(gates.labels[gate])
        shared = unsure = 0
        for inner, own, _ in budget.watch(below):
            scope, shared = scope | inner, shared | scope & inner
            unsure |= (inner | inner << 1) & ~own  # A child with their variable lacks these.
        pairs = zip(gates.inputs(gate), below, strict=True)
        implied = _implied(gates, gate, [value[1] for child, value in pairs if alive[child]])
        return scope, implied, shared & unsure & unsure >> 1 if gates.kinds[gate] == AND else 0

    reached = set(budget.watch(live.below([len(live) - 1])))
    for gate, (_, _, disputed) in upwards(gates, examine, budget):
        if disputed and alive[gate] and gate in reached:
            variable = members(disputed)[0] // 2
            cause = f"two children of this AND share variable {variable} without fixing it alike"
            return Violation(gate, cause, (variable,))
    return None
