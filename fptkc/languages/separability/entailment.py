"""Membership in CO-LSNNF, CE-LSNNF and LNNF, by way of when the procedures are right.

CO is right on just CO-LSNNF (Theorem 2) and CE on just CE-LSNNF (Theorem 5). A formula is in LNNF
when CE is right at each AND, and at each AND of its complement: once CE is right on the children,
that is the condition of Definition 8.
"""

from collections.abc import Iterator, Sequence

from fptkc.budget import Budget
from fptkc.circuit.gates import AND, Gates, require_gates
from fptkc.circuit.properties import Violation, check_decomposable
from fptkc.circuit.queries import upwards
from fptkc.circuit.sat_solver import GateSolver
from fptkc.languages.separability.procedures import co, complement, possible

_LITERALS_SHOWN = 20


def check_co(gates: Gates, budget: Budget | None = None) -> Violation | None:
    """An AND that hides the lack of any model from `co`, if there is one. This is NP-complete."""
    require_gates(gates)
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
    require_gates(gates)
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
    shown = " ".join(map(str, literals[:_LITERALS_SHOWN]))
    return (
        f"{kind} {shown}{' ...' * (len(literals) > _LITERALS_SHOWN)}" if shown else f"empty {kind}"
    )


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
        missed = possible(gates, set(clause), budget)

        def hides(gate: int) -> bool:
            return bool(missed[gate]) and not self.sat.solve([self.outputs[gate], *against])

        gate = self._top
        while (child := next(filter(hides, gates.inputs(gate)), None)) is not None:
            gate = child
        return gate
