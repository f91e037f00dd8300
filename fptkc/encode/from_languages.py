"""Complete SDNNFs of functions given in other languages: an OBDD (Lemma 1) or a DNF."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree
from fptkc.constraints.base import number_of
from fptkc.encode.sdnnf import Sdnnf, assembled, require_variables
from fptkc.errors import InputError, require_kind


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
    return assembled(vtree, named, (root, True), budget)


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
    return assembled(vtree, named, "output", budget)
