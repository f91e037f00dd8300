"""Formats that are not read, told apart so that the refusal can say what the file is."""

import re

_READ = (
    ".cons, DIMACS (CNF, DNF, KNF, CNF+), OPB, alist, .nnf circuits, "
    "and fptkc's .eadt and .obdd-and"
)
UNKNOWN = f"the format was not recognised; the formats read are {_READ}"

_LINES_TO_JUDGE = 50
_BIT = r"[01](?:\.0*(?:e[-+]?0+)?)?"
_ROW = rf'[\[( \t]*+(?:[01]{{2,}}+|"?{_BIT}"?(?:[ \t,;]++"?{_BIT}"?)++)[\]), \t;]*'
_OPERAND = r'(?:\d+[ \t]*)?(?:[@\w\[\],]++|"(?:[^"\\]|\\.)*+")'
_STATEMENT = (
    r"\s*(?:(?:vars|weight|show|let)\s|table\s*\(|(?:[~¬]|not\s)"
    rf"|[\s~!(+-]*+{_OPERAND}[\s)]*+(?:[|&^+*<>=∧∨⊕→↔∈]|!=|-[>\s]|(?:and|x?or)\s|in\s*\{{))"
)


def is_uvl(opening: str) -> bool:
    """Whether a `features` line has a feature indented below it."""
    skipped = r"(?:\s*(?://.*|/\*(?s:.*?)\*/))*+\s*"
    feature = r'(?:"[^"\n]*"|[\w.]++)[ \t]*+(?:[\w"{/]|$)'
    return bool(re.search(rf"(?mi)^([ \t]*)features{skipped}\n\1[ \t]+{feature}", opening))


def named(opening: str) -> str | None:
    """The cause for which text is refused, if its first statements show a well-known format."""
    lines = _statements(opening)
    first = lines[0].lower() if lines else ""
    if first.startswith("<") and "<opsa-mef" in opening:
        return "this is an Open-PSA fault tree, which is not read; write its gates in a .cons file"
    if first.startswith(("<", "{", "[{", '["')) or first in ("markov", "bayes"):
        return UNKNOWN
    if re.fullmatch(r"sdd\s+\d+", first):
        return "this is a sentential decision diagram (SDD), which is not read; name its CNF"
    if is_matrix(opening):
        return "this is a 0/1 matrix, which is not read; write an alist, or a row as `a ^ b = 0`"
    if re.fullmatch(r"\d+\s+\d+\s+\d+\n\d+\s+\d+", "\n".join(lines[:2])):
        return "this alist is over a larger field, as its third number says; only binary is read"
    return None


def is_matrix(opening: str) -> bool:
    """Whether the text opens with rows of 0 and 1 that are all as long."""
    rows = _statements(opening)
    if not all(re.fullmatch(_ROW, row, re.IGNORECASE) for row in rows):
        return False
    widths = {len(re.findall(_BIT, row, re.IGNORECASE)) for row in rows}
    return len(widths) == 1 and len(rows) * min(widths) > 2


def resembles_cons(opening: str) -> bool:
    """Whether some line near the top opens like a .cons statement that is more than a name."""
    return any(re.match(_STATEMENT, line, re.IGNORECASE) for line in _statements(opening))


def _statements(opening: str) -> list[str]:
    lines = re.finditer(r"(?m)^[ \t]*+([^#\n]+)", opening)
    return [line[1].rstrip() for _, line in zip(range(_LINES_TO_JUDGE), lines, strict=False)]
