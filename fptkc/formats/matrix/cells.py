"""The lines and cells of a matrix that is written out in full, and where its rows begin."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.files.text import Text

Line: TypeAlias = tuple[int, str]
"""A line's number and text."""

BIT = re.compile(r"[-+]?(0)(?:[.,]0*+)?(?:e[-+]?0++)?|\+?(1)(?:[.,]0*+)?(?:e[-+]?0++)?", re.I)
BLANK = ' \t,;"'

_OPENS_ROW = (
    r"""[\s,;"'(\[]*+[-+]?[01](?:[-+01.eE\s,;"'()\[\]]*+$|[.,0]*+"?(?:[\s,;]++"?[01]\b){2})"""
    r"|\s*+\.(?>\s++[1.])++\s*+$|[\s\[]*+(?>[01]\.?,? ++)++\.\.\."
)
# Only calls that leave the entries as they are.
_CALL = r"(?>\w++\.)*+(?i:(?:as)?array|(?:c[os][orc]_)?(?:matrix|array)|tensor|gf2?|sparse|logical)"
_ASSIGNMENT = (
    r"\s*+(?:(?:>>>?|gap>|sage:|julia>|(?:In |Out)\[\d++\]:)\s*+)?(?:[^\W\d][\w.]*+\s*+:?=\s*+)?"
    rf"(?>{_CALL}\(\s*+(?:GF\(\d++\),\s*+)?)*+(?=\[)"
)
_WORDS = r"\b(?:(True|TRUE|Z\(2\)(?:\^0)?)|False|FALSE|0\*Z\(2\))(?![\w^])"
_DECIMAL_COMMAS = r'(?i)[\s;]*+(?>"?[01],0++(?:e[-+]?0++)?"?(?:[\s;]++|$)){2,}+'
# A spreadsheet's #N/A or #DIV/0! is a cell, and so is 1%.
_COMMENT = r'(?<![^\s"])(?:%|#(?![A-Z¡¿/#]{2}[A-Z/0#]*+[!?]?"?(?:[\s,;]++"?[01]\b|(?<=[!?A])\s*$)))'


def lines_of(text: Text, budget: Budget, skipped: list[Line]) -> Iterator[Line]:
    """The lines without comments, and with 0 and 1 for truth values and GAP's field elements.

    Whole lines of comment, Markdown's fences and Excel's `sep=` are added to `skipped`.
    """
    for number, whole in text.lines(budget):
        line = re.split(_COMMENT, whole, maxsplit=1)[0] if "#" in whole or "%" in whole else whole
        if line.strip(BLANK) and not line.lstrip('"').lower().startswith(("sep=", "```")):
            if "T" in line or "F" in line or "Z" in line:
                line = re.sub(_WORDS, lambda word: "01"[bool(word[1])].rjust(len(word[0])), line)
            yield number, line
        elif whole.strip(BLANK):
            skipped.append((number, whole.strip(BLANK)))


def cells_of(line: str) -> list[str]:
    """The cells from the first to the last that is not empty."""
    bare, mark = line.strip(BLANK), separator(line)
    return [cell.strip(" \t\"'") for cell in (bare.split() if mark == " " else bare.split(mark))]


def separator(line: str) -> str:
    """The character between the cells."""
    marks = ";\t " if re.fullmatch(_DECIMAL_COMMAS, line) else ";,\t "
    bare = line.strip(BLANK)
    return next((mark for mark in marks if mark in bare), " ")


def margin(line: str) -> int:
    """The number of empty cells that open the line."""
    blank = line[: len(line) - len(line.lstrip(BLANK))]
    return blank.count(",") + blank.count(";") + blank.count("\t") * ("\t" in line.strip())


def is_numbering(cells: list[str]) -> bool:
    """Whether the cells count up, from 0 or from 1."""
    start = int(cells[:1] == ["1"])
    return len(cells) > 2 and all(cell == str(n) for n, cell in enumerate(cells, start))


def assignment(line: str) -> str:
    """What stands before the first bracket of a pasted matrix, such as `H = np.array(`."""
    found = re.match(_ASSIGNMENT, line)
    return found[0] if found and found[0].strip() else ""


def opens_rows(line: str) -> bool:
    """Whether the line may be the first of the entries, and is not a title or the size."""
    before = assignment(line)
    rest = line[len(before) :]
    if re.fullmatch(r"\s*+\[[\s\[]*+", rest) or (
        before and re.match(r"\[[^\]]*?(?:[\[;]|$)", rest)
    ):
        return True
    if not re.match(_OPENS_ROW, rest):
        return False
    cells = cells_of(rest)
    is_size = len(cells) == 2 and re.fullmatch(r"(?!1 1$)[1-9]\d* [1-9]\d*", " ".join(cells))
    return not is_size and not is_numbering(cells)


def has_labels(lines: list[Line]) -> bool:
    """Whether the first line names the columns of a data frame, and the others have labels."""
    if len(lines) < 2:
        return False
    header, first = lines[0][1], lines[1][1]
    names, cells = cells_of(header), cells_of(first)
    if len(cells) < 3 or 2 * sum(bool(BIT.fullmatch(cell)) for cell in cells[1:]) < len(cells):
        return False
    if opens_rows(header) or not (is_numbering(names) or re.search(r"[^\W\d]|\.\.\.", header)):
        return False
    if len(names) == len(cells) and margin(header) == margin(first):
        # The column of labels has a name too.
        is_index = re.fullmatch("(?i)index|id|row|unnamed: 0", names[0])
        labels = [cells_of(line)[0] for _, line in lines[1:]]
        are_words = len(labels) > 1 and all(label[:1].isalpha() for label in labels)
        are_numbers = labels == ["0", "1"] or is_numbering(labels)
        return (are_words and separator(first) != " ") or bool(is_index and are_numbers)
    is_printed = header.startswith("  ") and len(header.rstrip()) == len(first.rstrip())
    return len(names) == len(cells) - 1 and (is_printed or margin(header) == margin(first) + 1)
