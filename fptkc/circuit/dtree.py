"""Darwiche's compiler from CNF to sd-DNNF over a decomposition tree (Figure 8, Theorem 7).

A node splits on the variables that its two subtrees share, and is compiled once for each
instantiation of its context: those of its variables that also occur outside it. Going through the
nodes from the leaves up fills the paper's caches without its recursion.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from fptkc.budget import Budget
from fptkc.circuit.gates import GateList, Gates
from fptkc.circuit.vtree import Vtree
from fptkc.constraints.base import number_of
from fptkc.errors import InputError, require_kind

Cache = dict[frozenset[int], int]


def compile_cnf(
    clauses: Iterable[Iterable[Any]], variables: int, dtree: Vtree, budget: Budget | None = None
) -> Gates:
    """Compile clauses along a binary tree whose leaves are their numbers, counted from 1.

    The size is linear in the number of clauses and exponential in the width of the tree.

    >>> tree = fptkc.circuit.Vtree.from_nested(((1, 2), 3))
    >>> fptkc.Circuit(fptkc.circuit.compile_cnf([[-1, 2], [-2, 3], [-3, 4]], 4, tree)).count()
    5
    """
    require_kind(dtree, Vtree, "dtree")
    budget = budget or Budget()
    clauses = [set(map(number_of, clause)) for clause in budget.watch(clauses)]
    if sorted(dtree.leaves()) != list(range(1, len(clauses) + 1)):
        raise InputError(f"the leaves of the tree must be the clause numbers 1 to {len(clauses)}")
    if not all(0 < abs(literal) <= variables for clause in clauses for literal in clause):
        raise InputError(f"the literals of the clauses must name the variables 1 to {variables}")
    everywhere = Counter(variable for clause in clauses for variable in set(map(abs, clause)))
    made = GateList()
    root = made.conjoin(())
    # For each finished node: how often each variable of its context occurs below it, and its cache.
    finished: dict[int, tuple[Counter[int], Cache]] = {}
    for node, label in enumerate(dtree.labels):
        parts = [] if label else [finished.pop(dtree.left[node]), finished.pop(dtree.right[node])]
        clause = set(clauses[label - 1] if label else ())
        seen = sum((context for context, _ in parts), Counter(set(map(abs, clause))))
        context = Counter({v: times for v, times in seen.items() if times < everywhere[v]})
        own = sorted(seen.keys() - context.keys())
        cache: Cache = {}
        for given in budget.watch(_instantiations(context)):
            if label:
                cache[given] = _clause(made, clause, given, own)
                continue
            cases = []
            for case in budget.watch(_instantiations(own)):
                halves = [
                    known[frozenset(x for x in given | case if abs(x) in scope)]
                    for scope, known in parts
                ]
                cases.append(made.conjoin([*map(made.literal, sorted(case)), *halves]))
            cache[given] = made.disjoin(cases)
        finished[node] = context, cache
        root = cache.get(frozenset(), root)
    return made.finish(variables, root, budget)


def _instantiations(variables: Iterable[int]) -> Iterator[frozenset[int]]:
    return map(frozenset, product(*((variable, -variable) for variable in variables)))


def _clause(made: GateList, clause: set[int], given: frozenset[int], own: Sequence[int]) -> int:
    """The clause under `given`, as a smooth chain of decisions on the variables only it has."""
    anything = made.conjoin(())
    rest = made.disjoin(()) if clause.isdisjoint(given) else anything
    for variable in own:
        leaves = {literal: made.literal(literal) for literal in (variable, -variable)}
        rest = made.disjoin(
            made.conjoin([leaf, anything if x in clause else rest]) for x, leaf in leaves.items()
        )
        anything = made.conjoin([made.disjoin(leaves.values()), anything])
    return rest
