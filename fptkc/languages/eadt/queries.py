"""Counts, weighted counts and model enumeration, with the equations of the path in echelon form."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.descent import Descent, finish
from fptkc.languages.eadt.decomposability import variables_below
from fptkc.languages.eadt.equations import Equations
from fptkc.languages.eadt.tree import AND, DECISION, FALSE, TRUE, Tree, restricted

_Goals: TypeAlias = "tuple[int, bool, int, _Goals] | None"
"""A linked list. Each entry is a node, the value it must take, and its first child still open."""


def count(tree: Tree, variables: int, term: Sequence[int], budget: Budget) -> int:
    """The models with the term, from each node's share of models among the solutions of its path.

    A decision that its path does not settle halves those solutions, so its share is the mean of its
    children's. The children of a gate are independent, so their shares multiply.
    """
    path = Equations(term)

    def share(number: int) -> Descent:
        kind, clause, children = tree.nodes[number]
        if kind != DECISION:
            is_and, total = kind in (TRUE, AND), 1
            for child in children:
                part = yield share(child)
                total *= part if is_and else 1 - part
            return total if is_and else 1 - total
        free, constant = path.reduced(clause)
        if not free:
            return (yield share(children[constant]))
        total = 0
        for branch, child in enumerate(children):
            if child != FALSE:
                path.push(free, branch != constant)
                total += yield share(child)
                path.pop()
        return Fraction(total, 2)

    found = Fraction(finish(share(tree.root), budget))
    return found.numerator << variables - len(term) >> found.denominator.bit_length() - 1


def total_weight(
    tree: Tree, variables: int, term: Sequence[int], weights: Mapping[int, int], budget: Budget
) -> int:
    """The sum over the models with the term of the product of their literals' weights.

    The paper has none, since it is #P-hard for a single affine space. The work is polynomial if no
    clause has more than two variables, and else exponential in the overlapping clauses on a path.
    """
    path = Equations(term)

    def weigh(number: int, scope: set[int]) -> Descent:
        kind, clause, children = tree.nodes[number]
        if kind < DECISION:
            return _weigh_space(path, scope, weights, budget) if kind == TRUE else 0
        if kind == DECISION:
            free, constant = path.reduced(clause)
            if not free:
                return (yield weigh(children[constant], scope))
            total = 0
            for branch, child in enumerate(children):
                if child != FALSE:
                    path.push(free, branch != constant)
                    total += yield weigh(child, scope)
                    path.pop()
            return total
        blocks = [path.linked(variables_below(tree, child, budget)) for child in children]
        parts = []
        for child, block in zip(children, blocks, strict=True):
            parts.append((yield weigh(child, block)))
        rest = _weigh_space(path, scope.difference(*blocks), weights, budget)
        if kind == AND:
            return rest * prod(budget.watch(parts))
        wholes = [_weigh_space(path, block, weights, budget) for block in blocks]
        failing = (whole - part for whole, part in zip(wholes, parts, strict=True))
        return rest * (prod(budget.watch(wholes)) - prod(budget.watch(failing)))

    budget.afford(100 * variables)
    return finish(weigh(tree.root, set(range(1, variables + 1))), budget)


def _weigh_space(
    path: Equations, scope: set[int], weights: Mapping[int, int], budget: Budget
) -> int:
    """The weight of the path's solutions, over variables that it ties to no others."""
    total, left = 1, set(scope)
    while left:
        block = path.linked([left.pop()])
        left -= block
        total *= _weigh_block(path, block, weights, budget)
    return total


def _weigh_block(
    path: Equations, block: set[int], weights: Mapping[int, int], budget: Budget
) -> int:
    """Sweep the free variables. A state has a bit for the value so far of each open pivot."""
    pivots = [variable for variable in block if variable in path.rows]
    bits = {pivot: 1 << index for index, pivot in enumerate(pivots)}
    closing = defaultdict(list)
    for pivot in pivots:
        closing[max(path.rows[pivot], default=0)].append(pivot)
    states = {sum(bits[pivot] for pivot in pivots if path.constants[pivot]): 1}
    for variable in [0, *sorted(block.difference(pivots))]:
        flips = sum(map(bits.__getitem__, path.users.get(variable, ())))
        moves = [(0, weights.get(-variable, 1)), (flips, weights.get(variable, 1))]
        following: defaultdict[int, int] = defaultdict(int)
        for flip, factor in moves if variable else [(0, 1)]:
            for state, weight in budget.watch(states.items()):
                state, weight = state ^ flip, weight * factor
                for pivot in closing[variable]:
                    weight *= weights.get(pivot if state & bits[pivot] else -pivot, 1)
                    state &= ~bits[pivot]
                following[state] += weight
        states = following
    return states[0]


def models(tree: Tree, variables: int, term: Sequence[int], budget: Budget) -> Iterator[bytes]:
    """Each model with the term once, as a byte for each variable, with polynomial delay.

    The models form disjoint affine spaces, which are listed in turn.
    """
    budget.afford(100 * variables)
    for space in _spaces(restricted(tree, term, budget), Equations(term), budget):
        free = [variable for variable in range(1, variables + 1) if variable not in space.rows]
        values = bytearray(variables + 1)
        for choice in product((0, 1), repeat=len(free)):
            budget.check()
            for variable, value in zip(free, choice, strict=True):
                values[variable] = value
            for pivot, row in space.rows.items():
                values[pivot] = (space.constants[pivot] + sum(map(values.__getitem__, row))) % 2
            yield bytes(values[1:])


def _spaces(tree: Tree, path: Equations, budget: Budget) -> Iterator[Equations]:
    """No decision of the tree may be settled by its path. Then only a leaf can be a dead end."""
    choices: list[tuple[int, tuple[set[int], bool] | None, _Goals]]
    choices = [(len(path.rows), None, (tree.root, True, 0, None))]
    while choices:
        budget.check()
        rank, equation, goals = choices.pop()
        while len(path.rows) > rank:
            path.pop()
        if equation:
            path.push(*equation)
        if goals is None:
            yield path
            continue
        number, wanted, first, rest = goals
        kind, clause, children = tree.nodes[number]
        rank = len(path.rows)
        if kind < DECISION:
            if kind == wanted:
                choices.append((rank, None, rest))
        elif kind == DECISION:
            free, constant = path.reduced(clause)
            for branch, child in enumerate(children):
                if child != (not wanted):
                    choices.append((rank, (free, branch != constant), (child, wanted, 0, rest)))
        else:
            child, is_last = children[first], first + 1 == len(children)
            later = rest if is_last else (number, wanted, first + 1, rest)
            if (kind == AND) == wanted:
                choices.append((rank, None, (child, wanted, 0, later)))
            else:
                # One child with the wanted value is enough: this one, or else a later one.
                if not is_last:
                    choices.append((rank, None, (child, not wanted, 0, later)))
                choices.append((rank, None, (child, wanted, 0, rest)))
