"""In a sweep, a variable that earlier ones determine should follow them at once."""

from collections.abc import Sequence

from fptkc.constraints import Constraint, Formula

_MOST_TERMS = 200_000  # Beyond, this would outlast the sweep's plan.


def determines(constraint: Constraint) -> bool:
    """Whether it is an equation or a definition, which leaves its last variable no choice."""
    ranges = getattr(constraint, "ranges", ())
    return ranges[0][0] == ranges[-1][1] if ranges else getattr(constraint, "reified", False)


def determined_early(order: Sequence[int], formula: Formula) -> Sequence[int]:
    """The order of the variables' vertices, with each such last variable moved up."""
    if len(formula.scopes) > _MOST_TERMS:
        return order
    scopes = [each.variables for each in formula.others.values() if determines(each)]
    within: dict[int, list[int]] = {}
    for index, scope in enumerate(scopes):
        for variable in scope:
            within.setdefault(variable - 1, []).append(index)
    unread, placed = list(map(len, scopes)), dict[int, None]()
    pending = list(reversed(order)) if scopes else []
    while pending:
        if (vertex := pending.pop()) not in placed:
            placed[vertex] = None
            for index in within.get(vertex, ()):
                unread[index] -= 1
                if unread[index] == 1:
                    pending += (v - 1 for v in scopes[index] if v - 1 not in placed)
    return list(placed) or order
