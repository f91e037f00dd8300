from array import array

from fptkc.budget import Budget

def recover(
    variables: int, scopes: array[int], records: array[int], one_hot_only: bool, budget: Budget, /
) -> tuple[array[int], array[int], array[int], array[int]]:
    """The odd XORs, exactly-ones and at-most-ones that clauses spell, and the other clauses.

    All are runs of literals that end in 0. See native/structure/groups.hpp.
    """
