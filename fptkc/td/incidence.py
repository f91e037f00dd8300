"""Check a user's decomposition of the incidence graph, or convert one of the primal graph."""

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.errors import InputError, require_kind
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.graphs import incidence_graph, primal_graph
from fptkc.td.validation import validate


def of_incidence_graph(
    given: TreeDecomposition, formula: Formula, budget: Budget, first: int = 0
) -> TreeDecomposition:
    """The decomposition, checked. One of the primal graph gets a bag for each constraint.

    That bag holds the constraint and its variables, so the width grows by at most one.
    """
    require_kind(given, TreeDecomposition, "decomposition", "see fptkc.td.decompose")
    n = formula.variables
    is_primal = len(formula) and all(v in range(n) for bag in given.bags for v in bag)
    graph = (primal_graph if is_primal else incidence_graph)(formula, budget=budget)
    try:
        validate(given, graph, first=first, budget=budget)
    except InputError as error:
        raise InputError(
            f"{error}; expected is the {'primal' if is_primal else 'incidence'} graph of the "
            f"system, with a vertex for each of its {n} variables"
            + f", then one for each of its {len(formula)} constraints"
            * (not is_primal)
        ) from None
    if not is_primal:
        return given
    top: dict[int, tuple[int, int]] = {}
    for rank, (node, _) in enumerate(given.bottom_up(budget=budget)):
        top.update(dict.fromkeys(given.bags[node], (rank, node)))
    scopes = [[v - 1 for v in each.variables] for each in budget.watch(formula)]
    # The variables are a clique, so the lowest of their topmost bags holds them all.
    homes = [min((top[v] for v in scope), default=(0, 0))[1] for scope in scopes]
    added = len(scopes)
    bags = [*([n + index, *scope] for index, scope in enumerate(scopes)), *(given.bags or [()])]
    edges = [(a + added, b + added) for a, b in given.edges]
    return TreeDecomposition.of(
        bags, [*edges, *((i, home + added) for i, home in enumerate(homes))]
    )
