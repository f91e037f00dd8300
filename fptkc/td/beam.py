"""A sweep by beam search, for graphs that are not like a grid."""

from heapq import nsmallest
from typing import Any

from fptkc.budget import Budget
from fptkc.td.graphs import Graph


def beam_sweep(graph: Graph, variables: int, beam: int, budget: Budget) -> list[int]:
    """The variables of one constraint after another, so that few constraints are open at once."""
    scopes = [graph[v] for v in range(variables, len(graph))]
    near = [sum({1 << c - variables for x in scope for c in graph[x]}) for scope in scopes]
    every = sum(1 << index for index, scope in enumerate(scopes) if scope)
    # By the set of finished constraints: how many are open, the cost so far, the set of those that
    # are finished or open, and the order as a linked list.
    level: dict[int, tuple[int, int, int, Any]] = {0: (0, 0, 0, ())}
    while every not in level:
        after: dict[int, tuple[int, int, int, Any]] = {}
        for taken, (_, cost, reached, order) in budget.watch(level.items()):
            options = reached ^ taken or every ^ taken
            while options:
                options ^= (bit := options & -options)
                wider = reached | near[index := bit.bit_length() - 1]
                size = (wider ^ taken).bit_count()
                entry = size, cost + 3**size, wider, (index, order)
                if taken | bit not in after or entry[1] < after[taken | bit][1]:
                    after[taken | bit] = entry
        level = dict(nsmallest(beam, after.items(), key=lambda item: item[1][:2]))
    order, backwards = level[every][3], []
    while order:
        backwards.append(scopes[order[0]])
        order = order[1]
    listed = (x for scope in reversed(backwards) for x in scope)
    return list(dict.fromkeys([*listed, *range(variables)]))
