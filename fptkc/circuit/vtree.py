"""A vtree is a full binary tree with a variable at each leaf; it says how ANDs may split."""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeAlias

from fptkc.budget import Budget
from fptkc.constraints.base import number_of
from fptkc.errors import InputError
from fptkc.files import read_text, write_text
from fptkc.plot import Drawable
from fptkc.plot.graphs import graph_panel
from fptkc.plot.panels import Panel
from fptkc.record import Named

Nested: TypeAlias = "int | tuple[Nested, Nested] | tuple[()]"


@dataclass(frozen=True, repr=False)
class Vtree(Named, Drawable):
    """Nodes in three arrays of type code i, children first and the root last.

    A leaf has its variable in `labels`, and -1 in `left` and `right`. An inner node has the label
    0. The vtree of no variables has no nodes. A variable is given by its number, or as a system's.
    """

    labels: array[int]
    left: array[int]
    right: array[int]

    def __post_init__(self) -> None:
        if not len(self.labels) == len(self.left) == len(self.right):
            raise InputError("the arrays of a vtree must be of one length")
        below: list[int] = []
        for node, (label, left, right) in enumerate(self._nodes()):
            if not label and 0 <= left < node and 0 <= right < node:
                below += left, right
            elif label <= 0 or left != -1 or right != -1:
                raise InputError(f"vtree node {node} needs a variable or two earlier children")
        if len(self) and not len(below) == len(set(below)) == len(self) - 1:
            raise InputError("every vtree node but the last needs exactly one parent")
        if len(set(self.labels) - {0}) != (len(self) + 1) // 2:
            raise InputError("a variable is at two leaves of the vtree")

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        if len(self) > 99:
            return f"<Vtree of {(len(self) + 1) // 2} variables>"
        return f"Vtree.from_nested({self.nested()})"

    def _panels(self, budget: Budget) -> list[Panel]:
        top = self.root
        labels = enumerate(reversed(self.labels))
        nodes = ((i, "variable", self._name(v)) if v else (i, "inner", "") for i, v in labels)
        pairs = enumerate(zip(reversed(self.left), reversed(self.right), strict=True))
        edges = ((i, top - child, None) for i, pair in pairs for child in pair if child >= 0)
        return [graph_panel(f"Vtree of {(len(self) + 1) // 2:,} variables", nodes, edges, budget)]

    @staticmethod
    def read(path: str | os.PathLike[str], *, budget: Budget | None = None) -> Vtree:
        """Read a .vtree file of the SDD package."""
        budget = budget or Budget()
        found: Vtree = import_module("fptkc.formats.vtree").read(read_text(path, budget), budget)
        return found

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a .vtree file of the SDD package."""
        write_text(path, import_module("fptkc.formats.vtree").write(self))

    @property
    def root(self) -> int:
        """The last node; -1 if there is none."""
        return len(self) - 1

    def in_order(self) -> Iterator[int]:
        """The nodes from left to right, each inner node between its subtrees."""
        above: list[int] = []
        node = self.root
        while node >= 0 or above:
            while node >= 0:
                above.append(node)
                node = self.left[node]
            node = above.pop()
            yield node
            node = self.right[node]

    def leaves(self) -> list[int]:
        """The variables from left to right."""
        return [self.labels[node] for node in self.in_order() if self.labels[node]]

    def restrict(self, variables: Iterable[Any]) -> Vtree:
        """Keep the leaves of these variables, and contract the nodes left with one child."""
        kept = variables if isinstance(variables, range) else set(map(number_of, variables))
        nodes = VtreeNodes()
        nodes.graft(self, [label if label in kept else 0 for label in self.labels])
        return nodes.finish()._named(self._name)

    def rename(self, images: Sequence[int]) -> Vtree:
        """Turn variable v into the variable of the literal `images[v - 1]`; 0 drops its leaf."""
        nodes = VtreeNodes()
        nodes.graft(self, [label and abs(images[label - 1]) for label in self.labels])
        return nodes.finish()

    def spanning(self, variables: int) -> Vtree:
        """A vtree of exactly the variables 1 to `variables`; those missing here join at the top."""
        if len(self) == max(2 * variables - 1, 0) and max(self.labels, default=0) == variables:
            return self
        universe = range(1, variables + 1)
        missing = sorted(set(universe) - set(self.labels))
        return Vtree.joined([self.restrict(universe), Vtree.balanced(missing)])

    def nested(self) -> Nested:
        """The tree as nested pairs, such as `((1, 2), 3)`; `()` if it is empty."""
        built: list[Nested] = []
        for label, left, right in self._nodes():
            built.append(label or (built[left], built[right]))
        return built[-1] if built else ()

    @staticmethod
    def from_nested(tree: Any) -> Vtree:
        """Read what `nested` gives."""
        nodes = VtreeNodes()
        pending: list[tuple[Any, bool]] = (
            [] if isinstance(tree, tuple) and not tree else [(tree, False)]
        )
        built: list[int] = []
        while pending:
            item, entered = pending.pop()
            if entered:
                built[-2:] = [nodes.join(*built[-2:])]
            elif isinstance(item, int) or hasattr(item, "number"):
                built.append(nodes.leaf(item))
            elif isinstance(item, tuple | list) and len(item) == 2:
                pending += (item, True), (item[1], False), (item[0], False)
            else:
                raise InputError("a nested vtree is a variable number or a pair of nested vtrees")
        return nodes.finish()

    @staticmethod
    def right_linear(variables: Iterable[Any]) -> Vtree:
        """The vtree of an OBDD with this order: every left child is a leaf."""
        nodes = VtreeNodes()
        rest = -1
        for leaf in reversed([nodes.leaf(variable) for variable in variables]):
            rest = nodes.join(leaf, rest)
        return nodes.finish()

    @staticmethod
    def balanced(variables: Iterable[Any]) -> Vtree:
        """A vtree of least height with the variables in this order."""
        nodes = VtreeNodes()
        nodes.join_in_pairs([nodes.leaf(variable) for variable in variables])
        return nodes.finish()

    @staticmethod
    def joined(parts: Iterable[Vtree]) -> Vtree:
        """Vtrees of disjoint variables, side by side under a balanced top."""
        nodes = VtreeNodes()
        nodes.join_in_pairs([nodes.graft(part, part.labels) for part in parts])
        return nodes.finish()

    def _nodes(self) -> Iterator[tuple[int, int, int]]:
        return zip(self.labels, self.left, self.right, strict=True)


class VtreeNodes:
    """Collects the nodes of a vtree, children first. The number -1 stands for an empty subtree."""

    def __init__(self) -> None:
        self._labels, self._left, self._right = array("i"), array("i"), array("i")
        self._names: dict[int, str] = {}

    def leaf(self, variable: Any) -> int:
        """Add a leaf."""
        if type(variable) is not int:
            self._names[number_of(variable)] = getattr(variable, "name", str(variable))
            variable = number_of(variable)
        return self._append(variable, -1, -1)

    def join(self, left: int, right: int) -> int:
        """Add a parent of two subtrees; if one is empty, the other stands for both."""
        return max(left, right) if left < 0 or right < 0 else self._append(0, left, right)

    def join_in_pairs(self, nodes: list[int]) -> int:
        """Join neighbours, round after round, until one subtree is left."""
        while len(nodes) > 1:
            nodes = list(map(self.join, nodes[::2], [*nodes[1::2], -1]))
        return nodes[0] if nodes else -1

    def graft(self, vtree: Vtree, labels: Sequence[int]) -> int:
        """Copy a vtree with new labels, dropping the leaves whose label is 0."""
        copies: list[int] = []
        for label, left, right in zip(labels, vtree.left, vtree.right, strict=True):
            if left >= 0:
                copies.append(self.join(copies[left], copies[right]))
            else:
                copies.append(self.leaf(label) if label else -1)
        return copies[-1] if copies else -1

    def finish(self) -> Vtree:
        """The vtree whose root was added last."""
        made, names = Vtree(self._labels, self._left, self._right), self._names
        return made._named(lambda v: names.get(v, str(v))) if names else made

    def _append(self, label: int, left: int, right: int) -> int:
        self._labels.append(label)
        self._left.append(left)
        self._right.append(right)
        return len(self._labels) - 1
