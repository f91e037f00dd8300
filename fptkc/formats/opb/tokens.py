"""The tokens of OPB, and the comments among them that state an XOR."""

import re
from collections.abc import Container

from fptkc.formats.comparisons import RELATION
from fptkc.formats.numbers import is_integer
from fptkc.formats.variable_comments import unquoted

TOKEN = rf"""(?xi)
    (?P<number>[+-]?[0-9]++(?![.,/]|[^\Wx]))
    |(?P<variable>~?x-?[0-9]++(?![^\Wx]|x\D|\[))
    |(?P<arrow><==>|==>|<==)
    |(?P<relation>{RELATION})
    |(?P<keyword>(?:min|max|soft|preserved)\s*:)
    |(?P<name>"(?>[^"\\]|\\.)*+"|[^\W\d](?>\[\w+(?:,\w+)+\]|[\w\[\]])*+)
    |(?P<decimal>[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?>e[+-]?[0-9]++)?+(?![.,/]|[^\Wx]))
    |(?P<label>@[^\s;]+)
    |(?P<last>;(?=\s*[*#]))
    |(?P<mark>[-+~*;:])
    |(?P<other>\S+)"""
NUMBERS = ("number", "decimal")
LITERALS = ("variable", "name")

Token = tuple[int, str | None, str]
"""A line number, the name of a group of `TOKEN`, and its text."""


def ends_in_bound(tokens: list[Token]) -> bool:
    """Whether the last tokens are a relation and a number."""
    before = [kind for _, kind, word in tokens[-3:-1] if word not in ("+", "-")]
    return tokens[-1][1] in NUMBERS and before[-1:] == ["relation"]


def is_meant_as_xor(tokens: list[Token], names: Container[str]) -> bool:
    """Whether what follows `* xor` is a constraint, well formed or not, and not a sentence.

    A word is a literal only if it is like `x1` or among the `names` of the file's variables.
    """
    shape = ""
    for _, kind, word in tokens:
        if kind == "variable" or (kind == "name" and unquoted(word) in names):
            shape += "L"  # a literal
        elif word.lower() in ("0", "1", "true", "false", "odd", "even"):
            shape += "P"  # a parity
        elif re.search(r"[^\W\d_]{2}|:", word):
            shape += "W"  # a word of prose
        elif word not in ("~", "-"):
            shape += "N" if is_integer(word) else "?"
    if "W" in shape:
        return bool(re.match(r"W?L+P|L.*P$", shape))
    return "L" in shape or bool(re.fullmatch(r"[NP]*P", shape))
