"""Planning sees through a constraint on a graph: it decomposes that graph, and not one hub."""

from collections import defaultdict

from fptkc.budget import Budget
from fptkc.constraints import Clause, Formula
from fptkc.constraints.packing import graphs_in
from fptkc.td.forests import Forest, forest_of_chains


def spread(formula: Formula, budget: Budget) -> Formula:
    """The formula's shape: each such constraint is empty, and at the end its vertices are clauses.

    If its items are nodes, its edges are the clauses.
    """
    graphs, groups = graphs_in(formula), defaultdict(set)
    for index, body in graphs.items():
        is_induced = getattr(body.rule, "induced", False)
        for item, variable in budget.watch(body.holders.items()):
            for vertex in body.rule.scopes[item]:
                groups[index, frozenset((item, vertex)) if is_induced else vertex].add(variable)
    own = (Clause(()) if index in graphs else each for index, each in enumerate(formula))
    added = dict.fromkeys(Clause(tuple(sorted(group))) for group in groups.values())
    return Formula.of(formula.variables, budget.watch([*own, *added]))


def gathered(forest: Forest, formula: Formula, budget: Budget) -> Forest:
    """The forest for a formula, from one for its spread.

    An added clause gives way to the variables just below it. The graphs themselves come last.
    """
    hubs = [formula.variables + index for index in graphs_in(formula)]
    (order, parents), size = forest, formula.variables + len(formula)
    chains = [[v] if v < size and v not in hubs else [] for v in range(len(order))]
    for vertex in order:
        if vertex < formula.variables and parents[vertex] >= size:
            chains[parents[vertex]].append(chains[vertex].pop())
    nodes = [(vertex, parents[vertex], chains[vertex]) for vertex in order]
    return forest_of_chains(size, [*nodes, (-1, -2, hubs)], False, budget)
