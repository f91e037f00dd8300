"""Logical separability: when the linear procedures for DNNF are right on any other NNF.

After Qiu et al., "Knowledge Compilation Meets Logical Separability". Everything here takes
`fptkc.circuit.Gates`, and each `check_` function returns a `Violation` or None.

The one-pass procedures CO, CE and CT (Definitions 2, 5 and 9) each err one way. CO is right on just
CO-LSNNF (Theorem 2) and CE on just CE-LSNNF (Theorem 5). A formula is in LNNF when CE is right at
each AND, and at each AND of its complement: once CE is right on the children, that is the condition
of Definition 8. In CT-LSNNF (Definition 11), the children of an AND may share only variables that
they all fix alike.
"""

from array import array
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import reduce
from math import prod
from operator import and_, or_
from typing import Any

from fptkc.arithmetic.gf2 import ones
from fptkc.budget import Budget
from fptkc.circuit.determinism import check_deterministic, listed
from fptkc.circuit.gates import AND, LITERAL, OR, GateList, Gates, require_gates
from fptkc.circuit.properties import Violation, check_decomposable
from fptkc.circuit.queries import at_root, upwards
from fptkc.circuit.sat_solver import GateSolver
from fptkc.constraints.base import number_of
from fptkc.errors import InputError
from fptkc.languages.base import as_term

__all__ = [
    "ce",
    "check_ce",
    "check_co",
    "check_ct",
    "check_lnnf",
    "co",
    "complement",
    "count_dual",
    "ct",
    "to_ddnnf",
]


def co(gates: Gates, budget: Budget | None = None) -> bool:
    """False proves that there is no model. True proves that there is one only in CO-LSNNF."""
    require_gates(gates)
    return bool(_possible(gates, (), budget or Budget())[-1])


def ce(gates: Gates, clause: Iterable[Any], budget: Budget | None = None) -> bool:
    """True proves that the clause is entailed. False proves that it is not only in CE-LSNNF."""
    require_gates(gates)
    literals = list(map(number_of, clause))
    for literal in literals:
        if not 0 < abs(literal) <= gates.variables:
            raise InputError(f"{literal!r} is no literal of the variables 1 to {gates.variables}")
    return as_term(literals) is None or not _possible(gates, set(literals), budget or Budget())[-1]


def ct(gates: Gates, budget: Budget | None = None) -> int:
    """An upper bound on the number of models, which is exact just in CT-LSNNF."""
    require_gates(gates)

    def scope_and_count(gate: int, below: list[tuple[int, int]]) -> tuple[int, int]:
        if label := gates.labels[gate]:
            return 1 << abs(label), 1
        scope = reduce(or_, (inner for inner, _ in below), 0)
        if gates.kinds[gate] == AND:
            return scope, prod(count for _, count in below)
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


def _possible(gates: Gates, false: Container[int], budget: Budget) -> bytearray:
    """Each gate's value if these literals are false and all others, opposite ones too, true."""
    values = bytearray()
    for gate, label in budget.watch(enumerate(gates.labels)):
        inputs = map(values.__getitem__, gates.inputs(gate))
        if label:
            values.append(label not in false)
        else:
            values.append(all(inputs) if gates.kinds[gate] == AND else any(inputs))
    return values


def check_co(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """An AND that hides the lack of any model from `co`, if there is one. This is NP-complete."""
    budget = budget or Budget()
    budget.report("checking CO-separability")
    if not check_decomposable(gates, budget) or not co(gates, budget):
        return None
    solver = _Solver(gates, len(gates) - 1, budget)
    if solver.sat.solve([solver.outputs[len(gates) - 1]]):
        return None
    gate = solver.culprit((), budget)
    return Violation(gate, "this AND has no model, although each of its children has one")


def check_ce(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """An entailed clause that `ce` misses, and the AND that hides it, if there is one.

    The problem is in the second level of the polynomial hierarchy, so give a budget.
    """
    require_gates(gates)
    budget = budget or Budget()
    budget.report("checking CE-separability")
    # A fault at one AND matters only if it shows at the root, as another conjunct may cover it.
    root = len(gates) - 1
    fault = _first_fault(gates, budget)
    clause = fault and (fault[1] if fault[0] == root else _missed_clause(gates, root, budget))
    if clause is None:
        return None
    return _hidden_clause(_Solver(gates, root, budget).culprit(clause, budget), clause)


def check_lnnf(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """An AND with an implicate, or an OR with an implicant, that no child has, if there is one.

    It may take exponentially many calls of a SAT solver, so give a budget.
    """
    budget = budget or Budget()
    budget.report("checking for LNNF")
    if fault := _first_fault(gates, budget):
        return _hidden_clause(*fault)
    if fault := _first_fault(complement(gates), budget):
        term = tuple(-literal for literal in fault[1])
        cause = f"the {_spelled('term', term)} implies this OR, but none of its children"
        return Violation(fault[0], cause, term)
    return None


def _hidden_clause(gate: int, clause: tuple[int, ...]) -> Violation:
    cause = f"this AND entails the {_spelled('clause', clause)}, but none of its children does"
    return Violation(gate, cause, clause)


def _spelled(kind: str, literals: Sequence[int]) -> str:
    return f"{kind} {listed(literals)}" if literals else f"empty {kind}"


def _first_fault(gates: Gates, budget: Budget) -> tuple[int, tuple[int, ...]] | None:
    """The lowest AND at which CE misses a clause, and the clause."""
    for gate in _clashing(gates, budget) if check_decomposable(gates, budget) else ():
        if (clause := _missed_clause(gates, gate, budget)) is not None:
            return gate, clause
    return None


def _clashing(gates: Gates, budget: Budget) -> Iterator[int]:
    """The ANDs with a literal below one child and its opposite below another."""

    def signs(gate: int, below: list[tuple[int, int, bool]]) -> tuple[int, int, bool]:
        label = gates.labels[gate]
        positive, negative, clash = (label > 0) << abs(label), (label < 0) << abs(label), False
        for plus, minus, _ in budget.watch(below):
            clash = clash or bool(plus & negative or minus & positive)
            positive, negative = positive | plus, negative | minus
        return positive, negative, clash and gates.kinds[gate] == AND

    return (gate for gate, (_, _, clash) in upwards(gates, signs, budget) if clash)


def _missed_clause(gates: Gates, top: int, budget: Budget) -> tuple[int, ...] | None:
    """A clause that a gate entails though CE says no.

    One question proposes a term under which the gate still looks possible. A second looks for a
    real model with that term, and each one found rules out all the terms that it agrees with.
    """
    real, apparent = _Solver(gates, top, budget), _Solver(gates, top, budget, two_sided=True)
    apparent.sat.add([apparent.outputs[top]])
    while apparent.sat.solve():
        allowed = apparent.sat.model()
        term = [-x for x, leaf in apparent.leaves.items() if not allowed[leaf]]
        if not real.sat.solve([real.outputs[top], *(real.leaves[x] for x in term)]):
            core = real.sat.core()
            return tuple(sorted((-x for x in term if real.leaves[x] in core), key=abs))
        apparent.sat.add(-apparent.leaves[x] for x in real.implicant(budget))
    return None


class _Solver(GateSolver):
    def implicant(self, budget: Budget) -> set[int]:
        """Literals of the last model that are enough to make the top true."""
        gates, model = self._gates, self.sat.model()

        def holds(gate: int) -> bool:
            return model[abs(self.outputs[gate])] == (self.outputs[gate] > 0)

        needed, pending = {self._top}, [self._top]
        for gate in budget.watch(pending):
            children = list(gates.inputs(gate))
            if children and gates.kinds[gate] != AND:
                children = [max(filter(holds, children), key=needed.__contains__)]
            pending += (child for child in set(children) if child not in needed)
            needed.update(children)
        return {gates.labels[gate] for gate in needed} - {0}

    def culprit(self, clause: Sequence[int], budget: Budget) -> int:
        """For a clause that CE misses at the top: an AND that entails it while no child does."""
        gates, against = self._gates, [-self.leaves[literal] for literal in clause]
        missed = _possible(gates, set(clause), budget)

        def hides(gate: int) -> bool:
            return bool(missed[gate]) and not self.sat.solve([self.outputs[gate], *against])

        gate = self._top
        while (child := next(filter(hides, gates.inputs(gate)), None)) is not None:
            gate = child
        return gate


def check_ct(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """A gate that makes `ct` too large, if there is one."""
    require_gates(gates)
    budget = budget or Budget()
    budget.report("checking CT-separability")
    alive = _possible(gates, (), budget)
    live = _without_dead(gates, alive, budget)
    if check_decomposable(gates, budget) and (fault := _disagreement(gates, live, alive, budget)):
        return fault
    return check_deterministic(live, budget)


def to_ddnnf(gates: Gates, budget: Budget | None = None) -> Gates:
    """An equivalent d-DNNF of a formula in CT-LSNNF (Proposition 10). Others are refused.

    Each gate is rebuilt once, without the literals that it implies; an OR, or the root, puts them
    back. Conditioning the children of each AND in turn would copy shared gates again and again.
    """
    budget = budget or Budget()
    if fault := check_ct(gates, budget):
        raise InputError(f"gate {fault.gate}: {fault.cause}, so the formula is not in CT-LSNNF")
    alive, made = _possible(gates, (), budget), GateList()

    def restored(child: tuple[int, int], kept: int) -> int:
        own, gate = child
        literals = (-(bit // 2) if bit % 2 else bit // 2 for bit in sorted(ones(own & ~kept)))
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
    budget, negation = budget or Budget(), complement(gates)
    if fault := check_ct(negation, budget):
        raise InputError(f"gate {fault.gate} of the complement: {fault.cause}, so it has no count")
    return (1 << gates.variables) - ct(negation, budget)


def _implied(gates: Gates, gate: int, below: list[int]) -> int:
    """The literals that a gate implies, from those that its children with a model do.

    A set of literals is a mask with bit 2v for the variable v, and bit 2v + 1 for its negation.
    """
    if label := gates.labels[gate]:
        return 1 << 2 * abs(label) + (label < 0)
    return reduce(or_ if gates.kinds[gate] == AND else and_, below or [0])


def _without_dead(gates: Gates, alive: bytearray, budget: Budget) -> Gates:
    """The same gates, but false where CO finds no model: below those, anything is allowed."""
    if all(alive):
        return gates
    made = GateList()
    for gate, label in budget.watch(enumerate(gates.labels)):
        inputs = (child for child in gates.inputs(gate) if alive[gate] and alive[child])
        made._append(gates.kinds[gate] if alive[gate] else OR, label, inputs)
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
            variable = min(ones(disputed)) // 2
            cause = f"two children of this AND share variable {variable} without fixing it alike"
            return Violation(gate, cause, (variable,))
    return None
