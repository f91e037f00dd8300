"""Affine decomposability: on the path to a gate, its children are independent.

The children share no variable, and the path's equations, in reduced row echelon form, have no
chain of rows that ties one child to another. The paper asks only that no single clause of the path
touches two children. That is too weak: x ^ a and x ^ b pass, yet they tie a to b.
"""

from fptkc.budget import Budget
from fptkc.descent import Descent, finish
from fptkc.languages.eadt.equations import Equations
from fptkc.languages.eadt.tree import DECISION, Tree, below

Fault = tuple[int, tuple[int, int]]
"""A gate, by its position in preorder, with a variable from each of two dependent children."""


def variables_below(tree: Tree, number: int, budget: Budget) -> set[int]:
    """The paper's Var(N)."""
    return {v for each in below(tree.nodes, number, budget) for v in tree.nodes[each].clause}


def find_fault(tree: Tree, budget: Budget) -> Fault | None:
    """The first gate that an assignment can reach and that is not affine decomposable."""
    if not tree.has_gates:
        return None
    sizes: list[int] = []
    has_gates: list[bool] = []
    for kind, _, children in budget.watch(tree.nodes):
        sizes.append(1 + sum(sizes[child] for child in children))
        has_gates.append(kind > DECISION or any(has_gates[child] for child in children))
    path = Equations()
    faults: list[Fault] = []

    def visit(number: int, position: int) -> Descent:
        kind, clause, children = tree.nodes[number]
        free, constant = path.reduced(clause)
        if kind != DECISION and (pair := _dependent(tree, children, path, budget)):
            faults.append((position, pair))
        position += 1
        for branch, child in enumerate(children):
            if has_gates[child] and not faults:
                if free:
                    path.push(free, branch != constant)
                    yield visit(child, position)
                    path.pop()
                elif kind != DECISION or branch == constant:
                    yield visit(child, position)
            position += sizes[child]
        return 0

    finish(visit(tree.root, 0), budget)
    return faults[0] if faults else None


def _dependent(
    tree: Tree, children: tuple[int, ...], path: Equations, budget: Budget
) -> tuple[int, int] | None:
    earlier: set[int] = set()
    for child in children:
        variables = variables_below(tree, child, budget)
        if shared := variables & earlier:
            return min(shared), min(shared)
        if tied := path.linked(variables) & earlier:
            return min(tied), min(path.linked([min(tied)]) & variables)
        earlier |= variables
    return None
