"""Complete structured DNNF: at each vtree node a few gates, each built from its children's."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.circuit.gates import GateList
from fptkc.circuit.vtree import Vtree
from fptkc.constraints.base import number_of
from fptkc.errors import InputError
from fptkc.modelling.spelling import label_of
from fptkc.plot import Drawable

if TYPE_CHECKING:
    from fptkc.plot.panels import Panel


@dataclass(frozen=True, repr=False)
class Sdnnf(Drawable):
    """A circuit that follows `vtree`; `gates[t]` holds the OR gates of vtree node t.

    At a leaf, a gate lists the values of the variable that satisfy it. At an inner node it lists
    its ANDs, each as a pair: a gate of the left child and a gate of the right child. The root has
    one gate, the output, or none if the function is false.
    """

    vtree: Vtree
    gates: tuple[tuple[tuple[Any, ...], ...], ...]

    def __repr__(self) -> str:
        return f"<Sdnnf of width {self.width} and size {self.size}>"

    def _panels(self, budget: Budget) -> "list[Panel]":
        """An OR of one input is drawn as that input."""
        from fptkc.plot.graphs import graph_panel

        vtree, made, numbers = self.vtree, GateList(), list[list[int]]()
        for node, gates in enumerate(budget.watch(self.gates)):
            if variable := vtree.labels[node]:
                ors = [[made.literal(variable if x else -variable) for x in g] for g in gates]
            else:
                left, right = numbers[vtree.left[node]], numbers[vtree.right[node]]
                ors = [[made.conjoin([left[a], right[b]]) for a, b in g] for g in gates]
            numbers.append([each[0] if len(each) == 1 else made.disjoin(each) for each in ors])
        drawn = made.verbatim(max(vtree.labels), (numbers[-1] or [made.disjoin([])])[0])
        nodes = drawn.nodes(lambda x: label_of(x, {abs(x): vtree._name(abs(x))}))
        return [graph_panel(repr(self)[1:-1], nodes, drawn.wires(), budget), *vtree._panels(budget)]

    @property
    def width(self) -> int:
        """The most OR gates at one vtree node."""
        return max(map(len, self.gates))

    @property
    def size(self) -> int:
        """The number of inputs of all OR gates."""
        return sum(len(gate) for gates in self.gates for gate in gates)

    def holds(self, values: Mapping[Any, bool]) -> bool:
        """The output under an assignment to the vtree's variables."""
        vtree, values = self.vtree, {number_of(v): value for v, value in values.items()}
        true: list[list[bool]] = []
        for node, gates in enumerate(self.gates):
            if variable := vtree.labels[node]:
                true.append([values[variable] in gate for gate in gates])
            else:
                left, right = true[vtree.left[node]], true[vtree.right[node]]
                true.append([any(left[a] and right[b] for a, b in gate) for gate in gates])
        return any(true[-1])


def require_variables(vtree: Vtree, variables: Iterable[int]) -> None:
    """Refuse a vtree that cannot carry a function of these variables."""
    if missing := set(variables).difference(filter(None, vtree.labels)):
        raise InputError(f"the vtree has no leaf for variable {min(missing)}")
    if not len(vtree):
        raise InputError("an SDNNF needs a vtree with at least one leaf")


def assembled(
    vtree: Vtree, named: Sequence[Mapping[Any, Iterable[Any]]], output: Hashable, budget: Budget
) -> Sdnnf:
    """Number gates that have names, dropping those the output does not use and merging equals."""
    used: list[dict[Any, int]] = [{} for _ in named]
    if output in named[-1]:
        used[-1][output] = 0
    for node in reversed(range(len(vtree))):
        if not vtree.labels[node]:
            for name in budget.watch(used[node]):
                for a, b in named[node][name]:
                    used[vtree.left[node]][a] = used[vtree.right[node]][b] = 0
    gates = []
    for node, numbers in enumerate(used):
        left, right = used[vtree.left[node]], used[vtree.right[node]]
        distinct: dict[tuple[Any, ...], int] = {}
        for name in budget.watch(numbers):
            inputs = named[node][name]
            if not vtree.labels[node]:
                inputs = ((left[a], right[b]) for a, b in inputs)
            numbers[name] = distinct.setdefault(tuple(sorted(set(inputs))), len(distinct))
        gates.append(tuple(distinct))
    return Sdnnf(vtree, tuple(gates))
