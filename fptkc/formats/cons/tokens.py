"""Lines, and the tokens of the statement that starts on one."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.ranges import COMPARISONS
from fptkc.errors import InputError
from fptkc.formats.numbers import parse_integer, parse_weight
from fptkc.modelling.spelling import KEYWORDS, NAME, excerpt, unquote

if TYPE_CHECKING:
    from fractions import Fraction

Token: TypeAlias = tuple[str, str]
"""A kind and a text. The kind is "name", "number", "@", "end", or an operator or keyword."""

END: Token = ("end", "the end of the statement")

_KINDS = {
    sign: sign for sign in (*KEYWORDS, *COMPARISONS, *"~&|^+-*%(){}[],:", "->", "<->", "..", "//")
}
_KINDS |= {"and": "&", "or": "|", "xor": "^", "==": "=", "!": "~"}
_KINDS |= {"¬": "~", "∧": "&", "∨": "|", "⊕": "^", "→": "->", "↔": "<->", "∈": "in"}
_MAY_END = frozenset(
    ["name", "number", "@", ")", "}", "]", "true", "false", "vars", "show", "weight"]
)
_INSTEAD = {
    "&&": "write &",
    "||": "write |",
    "=>": "write -> for implication, or >= for at least",
    "=<": "write <=",
    "<=>": "write <->",
    "<>": "write !=",
    "<-": "write b -> a for an implication, or a < -b with a space",
    '"': "close the quoted name on the same line",
    "'": 'put a name in double quotes (")',
    ";": "write one statement a line, with no semicolon",
    "/": "write // to divide and round down; comments start with #, and coefficients are integers",
    ">>": "write -> for implication",
    "<<": "write b -> a for an implication",
    "**": "write a power as a product, as in n * n",
}


@cache
def _pattern() -> re.Pattern[str]:
    """Compiled on first use: many files have only lines that need no tokens."""
    number = r"[0-9]+(?:\.[0-9]+|(?:[eE][+-]?|_|(?<=\b0)[xb])[0-9]+)?"
    sign = r"<->|<=>|<-(?![0-9])|->|[<>=!]=|=[<>]|<>|>>|<<|\*\*|&&|\|\||\.\.|//|\S"
    return re.compile(rf"#.*|({NAME})|({number})|@([0-9]{{1,18}})|({sign})")


class Source:
    """A cursor in a text. An error should name `line`, in a statement from `first_line` on."""

    def __init__(self, content: str, budget: Budget) -> None:
        self.content, self.budget = content, budget
        self.line = self.first_line = self.lines_read = self.offset = 0
        self.quoted: set[str] = set()
        """The names that have stood in quotes, which are therefore no arrays or their entries."""

    def next_line(self) -> str:
        """Move on by one line and give it, with its line end; empty at the end of the text."""
        if (start := self.offset) < len(self.content):
            self.offset = self.content.find("\n", start) + 1 or len(self.content)
            self.line = self.first_line = self.lines_read = self.lines_read + 1
            self.budget.check()
        return self.content[start : self.offset]

    def lines_opening(self, *words: str) -> Iterator[int]:
        """The offsets of the lines ahead that open with one of the words, in any case."""
        opening = rf"[^\S\n]*+(?i:{'|'.join(words)})\b"
        if re.match(opening, self.content):
            yield 0
        # A pattern that starts with a fixed character is searched for much faster.
        for found in re.finditer("\n" + opening, self.content):
            if found.start() + 1 >= self.offset:
                yield found.start() + 1

    def skip_to(self, offset: int) -> None:
        """Move forward to the line that starts at this offset."""
        self.lines_read += self.content.count("\n", self.offset, offset)
        self.offset = offset

    def tokens(self, line: str) -> Iterator[Token]:
        """The statement that starts with this line, which was the last one read, and then `END`.

        It goes on while a bracket is open or the line ends in an operator.
        """
        opened: list[tuple[str, int]] = []
        token, last = ("name", ""), self.line
        first = self.line
        while True:
            for found in self.budget.watch(_pattern().finditer(line)):
                if found.lastindex:
                    token, last = _token(found), self.line
                    if found[0][0] == '"':
                        self.quoted.add(token[1])
                    elif token[0] in ("(", "{", "["):
                        opened.append((token[0], last))
                        limits.require(len(opened), limits.NESTING, "open brackets")
                    elif token[0] in (")", "}", "]") and (
                        not opened or opened.pop()[0] + token[0] not in ("()", "{}", "[]")
                    ):
                        raise InputError(f"this {token[0]} matches no bracket; remove or match it")
                    yield token
            if not opened and token[0] in _MAY_END:
                yield END
                return
            line, self.first_line = self.next_line(), first
            if not line:
                break
        if opened:
            bracket, self.line = opened[-1]
            raise InputError(f"this {bracket} is never closed; add its closing bracket")
        self.line = last
        raise InputError(f"the file ends after {token[1]}; finish the statement")


class Cursor:
    """The tokens of one statement, of which `token` is the next."""

    def __init__(self, tokens: Iterator[Token]) -> None:
        self._tokens = tokens
        self.token = next(tokens)
        self._seen: list[Token] = []

    def take(self) -> Token:
        """Move on by one token."""
        token, self.token = self.token, self._seen.pop(0) if self._seen else next(self._tokens, END)
        return token

    def ahead(self, distance: int) -> Token:
        """The token that far after the next."""
        while len(self._seen) < distance:
            self._seen.append(next(self._tokens, END))
        return self._seen[distance - 1]

    def accept(self, *kinds: str) -> bool:
        """Take the next token if it is of one of these kinds."""
        return self.token[0] in kinds and bool(self.take())

    def expect(self, kind: str, wanted: str) -> str:
        """The text of the next token, which must be of this kind."""
        if self.token[0] != kind:
            raise unexpected(self.token, wanted)
        return self.take()[1]

    def integer(self) -> int:
        """A number, perhaps with a sign."""
        sign = -1 if self.token[0] == "-" else 1
        self.accept("-", "+")
        return sign * parse_integer(self.expect("number", "an integer"))

    def label(self) -> str | int:
        """A name or an integer."""
        if self.token[0] in ("number", "-", "+"):
            return self.integer()
        return self.expect("name", "a label")

    def labels(self, opening: str, closing: str) -> list[str | int]:
        """A list of labels in brackets."""
        self.expect(opening, f"values such as {opening}red, green{closing}")
        return self.listed(self.label, closing, needs_commas=True)

    def listed(
        self, item: Callable[[], Any], closing: str, needs_commas: bool = False
    ) -> list[Any]:
        """What `item` reads, again and again, up to and with the `closing` token."""
        found = []
        while not self.accept(closing):
            found.append(item())
            if not self.accept(",") and needs_commas and self.token[0] != closing:
                raise unexpected(self.token, f"a comma or {closing}")
        return found


def unexpected(token: Token, wanted: str) -> InputError:
    """The error for a token that stands where something else should."""
    kind, text = token
    shown = text if kind == "end" else repr(excerpt("@" * (kind == "@") + text))
    if kind == "//":
        return InputError("unexpected '//'; comments start with #, and // divides by an integer")
    keyword = kind != "name" and text.lower() in KEYWORDS
    fix = f'; if it is a variable, write "{text}" in quotes' if keyword else ""
    return InputError(f"expected {wanted}, not {shown}{fix}")


def weight_of(text: str) -> "Fraction":
    """The number at the end of a `weight` line."""
    written = text.strip()
    if re.search(r"(?<![0-9])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", written):
        raise InputError(
            f"the comma in {excerpt(written)} could mark decimals or thousands; "
            "write a point or leave it out"
        )
    return parse_weight(written)


def _token(found: re.Match[str]) -> Token:
    text = found[0]
    if kind := _KINDS.get(text.lower()):
        return kind, text
    if found[1]:
        return "name", unquote(text)
    if found[3]:
        return "@", found[3]
    if not found[2]:
        fix = _INSTEAD.get(text, "remove it, or put the name in double quotes")
        raise InputError(f"unexpected {text!r}; {fix}")
    if not text.isdigit():
        raise InputError(
            f"{excerpt(text)} is not a plain integer; write whole numbers out in digits, "
            "and a space between a coefficient and its variable"
        )
    return "number", text
