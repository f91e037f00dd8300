"""A matrix of 0 and 1: as rows of text, in MatrixMarket's format, or as NumPy and SciPy save it.

Each column is a variable and each row an even XOR, so the solutions are the codewords.
"""

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.files.text import Text
from fptkc.formats.matrix import dense, market
from fptkc.formats.matrix.code import code_of


def is_matrix(opening: str) -> bool:
    """Whether the text opens like a matrix."""
    return market.has_banner(opening) or dense.has_rows(opening)


def read(text: Text, budget: Budget, *, generator: bool = False, transpose: bool = False) -> Theory:
    """Read parity checks, or the rows of a `generator`. With `transpose` they are the columns."""
    if text.binary is not None:
        from fptkc.formats.matrix import arrays

        matrix = arrays.read(text.binary, text.name, budget)
    else:
        matrix = (market if market.has_banner(text.content) else dense).read(text, budget)
    return code_of(matrix, text.name, budget, generator=generator, transpose=transpose, noted=True)
