from array import array

from fptkc.budget import Budget

def recover(
    variables: int, scopes: array[int], records: array[int], one_hot_only: bool, budget: Budget, /
) -> tuple[array[int], array[int], array[int], array[int]]:
    """The odd XORs, exactly-ones and at-most-ones that clauses spell, and the other clauses.

    All are runs of literals that end in 0. See native/structure/groups.hpp.
    """

def definitions(
    variables: int, scopes: array[int], records: array[int], budget: Budget, /
) -> list[tuple[int, list[int]]]:
    """Each output with its inputs, as literals. A parity has the output 0."""
