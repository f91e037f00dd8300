"""A matrix that is written out in full: its titles, the columns' names, and then its rows."""

import re
from itertools import compress, islice, pairwise

from fptkc import limits
from fptkc.budget import Budget
from fptkc.files.text import Text, excerpt
from fptkc.formats.matrix.code import TWO_MATRICES, Matrix
from fptkc.formats.matrix.rows import (
    BIT,
    Line,
    assignment,
    cells_of,
    has_labels,
    is_numbering,
    lines_of,
    margin,
    opens_rows,
    rows_of,
    separator,
)
from fptkc.modelling.spelling import composed

_TITLES = 4
_LINES_TO_JUDGE = 50
# A comment that begins a matrix, unlike one about the rows below it.
_TITLE = (
    r"```|\W*+(?:name: |[GH](?:_?[xzXZ])?\W*+$|(?i:generators?\W*+$)"
    r"|(?i:(?:the )?(?:generator |(?:parity.)?check |second )?matrix\b))"
)


def has_rows(opening: str) -> bool:
    """Whether rows of 0 and 1 open the text, perhaps below a title and the columns' names."""
    numbered = list(islice(lines_of(Text("", opening), Budget(), []), _LINES_TO_JUDGE))
    first, labelled = _first_row(numbered)
    above, rows = ([line for _, line in part] for part in (numbered[:first], numbered[first:]))
    if not rows or first > _TITLES or not _may_be_titles(above, len(rows)):
        return False
    if labelled or assignment(rows[0]) or re.match(r"\s*\[\s*(?:\[|$)", rows[0]):
        return True
    widths = [len(re.findall("[01.]", re.sub(r"(?<=\d)\.0*+|[eE].\d+", "", x))) for x in rows]
    # Two numbers also open an alist, and a list of clauses.
    return widths[0] > 2 or (len(rows) > 1 and set(widths) == {2} and all(map(opens_rows, rows)))


def _first_row(lines: list[Line]) -> tuple[int, bool]:
    """How many lines are above the rows, and whether the rows have labels."""
    for index, (_, line) in enumerate(lines):
        if opens_rows(line):
            return index, False
        if has_labels(lines[index : index + _LINES_TO_JUDGE]):
            return index + 1, True
    return len(lines), False


def _may_be_titles(lines: list[str], rows: int) -> bool:
    """Whether the lines are neither an alist's sizes nor a .cons statement that runs on."""
    joined = re.sub(r"(?m)^\s*(?:>>>?|gap>|julia>) |GF\(\d+\^\d+\)", "", "\n".join(lines).rstrip())
    return (
        sum(not any(map(str.isalpha, line)) for line in lines) < 2
        and sum(map(joined.count, "([{")) == sum(map(joined.count, ")]}"))
        and not re.search(r"[|&^<>∧∨⊕→↔]|[-+*]\Z", joined)
        and (rows > 1 or not re.search(r"(?i)(?:=|\b(?:mod|in))\Z", joined))
    )


def read(text: Text, budget: Budget) -> Matrix:
    """Read the matrix. A row of names names the columns."""
    comments: list[Line] = []
    lines = list(lines_of(text, budget, comments))
    first, labelled = _first_row(lines[:_LINES_TO_JUDGE])
    above, lines = lines[:first], lines[first:]
    if not lines:
        raise text.error(1, "the matrix has no rows")
    start, opening = lines[0]
    for number, comment in budget.watch(comments):
        if start < number < lines[-1][0] and re.match(_TITLE, comment):
            raise text.error(number, f"{excerpt(comment)} begins a second matrix; {TWO_MATRICES}")
    notes = [] if assignment(opening) else _layout_notes(lines, text)
    if labelled:
        notes.append(f"{text.place(start)}: the first column is skipped as the rows' labels")
        lines = [(number, _without_label(line)) for number, line in budget.watch(lines)]
    places, rows, width = _ones(lines, text, budget)
    comments = [(number, comment) for number, comment in comments if number < start]
    _require_stated_size(comments, len(rows), width, text)
    names, titles = _headings(above, labelled, len(rows), width, opening, text)
    notes += [f"{text.place(number)}: this line is skipped as a title" for number, _ in titles]
    titles = sorted([*comments, *titles, (start, assignment(opening))])
    described = [(text.place(number), title.strip(' \t,;"')) for number, title in titles]
    return Matrix(width, rows, text.place(start), described, places, names, notes)


def _without_label(line: str) -> str:
    """The row without its first cell. An empty cell at either end makes it too short."""
    cells = cells_of(line)[1:]
    return (";" if separator(line) == ";" else ",").join(cells) or line


def _ones(lines: list[Line], text: Text, budget: Budget) -> tuple[list[int], list[list[int]], int]:
    """The rows' lines, the columns in which each has a 1, and the width."""
    places, rows, width, zeros = list[int](), [], 0, set[str]()
    for line, row in rows_of(lines, text, budget):
        limits.require(len(row), limits.VARIABLES, "variables", text.place(line))
        if places and len(row) != width:
            cause = f"this row has {len(row)} entries, but that on line {places[0]} has {width}"
            raise text.error(line, f"{cause}; all must be as long")
        zeros.update(zero for zero in "0." if zero in row)
        if len(zeros) > 1:
            raise text.error(line, "a dot stands for 0 only in a matrix that has no 0")
        budget.check()
        budget.afford(100 * (width := len(row)))
        places.append(line)
        rows.append(list(compress(range(1, width + 1), map("1".__eq__, row))))
    if not width:
        raise text.error(lines[0][0], "the matrix has no rows")
    return places, rows, width


def _layout_notes(lines: list[Line], text: Text) -> list[str]:
    """Notes on empty columns and lines, which are skipped but may have been meant otherwise."""
    notes = []
    start, first = lines[0]
    if not re.search(r"[\[(]", first) and (mark := separator(first)) != " ":
        for side, end in ("first", first.lstrip(' "')[0]), ("last", first.rstrip(' "')[-1]):
            if end == mark:
                notes.append(
                    f"{text.place(start)}: the {side} column is empty, so it is no variable"
                )
    gaps = {later - earlier: later for (earlier, _), (later, _) in pairwise(lines)}
    if len(gaps) > 1:
        stacked = "the rows above and below this gap are read as one matrix"
        notes.append(f"{text.place(gaps[max(gaps)] - 1)}: {stacked}")
    return notes


def _require_stated_size(comments: list[Line], rows: int, width: int, text: Text) -> None:
    """Hold the matrix to the header that Octave's `save` writes."""
    for number, comment in comments:
        stated = re.fullmatch(r"# (rows|columns): (\d+)", comment)
        if stated and stated[2] != str(found := rows if stated[1] == "rows" else width):
            raise text.error(number, f"this says {stated[2]} {stated[1]}, but {found} follow")
        if re.match("# type: sparse", comment):
            raise text.error(number, "Octave's sparse matrices are not read; save full(H)")


def _headings(
    above: list[Line], labelled: bool, rows: int, width: int, first: str, text: Text
) -> tuple[dict[int, str], list[Line]]:
    """The columns' names, and the titles. No line that could be a mistyped row is skipped."""
    names, titles = {}, []
    for number, line in above:
        cells = list(map(composed, cells_of(line)))
        is_header = labelled and number == above[-1][0]
        if is_header:
            cells = cells[-width:]
        elif margin(line) > margin(first):
            raise text.error(number, "the rows seem to have labels; remove that column")
        if len(cells) == width and is_numbering(cells):
            continue
        if len(set(cells)) == len(cells) == width and all(cell[:1].isalpha() for cell in cells):
            names = dict(enumerate(cells, 1))
        elif sorted(cells) != sorted([str(rows), str(width)]):
            is_row = 2 * sum(bool(BIT.fullmatch(cell)) for cell in cells) >= width
            is_words = re.search(r"[^\W\d]{3}|^\W*[^\W\d]\w?\s*(?:[=:]|$)", line)
            if is_row or not is_words or re.search(r"\[\s*[01][\s,]+[01]\b.*[;\[]", line):
                raise text.error(
                    number,
                    f"{excerpt(line.strip())} is not a row of 0 and 1, the matrix's size or a name "
                    "for each column; mend it, or put # before it",
                )
            titles.append((number, line))
    return names, titles
