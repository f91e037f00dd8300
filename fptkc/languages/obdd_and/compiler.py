"""From a system to its ROBDD[AND_i]: a diagram for each constraint, and one conjunction of all.

The work is done at the bound infinity, where diagrams are smallest, and converted down at the
end. Helper variables take the last levels, where quantifying them away is free.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from fptkc.budget import Budget
from fptkc.circuit.union_find import leader
from fptkc.circuit.vtree import VtreeNodes
from fptkc.constraints import Clause, Constraint, Formula
from fptkc.encode.from_monoid import reachable_states
from fptkc.languages.base import Source, theory_of
from fptkc.languages.obdd_and.conjunction import conjoin
from fptkc.languages.obdd_and.diagram import ObddAnd, checked_bound, completed_order
from fptkc.languages.obdd_and.node_lists import node_list
from fptkc.languages.obdd_and.store import FALSE, TRUE, Store
from fptkc.simplify.units import propagate
from fptkc.td.graphs import mixed_graph
from fptkc.td.orders import elimination_tree, min_fill

_LARGEST_CLIQUE = 8
_BYTES_PER_VARIABLE = 250  # for its place in the order, which lists the unused ones too


def compile_obdd_and(
    source: Source,
    *,
    bound: float = math.inf,
    order: object = (),
    timeout: float | None = None,
    memory: int | str | None = None,
) -> ObddAnd:
    r"""The ROBDD[AND_i] of a System or a Formula, for i = `bound`; at 0 it is the plain ROBDD.

    The variables in `order` come first, from the root down. The others follow a min-fill order.

    >>> system = fptkc.parse("a <-> c\nb <-> d")
    >>> fptkc.languages.compile_obdd_and(system, bound=0, order="a b c d").size
    18
    """
    with Budget(timeout, memory) as budget:
        return compile_source(source, budget, bound=bound, order=order)


def compile_source(
    source: Source, budget: Budget, *, bound: float = math.inf, order: object = ()
) -> ObddAnd:
    """`compile_obdd_and`, under a budget that is already running."""
    theory, universe = theory_of(source)
    bound, visible = checked_bound(bound), theory.visible
    budget.report("ordering the variables")
    budget.afford(_BYTES_PER_VARIABLE * visible)
    propagated = propagate(theory.formula, (), budget)
    fixed, formula = propagated or ((), Formula.of(visible, [Clause(())]))
    suggested = _min_fill_order(formula, budget)
    chosen = completed_order(universe, order, (v for v in suggested if v <= visible))
    helpers = (v for v in suggested if v > visible)
    levels = {variable: level for level, variable in enumerate((*chosen, *helpers))}

    budget.report("compiling")
    # A lone constraint needs no conjunction, and its ANDs can have far more edges than its ROBDD.
    store = Store(0 if bound == 0 and len(formula) == 1 else math.inf, budget)
    parts = [store.literal(levels[abs(x)], x > 0) for x in budget.watch(fixed) if abs(x) <= visible]
    for bundle in _bundles(store, formula, levels):
        parts.append(conjoin(store, [bundle], visible))
        if parts[-1] == FALSE:
            break
    diagram = ObddAnd(node_list(store, store.join(parts)), chosen, store.bound, universe)
    return diagram if bound == store.bound else diagram._at(bound, budget)


def _min_fill_order(formula: Formula, budget: Budget) -> list[int]:
    """The variables from the root of the elimination tree down, depth first.

    Small subtrees go first, so that even a plain ROBDD has few of their ancestors to remember.
    """
    graph = mixed_graph(formula, _LARGEST_CLIQUE, budget=budget)
    eliminated = min_fill(graph, budget=budget)
    parents = elimination_tree(graph, eliminated, budget=budget)
    sizes = [1] * (len(graph) + 1)
    children = defaultdict(list)
    for vertex in budget.watch(eliminated):
        sizes[parents[vertex]] += sizes[vertex]
        children[parents[vertex]].append(vertex)
    order, pending = [], [-1]
    while pending:
        budget.check()
        vertex = pending.pop()
        if 0 <= vertex < formula.variables:
            order.append(vertex + 1)
        pending += sorted(children.get(vertex, ()), key=lambda v: (sizes[v], v), reverse=True)
    return order


def _bundles(store: Store, formula: Formula, levels: dict[int, int]) -> list[int]:
    """A node for each component, nested so that a decision opens only the constraints near it."""
    buckets = defaultdict(list)
    for constraint in store.budget.watch(formula):
        scope = [levels[variable] for variable in constraint.variables]
        node = _diagram(store, constraint, scope)
        if node == FALSE:
            return [FALSE]
        if node != TRUE:
            buckets[min(scope)].append((node, scope))
    leaders = list(range(len(levels)))  # union-find; a set's leader is its least level
    bundles: dict[int, int] = {}
    for top in store.budget.watch(sorted(buckets, reverse=True)):
        members = set()
        for node, scope in buckets[top]:
            members.add(node)
            for level in scope:
                least = leader(leaders, level)
                leaders[least] = top
                if least in bundles:
                    members.add(bundles.pop(least))
        bundles[top] = store.bundle(members)
    return list(bundles.values())


def _diagram(store: Store, constraint: Constraint, scope: Sequence[int]) -> int:
    """The node of one constraint, whose variables have the levels in `scope`."""
    positions = sorted(range(len(scope)), key=scope.__getitem__)
    if isinstance(constraint, Clause) or not scope:
        node = int(constraint.accepts(constraint.start))
        for position in reversed(positions):
            low, high = (constraint.element(position, value) or node for value in (False, True))
            node = store.decision(scope[position], low, high)
        return node

    chain, variables = VtreeNodes(), constraint.variables
    leaves = [chain.leaf(variables[position]) for position in positions]
    prefixes = list(accumulate(leaves, chain.join))
    tables, final = reachable_states(constraint, chain.finish(), store.budget)
    nodes = [int(constraint.accepts(state)) for state in final]
    for position, leaf, prefix in reversed(list(zip(positions, leaves, prefixes, strict=True))):
        [(low, high)] = tables[leaf]
        rows = store.budget.watch([[0, 1]] if prefix == leaf else tables[prefix])
        nodes = [store.decision(scope[position], nodes[row[low]], nodes[row[high]]) for row in rows]
    return nodes[0]
