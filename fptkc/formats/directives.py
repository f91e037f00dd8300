"""Tell a directive from a comment that resembles one, and from a misspelt one."""

import re
from collections.abc import Sequence

from fptkc.files.text import excerpt

COMPLEX = "complex weights are not read; write each weight as one real number, like 0.3 or 3/10"

_KNOWN = ("show", "optshow", "weight")
# Headers that were commented out, and a hint to Arjun that changes no count.
_HARMLESS = r"[a-z]*nf\+?|edge|col|sat|tw|no-touch"


def is_prose(words: Sequence[str]) -> bool:
    """Whether the words after a keyword and a number go on as a sentence, as in `w 3 is odd`."""
    return bool(re.match(r"(?i)(?:[-=:] )?(?!nan\b|inf\b|infinity\b)[^\W\d_]{2}", " ".join(words)))


def is_complex(words: Sequence[str]) -> bool:
    """Whether the words are a complex number: `0+1i`, or two real ones. A final 0 may follow."""
    real = r"[-+]?[\d.][\d./]*+(?:e[-+]?\d++)?"
    forms = (
        rf"(?:{real} ?)?(?:[-+] ?)?(?:{real} ?\*? ?)?[ij]|{real} (?!0$){real}|\({real}, ?{real}\)"
    )
    return bool(re.fullmatch(rf"(?:{forms})(?: 0)?", " ".join(words).lower()))


def misspelling(keyword: str, words: Sequence[str]) -> str | None:
    """What is wrong with the comment `p KEYWORD WORDS`, if it is meant as a directive."""
    if re.fullmatch(_HARMLESS, keyword) or is_prose(words[:1]) or is_prose(words[1:2]):
        return None
    from difflib import get_close_matches

    cause = f"{excerpt('p ' + keyword)} is no known directive"
    if near := get_close_matches(re.sub(r"[^a-z]", "", keyword), _KNOWN, 1, 0.7):
        return f"{cause}; write `p {near[0]}`, or reword the comment"
    if keyword[0].isalpha() and len(words) > 1 and words[-1] == "0":
        return f"{cause}; those read are `p show`, `p optshow` and `p weight`"
    return None
