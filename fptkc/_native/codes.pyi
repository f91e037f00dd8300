from array import array

from fptkc.budget import Budget
from fptkc.engines.codes.congruences import ModularCode

def vector_units() -> list[str]: ...
def spectrum(
    limbs: int, basis: bytes, starts: bytes, unit: int, jobs: int, budget: Budget, /
) -> list[int]: ...
def tally(
    limbs: int,
    basis: bytes,
    starts: bytes,
    checks: list[tuple[bytes, bytes]],
    key: bytes,
    factors: list[bytes],
    bits: int,
    unit: int,
    jobs: int,
    budget: Budget,
    /,
) -> dict[int, bytes]: ...
def histogram(
    code: ModularCode,
    entries: array[int],
    cells: int,
    start: int,
    stop: int,
    unit: int,
    jobs: int,
    budget: Budget,
    /,
) -> dict[int, int]: ...
def sum_of_products(
    code: ModularCode,
    entries: array[int],
    prime: int,
    start: int,
    stop: int,
    unit: int,
    jobs: int,
    budget: Budget,
    /,
) -> int: ...
def light_words(
    limbs: int,
    basis: bytes,
    starts: bytes,
    most: int,
    earlier: bytes,
    highest: int,
    start: int,
    stop: int,
    pieces: int,
    unit: int,
    jobs: int,
    budget: Budget,
    /,
) -> list[int]: ...
def matches(
    limbs: int,
    columns: bytes,
    target: bytes,
    stored: int,
    sought: int,
    start: int,
    stop: int,
    pieces: int,
    jobs: int,
    budget: Budget,
    /,
) -> list[int]: ...
