from array import array

from fptkc.budget import Budget
from fptkc.engines.modular.plain import Code

def widest_unit() -> int:
    """The last index of a vector unit that this processor has. The portable one is 0."""

def histogram(
    code: Code,
    entries: array[int],
    cells: int,
    start: int,
    stop: int,
    jobs: int,
    unit: int,
    budget: Budget,
    /,
) -> dict[int, int]:
    """See native/modular/words.hpp, also for the next. Empty cells are left out."""

def sum_of_products(
    code: Code,
    entries: array[int],
    prime: int,
    start: int,
    stop: int,
    jobs: int,
    unit: int,
    budget: Budget,
    /,
) -> int: ...
