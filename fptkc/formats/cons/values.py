"""Reading the lines that declare integers and choices, their weights, and factors."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.formats.cons.parser import Parser
from fptkc.formats.cons.scope import Scope
from fptkc.formats.cons.tokens import END, Cursor, Source, Token, weight_of
from fptkc.formats.numbers import parse_entry
from fptkc.modelling import domains
from fptkc.modelling.arguments import flattened
from fptkc.modelling.declared import Declared, Rules
from fptkc.modelling.encoding import encoded
from fptkc.modelling.expressions import Condition, Expression
from fptkc.modelling.integers import variable
from fptkc.modelling.rewriting import rewritten
from fptkc.modelling.spelling import NAME, excerpt, quote

if TYPE_CHECKING:
    from fractions import Fraction


class Values:
    """The integers and choices of a file, and what it says about them."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._declared = scope, Declared(Rules())
        self._weights: dict[str, dict[int, Fraction]] = {}
        self._lines: dict[str, int] = {}
        self.domains = self._declared.domains
        self.shown: set[str] = set()

    def declare(self, keyword: str, names: Iterable[str], tokens: Iterator[Token]) -> None:
        """Declare variables with the values that the tokens after `in` state."""
        cursor = Cursor(tokens)
        values: range | tuple[Any, ...]
        if keyword == "choice" or cursor.token[0] == "{":
            values = domains.among(cursor.labels("{", "}"))
        else:
            low = cursor.integer()
            cursor.expect("..", "a range such as 1..6")
            values = domains.between(low, cursor.integer())
        words = []
        while cursor.token[0] != "end":
            words.append(cursor.take()[1].lower())
        if words and words[0] != "as":
            raise InputError("after the values, only an encoding may follow, as in `as binary`")
        for name in names:
            self._scope.source.budget.check()
            domain = domains.declared(name, values, "".join(words[1:]) if words else None)
            if keyword == "integer" and not domain.is_numeric:
                raise InputError("the values of an integer are numbers; write `choice` for labels")
            self._scope.define_valued(name, variable(0, domain))
            self.domains[name] = domain

    def require(self, condition: Expression, line: int, file: str) -> None:
        """Add a condition."""
        self._declared.places[len(self._declared.conditions)] = line, file
        self._declared.conditions.append(rewritten(condition, self._scope.source.budget))

    def weigh(self, names: Iterable[str], written: str, source: Source) -> None:
        """Take the part of a line `weight c = red 0.2` after the `=`."""
        if not (
            found := re.fullmatch(rf"\s*({NAME}|[-+]?[0-9]+)\s++([^#\s][^#]*)(?s:.*)", written)
        ):
            raise InputError("write a value's weight like `weight c = red 0.2`")
        value, weight = Cursor(source.tokens(found[1])).label(), weight_of(found[2])
        for name in names:
            source.budget.check()
            if name not in self.domains:
                raise InputError(f"{excerpt(quote(name))} is no integer or choice; declare it")
            position = self.domains[name].position(value)
            if self._weights.setdefault(name, {}).setdefault(position, weight) != weight:
                raise InputError("this value has another weight above; keep one")
            self._lines[name] = source.line

    def add_factor(self, line: str) -> None:
        """Take a line `factor a, b: 9 1, 2 8`. It goes on in the next after a colon or a comma."""
        from fptkc.modelling.factors import Entries, Factor, operands_of, shape_of

        source, first = self._scope.source, self._scope.source.line
        if not (found := re.match(r'\s*\w{6}((?:"(?>[^"\\]|\\.)*+"|[^"#])*:)([^"#]*)', line)):
            raise InputError("write a factor like `factor a, b: 9 1, 2 8` or `factor a = b: 2.5`")
        tokens = [*source.tokens(found[1] + " 0")][:-2]
        parser = Parser(iter([*tokens, END]), self._scope)
        operands = operands_of(flattened(parser._arguments("any")))
        parser.expect(":", "a comma, or a colon and the weights")
        parser.expect("end", "the weights")
        text, numbers = found[2].strip(), list[object]()
        while True:
            if re.search("[0-9],[0-9]", text):
                raise InputError("a comma between digits could mark decimals; put a space after it")
            numbers += map(parse_entry, source.budget.watch(text.replace(",", " ").split()))
            if (text and text[-1] != ",") or not (line := source.next_line()):
                break
            text, source.first_line = line.partition("#")[0].strip(), first
        if len(numbers) == len(operands) == 1 and isinstance(operands[0], Condition):
            numbers.insert(0, 1)
        if len(numbers) != math.prod(shape := shape_of(operands)):
            sizes = " x ".join(map(str, shape)) or "1"
            raise InputError(
                f"this factor has {len(numbers)} weights, but its variables need {sizes}"
            )
        operands = tuple(rewritten(x, source.budget) for x in operands)
        self._declared.factors.append(Factor(operands, Entries(numbers)))

    def theory(self, booleans: Theory, source: Source, budget: Budget) -> Theory:
        """The whole file, given its Boolean part."""
        weights = {}
        for name, given in self._weights.items():
            budget.check()
            source.line = source.first_line = self._lines[name]
            weights[name] = self.domains[name].weights(given)
        rules = self._declared.rules().replace(weights=weights, shown=frozenset(self.shown))
        return encoded(booleans, rules, budget)
