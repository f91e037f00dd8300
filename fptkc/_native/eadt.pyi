from array import array

from fptkc.budget import Budget

def share_of_models(
    words: array[int], root: int, variables: int, literals: array[int], budget: Budget | None, /
) -> tuple[bytes, int]:
    """A little-endian numerator, and the power of two below it. See native/eadt/module.cpp."""
