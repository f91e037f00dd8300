"""The nodes of an extended affine decision tree (Definition 2).

Equal subtrees are stored once, but every pass and every size treats them as the copies they are.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from fptkc.budget import Budget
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

    def packed(self, budget: Budget) -> tuple[array[int], int]:
        """The array that native/eadt/module.cpp reads, and the root's place in it."""
        words = array("i")
        places: list[int] = []
        for kind, clause, children in budget.watch(self.nodes):
            places.append(len(words))
            words.fromlist([kind, len(clause), len(children), *clause])
            words.extend(map(places.__getitem__, children))
        return words, places[self.root]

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
