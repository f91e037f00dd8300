"""One condition from its tokens, by operator precedence on two stacks."""

from collections.abc import Iterator
from typing import Any

from fptkc import limits
from fptkc.constraints.ranges import COMPARISONS
from fptkc.errors import InputError
from fptkc.formats.cons import operators
from fptkc.formats.cons.operators import Operand, is_choice
from fptkc.formats.cons.scope import Scope
from fptkc.formats.cons.tokens import Cursor, Token, unexpected
from fptkc.formats.numbers import parse_integer
from fptkc.modelling.arguments import flattened
from fptkc.modelling.expressions import (
    Condition,
    Expression,
    Reference,
    constant,
    function,
    weighted_sum,
)
from fptkc.modelling.functions import all_of, any_of, table
from fptkc.modelling.spelling import excerpt, quote

_OPEN, _COMPARISON, _PREFIX = 0, 6, 9
_BINDING = {"<->": 1, "->": 2, "|": 3, "^": 4, "&": 5, "+": 7, "-": 7, "*": 8, "%": 8, "//": 8}
_BINDING |= dict.fromkeys(COMPARISONS, _COMPARISON)
_FUNCTIONS = ("abs", "all", "any", "automaton", "distinct", "max", "min", "sum")
_ON_NODES = ("components", "connected", "forest", "tree")
_CALLS = {*_FUNCTIONS, *_ON_NODES, *(f"induced_{x}" for x in _ON_NODES), "cycle", "path", "reaches"}
_ENDS_ARGUMENT = (",", ":", ")", "]")


class Parser(Cursor):
    """Reads the tokens of one statement. Its leaves are `Reference`s that hold signed numbers."""

    def __init__(self, tokens: Iterator[Token], scope: Scope) -> None:
        super().__init__(tokens)
        self._scope = scope
        self._open = self._calls = self._open_indices = 0
        self._is_definition = False
        self._operands: list[Operand] = []
        self._pending: list[tuple[int, str]] = []

    def condition(self) -> Condition:
        """The condition that the tokens state."""
        return operators.truth(self.value())

    def value(self) -> Operand:
        """The condition or expression that the tokens state, or the next argument of a function."""
        while True:
            self._operand()
            if not self._operator():
                self._reduce(_OPEN)
                return self._operands.pop()

    def definition(self) -> Operand:
        """What `let` names, which may also be a list in square brackets."""
        self._is_definition = self.token[0] == "["
        return self.value()

    def _operand(self) -> None:
        """Read prefixes and opening brackets, up to and with a value."""
        while True:
            kind = self.token[0]
            if kind in ("(", "~", "not", "-", "+"):
                self._open += kind == "("
                self._pending.append((_OPEN if kind == "(" else _PREFIX, self.take()[0]))
            elif kind == "number":
                self._operands.append(Operand(parse_integer(self.take()[1])))
                if self.token[0] not in ("name", "@", "~", "(", "table"):
                    return
                self._push("*")
            else:
                written, value = self.token[1], self._atom()
                is_last = self.token[0] in (_ENDS_ARGUMENT if self._calls else ["end"])
                may_be_list = is_last and not self._pending and (self._calls or self._is_definition)
                if isinstance(value, list) and not may_be_list:
                    raise InputError(
                        f"{'this' if written == '[' else excerpt(written)} is a whole array; give "
                        "it an index, or pass it to a function such as sum, any or distinct"
                    )
                self._operands.append(Operand(value))
                return

    def _operator(self) -> bool:
        """Read suffixes and closing brackets, up to and with a binary operator if one is left."""
        while (kind := self.token[0]) not in _BINDING:
            if kind == "end" or (self._calls and not self._open and kind in _ENDS_ARGUMENT):
                return False
            if self.accept(")"):
                self._reduce(_OPEN)
                self._pending.pop()
                self._open -= 1
                self._operands[-1] = Operand(self._operands[-1].value, self._operands[-1].truth)
            elif self.accept("mod"):
                self._reduce(_COMPARISON - 1)
                self._operands[-1] = operators.modular(self._operands[-1], self.integer())
                self._end_comparison()
            elif self.accept("in", "not"):
                if kind == "not":
                    self.expect("in", "`in` after `not`, or an operator before it")
                self._membership(negated=kind == "not")
            else:
                raise unexpected(self.token, "an operator such as |, & or + here")
        if kind == "//" and (after := self.ahead(1))[0] == "name":
            word = after[1]
            is_number = word in self._scope.valued or self._scope.is_array(word)
            if not is_number and self.ahead(2)[0] not in ("(", "["):
                raise unexpected(self.token, "a divisor")
        self._push(self.take()[0])
        return True

    def _push(self, operator: str) -> None:
        # Implication groups from the right; so does <->, to find a chain of them.
        self._reduce(_BINDING[operator] - (operator not in ("->", "<->")))
        if operator == "<->" and self._pending and self._pending[-1][1] == operator:
            raise InputError(
                "a chain of <-> needs parentheses; for all equal, write (a <-> b) & (b <-> c)"
            )
        self._pending.append((_BINDING[operator], operator))

    def _reduce(self, floor: int) -> None:
        """Apply the pending operators that bind tighter than `floor`."""
        while self._pending and self._pending[-1][0] > floor:
            (binding, operator), right = self._pending.pop(), self._operands.pop()
            if binding == _PREFIX:
                made = operators.prefixed(operator, right)
            elif binding == _COMPARISON:
                made = operators.compared(self._operands.pop(), operator, right)
            else:
                made = operators.joined(self._operands.pop(), operator, right)
            self._operands.append(made)

    def _atom(self) -> Any:
        kind, text = self.token
        made: object
        if kind == "table" or (
            kind == "name" and text.lower() in _CALLS and self.ahead(1)[0] == "("
        ):
            return self._call()
        if kind in ("[", "{"):
            return self._list()
        if kind in ("true", "false"):
            made = constant(kind == "true")
        elif kind == "name":
            line, following = self._scope.source.line, self.ahead(1)[0]
            if self._is_label():
                made = text
            elif following == "[" or self._scope.is_array(text):
                return self._entry()
            else:
                made = self._variable(text, following, line)
        elif kind == "@":
            made = Reference((), self._scope.numbered(int(text)))
        else:
            raise unexpected(self.token, "a variable")
        self.take()
        return made

    def _variable(self, name: str, following: str, line: int) -> Any:
        try:
            if following == "(" and not self._scope.is_known(name):
                raise InputError(
                    f"there is no function {excerpt(quote(name))}; there are "
                    f"{', '.join(_FUNCTIONS)} and table, and a product needs its *"
                )
            if self._open_indices and not (self._scope.is_declared or self._scope.is_known(name)):
                raise InputError(f"the index {excerpt(quote(name))} is not declared; declare it")
            if self._calls and not self._pending and following in _ENDS_ARGUMENT:
                self._scope.require_no_array(name)
            return self._scope.value(name)
        except InputError:
            self._scope.source.line = line  # The following token may stand on a later line.
            raise

    def _entry(self) -> Any:
        """An array's name with any indices: an entry, or a list of them."""
        from fptkc.formats.cons.arrays import Array, key_of

        scope, name = self._scope, self.take()[1]
        stem = name.partition("[")[0]
        if not (members := scope.members(stem)):
            raise InputError(
                f"{excerpt(quote(stem))} is no array; declare its members, as in `vars x[0]..x[9]`"
            )
        if (stem, len(members)) not in scope.arrays:
            by_key = {key_of(member): member for member in scope.source.budget.watch(members)}
            scope.arrays[stem, len(members)] = Array(stem, by_key, scope.value)
        array = scope.arrays[stem, len(members)]
        indices: list[Any] = []
        for axis, word in enumerate(key_of(name)):
            is_constant = axis < len(array.axes) and word in array.axes[axis]
            indices.append(word if is_constant or not scope.is_known(word) else scope.value(word))
        return array.at([*indices, *self._indices()], scope.source.budget)

    def _list(self) -> Any:
        """Values in square brackets or labels in braces, with any indices after them."""
        from fptkc.formats.cons.arrays import Array, members_of
        from fptkc.modelling.integers import Choice

        if self.token[0] == "{":
            labels, indices = self.labels("{", "}"), self._indices()
            if len(indices) != 1 or not labels:
                raise InputError("a set follows `in`, or takes one index, as in {red, green}[i]")
            return Choice.selected(labels, (len(labels),), indices)
        rows = self._bracketed()
        if not (indices := self._indices()):
            return rows
        array = Array("this list", dict(members_of(rows)), lambda value: value)
        return array.at(indices, self._scope.source.budget)

    def _indices(self) -> list[Any]:
        indices = []
        self._open_indices += 1
        while self.token[0] == "[":
            indices += self._bracketed()
        self._open_indices -= 1
        if any(isinstance(index, list) for index in indices):
            raise InputError("an index is one value, and not an array")
        return indices

    def _bracketed(self) -> list[Any]:
        self.take()
        items = self._arguments("[")
        self.expect("]", "a comma or ]")
        return items

    def _membership(self, negated: bool) -> None:
        self._reduce(_COMPARISON - 1)
        left = self._operands.pop()
        if is_choice(left.value):
            inside = left.value.isin(self.labels("{", "}"))
        else:
            self.expect("{", "a set such as {0, 3}")
            spans = tuple(self.listed(self._span, "}", needs_commas=True))
            inside = operators.member(left, spans, self.integer() if self.accept("mod") else None)
        made = ~inside if negated else inside
        self._operands.append(Operand(made, None, (left, Operand(0)), ("in",), True))
        self._end_comparison()

    def _span(self) -> tuple[int, int]:
        low = self.integer()
        if (high := self.integer() if self.accept("..") else low) < low:
            raise InputError("a range in a set must count upwards, as in {1..3}")
        return low, high

    def _end_comparison(self) -> None:
        if _BINDING.get(self.token[0], 0) >= _COMPARISON:
            raise unexpected(self.token, "the comparison to end after its set or modulus")

    def _is_label(self) -> bool:
        """Whether the next name stands beside = or !=, with a choice on the other side."""
        name = self.token[1]
        if self._pending and self._pending[-1][1] in ("=", "!="):
            other = (self._operands[-1].sides or self._operands)[-1].value
        elif self.ahead(1)[0] in ("=", "!=") and self.ahead(2)[0] == "name":
            other = self._known(beyond := self.ahead(2)[1])
            if other is None and self._scope.valued and self._scope.is_array(beyond):
                other = self._known(self._scope.members(beyond.partition("[")[0])[0])
        else:
            return False
        if not is_choice(other):
            return False
        if name not in other.values and (self.ahead(1)[0] == "[" or self._scope.is_array(name)):
            return False
        if is_choice(self._known(name)) and name in other.values:
            raise InputError(
                f"{quote(name)} is both a label and a choice; write `in {{{quote(name)}}}` for the "
                f"label, or ({quote(name)}) for the choice"
            )
        return not is_choice(self._known(name))

    def _known(self, name: str) -> Any:
        return self._scope.value(name) if name in self._scope.valued else None

    def _arguments(self, function: str) -> list[Any]:
        """The values up to a colon or a closing bracket."""
        self._calls += 1
        limits.require(self._calls, limits.CALLS, "functions and indices inside one another")
        outside, items = (self._operands, self._pending, self._open), list[Any]()
        self._operands, self._pending, self._open = [], [], 0
        has_choice, scope = False, self._scope
        while self.token[0] not in (")", ":") if not items else self.accept(","):
            kind, word = self.token
            if has_choice and not (
                word in scope.valued
                or kind in ("(", "[", "{")
                or (kind == "name" and scope.is_array(word))
            ):
                items.append(self.label())
                continue
            item = self.value()
            is_literal = function in ("table", "any", "all") and item.truth is not None
            items.append(item.truth if is_literal else item.value)
            has_choice |= function == "distinct" and any(map(is_choice, flattened(items[-1:])))
        self._operands, self._pending, self._open = outside
        self._calls -= 1
        return items

    def _call(self) -> Expression:
        name = self.take()[1].lower()
        self.expect("(", 'a bracket, as in table(a, b: 01, 10); a variable is written "table"')
        is_alone = self.token[0] == "name" and self.ahead(1)[0] in (":", ")")
        if is_alone and name not in ("abs", "table"):
            self._scope.require_known(self.token[1])
        items = list(flattened(self._arguments(name)))
        if name in ("table", "automaton"):
            self.expect(":", "a comma, or a colon and the rows")
        if name == "table":
            columns = [weighted_sum((1, x)) if isinstance(x, int) else x for x in items]
            return table(columns, self.listed(self._row, ")"))
        if name not in _FUNCTIONS:
            from fptkc.formats.cons import graphs

            return graphs.read(name, [operators.truth(Operand(item)) for item in items], self)
        from fptkc.modelling import integers

        if name == "automaton":
            steps, start = self.listed(self._step, ":"), self.label()
            self.expect(":", "a colon and the accepting states")
            return integers.automaton(items, steps, start, self.listed(self.label, ")"))
        if name == "distinct" and self.accept(":"):
            return integers.all_different(items, ignoring=self.listed(self.label, ")"))
        self.expect(")", "a comma or a closing bracket")
        if name == "sum":
            return weighted_sum(*((1, item) for item in items))
        if name in ("any", "all"):
            return (any_of if name == "any" else all_of)(map(operators.truth, map(Operand, items)))
        if name == "distinct":
            return integers.all_different(items)
        if name != "abs":
            return (integers.min_of if name == "min" else integers.max_of)(items)
        if len(items) != 1:
            raise InputError("abs takes one value")
        return function("abs", *items)

    def _row(self) -> Any:
        is_tuple = self.token[0] == "("
        return self.labels("(", ")") if is_tuple else self.expect("number", "a row such as 011")

    def _step(self) -> list[str | int]:
        if len(step := self.labels("(", ")")) != 3:
            raise InputError("a step is (state, value, next state)")
        return step
