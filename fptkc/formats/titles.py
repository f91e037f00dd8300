"""Lines of free text above a DIMACS header, or above the first statement of an OPB file."""

import re

from fptkc.files.text import Text, excerpt

_MOST_TITLES = 3
_HEADER = r"p[ \t]*[a-z]*[cdk]nf\+?[ \t]+\d+[ \t]+\d"
# A line that may be a clause or a directive is no title, since skipping it could change the count.
_DATA = r"(?:[a-z]|vp)[ \t]*[-+]?\d|p[ \t]|.*[ \t]0$|(?:show|ind|weight)[ \t]+-?\d"
_OPB_STATEMENT = (
    r"(?:min|max) *:.*;"
    r"|(?>@\S++[ \t]++)*+(?:[+-]? *\d+[ \t*]*~?x\d|(?>~?x\d++[ \t]*+)++(?:==>|<==))[^#]*;"
)
_OPB_DATA = r'[+*~"<>|&]|:\s*$|(?<!\w)x\d|^-|^\d+ *\w+\s*$|^(?:min|max|vars|let|show)\b'


def is_title(line: str) -> bool:
    """Whether a stripped line has a word in it, and nothing that DIMACS gives a meaning."""
    return bool(re.search(r"[^\W\d_]{2}", line)) and not re.match(
        f"{_DATA}|{_HEADER}", line, re.IGNORECASE
    )


def has_header_below(opening: str) -> bool:
    """Whether a header follows a few lines that are not comments."""
    gap = r"(?>\s*+[c%#].*+)*+\s*+"
    return bool(re.match(rf"(?i)(?:.++{gap}){{1,{_MOST_TITLES}}}?{_HEADER}", opening))


def above_opb(opening: str) -> list[re.Match[str]]:
    """The titles, if OPB's header or a statement over numbered variables follows a few of them."""
    titles: list[re.Match[str]] = []
    for line in re.finditer(r"(?m)^[ \t]*+(\S.*)", opening):
        if re.match(r"\*?[ \t]*#variable=", line[1]):
            return titles
        if re.match(_OPB_STATEMENT, line[1], re.IGNORECASE):
            # With no header, a line that may open the statement or be one is no title.
            return [] if any(re.search(_OPB_DATA, title[1]) for title in titles) else titles
        if line[1][0] not in "*#":
            if len(titles) == _MOST_TITLES or not is_title(line[1]) or ";" in line[1]:
                break
            titles.append(line)
    return []


def without_opb_titles(text: Text) -> Text:
    """The text with its titles blanked, and a note on each."""
    content, notes = text.content, text.notes
    for title in above_opb(content):
        content = content[: title.start()] + " " * len(title[0]) + content[title.end() :]
        place = text.place(text.line_at(title.start()))
        notes += (f"{place}: skipped {excerpt(title[1].rstrip())} as a title",)
    return text.replace(content=content, notes=notes)
