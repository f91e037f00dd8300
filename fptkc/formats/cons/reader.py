"""The statements of a .cons file: declarations first, wherever they stand, and then the rest."""

import re
from array import array
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING

from fptkc._native.text import Lines
from fptkc.budget import Budget
from fptkc.constraints.origins import Origins, Stretch
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError, LimitError, MemoryLimitError, TimeLimitError
from fptkc.files import Text
from fptkc.formats.cons.scope import Scope
from fptkc.formats.cons.tokens import END, Source, Token, unexpected, weight_of
from fptkc.modelling.draft import Draft
from fptkc.modelling.names import name_range
from fptkc.modelling.spelling import NAME, composed, is_bare

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.formats.cons.operators import Operand
    from fptkc.formats.cons.values import Values
    from fptkc.modelling.lowering import Lowering

_PLAIN_ITEM = r"([A-Za-z_]+[0-9]+)\.\.([A-Za-z_]+[0-9]+)"
# Before an operator, the word is a variable's name.
_FACTOR = r'(?i)\s*factor(?:\s++(?!(?:and|x?or|(?:not\s+)?in|mod)\b|!=)[\w"(~!¬@]|\s*:)'
_VALUED = {"integer": "integer n in 0..9", "choice": "choice c in {red, green}"}
_INSTEAD = {
    **dict.fromkeys(
        ["var", "variable", "variables", "bool", "bools", "boolean", "booleans", "binary"],
        "declare Booleans as in `vars a b`, and integers as in `integer n in 0..9`",
    ),
    **dict.fromkeys(["int", "ints", "integers"], "declare integers as in `integer n m in 0..9`"),
    **dict.fromkeys(["enum", "choices"], "declare choices as in `choice c k in {red, green}`"),
    **dict.fromkeys(["constraint", "assert", "require"], "write the condition alone on its line"),
    **dict.fromkeys(["minimize", "maximize"], "give a cost to `fptkc optimum --minimize`"),
}


def read(text: Text, budget: Budget | None = None) -> Theory:
    """Read a .cons file."""
    reader = _Reader(composed(text.content), text.name, budget or Budget())
    try:
        return reader.theory()
    except (TimeLimitError, MemoryLimitError):
        raise
    except (InputError, LimitError) as error:
        line, first = reader.source.line, reader.source.first_line
        begun = f" (the statement continues from line {first})" * (first < line)
        raise type(error)(f"{text.place(line)}: {error}{begun}") from None


class _Reader:
    def __init__(self, content: str, file: str, budget: Budget) -> None:
        self.source, self._file = Source(content, budget), file
        self._scope, self._draft = Scope(self.source), Draft()
        self._weights: dict[int, tuple[Fraction, int]] = {}
        self._shown: set[int] | None = None
        self._values: Values | None = None

    def theory(self) -> Theory:
        content, budget = self.source.content, self.source.budget
        budget.report("reading")
        declarations = dict(self._declarations())
        for name in self._scope.valued:
            self._scope.names.require_new(name)
        self.source = self._scope.source = source = Source(content, budget)
        scope, draft = self._scope, self._draft
        bounds, lines = array("i", [0]), array("i")
        usual = Lines(content, budget)
        while source.offset < len(content):
            usual.offset, usual.number = source.offset, source.lines_read
            if taken := usual.cons(size := draft.size, scope):
                draft.extend(taken.scopes, taken.others, len(taken.places))
                bounds.extend(range(size + 1, draft.size + 1))
                lines += taken.places
                source.offset, source.lines_read = usual.offset, usual.number
                continue
            line = source.next_line()
            if (number := source.line) in declarations:
                source.skip_to(declarations[number])
            else:
                self._statement(line)
            if draft.size > bounds[-1]:
                bounds.append(draft.size)
                lines.append(number)
        shown = None if self._shown is None else frozenset(self._shown)
        weights = self._all_weights() if self._weights else {}
        theory = Theory(draft.formula(scope.count), scope.count, scope.names, weights, shown)
        theory = theory.replace(origins=Origins(Stretch(bounds, lines, self._file)))
        return self._values.theory(theory, source, budget) if self._values else theory

    @cached_property
    def _lowering(self) -> "Lowering":
        """A file of flat lines never loads the expressions."""
        from fptkc.modelling.lowering import Lowering

        return Lowering(self._draft, lambda leaf: int(leaf.data), self.source.budget)

    def _valued(self) -> "Values":
        """The part about integers. A file without any never loads its modules."""
        if not self._values:
            from fptkc.formats.cons.values import Values

            self._values = Values(self._scope)
        return self._values

    def _declarations(self) -> Iterator[tuple[int, int]]:
        """Read the declarations; give the first line of each, and the offset after it."""
        source = self.source
        for start in source.lines_opening("vars", "integer", "choice"):
            source.skip_to(start)
            line, number = source.next_line(), source.line
            # Handling the usual line here avoids compiling the token pattern for a small file.
            if usual := re.fullmatch(rf"vars {_PLAIN_ITEM}\s*", line):
                items: Iterator[tuple[str, str, str | None]] = iter([("name", usual[1], usual[2])])
            elif (first := next(tokens := source.tokens(line)))[0] == "vars":
                items = _items(tokens)
            else:
                if self._declare_valued(first[1].lower(), tokens):
                    yield number, source.offset
                continue
            self._scope.is_declared = True
            for item in items:
                self._declare(*item)
            yield number, source.offset

    def _declare_valued(self, keyword: str, tokens: Iterator[Token]) -> bool:
        """Read `NAMES in VALUES`. Before anything else, the keyword is a variable's name."""
        if keyword not in _VALUED or (token := next(tokens))[0] != "name":
            return False
        listed = []
        while token[0] != "in":
            if token == END:
                return False
            listed.append(token)
            token = next(tokens)
        self._valued().declare(keyword, self._names(iter([*listed, END])), tokens)
        return True

    def _names(self, tokens: Iterator[Token]) -> Iterator[str]:
        for kind, first, last in _items(tokens):
            if kind == "@":
                raise InputError("an integer or a choice goes by its name, not by a number")
            names = [first] if last is None else chain.from_iterable(name_range(first, last))
            yield from self.source.budget.watch(names)

    def _spread(self, names: Iterable[str]) -> Iterator[str]:
        """The names, with its members in the place of an array's."""
        for name in self.source.budget.watch(names):
            if "[" in name or self._scope.is_known(name):
                yield name
            else:
                self._scope.require_no_array(name)
                yield from self._scope.members(name) if self._scope.is_array(name) else [name]

    def _declare(self, kind: str, first: str, last: str | None) -> None:
        if kind == "@":
            self._scope.declare_numbered(_numbers(first, last))
        elif last is None:
            self._scope.declare_one(first)
        else:
            for run in name_range(first, last):
                self.source.budget.check()
                self._scope.declare(run)

    def _statement(self, line: str) -> None:
        tokens = self.source.tokens(line)
        opening = [next(tokens)]
        kind, text = opening[0]
        if kind == "show":
            self._shown = self._shown or set()
            self._shown.update(self._variables(tokens, self._values))
        elif kind == "weight":
            self._weight(line)
        elif text.lower() == "factor" and re.match(_FACTOR, line):
            self._valued().add_factor(line)
        elif kind != "end":
            from fptkc.formats.cons.parser import Parser

            if kind == "name" and text.lower() in ("let", *_VALUED, *_INSTEAD):
                opening += islice(tokens, 2)
            kinds = [kind for kind, _ in opening]
            if kinds[:2] == ["name", "name"] and text.lower() in _VALUED:
                raise InputError(f"give the values too, as in `{_VALUED[text.lower()]}`")
            if kinds[1:2] in (["name"], ["number"]) and text.lower() in _INSTEAD:
                raise InputError(f"there is no `{text}` statement; {_INSTEAD[text.lower()]}")
            if kinds == ["name", "name", "="]:
                self._let(opening[1][1], Parser(tokens, self._scope).definition())
            elif (condition := Parser(chain(opening, tokens), self._scope).condition()).is_valued:
                self._valued().require(condition, self.source.first_line, self._file)
            else:
                self._lowering.require(condition)

    def _let(self, name: str, operand: "Operand") -> None:
        from fptkc.modelling.expressions import Condition

        value = operand.value if operand.truth is None else operand.truth
        if isinstance(value, list):
            from fptkc.formats.cons.arrays import members_of

            if not is_bare(name) or "[" in name or self._scope.is_known(name):
                raise InputError("a list needs a new, plain name, as in `let cost = [3, 1, 4]`")
            for key, entry in self.source.budget.watch(members_of(value)):
                self._scope.define_valued(f"{name}[{','.join(key)}]", entry)
        elif isinstance(value, Condition) and not value.is_valued:
            self._scope.define(name, self._lowering.define(value))
        else:
            self._scope.define_valued(name, value)

    def _variables(self, tokens: Iterator[Token], shown: "Values | None" = None) -> Iterator[int]:
        """The Boolean variables of a list. Its integers and choices become `shown`."""
        for kind, first, last in _items(tokens):
            if kind == "@":
                found = map(self._scope.numbered, _numbers(first, last))
            else:
                names = [first] if last is None else chain.from_iterable(name_range(first, last))
                listed = self._spread(names)
                if shown:
                    every = list(listed)
                    shown.shown.update(name for name in every if name in shown.domains)
                    listed = (name for name in every if name not in shown.domains)
                found = map(self._scope.variable, listed)
            yield from self.source.budget.watch(found)

    def _weight(self, line: str) -> None:
        one = rf"(?:{NAME}|@[0-9]+)"
        if self._values and (
            found := re.match(rf"\s*\w{{6}}\s*+({one}(?:\.\.{one})?)\s*+==?", line)
        ):
            names = self._spread(self._names(self.source.tokens(found[1])))
            self._values.weigh(names, line[found.end() :], self.source)
            return
        form = rf"\s*\w{{6}}\s*+([~!¬-]|(?i:not)\b)?\s*+({one}(?:\.\.{one})?)\s++([^#\s][^#]*)"
        if not (found := re.match(form, line)):
            raise InputError(
                "write a weight like `weight a 0.3` or `weight ~a 2/3`; "
                'a variable of that name is written "weight"'
            )
        weight = weight_of(found[3])
        for variable in self._variables(self.source.tokens(found[2])):
            literal = -variable if found[1] else variable
            old, place = self._weights.setdefault(literal, (weight, self.source.line))
            if old != weight:
                raise InputError(f"this literal has another weight on line {place}; keep one")

    def _all_weights(self) -> "dict[int, Fraction]":
        from fptkc.modelling.naming import Naming

        naming = Naming(self._scope.count, self._scope.names)
        weights = {}
        for literal, (weight, line) in self.source.budget.watch(self._weights.items()):
            weights[literal] = weight
            self.source.line = self.source.first_line = line
            if -literal not in self._weights:
                weights[-literal] = naming.opposite_weight(literal, weight)
        return weights


def _items(tokens: Iterator[Token]) -> Iterator[tuple[str, str, str | None]]:
    """The names and ranges of a list: their kind of token, first text, and last text if any."""
    token = next(tokens)
    while token != END:
        kind, first = token
        if kind not in ("name", "@"):
            raise unexpected(token, "a name, or a range such as x1..x20")
        last, token = None, next(tokens)
        if token[0] == "..":
            if (token := next(tokens))[0] != kind:
                raise unexpected(token, "the last name of the range, as in x1..x20")
            last, token = token[1], next(tokens)
        yield kind, first, last
        if token[0] == ",":
            token = next(tokens)


def _numbers(first: str, last: str | None) -> range:
    if int(last or first) < int(first):
        raise InputError(f"@{first}..@{last} must count upwards")
    return range(int(first), int(last or first) + 1)
