"""A sum compared with a bound, as CNF+, KNF and OPB write it."""

from collections.abc import Sequence

from fptkc.constraints.base import Plain
from fptkc.constraints.sums import linear

RELATION = r"[<>!=]=|[<>=]"


def compared(terms: Sequence[tuple[int, int]], relation: str, bound: int) -> Plain:
    """The sum of the (coefficient, literal) terms stands in the relation to the bound."""
    reach = sum([abs(coefficient) for coefficient, _ in terms])
    if relation == "!=":
        return linear(terms, [(-reach, bound - 1), (bound + 1, reach)])
    low = -reach if relation[0] == "<" else bound + (relation == ">")
    high = reach if relation[0] == ">" else bound - (relation == "<")
    return linear(terms, [(low, high)])
