"""Conditions or an expression in the .cons language, over variables that exist already."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from fptkc.budget import Budget
from fptkc.constraints.ranges import COMPARISONS
from fptkc.errors import InputError
from fptkc.formats.cons.operators import is_choice
from fptkc.formats.cons.parser import Parser
from fptkc.formats.cons.scope import Scope
from fptkc.formats.cons.tokens import END, Source, Token
from fptkc.modelling.expressions import Condition, Reference, weighted_sum
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import NAME, composed, excerpt, quote

_OPERATOR = r"(?i)[|&^<>=(\[+≤≥≠∧∨⊕→↔∈]|\b(?:and|or|xor|not|in|true|false)\b"
_TWO_READINGS = "could be one condition or several; put a comma between two, or write"


def has_operator(text: str) -> bool:
    """Whether the text may be more than a list of literals."""
    return bool(re.search(_OPERATOR, text))


def conditions(text: str, naming: Naming, budget: Budget) -> list[Condition]:
    """Lines such as `a + b <= 1` between commas, or words such as `d>=2 e>=3 ~a`."""
    parts = _split(composed(text.strip()), ",", budget) or [""]
    return [each for part in parts for each in _conditions(part, naming, budget)]


def expression(text: str, naming: Naming, budget: Budget) -> Any:
    """An expression such as `3 a - (b & c)`, or a choice."""
    tokens, scope = _read(text, naming, budget)
    value = Parser(iter([("(", "("), *tokens, (")", ")"), END]), scope).value().value
    return value if is_choice(value) else weighted_sum((1, value))


def _conditions(text: str, naming: Naming, budget: Budget) -> list[Condition]:
    words, listed = _split(text, " ", budget), list[Condition]()
    if len(words) > 1 and not any(re.fullmatch(r"\+.*|-?[0-9]+", word) for word in words):
        try:
            listed = [each for word in words for each in _word(word, naming, budget)]
        except InputError:
            if all(re.fullmatch(rf"(?:{NAME})[<>=!]+-?\w+", word) for word in words):
                raise
    if not listed:
        return _word(text, naming, budget) if len(words) == 1 else [_line(text, naming, budget)]
    if not any(word[0] in "-−" for word in words[1:]):
        return listed
    try:
        _line(text, naming, budget)
    except InputError:
        return listed
    raise InputError(f"{excerpt(text)!r} {_TWO_READINGS} a space after the minus sign")


def _word(text: str, naming: Naming, budget: Budget) -> list[Condition]:
    if re.fullmatch(rf"[~!¬−-]?(?:(?:{NAME})\.\.(?:{NAME})|[0-9]+)", text):
        return [Reference((), number) for number in naming.literals(text)]
    return [_line(text, naming, budget)]


def _line(text: str, naming: Naming, budget: Budget) -> Condition:
    tokens, scope = _read(text, naming, budget)
    # `d >= 2 e >= 3` is a chain through 2 e, and also two comparisons.
    marks = {"name": "v", "@": "v", "(": "v", "~": "v", "number": "n"}
    marks |= dict.fromkeys([*COMPARISONS, "in"], "=") | dict.fromkeys(
        ["&", "|", "^", "->", "<->"], "&"
    )
    outline = "".join(marks.get(kind, "+") for kind in _outermost(tokens))
    for sides in (chain.split("=") for chain in outline.split("&")):
        if len(sides) > 2 and "v" in sides[0] and "nv" in sides[1]:
            raise InputError(f"{excerpt(text)!r} {_TWO_READINGS} * after the coefficient")
    return Parser(iter([*tokens, END]), scope).condition()


def _outermost(tokens: Iterable[Token]) -> Iterator[str]:
    """The kinds of the tokens that no brackets enclose."""
    depth = 0
    for kind, _ in tokens:
        if not depth:
            yield kind
        depth += (kind in ("(", "[", "{")) - (kind in (")", "]", "}"))


def _split(text: str, separator: str, budget: Budget) -> list[str]:
    """The parts between the commas, or the spaces, that are outside brackets and quotes."""
    parts, start, depth = [], 0, 0
    for found in budget.watch(re.finditer(r'"(?>[^"\\]|\\.)*+"|#.*|[][(){}, \t]', text)):
        depth += (found[0] in ("(", "[", "{")) - (found[0] in (")", "]", "}"))
        if not depth and found[0].replace("\t", " ") == separator:
            parts.append(text[start : found.start()])
            start = found.end()
    return [part.strip() for part in (*parts, text[start:]) if part.strip()]


def _read(text: str, naming: Naming, budget: Budget) -> tuple[list[Token], Scope]:
    source = Source(composed(text.strip()), budget)
    tokens = list(source.tokens(source.next_line()))[:-1]
    if not tokens or source.next_line():
        raise InputError("expected one line of the .cons language, such as a + 2 b")
    return tokens, _Known(source, naming)


class _Known(Scope):
    def __init__(self, source: Source, naming: Naming) -> None:
        super().__init__(source)
        self._naming, self.names, self.is_declared = naming, naming.index, True
        self.valued = naming.domains  # type: ignore[assignment]

    def value(self, name: str) -> Any:
        if name not in self.valued:
            return super().value(name)
        from fptkc.modelling.integers import variable

        return variable(0, self.valued[name])

    def variable(self, name: str) -> int:
        return self.names.number(name) or self._naming.literal(quote(name))

    def numbered(self, number: int) -> int:
        return self._naming.literal(number)
