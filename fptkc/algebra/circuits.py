"""The algebra of gates: a product is an AND, a sum is an OR, and a literal is itself."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence

from fptkc.algebra.base import Algebra, Loose, Route
from fptkc.budget import Budget
from fptkc.circuit.gates import OR, GateList, Gates, conjoin, rename
from fptkc.circuit.vtree import Vtree
from fptkc.record import Record


class Compilation(Record):
    """A smooth circuit over the shown variables. It has no vtree if a search made some of it."""

    gates: Gates
    vtree: Vtree | None


class Circuits(Algebra[Compilation]):
    """Of the `variables`, the `shown` ones are in the circuit, numbered from 1 in their order.

    They ascend, and the question is projected on them unless they define the others. Gates are
    dear, so most attempts only count. The winner then follows its route again with gates.
    """

    reads = "circuit"
    sliceable = False
    repeatable = True
    price = 100  # to build, tidy and store the gates

    def __init__(self, variables: int, shown: Sequence[int]) -> None:
        self._variables, self._shown = variables, shown

    def marked(self) -> Collection[int]:
        return range(1, self._variables + 1)

    def on(self, variables: Sequence[int]) -> "Circuits":
        own = [new for new, old in enumerate(variables, 1) if self._number(old)]
        return Circuits(len(variables), own)

    def read(self, route: Route) -> Compilation:
        """Hidden variables that a route mentions are defined, so forgetting them loses nothing."""
        last = self._shown[-1] if self._shown else 0
        gates, vtree = route.circuit(last)
        if last == len(self._shown):
            return Compilation(gates, vtree)
        images = list(map(self._number, range(1, last + 1)))
        return Compilation(rename(gates, images, len(self._shown)), vtree and vtree.rename(images))

    def zero(self) -> Compilation:
        size = len(self._shown)
        return Compilation(_either(size), Vtree.balanced(range(1, size + 1)))

    def is_zero(self, value: Compilation) -> bool:
        return len(value.gates) == 1 and value.gates.kinds[0] == OR

    def multiply(self, parts: Sequence[Compilation], loose: Loose, budget: Budget) -> Compilation:
        def numbered(literals: Iterable[int]) -> list[int]:
            return list(filter(None, map(self._number, budget.watch(literals))))

        shown = map(numbered, loose.parts)
        pieces = [(x.gates, x.vtree, own) for x, own in zip(parts, shown, strict=True) if own]
        fixed, free = numbered(loose.fixed), numbered(sorted(loose.free_among(self._shown)))
        if others := [*fixed, *free]:
            leaves = [_either(1, 1)] * len(fixed) + [_either(1, 1, -1)] * len(free)
            own = range(1, len(others) + 1)
            gates = conjoin(zip(leaves, budget.watch(zip(own)), strict=True), len(own), budget)
            pieces.append((gates, Vtree.balanced(budget.watch(own)), others))
        vtrees = [vtree.rename(own) for _, vtree, own in budget.watch(pieces) if vtree]
        return Compilation(
            conjoin([(gates, own) for gates, _, own in pieces], len(self._shown), budget),
            Vtree.joined(vtrees) if len(vtrees) == len(pieces) else None,
        )

    def _number(self, literal: int) -> int:
        """The literal in the circuit's numbers; 0 if it is not shown."""
        shown, variable = self._shown, abs(literal)
        if variable <= len(shown) and shown[variable - 1] == variable:
            return literal
        place = bisect_right(shown, variable)
        return (place if literal > 0 else -place) if place and shown[place - 1] == variable else 0


def _either(variables: int, *literals: int) -> Gates:
    gates = GateList()
    return gates.finish(variables, gates.disjoin(map(gates.literal, literals)))
