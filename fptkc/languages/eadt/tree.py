"""An extended affine decision tree (Definition 2), and its transformations (Table 2).

Equal subtrees are stored once, but every pass and every size treats them as the copies they are.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from fptkc.budget import Budget
from fptkc.descent import Descent, finish
from fptkc.languages.eadt.equations import Equations
from fptkc.record import Record

FALSE, TRUE, DECISION, AND, OR = range(5)
"""The kinds of node. The two leaves also have these as their numbers."""


class Node(NamedTuple):
    """A decision goes to `children[1]` if an odd number of the variables of `clause` are true."""

    kind: int
    clause: tuple[int, ...] = ()
    children: tuple[int, ...] = ()


class Tree(Record, hidden=("nodes",)):
    """The two leaves, then the nodes below `root`, each after its children."""

    nodes: tuple[Node, ...]
    root: int

    @cached_property
    def has_gates(self) -> bool:
        """Whether there is an AND or an OR."""
        return any(node.kind >= AND for node in self.nodes)

    @cached_property
    def measures(self) -> tuple[int, int]:
        """The number of nodes, and the number of variables in all their clauses."""
        counts: list[int] = []
        lengths: list[int] = []
        for _, clause, children in self.nodes:
            counts.append(1 + sum(map(counts.__getitem__, children)))
            lengths.append(len(clause) + sum(map(lengths.__getitem__, children)))
        return counts[self.root], lengths[self.root]

    def preorder(self) -> Iterator[Node]:
        """Each node before its children, with every copy of a subtree spelled out."""
        pending = [self.root]
        while pending:
            yield (node := self.nodes[pending.pop()])
            pending += reversed(node.children)


def below(nodes: Sequence[Node], top: int, budget: Budget) -> set[int]:
    """The numbers of a node and its descendants."""
    seen, pending = {top}, [top]
    for number in budget.watch(pending):
        for child in nodes[number].children:
            if child not in seen:
                seen.add(child)
                pending.append(child)
    return seen


class Builder:
    """Collects nodes, children first. Each method returns a node's number."""

    def __init__(self) -> None:
        self.nodes = [Node(FALSE), Node(TRUE)]
        self._numbers = {node: number for number, node in enumerate(self.nodes)}
        self._has_gates = [False, False]

    def add(self, node: Node) -> int:
        """The node as it stands."""
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
            inherited = any(map(self._has_gates.__getitem__, node.children))
            self._has_gates.append(inherited or node.kind >= AND)
        return number

    def decide(self, variables: Iterable[int], value: bool, then: int, otherwise: int) -> int:
        """`then` where the XOR of the variables has that value, and elsewhere `otherwise`."""
        # A gate may be decomposable only under this decision, even if both branches are equal.
        if then == otherwise and not self._has_gates[then]:
            return then
        children = (otherwise, then) if value else (then, otherwise)
        return self.add(Node(DECISION, tuple(sorted(variables)), children))

    def gate(self, kind: int, children: Sequence[int]) -> int:
        """An AND or an OR, without constant children."""
        absorbing, neutral = (FALSE, TRUE) if kind == AND else (TRUE, FALSE)
        if absorbing in children:
            return absorbing
        kept = tuple(child for child in children if child != neutral)
        if len(kept) < 2:
            return kept[0] if kept else neutral
        return self.add(Node(kind, (), kept))

    def finish(self, root: int, budget: Budget) -> Tree:
        """The tree below `root`."""
        kept = sorted(below(self.nodes, root, budget) | {FALSE, TRUE})
        renumbered = {old: new for new, old in enumerate(kept)}.__getitem__
        nodes = (
            Node(kind, clause, tuple(map(renumbered, children)))
            for kind, clause, children in budget.watch(map(self.nodes.__getitem__, kept))
        )
        return Tree(tuple(nodes), renumbered(root))


def negated(tree: Tree, budget: Budget) -> Tree:
    """Swap the leaves, and the ANDs with the ORs."""
    leaves, gates = {FALSE: TRUE, TRUE: FALSE}, {AND: OR, OR: AND}
    nodes = (
        Node(gates.get(kind, kind), clause, tuple(leaves.get(child, child) for child in children))
        for kind, clause, children in budget.watch(tree.nodes)
    )
    return Tree(tuple(nodes), leaves.get(tree.root, tree.root))


def restricted(tree: Tree, term: Sequence[int], budget: Budget, *, keep: bool = False) -> Tree:
    """Put the term's values in place of its variables; with `keep`, demand them at the top too."""
    copier = _Copier(term)
    root = finish(copier.copy(tree, tree.root, {}), budget)
    for literal in budget.watch(reversed(term) if keep else ()):
        root = copier.builder.decide([abs(literal)], literal > 0, root, FALSE)
    return copier.builder.finish(root, budget)


def grafted(first: Tree, leaf: int, second: Tree, budget: Budget) -> Tree:
    """For trees without gates: the second in place of each such leaf of the first.

    At TRUE this is their conjunction, and at FALSE their disjunction.
    """
    copier = _Copier(())
    root = finish(copier.copy(first, first.root, {leaf: second}), budget)
    return copier.builder.finish(root, budget)


def forgotten(tree: Tree, variable: int, budget: Budget) -> Tree:
    """For a tree without gates: true where some value of the variable makes it true."""
    false, true = (restricted(tree, [literal], budget) for literal in (-variable, variable))
    return grafted(false, FALSE, true, budget)


class _Copier:
    """Copies trees without the decisions that their paths settle.

    So below every inner node of a copy, some assignment on its path is a model and some is not.
    """

    def __init__(self, term: Sequence[int]) -> None:
        self.builder = Builder()
        self._values = {abs(literal): literal > 0 for literal in term}
        self._path = Equations()

    def copy(self, tree: Tree, number: int, grafts: dict[int, Tree]) -> Descent:
        kind, clause, children = tree.nodes[number]
        if number in grafts:
            return (yield self.copy(grafts[number], grafts[number].root, {}))
        if kind < DECISION:
            return number
        copies = []
        if kind != DECISION:
            for child in children:
                copies.append((yield self.copy(tree, child, grafts)))
            return self.builder.gate(kind, copies)
        if sum(self._values.get(variable, 0) for variable in clause) % 2:
            children = children[::-1]
        variables = [variable for variable in clause if variable not in self._values]
        free, constant = self._path.reduced(variables)
        if not free:
            return (yield self.copy(tree, children[constant], grafts))
        for branch, child in enumerate(children):
            if child >= DECISION or child in grafts:
                self._path.push(free, branch != constant)
                child = yield self.copy(tree, child, grafts)
                self._path.pop()
            copies.append(child)
        return self.builder.decide(variables, False, *copies)
