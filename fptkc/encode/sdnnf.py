"""Complete structured DNNF: at each vtree node a few gates, each built from its children's."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fptkc.budget import Budget
from fptkc.circuit.gates import GateList
from fptkc.circuit.vtree import Vtree
from fptkc.constraints.base import number_of
from fptkc.errors import InputError, require_kind
from fptkc.modelling.spelling import label_of
from fptkc.plot import Drawable
from fptkc.plot.graphs import graph_panel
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

    def _panels(self, budget: Budget) -> list[Panel]:
        """An OR of one input is drawn as that input."""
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


def _assembled(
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


def obdd_sdnnf(
    nodes: Mapping[Any, tuple[Any, Hashable, Hashable]],
    root: Hashable,
    vtree: Vtree,
    *,
    budget: Budget | None = None,
) -> Sdnnf:
    """The SDNNF of an OBDD on any vtree whose leaves, from left to right, are in its order.

    `nodes` maps a name to (variable, low, high); the sinks are False and True, or 0 and 1. Paths
    may skip variables. A vtree node covers a slice of the OBDD's levels, and its gate (u, v)
    says that the slice leads from u to v. So an OBDD of width w gives a width of at most w².
    """
    require_kind(vtree, Vtree, "vtree")
    budget = budget or Budget()
    if False in nodes or True in nodes:
        raise InputError("0 and 1 are the sinks of an OBDD; give its nodes other names")
    nodes = {name: (number_of(x), low, high) for name, (x, low, high) in nodes.items()}
    require_variables(vtree, (variable for variable, _, _ in nodes.values()))
    slices: dict[int, dict[Any, list[Any]]] = {}
    level: Iterable[Any] = [root]
    for variable in vtree.leaves():
        moves = slices[variable] = defaultdict(list)
        for u in budget.watch(level):
            targets = nodes[u][1:] if u in nodes and nodes[u][0] == variable else (u, u)
            for value, v in zip((False, True), targets, strict=True):
                moves[u, v].append(value)
        level = dict.fromkeys(v for _, v in moves)
    for u in level:
        if u in nodes:
            raise InputError(
                f"the OBDD reads variable {nodes[u][0]} out of turn; its order must be that of "
                "the vtree's leaves"
            )
        if u not in (False, True):
            raise InputError(f"the OBDD has no node {u!r}")

    named: list[dict[Any, list[Any]]] = []
    for label, left, right in zip(vtree.labels, vtree.left, vtree.right, strict=True):
        if label:
            named.append(slices[label])
            continue
        onward, gates = defaultdict(list), defaultdict(list)
        for middle, v in named[right]:
            onward[middle].append(v)
        for u, middle in budget.watch(named[left]):
            for v in onward[middle]:
                gates[u, v].append(((u, middle), (middle, v)))
        named.append(gates)
    return _assembled(vtree, named, (root, True), budget)


def dnf_sdnnf(
    terms: Iterable[Iterable[Any]], vtree: Vtree, *, budget: Budget | None = None
) -> Sdnnf:
    """The SDNNF of a disjunction of terms, with at most a gate for each term at a vtree node.

    It is deterministic only if the terms exclude each other; its Tseitin CNF counts either way.
    """
    require_kind(vtree, Vtree, "vtree")
    budget = budget or Budget()
    listed = [frozenset(map(number_of, term)) for term in terms]
    require_variables(vtree, (abs(literal) for term in listed for literal in term))
    listed = [term for term in listed if not any(-literal in term for literal in term)]
    named: list[dict[Any, list[Any]]] = []
    for variable in vtree.labels:
        budget.check()
        if variable:
            against = (False, variable), (True, -variable)
            inputs: list[Any] = [[b for b, x in against if x not in term] for term in listed]
        else:
            inputs = [[(index, index)] for index in range(len(listed))]
        named.append(dict(enumerate(inputs)))
    if listed:
        named[-1] = {"output": [item for gate in named[-1].values() for item in gate]}
    return _assembled(vtree, named, "output", budget)
