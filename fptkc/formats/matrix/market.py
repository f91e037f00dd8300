"""MatrixMarket: a banner, comments, the size, and the entries by coordinates or by columns."""

import re
from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.files.text import Text, excerpt
from fptkc.formats.matrix.code import (
    NOT_A_BIT,
    TWO_MATRICES,
    Matrix,
    parse_index,
    require_binary_field,
    zero_rows,
)
from fptkc.formats.matrix.rows import BIT, BLANK

_BANNER = r'[ \t"]*+%++[ \t]*+(?i:MatrixMarket[ \t]++(?:matrix|vector))\b'
_KINDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("pattern", "integer", "unsigned-integer", "real", "double"),
    ("general", "symmetric"),
)


def has_banner(content: str) -> bool:
    """Whether the banner is one of the first lines."""
    return bool(re.match(rf"(?:.*+\n\s*+){{0,11}}?{_BANNER}", content))


def read(text: Text, budget: Budget) -> Matrix:
    """Read the matrix. An entry that is given twice is an error, as programs differ on it."""
    kinds, titles = list[str](), []
    lines = ((number, line.strip(BLANK)) for number, line in text.lines(budget))
    for start, line in lines:
        if not kinds and re.match(_BANNER, line):
            kinds = _kinds(line, start, text)
        elif kinds and line and line[0] not in "%#":
            break
        elif line:
            titles.append((text.place(start), line))
    else:
        raise text.error(start, "the matrix's size is missing; the file is cut short")
    require_binary_field(titles)
    has_places, has_values = kinds[1] == "coordinate", kinds[2] != "pattern"
    symmetric = kinds[3] == "symmetric"
    size = ["rows", "columns", "entries"][: 2 + has_places]
    height, width, *stated = (parse_index(x, start, text) for x in _words(line, size, start, text))
    if symmetric and height != width:
        raise text.error(start, f"a symmetric matrix is square, but this is {height} by {width}")
    rows = zero_rows(height, width, text.place(start), budget)
    count = stated[0] if has_places else height * (height + 1) // 2 if symmetric else height * width
    # An array runs down the columns, and a symmetric one begins each at the diagonal.
    places = ((i + 1, j + 1) for j in range(width) for i in range(j * symmetric, height))
    parts = ["row", "column"] * has_places + ["value"] * has_values
    seen: dict[tuple[int, int], int] = {}
    for number, line in _entries(lines, count, start, text):
        words = _words(line, parts, number, text)
        if has_places:
            row, column = parse_index(words[0], number, text), parse_index(words[1], number, text)
            if not (1 <= row <= height and 1 <= column <= width):
                cause = f"({row}, {column}) is outside the {height} by {width} matrix"
                raise text.error(number, f"{cause}; indices count from 1")
            place = (column, row) if symmetric and row < column else (row, column)
            if (first := seen.setdefault(place, number)) != number:
                raise text.error(number, f"the entry {place} is also given on line {first}")
        else:
            row, column = next(places)
        if not (bit := BIT.fullmatch(words[-1] if has_values else "1")):
            raise text.error(number, f"{excerpt(words[-1])} {NOT_A_BIT}")
        if bit[2]:
            rows[row - 1].append(column)
            if symmetric and row != column:
                rows[column - 1].append(row)
    return Matrix(width, rows, text.place(start), titles)


def _kinds(banner: str, line: int, text: Text) -> list[str]:
    """The four words that say how the matrix is stored."""
    words = banner.lower().partition("matrixmarket")[2]
    kinds = _words(words, ["matrix", "format", "field", "symmetry"], line, text)
    for kind, known in zip(kinds, _KINDS, strict=True):
        if kind not in known or (kind == "pattern" and "array" in kinds):
            others = " or ".join(other for other in known if other != kind)
            raise text.error(line, f"{excerpt(kind)} is not read here; expected {others}")
    return kinds


def _entries(
    lines: Iterator[tuple[int, str]], count: int, start: int, text: Text
) -> Iterator[tuple[int, str]]:
    """The lines of the `count` entries that line `start` promises."""
    found, number = 0, start
    for number, line in lines:
        if line and line[0] not in "%#":
            if (found := found + 1) > count:
                raise text.error(number, f"this is beyond the {count} entries of line {start}")
            yield number, line
        elif re.match(_BANNER, line):
            raise text.error(number, f"a second matrix begins here; {TWO_MATRICES}")
    if found < count:
        raise text.error(number, f"the file ends after {found} of the {count} entries")


def _words(line: str, meanings: list[str], number: int, text: Text) -> list[str]:
    words = re.split("[%#]", line, maxsplit=1)[0].split()
    if len(words) != len(meanings):
        raise text.error(number, f"expected '{' '.join(meanings)}', not {excerpt(line.strip())}")
    return words
