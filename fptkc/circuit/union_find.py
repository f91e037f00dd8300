"""Disjoint sets of integers, kept as a map from each member to another nearer its leader."""


def leader(leaders: dict[int, int] | list[int], member: int) -> int:
    """The member of the same set that maps to itself. The path to it is halved on the way."""
    while leaders[member] != member:
        leaders[member] = member = leaders[leaders[member]]
    return member
