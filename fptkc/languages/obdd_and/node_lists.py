"""Diagrams into and out of a store, and the passes that need no store."""

from collections.abc import Sequence

from fptkc.budget import Budget
from fptkc.circuit.gates import GateList, Gates
from fptkc.descent import Descent, finish
from fptkc.languages.obdd_and.store import AND, FALSE, FALSITY, Node, NodeList, Store


def node_list(store: Store, root: int) -> NodeList:
    """The nodes below a root, numbered in a way that depends on the function alone."""
    numbers: dict[int, int] = {}
    found: list[Node] = []

    def visit(node: int) -> Descent:
        label, *children = store.nodes[node]
        if label == AND:
            children.sort(key=store.tops.__getitem__)
        for child in children:
            if child not in numbers:
                yield visit(child)
        numbers[node] = len(found)
        found.append((label, *map(numbers.__getitem__, children)))
        return node

    finish(visit(root), store.budget)
    return tuple(found)


def load(store: Store, listed: NodeList) -> int:
    """The store's node for any ordered, decomposable diagram.

    From a smaller bound this is DECOMPOSE, and from a greater one CONVERTDOWN.
    """
    made: list[int] = []
    for label, *children in store.budget.watch(listed):
        nodes = [made[child] for child in children]
        if label != AND:
            nodes = [FALSE if label == FALSITY else store.decision(label, *nodes)]
        made.append(store.join(nodes))
    return made[-1]


def load_reordered(store: Store, listed: NodeList, levels: Sequence[int]) -> int:
    """`load`, with the variable at level l moved to `levels[l]`."""
    source = Store(float("inf"), store.budget)
    former = {new: old for old, new in enumerate(levels)}
    firsts: list[int] = []  # each source node's least level in the new order
    made = {FALSE: FALSE}

    def visit(node: int) -> Descent:
        for label, *children in store.budget.watch(source.nodes[len(firsts) : node + 1]):
            own = levels[label] if label >= 0 else len(levels)
            firsts.append(min([own, *map(firsts.__getitem__, children)]))
        label, *children = source.nodes[node]
        if label != AND:
            bit = 1 << former[firsts[node]] - label
            children = [source.restrict(node, label, bit, true) for true in (0, bit)]
        for child in children:
            if child not in made:
                yield visit(child)
        nodes = [made[child] for child in children]
        made[node] = store.join(nodes) if label == AND else store.decision(firsts[node], *nodes)
        return made[node]

    root = load(source, listed)
    return FALSE if root == FALSE else finish(visit(root), store.budget)


def negation(plain: Store, root: int) -> int:
    """The node of a plain ROBDD with its leaves swapped."""
    swapped: dict[Node, Node] = {(FALSITY,): (AND,), (AND,): (FALSITY,)}
    return load(plain, tuple(swapped.get(node, node) for node in node_list(plain, root)))


def gates_of(listed: NodeList, order: Sequence[int], budget: Budget) -> Gates:
    """The same function as a d-DNNF. `order` gives the variable at each level."""
    gates = GateList()
    made: list[int] = []
    for label, *children in budget.watch(listed):
        inputs = [made[child] for child in children]
        if label >= 0:
            sides = zip((-order[label], order[label]), inputs, strict=True)
            inputs = [gates.conjoin([gates.literal(x), branch]) for x, branch in sides]
        made.append(gates.conjoin(inputs) if label == AND else gates.disjoin(inputs))
    return gates.finish(len(order), made[-1], budget)
