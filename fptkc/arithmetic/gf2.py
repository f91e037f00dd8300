"""Linear algebra over GF(2). A vector is an int, and its bit p is its place p."""

from collections.abc import Iterable, Iterator

from fptkc.budget import Budget


def parity(vector: int) -> int:
    """1 if it has an odd number of ones, else 0."""
    return vector.bit_count() & 1


def ones(vector: int) -> Iterator[int]:
    """The places that hold a 1, from the highest down."""
    while vector:
        yield (place := vector.bit_length() - 1)
        vector ^= 1 << place


def echelon(rows: Iterable[int], budget: Budget) -> dict[int, int]:
    """A basis of their span by pivot, in rising order. A row's pivot is its highest place."""
    found: dict[int, int] = {}
    for row in budget.watch(rows):
        while other := found.get(row.bit_length() - 1):
            row ^= other
        if row:
            found[row.bit_length() - 1] = row
    return dict(sorted(found.items()))


def reduced_echelon(rows: Iterable[int], budget: Budget) -> dict[int, int]:
    """As `echelon`, and no row has a 1 at the pivot of another."""
    found, earlier = echelon(rows, budget), 0
    for pivot, row in budget.watch(found.items()):
        for place in ones(row & earlier):
            found[pivot] ^= found[place]
        earlier |= 1 << pivot
    return found


def null_space(rows: Iterable[int], length: int, budget: Budget) -> list[int]:
    """A basis of the vectors orthogonal to the rows: one for each place that is no pivot."""
    basis = reduced_echelon(rows, budget)
    found = {place: 1 << place for place in range(length) if place not in basis}
    for pivot, row in basis.items():
        budget.check()
        for place in ones(row ^ 1 << pivot):
            found[place] |= 1 << pivot
    return list(found.values())
