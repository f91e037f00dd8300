"""Formats that are not read, told apart so that the refusal can say what the file is."""

import re

from fptkc.files.text import Text, excerpt

_READ = (
    ".cons, DIMACS (CNF, DNF, KNF, CNF+), OPB, alist, 0/1 matrices, Open-PSA fault trees, "
    "UVL and FeatureIDE feature models, BIF and UAI networks, Stim's detector error models, "
    ".nnf circuits, and fptkc's .eadt and .obdd-and"
)
UNKNOWN = f"the format was not recognised; the formats read are {_READ}"

_LINES_TO_JUDGE = 50
_OPERAND = r'(?:\d+[ \t]*)?(?:[@\w\[\],]++|"(?>[^"\\]|\\.)*+")'
_STATEMENT = (
    r"\s*(?:(?:vars|weight|show|let)\s|table\s*\(|(?:[~¬]|not\s)"
    rf"|[\s~!(+-]*+{_OPERAND}[\s)]*+(?:[|&^+*<>=∧∨⊕→↔∈]|!=|-[>\s]|(?:and|x?or)\s|in\s*\{{))"
)
_RENAME = "If it is a .cons file, give it that extension"
_GAP = r"(?>\s*+#.*+)*+\s*+"
_NAME = r"""(?:[\w.'\[\],@]++|"[^"\n]*+")"""
_END = r"[ \t]*+(?:#.*+)?(?:\n|\Z)"
_HEADING = rf"(?m)^([ \t]*+)([^\W\d][\w.]*+){_END}(?>{_END}(?<=\n))*+\1[ \t]++{_NAME}"
_WORDS = rf"{_GAP}({_NAME}){_END}(?>{_GAP}{_NAME}{_END})++{_GAP}"
_SETTINGS = rf"(?>{_GAP}{_NAME}[ \t]*+=[ \t]*+{_NAME}{_END}){{2,}}+{_GAP}"


def named(opening: str) -> str | None:
    """The cause for which text is refused, if its first statements show a well-known format."""
    lines = _statements(opening)
    first = lines[0].lower() if lines else ""
    if first.startswith(("<", "{", "[{", '["')) or first in ("markov", "bayes"):
        return UNKNOWN
    if re.fullmatch(r"sdd\s+\d+", first):
        return "this is a sentential decision diagram (SDD), which is not read; name its CNF"
    if re.fullmatch(r"\d+\s+\d+\s+\d+\n\d+\s+\d+", "\n".join(lines[:2])):
        return "this alist is over a larger field, as its third number says; only binary is read"
    return None


def resembles_cons(opening: str) -> bool:
    """Whether some line near the top opens like a .cons statement that is more than a name."""
    return any(re.match(_STATEMENT, line, re.IGNORECASE) for line in _statements(opening))


def accepted_as_cons(text: Text) -> Text:
    """A file that is not named .cons, if it shows that it is one. Any other is refused.

    Every word is a variable, and so a statement. A list or an outline of words in any format would
    therefore parse, and so would settings such as `debug = 1`, which get a note.
    """
    content = text.content
    if heading := re.search(_HEADING, content):
        cause = f"{excerpt(heading[2])} heads an indented block, which no .cons statement does"
        raise text.error(text.line_at(heading.start()), f"{cause}, so {UNKNOWN}. {_RENAME}")
    if words := re.fullmatch(_WORDS, content):
        cause = "the file holds only names, one to a line"
        raise text.error(text.line_at(words.start(1)), f"{cause}, so {UNKNOWN}. {_RENAME}")
    if re.fullmatch(_SETTINGS, content):
        note = f"{text.name}: this looks like a list of settings, and is read as .cons"
        return text.replace(notes=(*text.notes, note))
    return text


def _statements(opening: str) -> list[str]:
    lines = re.finditer(r"(?m)^[ \t]*+([^#\n]+)", opening)
    return [line[1].rstrip() for _, line in zip(range(_LINES_TO_JUDGE), lines, strict=False)]
