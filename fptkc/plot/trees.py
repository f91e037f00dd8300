"""Vtrees and tree decompositions. A large tree is contracted to a few connected groups of nodes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from fptkc.budget import Budget
from fptkc.plot.panels import Diagram, Edge, Node, Panel, Remark, amount, legible

MOST_BAGS = 32
"""A decomposition of more bags is drawn in groups, without its vertices."""

_MOST_LEAVES = 32
_GROUPS = 16
_MOST_WORDS = 24

Children = Sequence[Sequence[int]]


def vtree_panel(
    labels: Sequence[int],
    left: Sequence[int],
    right: Sequence[int],
    names: Mapping[int, str],
    budget: Budget,
) -> Panel:
    """A vtree, from its arrays."""
    leaves = (len(labels) + 1) // 2
    title = f"Vtree of {amount(leaves, 'variable')}"
    if not leaves:
        return Remark(title, "It has no nodes.")
    children = [
        pair if pair[0] >= 0 else () for pair in budget.watch(zip(left, right, strict=True))
    ]
    is_large = leaves > _MOST_LEAVES
    groups, edges = contracted(children, len(labels) - 1, is_large, budget)

    def node(group: list[int]) -> Node:
        variables = [labels[member] for member in group if labels[member]]
        if len(variables) > 1:
            return Node(amount(len(variables), "variable"), "group")
        if not variables:
            return Node("", "fork")
        return Node(legible(names.get(variables[0], variables[0])), "literal")

    return Diagram(title + ", in connected groups" * is_large, list(map(node, groups)), edges)


def decomposition_panel(
    sizes: Sequence[int],
    links: Iterable[tuple[int, int]],
    words: Callable[[int], Iterable[object]],
    budget: Budget,
    log_rows: Sequence[float] | None = None,
) -> Panel:
    """Bags of these sizes, shaded by `log_rows` or else by size.

    `links` holds each bag with its parent, or with -1 at the root. `words` says what is in a bag.
    """
    title = f"Tree decomposition: {amount(len(sizes), 'bag')}"
    if not sizes:
        return Remark(title, "It has no nodes.")
    title += f" of up to {amount(max(sizes), 'vertex', 'vertices')}"
    children: list[list[int]] = [[] for _ in range(len(sizes) + 1)]
    for bag, parent in budget.watch(links):
        children[parent].append(bag)
    is_large = len(sizes) > MOST_BAGS
    groups, edges = contracted(children, children[-1][0], is_large, budget)
    columns = max(18, 76 // (len(groups) - len({edge.parent for edge in edges})))
    costs = sizes if log_rows is None else log_rows

    def node(group: list[int]) -> Node:
        cost = max(costs[bag] for bag in group)
        if is_large:
            largest = max(sizes[bag] for bag in group)
            return Node(f"{amount(len(group), 'bag')}\nof up to {largest:,}", "bag", cost)
        return Node("\n".join(_lines(words(group[0]), columns)) or "empty", "bag", cost)

    panel = Diagram(title + ", in connected groups" * is_large, list(map(node, groups)), edges)
    if log_rows is None:
        return panel.replace(scale="vertices in a bag")
    return panel.replace(scale="rows of a bag's table, if none were dropped", logarithmic=True)


def contracted(
    children: Children, root: int, is_large: bool, budget: Budget
) -> tuple[list[list[int]], list[Edge]]:
    """Connected groups of about equal size in preorder, and their edges; single nodes if small."""
    preorder, pending = [], [(root, -1)]
    while pending:
        budget.check()
        preorder.append(pending.pop())
        node = preorder[-1][0]
        pending += ((child, node) for child in reversed(children[node]))
    enough = len(preorder) / _GROUPS if is_large else 1
    gathered = [1] * len(children)
    for node, parent in budget.watch(reversed(preorder[1:])):
        if gathered[node] < enough:
            gathered[parent] += gathered[node]
    groups: list[list[int]] = []
    edges, group_of = [], [0] * len(children)
    for node, parent in budget.watch(preorder):
        if parent >= 0 and gathered[node] < enough:
            group_of[node] = group_of[parent]
        else:
            group_of[node] = len(groups)
            groups.append([])
            if parent >= 0:
                edges.append(Edge(group_of[parent], group_of[node]))
        groups[group_of[node]].append(node)
    return groups, edges


def _lines(words: Iterable[object], columns: int) -> Iterator[str]:
    listed = list(words)
    shown = [legible(word, 32) for word in listed[:_MOST_WORDS]]
    if len(listed) > _MOST_WORDS:
        shown.append(f"and {len(listed) - _MOST_WORDS:,} more")
    line = ""
    for word in shown:
        if line and len(line) + len(word) >= columns:
            yield line
            line = ""
        line += " " * bool(line) + word
    yield line
