"""The elimination forest along which the tables make a circuit that follows a given vtree."""

from array import array

from fptkc.budget import Budget
from fptkc.circuit.vtree import Vtree
from fptkc.constraints import Formula, Guarded, xor
from fptkc.constraints.sums import TRUE
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Forest, Question
from fptkc.errors import InputError, require_kind
from fptkc.solve.choosing import requiring


def following(
    vtree: Vtree, theory: Theory, question: Question, via: str, budget: Budget
) -> tuple[Theory, Question]:
    """What to compile, so that the circuit follows the vtree."""
    by_tables = requiring(question, "joins")
    if via != "direct" or question.method.forest or not by_tables:
        raise InputError("a vtree sets the route; leave out via, the decomposition and the engine")
    if question.show is not None:
        raise InputError("a projection cannot follow a given vtree; leave out one of them")
    formula, forest = _forest_along(vtree, theory.formula, theory.visible, budget)
    return theory.replace(formula=formula), by_tables.by(forest=forest)


def _forest_along(
    vtree: Vtree, formula: Formula, visible: int, budget: Budget
) -> tuple[Formula, Forest]:
    """The formula with an empty constraint for each inner node, where two tables are joined.

    The variables are the leaves. A helper gives no literal, so it can go anywhere: it joins the
    lowest node above the variables that define it. The real constraints come last, as roots.
    """
    require_kind(vtree, Vtree, "vtree", "see fptkc.circuit.Vtree")
    leaves = set(vtree.labels) - {0}
    for stray in sorted(leaves.symmetric_difference(range(1, visible + 1))):
        fault = "lacks" if stray <= visible else "has"
        raise InputError(f"the vtree {fault} variable {stray}; it needs just 1 to {visible}")
    formula = _with_hidden_guards(formula, visible)
    first = formula.variables + len(formula)
    inner = [node for node, label in enumerate(vtree.labels) if not label]
    vertex = {node: first + index for index, node in enumerate(inner)}
    vertex |= {node: label - 1 for node, label in enumerate(vtree.labels) if label}
    parent = array("i", [-1]) * (first + len(inner) + 1)
    for node in inner:
        parent[vertex[vtree.left[node]]] = parent[vertex[vtree.right[node]]] = vertex[node]
    root = len(parent) - 1
    if len(vtree):
        parent[vertex[vtree.root]] = root
    for helper in range(visible, formula.variables):
        parent[helper] = root
    placed = set(range(visible))
    for constraint in budget.watch(formula if formula.variables > visible else ()):
        scope = {v - 1 for v in constraint.variables}
        above = {parent[v] for v in scope & placed} or {root}
        while len(above) > 1 and not scope <= placed:  # Parents have higher numbers.
            above.remove(lowest := min(above))
            above.add(parent[lowest])
        for helper in scope - placed:
            parent[helper] = max(above)
        placed |= scope
    order = [*range(formula.variables), *range(first, root + 1), *range(formula.variables, first)]
    return formula.extended([TRUE] * (len(inner) + 1)), (array("i", order), parent)


def _with_hidden_guards(formula: Formula, visible: int) -> Formula:
    """A guard stays in the tables until its constraint ends, so a helper must stand in for it."""
    guards = {each.guard for each in formula.others.values() if isinstance(each, Guarded)}
    shown = sorted(guard for guard in guards if abs(guard) <= visible)
    copies = {guard: copy for copy, guard in enumerate(shown, formula.variables + 1)}
    equal = [xor(pair, odd=False) for pair in copies.items()]
    rest = (
        each.replace(guard=copies.get(each.guard, each.guard))
        if isinstance(each, Guarded)
        else each
        for each in formula
    )
    return Formula.of(formula.variables + len(copies), [*equal, *rest])
