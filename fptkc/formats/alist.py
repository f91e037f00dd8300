"""MacKay's alist: a sparse parity-check matrix, listed by columns and again by rows.

Each column is a variable and each row an even XOR, so the solutions are the codewords.
"""

from collections.abc import Iterator

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.files.text import Text
from fptkc.formats.matrix.code import TWO_MATRICES, Matrix, code_of, parse_index


def read(text: Text, budget: Budget, *, generator: bool = False, transpose: bool = False) -> Theory:
    """Read an alist file of parity checks or of a `generator`. Its two halves must agree."""
    numbers = _Numbers(text, budget)
    columns, rows = numbers.take(2, "the numbers of columns and rows")
    place, titles = text.place(numbers.line), numbers.comments.copy()
    limits.require(columns, limits.VARIABLES, "variables", place)
    numbers.take(2, "the largest weights")
    column_weights = numbers.take(columns, "the column weights")
    row_weights = numbers.take(rows, "the row weights")
    by_columns: list[list[int]] = [[] for _ in budget.watch(row_weights)]
    for column, weight in enumerate(budget.watch(column_weights), 1):
        for row in numbers.entries(weight, rows, f"column {column}"):
            by_columns[row - 1].append(column)
    for row, weight in enumerate(budget.watch(row_weights), 1):
        if differing := set(numbers.entries(weight, columns, f"row {row}")) ^ {
            *by_columns[row - 1]
        }:
            cause = f"row {row} and column {min(differing)} disagree on the entry they share"
            raise text.error(numbers.line, f"{cause}; both halves must list the same matrix")
    if any(numbers):
        cause = f"numbers follow the {rows} rows; check the first line, and {TWO_MATRICES}"
        raise text.error(numbers.line, cause)
    bits, checks = (rows, columns) if transpose else (columns, rows)
    notes = []
    if checks > bits:
        mend = "leave out --transpose if the file lists the variables first"
        if not transpose:
            mend = "give --transpose, or transpose=True in Python, if it lists the checks first"
        notes.append(f"{place}: read as {bits} variables and {checks} checks; {mend}")
    matrix = Matrix(columns, by_columns, place, titles, notes=notes)
    return code_of(matrix, text.name, budget, generator=generator, transpose=transpose, noted=False)


class _Numbers:
    """The numbers of the file, whatever its layout, and the line of the last one taken."""

    def __init__(self, text: Text, budget: Budget) -> None:
        self.text = text
        self.line = 1
        self.comments: list[tuple[str, str]] = []
        self._numbers = self._read(budget)

    def __iter__(self) -> Iterator[int]:
        return self._numbers

    def _read(self, budget: Budget) -> Iterator[int]:
        for number, line in self.text.lines(budget):
            words = line.partition("#")[0].split()
            if not words or words[0][0] in "cC%":
                if line:
                    self.comments.append((self.text.place(number), f"#{line.lstrip()[1:]}"))
                continue
            self.line = number
            for word in budget.watch(words):
                yield parse_index(word, number, self.text)

    def take(self, count: int, what: str, padded: bool = False) -> list[int]:
        """The next `count` numbers, leaving out zeros if the list may be `padded`."""
        source = filter(None, self._numbers) if padded else self._numbers
        taken = [number for _, number in zip(range(count), source, strict=False)]
        if len(taken) < count:
            raise self.text.error(self.line, f"the alist ends within {what}; it is cut short")
        return taken

    def entries(self, weight: int, largest: int, what: str) -> list[int]:
        """The list of one column or row."""
        entries = self.take(weight, what, padded=True)
        if max(entries, default=0) > largest or len(set(entries)) < weight:
            cause = f"{what} needs {weight} different numbers from 1 to {largest}"
            raise self.text.error(self.line, f"{cause}; check it and its weight")
        return entries
