"""UVL text as statements: an indentation, and tokens up to a line end outside all brackets."""

import re
from collections.abc import Iterator

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.formats.feature_tree import Place
from fptkc.modelling.spelling import composed
from fptkc.record import Record

_TOKEN = re.compile(
    r"""[ \t]*+(?:
    (?P<end>\n|\Z)
    |(?P<comment>//.*+|/\*(?s:.*?)\*/)
    |(?P<number>(?:[0-9]*+\.[0-9]++|[0-9]++)(?:[eE][-+]?[0-9]++)?(?!\w))
    |(?P<word>\w(?>[\w\#§%?\\';]|[^\x00-\x7f])*+)
    |"(?P<quoted>[^"\n]*+)"
    |(?P<string>'[^'\n]*+'|‘[^’\n]*+’)
    |(?P<sign><=>|=>|[<>=!]=|\.\.|(?!/\*)[-+*/!&|<>.,(){}\[\]])
    |(?P<other>/\*|.)
    )""",
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_HINTS = {"=": "write == to compare", "#": "a comment opens with //", "~": "write ! to negate"}
_UNCLOSED = {"/*": "this comment", '"': "this name", "'": "this string"}


class Token(Record):
    """The `kind` is "word", "quoted", "number", "string", "end", or a sign itself."""

    kind: str
    text: str
    line: int


class Statement:
    """Tokens that are taken one by one. The last is of the kind "end", and is never passed."""

    def __init__(self, indent: str, tokens: list[Token], text: Text, budget: Budget) -> None:
        self.indent, self.tokens, self.text, self.budget = indent, tokens, text, budget
        self.position = 0

    @property
    def next(self) -> Token:
        """The token that `take` would give."""
        return self.tokens[self.position]

    @property
    def place(self) -> Place:
        """Where the statement opens."""
        return Place(self.text, self.tokens[0].line)

    @property
    def keyword(self) -> str:
        """The next token in lower case, if it is a word without quotes.

        UVL's keywords are case-sensitive, so this serves only where no name could stand.
        """
        return self.next.text.lower() if self.next.kind == "word" else ""

    def take(self) -> Token:
        """Pass the next token."""
        self.budget.check()
        token = self.next
        self.position += token.kind != "end"
        return token

    def accept(self, kind: str) -> bool:
        """Pass the next token if it is of this kind."""
        return self.next.kind == kind and bool(self.take())

    def expect(self, what: str, *kinds: str) -> Token:
        """Pass a token of one of these kinds, which a message calls `what`."""
        if self.next.kind not in kinds:
            found = "the end of the line" if self.next.kind == "end" else excerpt(self.next.text)
            raise self.error(f"expected {what}, but found {found}")
        return self.take()

    def name(self, what: str) -> str:
        """Pass a name, in quotes or not."""
        return self.expect(what, "word", "quoted").text

    def dotted(self, what: str) -> list[str]:
        """Pass names with dots between them."""
        parts = [self.name(what)]
        while self.accept("."):
            parts.append(self.name("a name after the dot"))
        return parts

    def error(self, cause: str) -> InputError:
        """The error to raise for a fault at the next token."""
        return self.text.error(self.next.line, cause)

    def rest(self) -> "Statement":
        """Pass the tokens up to a comma or a closing bracket, and give them as a statement."""
        start, depth = self.position, 0
        while depth or self.next.kind not in (",", "end", *_CLOSING.values()):
            kind = self.take().kind
            depth += (kind in _CLOSING) - (kind in _CLOSING.values())
        tokens = [*self.tokens[start : self.position], Token("end", "", self.next.line)]
        return Statement("", tokens, self.text, self.budget)


def statements(text: Text, budget: Budget) -> Iterator[Statement]:
    """The statements that are not empty. Their brackets match."""
    tokens: list[Token] = []
    brackets: list[Token] = []
    line, indent = 1, None
    for found in budget.watch(_TOKEN.finditer(composed(text.content))):
        kind = str(found.lastgroup)
        word = found[kind]
        if indent is None:
            indent = found[0][: len(found[0]) - len(found[0].lstrip(" \t"))]
        if kind == "other":
            if word in _UNCLOSED:
                raise text.error(line, f"{_UNCLOSED[word]} is never closed")
            hint = _HINTS.get(word, 'a name that holds it goes in "..."')
            raise text.error(line, f"unexpected character {excerpt(word)}; {hint}")
        if kind not in ("end", "comment"):
            tokens.append(token := Token(word if kind == "sign" else kind, word, line))
            if token.kind in _CLOSING:
                brackets.append(token)
                limits.require(len(brackets), limits.NESTING, "open brackets", text.place(line))
            elif token.kind in _CLOSING.values() and not (
                brackets and _CLOSING[brackets.pop().kind] == word
            ):
                raise text.error(line, f"this {word} closes no bracket of its kind")
        elif kind == "end" and not brackets:
            if tokens:
                yield Statement(indent, [*tokens, Token("end", "", line)], text, budget)
            tokens, indent = [], None
        line += word.count("\n")
    if brackets:
        raise text.error(brackets[-1].line, f"this {brackets[-1].kind} is never closed")
