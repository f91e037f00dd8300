"""Orders in which to branch on a model's variables, and the values that need only one branch."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import reduce
from itertools import combinations
from operator import or_

from fptkc.arithmetic.gf2 import ones
from fptkc.budget import Budget
from fptkc.engines.domains.model import ValueModel, Variable
from fptkc.engines.domains.terms import Term

_SHORT = 8  # A longer condition puts its variables on one path, where no tree helps.
_MOST_CLASSES = 64  # Each key goes through all of them.


def orders(model: ValueModel, budget: Budget) -> Iterator[list[int]]:
    """The most constrained first, as declared, in a sweep, and down a tree decomposition."""
    from fptkc.td.graphs import Graph
    from fptkc.td.orders import breadth_first, min_fill

    count = len(model.variables)
    rules = [(list(ones(x.scope)), _tightness(x)) for x in model.conditions]
    for items in model.distinct:
        rules.append((list(ones(reduce(or_, (x.scope for x in items)))), 0.3 * len(items)))
    declared = sorted(range(count), key=lambda i: model.variables[i].code.bits[0])
    yield _most_constrained(model.variables, rules, declared, budget)
    yield declared
    short = [scope for scope, _ in rules if len(scope) <= _SHORT]
    graph = Graph.of(count, (x for scope in short for x in combinations(scope, 2)), budget=budget)
    if short:
        yield list(breadth_first(graph, budget=budget))
    if len(short) == len(rules):
        yield list(min_fill(graph, budget=budget))[::-1]


def _tightness(condition: Term) -> float:
    """Roughly the log of how many assignments there are for each one that meets the condition."""
    if condition.kind != "within":
        return 1
    total = condition.operands[0]
    return math.log((total.high - total.low + 1) / sum(b - a + 1 for a, b in condition.data))


def _most_constrained(
    variables: Sequence[Variable],
    rules: list[tuple[list[int], float]],
    ties: list[int],
    budget: Budget,
) -> list[int]:
    """Each next variable does most to complete tight conditions, for the size of its domain."""
    uses, scores, left = defaultdict(list), dict.fromkeys(ties, 0.0), [len(x) for x, _ in rules]
    sizes = [math.log(len(each.positions) + 1) for each in variables]
    for index, (scope, tightness) in enumerate(rules):
        for v in scope:
            uses[v].append(index)
            scores[v] += tightness / len(scope) ** 2
    order = []
    while scores:
        budget.check()
        order.append(max(scores, key=lambda v: round(scores[v] / sizes[v], 9)))
        del scores[order[-1]]
        for index in uses[order[-1]]:
            (scope, tightness), left[index] = rules[index], left[index] - 1
            for v in (v for v in scope if v in scores):
                scores[v] += tightness * (left[index] ** -2 - (left[index] + 1) ** -2)
    return order


def interchangeable(
    model: ValueModel, weight: Callable[[Variable, int], Hashable]
) -> Iterator[tuple[list[Variable], list[list[int]]]]:
    """Groups of variables, each with classes of values that may be permuted in all of them at once.

    Such variables are only compared with each other for equality, or looked up in tables that are
    constant on each class. So is their `weight`.
    """
    group = {each.term: [each] for each in model.variables}
    tables, numeric = defaultdict[Term, list[Sequence[int]]](list), set[Term]()
    uses = [*(("!=", items) for items in model.distinct), ("sum", model.conditions)]
    seen = set[Term]()
    for kind, operands in uses:
        own = [x for x in operands if x.kind == "variable"]
        if kind != "!=" or len(own) < len(operands):
            numeric.update(own)
        for x in own if kind == "!=" else ():
            small, large = sorted((group[x], group[own[0]]), key=len)
            if small is not large:
                large += small
                group.update({each.term: large for each in small})
        for x in (x for x in operands if x not in seen):
            seen.add(x)
            if x.kind == "lookup" and x.operands[0].kind == "variable":
                tables[x.operands[0]].append(x.data)
            else:
                uses.append((x.kind, x.operands))
    for members in {id(each): each for each in group.values()}.values():
        if numeric.isdisjoint(each.term for each in members):
            traits = defaultdict[int, list[Hashable]](list)
            for each in members:
                term = each.term
                for p in each.positions:
                    traits[p].append(
                        (term, weight(each, p), *(x[p - term.low] for x in tables[term]))
                    )
            classes = defaultdict[Hashable, list[int]](list)
            for p, trait in traits.items():
                classes[tuple(trait)].append(p)
            if len(classes) < min(len(traits), _MOST_CLASSES):
                yield members, list(classes.values())
