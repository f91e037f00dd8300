"""From a matrix, whatever its format, to the linear code that its rows check or span."""

import re
from collections.abc import Iterable, Mapping, Sequence

from fptkc import limits
from fptkc.arithmetic.gf2 import null_space, ones
from fptkc.budget import Budget
from fptkc.constraints import Formula, xor
from fptkc.constraints.origins import Origins
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.record import EMPTY, Record

BYTES_PER_ENTRY = 150
NOT_A_BIT = "is not 0 or 1; only binary matrices are read"
TWO_MATRICES = "keep different matrices in different files"

_LONGEST_TITLE = 500
_GIVE_GENERATOR = "for a generator matrix give --generator, or generator=True in Python"
# Most comments may speak of any field, such as that of a BCH code's roots.
_FIELD = r"(?:^\W*(?:field|ring)\s*:\s*|^(?![#%]).*?(?:\bover\s+|[=(]\s*|^)(?=GF\())([^\s,;\"]+)"
_BINARY_FIELD = r"(?:GF|Z|F)?[(_]?2(?:\^1)?(?![\d^*])"
_GENERATOR_TITLE = r"^(?![#%]).*generator|generat(?:or|ing)[\W_]*matri|^\W*generators?(?! *: *\S)"
_OTHER_GENERATOR = r"generators?\W*poly|\b(?:from|by|see|using|stabili[sz]er)\b.*generat"
_CHECKS_TITLE = r"(?i:check[\W_]*matri|^\W*parity\W*checks?\W*$)|^\W*H\w?\s*(?:[=:]|$)"


class Matrix(Record):
    """Each of the `rows` lists the columns, counted from 1, in which it has a 1.

    `place` is where the matrix begins, and `lines` has each row's line if the format has such.
    `titles` are the places and words of the titles, comments and names that describe it.
    """

    width: int
    rows: list[list[int]]
    place: str
    titles: Sequence[tuple[str, str]] = ()
    lines: Sequence[int] = ()
    names: Mapping[int, str] = EMPTY
    notes: Sequence[str] = ()


def zero_rows(height: int, width: int, place: str, budget: Budget) -> list[list[int]]:
    """The rows of a zero matrix, if the limits allow one of this size."""
    limits.require(height, limits.VARIABLES, "rows", place)
    limits.require(width, limits.VARIABLES, "columns", place)
    budget.afford(BYTES_PER_ENTRY * height)
    return [[] for _ in budget.watch(range(height))]


def parse_index(word: str, line: int, text: Text) -> int:
    """A size, a weight, or the number of a row or a column."""
    if not (word.isascii() and word.isdigit()) or len(word) > 30:
        raise text.error(line, f"{excerpt(word)} is not a count or an index")
    return int(word)


def code_of(
    matrix: Matrix, name: str, budget: Budget, *, generator: bool, transpose: bool, noted: bool
) -> Theory:
    """The code of the file `name`. `noted` asks for a note when the rows are taken as checks."""
    require_binary_field(matrix.titles)
    if transpose:
        matrix = _transposed(matrix, budget)
    notes = list(matrix.notes)
    if not generator:
        rows = "columns" if transpose else "rows"
        generator, on_titles = _role(matrix.titles, rows)
        notes += on_titles
        if noted and not on_titles:
            notes.append(f"{matrix.place}: the {rows} are read as parity checks; {_GIVE_GENERATOR}")
    checks = _dual(matrix, budget) if generator else matrix.rows
    formula = Formula.of(matrix.width, (xor(row, odd=False) for row in budget.watch(checks)))
    theory = Theory(formula, matrix.width, matrix.names, notes=tuple(notes))
    if generator or not matrix.lines:
        return theory
    return theory.replace(origins=Origins.of_lines(matrix.lines, name))


def require_binary_field(titles: Sequence[tuple[str, str]]) -> None:
    """Refuse a matrix that is said to be over another field, even if it holds only 0 and 1."""
    for place, title in titles:
        field = re.search(_FIELD, title[:_LONGEST_TITLE], re.IGNORECASE)
        if field and not re.match(_BINARY_FIELD, field[1], re.IGNORECASE):
            cause = f"the matrix is over {excerpt(field[1])}; only binary matrices are read"
            raise InputError(f"{place}: {cause}")


def _transposed(matrix: Matrix, budget: Budget) -> Matrix:
    columns = zero_rows(matrix.width, len(matrix.rows), matrix.place, budget)
    for number, row in enumerate(budget.watch(matrix.rows), 1):
        for column in row:
            columns[column - 1].append(number)
    return matrix.replace(width=len(matrix.rows), rows=columns, lines=(), names=EMPTY)


def _dual(matrix: Matrix, budget: Budget) -> Iterable[list[int]]:
    """The parity checks of the code that the rows span."""
    width = matrix.width
    budget.afford(width * width // 6 + 200 * width)
    # Place p is the variable width - p, so the pivots are the first variables.
    rows = (sum(1 << width - v for v in row) for row in matrix.rows)
    basis = reversed(null_space(rows, width, budget))
    return ([width - place for place in ones(word)] for word in basis)


def _role(titles: Sequence[tuple[str, str]], rows: str) -> tuple[bool, list[str]]:
    """Whether the titles call the matrix a generator, and a note if one does or may."""
    titles = [(place, title[:_LONGEST_TITLE]) for place, title in titles]
    called_checks = any(re.search(_CHECKS_TITLE, title) for _, title in titles)
    notes: list[str] = []
    for place, title in titles:
        says = re.search(_GENERATOR_TITLE, title, re.IGNORECASE)
        if says and not called_checks and not re.search(_OTHER_GENERATOR, title, re.IGNORECASE):
            return True, [f"{place}: as {excerpt(title)} says, the {rows} are read as generators"]
        if re.search(r"(?i:generator)|^\W*(?:name: *)?G\w?\s*(?:[=:]|$)", title):
            doubt = f"{excerpt(title)} may mean a generator, but the {rows} are read as checks"
            notes = [f"{place}: {doubt}; {_GIVE_GENERATOR}"]
    return False, notes
