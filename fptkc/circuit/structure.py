"""Decide whether a circuit follows any vtree at all.

An AND asks that the variables of each child sit in a subtree apart from its siblings'. Aho, Sagiv,
Szymanski and Ullman's way of building a tree from such demands settles it: variables that some
child holds together stay on one side of the root's split, and each side is solved in turn.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fptkc.budget import Budget
from fptkc.circuit.gates import AND, Gates
from fptkc.circuit.properties import Violation, check_decomposable, check_vtree
from fptkc.circuit.union_find import leader
from fptkc.circuit.vtree import Vtree, VtreeNodes

Demand = tuple[int, Sequence[int]]
"""An AND, and two or more of its children that are still to be separated."""


def find_vtree(gates: Gates, budget: Budget | None = None) -> Vtree | Violation:
    """A vtree that the circuit follows, or an AND with variables that no vtree can split."""
    budget = budget or Budget()
    budget.report("looking for a vtree")
    if fault := check_decomposable(gates, budget):
        return fault
    # Building takes a pass for each level of the vtree. A smooth circuit shows its own at once.
    guess = _first_way_down(gates, budget).spanning(gates.variables)
    return _build(gates, budget) if check_vtree(gates, guess, budget) else guess


def _first_way_down(gates: Gates, budget: Budget) -> Vtree:
    taken = {len(gates) - 1}
    for gate in budget.watch(reversed(range(len(gates)))):
        if gate in taken:
            taken.update(gates.inputs(gate)[: None if gates.kinds[gate] == AND else 1])
    nodes = VtreeNodes()
    placed: dict[int, int] = {}
    for gate in budget.watch(sorted(taken)):
        if label := gates.labels[gate]:
            placed[gate] = nodes.leaf(abs(label))
        else:
            inputs = gates.inputs(gate)[: None if gates.kinds[gate] == AND else 1]
            placed[gate] = nodes.join_in_pairs([placed[child] for child in inputs])
    return nodes.finish()


def _build(gates: Gates, budget: Budget) -> Vtree | Violation:
    some_variable: list[int] = []
    for gate in budget.watch(range(len(gates))):
        below = (some_variable[child] for child in gates.inputs(gate))
        some_variable.append(abs(gates.labels[gate]) or max(below, default=0))
    demands: list[Demand] = [
        (gate, [child for child in gates.inputs(gate) if some_variable[child]])
        for gate in budget.watch(gates.below([len(gates) - 1]))
        if gates.kinds[gate] == AND
    ]
    nodes = VtreeNodes()
    built: list[int] = []
    # A number stands for "join that many finished subtrees".
    pending: list[int | tuple[list[int], list[Demand]]]
    pending = [(list(range(1, gates.variables + 1)), demands)]
    while pending:
        task = pending.pop()
        if isinstance(task, int):
            built[-task:] = [nodes.join_in_pairs(built[-task:])]
            continue
        variables, demands = task[0], [demand for demand in task[1] if len(demand[1]) > 1]
        if not demands:
            built.append(nodes.join_in_pairs(list(map(nodes.leaf, variables))))
            continue
        sides = list(_sides(gates, some_variable, variables, demands, budget))
        if len(sides) == 1:
            cause = f"this AND and others split {len(variables)} variables in ways that conflict"
            return Violation(demands[0][0], cause, tuple(variables))
        pending += len(sides), *sides
    return nodes.finish()


def _sides(
    gates: Gates,
    some_variable: list[int],
    variables: list[int],
    demands: list[Demand],
    budget: Budget,
) -> Iterator[tuple[list[int], list[Demand]]]:
    """The classes of variables that must stay together, each with the demands left inside it."""
    leaders = {variable: variable for variable in variables}
    for gate in budget.watch(gates.below(child for _, apart in demands for child in apart)):
        for child in gates.inputs(gate):
            if some_variable[child]:
                leaders[leader(leaders, some_variable[child])] = leader(
                    leaders, some_variable[gate]
                )
    classes, inside = defaultdict(list), defaultdict[int, list[Demand]](list)
    for variable in variables:
        classes[leader(leaders, variable)].append(variable)
    for gate, apart in budget.watch(demands):
        together = defaultdict(list)
        for child in apart:
            together[leader(leaders, some_variable[child])].append(child)
        for side, children in together.items():
            inside[side].append((gate, children))
    return ((members, inside[side]) for side, members in classes.items())
