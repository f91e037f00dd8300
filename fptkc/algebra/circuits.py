"""The algebra of gates: a product is an AND, a sum is an OR, and a literal is itself."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fptkc.algebra.base import Algebra, Loose, Route
from fptkc.budget import Budget
from fptkc.circuit.gates import OR, GateList, Gates, conjoin
from fptkc.circuit.vtree import Vtree
from fptkc.tuning import TUNING


class Compilation(NamedTuple):
    """A smooth circuit over the visible variables. It has no vtree if a search made some of it."""

    gates: Gates
    vtree: Vtree | None


class Circuits(Algebra[Compilation]):
    """Of the `variables`, those up to `visible` are in the circuit, and define the others.

    Gates are dear, so attempts only count. The winner then follows its route again with gates.
    """

    reads = "circuit"
    subtracts = sliceable = False
    repeatable = True
    price = TUNING.gate_price

    def __init__(self, variables: int, visible: int) -> None:
        self._variables, self._visible = variables, visible

    def marked(self) -> Collection[int]:
        return range(1, self._variables + 1)

    def on(self, variables: Sequence[int]) -> "Circuits":
        return Circuits(len(variables), bisect_right(variables, self._visible))

    def read(self, route: Route) -> Compilation:
        return Compilation(*route.circuit(self._visible))

    def zero(self) -> Compilation:
        return Compilation(_either(self._visible), Vtree.balanced(range(1, self._visible + 1)))

    def is_zero(self, value: Compilation) -> bool:
        return len(value.gates) == 1 and value.gates.kinds[0] == OR

    def multiply(self, parts: Sequence[Compilation], loose: Loose, budget: Budget) -> Compilation:
        shown = (variables[: bisect_right(variables, self._visible)] for variables in loose.parts)
        pieces = [(*part, own) for part, own in zip(parts, shown, strict=True) if own]
        fixed = [x for x in loose.fixed if abs(x) <= self._visible]
        free = sorted(loose.free_among(range(1, self._visible + 1)))
        if others := [*fixed, *free]:
            leaves = [_either(1, 1)] * len(fixed) + [_either(1, 1, -1)] * len(free)
            own = range(1, len(others) + 1)
            gates = conjoin(zip(leaves, budget.watch(zip(own)), strict=True), len(own), budget)
            pieces.append((gates, Vtree.balanced(budget.watch(own)), others))
        vtrees = [vtree.rename(own) for _, vtree, own in budget.watch(pieces) if vtree]
        return Compilation(
            conjoin([(gates, own) for gates, _, own in pieces], self._visible, budget),
            Vtree.joined(vtrees) if len(vtrees) == len(pieces) else None,
        )


def _either(variables: int, *literals: int) -> Gates:
    gates = GateList()
    return gates.finish(variables, gates.disjoin(map(gates.literal, literals)))
