"""How the name of a variable is written: bare, in quotes, or as a number such as `@3`."""

import re
from collections.abc import Mapping
from typing import Literal

from fptkc.errors import InputError

KEYWORDS = frozenset(
    ["vars", "weight", "show", "table", "mod", "in", "not", "and", "or", "xor", "true", "false"]
)

# `\w` misses the combining marks of many scripts, so take all but ASCII punctuation, spaces and
# pasted operators, and let `unquote` judge the rest.
_LETTER = r"[^\x00-/:-@\[-^`{-\x7f\s¬∧∨⊕→↔≤≥≠−–×·∈]"
_INDEX = r"\[\s*-?\w+(?:\s*,\s*-?\w+)*\s*\]"
NAME = rf'(?!\d){_LETTER}+(?:{_INDEX})*|"(?>[^"\\\n]|\\.)*+"'
"""A regular expression for a name, bare or quoted."""

_ESCAPES = {"\\": "\\", '"': '"', "n": "\n", "r": "\r", "t": "\t"}
_ESCAPED = {character: "\\" + letter for letter, character in _ESCAPES.items()}


def composed(text: str, form: Literal["NFC", "NFKC"] = "NFC") -> str:
    """The text in Unicode's normal form C, in which names are compared."""
    if text.isascii():
        return text
    import unicodedata

    return unicodedata.normalize(form, text)


def is_bare(name: str) -> bool:
    """Whether the name can be written without quotes."""
    if name.isascii() and name.isidentifier():
        return name.lower() not in KEYWORDS
    stem, bracket, index = name.partition("[")
    return (
        stem.isidentifier()
        and name.lower() not in KEYWORDS
        and (stem.isascii() or ("·" not in stem and stem.isprintable()))
        # Outside quotes, readers take full-width letters and the like for plain ones.
        and composed(name, "NFKC") == name
        and (not bracket or bool(re.fullmatch(r"(?:\[-?\w+(?:,-?\w+)*\])+", bracket + index)))
    )


def quote(name: str) -> str:
    """Write a name so that it reads back the same, in quotes only if it needs them."""
    if is_bare(name):
        return name
    quoted = "".join(_ESCAPED.get(c, c if c.isprintable() else _code(c)) for c in name)
    if composed(quoted) != quoted:
        quoted = "".join(c if c.isascii() else _code(c) for c in quoted)
    return f'"{quoted}"'


def unquote(written: str) -> str:
    """The name that a match of `NAME` stands for."""
    if written[0] == '"':
        return re.sub(r"\\(u[\da-fA-F]{4}|U00(?:0.|10)[\da-fA-F]{4}|.)", _unescape, written[1:-1])
    stem, bracket, index = written.partition("[")
    if not stem.isidentifier():
        odd = next(c for i, c in enumerate(stem) if not (("_" if i else "") + c).isidentifier())
        raise InputError(
            f"unexpected character {odd!r} (U+{ord(odd):04X}); remove it, "
            'or put the name in straight double quotes (")'
        )
    return stem + bracket + "".join(index.split())


def label_of(literal: int, names: Mapping[int, str]) -> str:
    """A literal in a picture, such as `~a`, `~3` or `~(n=2)`."""
    name = names.get(abs(literal), str(abs(literal)))
    return name if literal > 0 else f"~({name})" if re.search("[=> ]", name) else f"~{name}"


def excerpt(text: str) -> str:
    """The text as it suits a message: short, and with escapes for what does not print."""
    short = text if len(text) <= 60 else text[:57] + "..."
    return printable(short)


def printable(text: str) -> str:
    """With escapes for the characters that could steer a terminal."""
    return "".join(c if c.isprintable() else _code(c) for c in text)


def _code(character: str) -> str:
    point = ord(character)
    return f"\\u{point:04x}" if point < 0x10000 else f"\\U{point:08x}"


def _unescape(found: re.Match[str]) -> str:
    try:
        return _ESCAPES.get(found[1]) or chr(int(found[1][1:], 16))
    except ValueError:
        cause = f"{excerpt(found[0])} is not an escape"
        raise InputError(f"{cause}; write \\\\ for a backslash") from None
