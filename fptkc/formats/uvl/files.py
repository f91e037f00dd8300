"""One file of a UVL model: its statements, its sections, and the files that it imports.

A statement is an indentation, and tokens up to a line end outside all brackets.
"""

import os
import re
from collections.abc import Iterator

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.files.text import excerpt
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

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_LEVELS = ("boolean", "arithmetic", "type", "sat", "smt")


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


class File:
    """A file, once for each alias that it is imported under. Its features' names take the `prefix`.

    `imports` has the path and the line of each alias that the tree has not used yet.
    """

    def __init__(self, text: Text, budget: Budget, prefix: str = "") -> None:
        self.text, self.prefix = text, prefix
        self.root = 0
        sections = _sections(text, budget)
        for statement in sections.get("include", ()):
            if statement.keyword not in _LEVELS:
                raise statement.error(
                    "expected a language level, such as Boolean.group-cardinality"
                )
        if not sections.get("features"):
            raise text.error(1, "there is no feature; indent the root under `features`")
        self.features = iter(sections["features"])
        self.constraints = sections.get("constraints", [])
        self.imports: dict[str, tuple[str, Statement]] = {}
        for statement in sections.get("imports", ()):
            self._declare(statement)

    def _declare(self, statement: Statement) -> None:
        """Take `folder.file`, or `folder.file as alias`."""
        parts = alias = statement.dotted("the name of a model")
        if statement.keyword == "as":
            statement.take()
            alias = statement.dotted("an alias")
        statement.expect('`as` or the end of the line (a name with signs goes in "...")', "end")
        if self.text.name in ("<stdin>", "<string>"):
            raise statement.error(
                "an import is a file beside the model; read the model from a file"
            )
        if any(re.search(r"[/\\:]|^\.*$", part) for part in parts):
            raise statement.error(
                "an import lies in the model's folder or below; write folder.file"
            )
        if not os.path.isfile(
            path := os.path.join(os.path.dirname(self.text.name), *parts) + ".uvl"
        ):
            raise statement.error(f"the imported file {path} is missing")
        if (name := ".".join(alias)) in self.imports:
            raise statement.error(f"two imports are called {excerpt(name)}; rename one with `as`")
        self.imports[name] = path, statement

    def imported(self, alias: str, reference: Statement, importers: "list[File]") -> "File":
        """The file behind an alias that the tree refers to. This one is the last of `importers`."""
        if alias not in self.imports:
            raise reference.error(
                f"{excerpt(alias)} is no import, or is in the tree already; import a file once for "
                'each use, and put a name that holds a dot in "..."'
            )
        path, statement = self.imports.pop(alias)
        names = [file.text.name for file in importers]
        if os.path.realpath(path) in map(os.path.realpath, names):
            raise statement.error(f"the imports form a cycle: {' imports '.join([*names, path])}")
        return File(read_text(path, statement.budget), statement.budget, f"{self.prefix}{alias}.")

    def notes(self) -> list[str]:
        """Warnings about the file, once its tree is read."""
        return [*self.text.notes] + [
            f"{self.text.place(statement.next.line)}: the tree does not use the import "
            f"{excerpt(alias)}, so it adds no features"
            for alias, (_, statement) in self.imports.items()
        ]


def _sections(text: Text, budget: Budget) -> dict[str, list[Statement]]:
    """The statements under each heading. The first line says how far headings are indented."""
    sections: dict[str, list[Statement]] = {}
    section, margin = "", None
    for statement in statements(text, budget):
        margin = len(statement.indent) if margin is None else margin
        is_outermost = len(statement.indent) <= margin
        # A constraint need not be indented, and may open with a feature called `Include`.
        may_be_name = section == "constraints" and "features" in sections
        heading = statement.next.text if may_be_name and statement.keyword else statement.keyword
        if is_outermost and heading in _SECTIONS:
            if (section := heading) in sections:
                raise statement.error(f"there is a `{section}` section already; join the two")
            sections[section] = []
            statement.take()
            if section == "namespace":
                statement.expect("the namespace's name", "word", "quoted", "number", "end")
            else:
                statement.expect(f"indented lines below `{section}`", "end")
        elif section in ("", "namespace") or (is_outermost and section != "constraints"):
            raise statement.error(f"expected an indented line, or one of {', '.join(_SECTIONS)}")
        else:
            sections[section].append(statement)
    return sections
