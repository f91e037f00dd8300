"""Lines of free text above a DIMACS header."""

import re

_MOST_TITLES = 3
_HEADER = r"p[ \t]*[a-z]*[cdk]nf\+?[ \t]+\d+[ \t]+\d"
# A line that may be a clause or a directive is no title, since skipping it could change the count.
_DATA = r"(?:[a-z]|vp)[ \t]*[-+]?\d|p[ \t]|.*[ \t]0$|(?:show|ind|weight)[ \t]+-?\d"


def is_title(line: str) -> bool:
    """Whether a stripped line has a word in it, and nothing that DIMACS gives a meaning."""
    return bool(re.search(r"[^\W\d_]{2}", line)) and not re.match(
        f"{_DATA}|{_HEADER}", line, re.IGNORECASE
    )


def has_header_below(opening: str) -> bool:
    """Whether a header follows a few lines that are not comments."""
    gap = r"(?:\s*+[c%#].*+)*+\s*+"
    return bool(re.match(rf"(?i)(?:.++{gap}){{1,{_MOST_TITLES}}}?{_HEADER}", opening))
