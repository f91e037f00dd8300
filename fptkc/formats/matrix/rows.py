"""The cells of a matrix that is written out in full, gathered into rows by lines or brackets."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.files.text import Text, excerpt
from fptkc.formats.matrix.code import NOT_A_BIT, TWO_MATRICES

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

_SECOND = f"a second matrix seems to begin here; {TWO_MATRICES}"
_SEVERAL = f"the brackets seem to hold several matrices; {TWO_MATRICES}"
_ABRIDGED = "'...' stands for entries that were left out in printing; save the whole matrix"
_EMPTY = "a cell is empty; write 0 in it"
# `*Z(2)`, with which GAP takes integers into the field, has become `*1` by now.
_ENDING = r"""(?>[\s,;")]|dtype *= *[\w.'"<>]++|order *= *2\b|\* *(?:1\b|One\(GF\(2\)\)))*+"""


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


def rows_of(lines: list[Line], text: Text, budget: Budget) -> Iterator[Line]:
    """Each row's line and digits. GAP's dots for zeros are left as they are."""
    for number, line in budget.watch(lines):
        if "..." in line.rstrip()[:-1]:  # At the end of a line it may be MATLAB's continuation.
            raise text.error(number, _ABRIDGED)
    is_flat_list = re.search(r"(?:array|tensor)\($", assignment(lines[0][1]))
    lines = _unwrapped(lines, text)
    for number, line in budget.watch(lines):
        if "=" in line or ("(" in line and assignment(line)):
            raise text.error(number, _SECOND)
    opened = sum(line.count("[") + line.count("(") for _, line in lines)
    if opened != sum(line.count("]") + line.count(")") for _, line in lines):
        raise text.error(lines[-1][0], "the brackets do not match; is the matrix cut short?")
    if opened > 1 or is_flat_list:
        return _bracketed(lines, text, budget)
    if opened:
        return _matlab(lines, text, budget)
    for number, line in budget.watch(lines):
        if margin(line) != margin(lines[0][1]):
            raise text.error(number, _EMPTY)
    return ((number, _digits(line, number, text)) for number, line in lines)


def _unwrapped(lines: list[Line], text: Text) -> list[Line]:
    """The lines without the program text before the first square bracket and after the last."""
    before = assignment(lines[0][1])
    lines = [(lines[0][0], lines[0][1][len(before) :]), *lines[1:]]
    last = max((index for index, (_, line) in enumerate(lines) if "]" in line), default=None)
    if last is None or "[" not in lines[0][1] or "[" in lines[last][1].rpartition("]")[2]:
        return lines
    end, (entries, _, rest) = lines[last][0], lines[last][1].rpartition("]")
    unclosed = before.count("(") - before.count(")")
    for number, line in [(end, rest), *lines[last + 1 :]]:
        if "[" in line:
            return lines  # The brackets do not match.
        if unknown := re.sub(f"^{_ENDING}", "", line):
            mend = "give --transpose instead" if unknown[0] in "'." else TWO_MATRICES
            raise text.error(number, f"{excerpt(unknown)} follows the matrix; {mend}")
        unclosed -= line.count(")") - line.count("(")
    return [*lines[:last], (end, f"{entries}]{')' * -unclosed}")]


def _matlab(lines: list[Line], text: Text, budget: Budget) -> Iterator[Line]:
    """The rows in one pair of brackets. Semicolons end them, and so do lines without `...`."""
    row, start, is_closed = "", 0, False
    for number, line in lines:
        entries = re.sub(r"(?<=[\d;,\[])\s*+\.\.\.\s*+$", "", line)
        for piece in budget.watch(re.split(r"([\]);])", entries + ";" * (entries == line))):
            if piece in ("]", ")", ";"):
                if row:
                    yield start, row
                row, is_closed = "", is_closed or piece != ";"
            elif digits := _digits(re.sub(r"[\[(]", " ", piece), number, text):
                if is_closed or not re.search(r"[\[(]", lines[0][1][:100]):
                    raise text.error(number, "this row lacks the brackets that the others have")
                row, start = row + digits, start if row else number


def _bracketed(lines: list[Line], text: Text, budget: Budget) -> Iterator[Line]:
    """The rows that are in brackets each, and may run over several lines."""
    brackets: list[int] = []  # Those that are open, by serial number.
    outer: list[int] | None = None  # Those around the first row, and so around all.
    parts: list[Line] = []
    pieces = ((number, piece) for number, line in lines for piece in re.split(r"([\[\]()])", line))
    for serial, (number, piece) in enumerate(budget.watch(pieces)):
        if piece not in ("[", "(", "]", ")"):
            if ";" in piece and re.search(r"\d[ ,]++\d *+; *+\d", piece):
                raise text.error(number, _SEVERAL)
            if digits := _digits(piece, number, text):
                parts.append((number, digits))
        elif piece in "[(" and not parts:
            brackets.append(serial)
        elif piece in "[(" or not brackets:
            break
        else:
            brackets.pop()
            if parts:
                outer = brackets[-1:] if outer is None else outer
                # Lines of one length in one pair of brackets are a matrix of MATLAB's.
                is_block = len(parts) > 1 and len({len(digits) for _, digits in parts}) == 1
                if brackets[-1:] != outer or (is_block and not outer):
                    raise text.error(parts[0][0], _SEVERAL)
                yield parts[0][0], "".join(digits for _, digits in parts)
                parts = []
    else:
        if not parts:
            return
    raise text.error(parts[0][0] if parts else number, "this row lacks the brackets of the others")


def _digits(piece: str, line: int, text: Text) -> str:
    cells = cells_of(piece)
    if len(cells) == 1 and not cells[0].strip("01"):
        return cells[0]
    digits = {}
    for cell in dict.fromkeys(cells):
        if bit := BIT.fullmatch(cell):
            digits[cell] = bit[1] or bit[2]
        elif cell == "." and "," not in piece and ";" not in piece:
            digits[cell] = cell
        else:
            raise text.error(line, _cause(cell, cells))
    return "".join(map(digits.__getitem__, cells))


def _cause(cell: str, cells: list[str]) -> str:
    """Why one of the cells is no entry."""
    words = " ".join(cells)
    if cell in ("..", "...", "…", "⋯", "⋮"):
        return _ABRIDGED
    if re.match(r"Columns? \d", words):
        return "the columns are printed in several blocks; save the matrix with a row on each line"
    if re.search(r"[^\W\d]", cell) and not any(map(BIT.fullmatch, cells)):
        return f"{excerpt(words)} is no row, so {_SECOND}"
    return f"{excerpt(cell)} {NOT_A_BIT}" if cell else _EMPTY
