"""From a UVL model to a theory whose solutions are its configurations.

A constraint is parsed by operator precedence, without recursion.
"""

import math
from fractions import Fraction

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.files import Text
from fptkc.files.text import excerpt
from fptkc.formats.numbers import parse_weight
from fptkc.formats.uvl.features import Tree
from fptkc.formats.uvl.files import File, Statement
from fptkc.modelling.expressions import Condition, compare, constant, term_of, weighted_sum
from fptkc.record import Record

_CONSTANT = frozenset[int]()
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_BINARY = {"<=>": 1, "=>": 2, "|": 3, "&": 4, "+": 7, "-": 7, "*": 8, "/": 8}
_BINARY |= dict.fromkeys(_COMPARISONS, 6)
_BINDING = _BINARY | {"(": 0, "!": 5, "negative": 9}
_BITS_PER_DIGIT = 3.32


def read(text: Text, budget: Budget) -> Theory:
    """Read a UVL file and those that it imports. The constraints of all of them always hold."""
    tree = Tree(File(text, budget))
    conditions = (
        (statement.place, _Parser(statement, tree, file).condition())
        for file in tree.files
        for statement in file.constraints
    )
    notes = tuple(note for file in tree.files for note in file.notes())
    return tree.theory(conditions, budget).replace(notes=notes)


class Number(Record):
    """A sum of `terms`, each of which counts if all its features are selected, times a `factor`.

    The factor is never 0. It lets a long sum be negated or scaled in one step.
    """

    terms: dict[frozenset[int], Fraction]
    factor: Fraction = Fraction(1)


class _Parser:
    """Reads a whole statement as a condition on features, which go by their numbers."""

    def __init__(self, statement: Statement, tree: Tree, file: File) -> None:
        self._statement, self._tree, self._file = statement, tree, file
        self._values: list[Condition | Number] = []
        self._operators: list[str] = []

    def condition(self) -> Condition:
        statement, operators = self._statement, self._operators
        while True:
            while statement.next.kind in ("(", "!", "-"):
                operators.append(statement.take().kind.replace("-", "negative"))
            self._values.append(self._operand())
            while statement.accept(")"):
                self._reduce(1)
                operators.pop()
            kind = statement.expect("an operator such as &, | or =>", "end", *_BINARY).kind
            self._reduce(_BINARY.get(kind, 1))
            if kind == "end":
                return self._truth("a constraint")
            operators.append(kind)

    def _operand(self) -> Condition | Number:
        statement = self._statement
        if statement.next.kind == "number":
            token = statement.take()
            return Number({_CONSTANT: parse_weight(token.text, statement.text.place(token.line))})
        if statement.next.kind == "string":
            raise statement.error("constraints on strings are not read")
        keyword = statement.keyword
        parts = statement.dotted("a feature, a number or sum(...)")
        if len(parts) == 1 and statement.next.kind == "(":
            if keyword != "sum":
                raise statement.error(f"the function {excerpt(parts[0])} is not read; only sum is")
            return self._sum()
        if len(parts) == 1 and keyword in ("true", "false") and not self._feature(parts[0]):
            return constant(keyword == "true")
        feature, key = self._reference(parts)
        return term_of([feature]) if key is None else self._total(key, [feature])

    def _feature(self, name: str) -> int | None:
        return self._tree.names.number(self._file.prefix + name)

    def _reference(self, parts: list[str]) -> tuple[int, str | None]:
        """A feature, with the aliases before it, and the attribute after it if there is one."""
        statement, tree = self._statement, self._tree
        readings: list[tuple[int, str | None]] = []
        for end in statement.budget.watch(range(1, len(parts) + 1)):
            feature = self._feature(".".join(parts[:end]))
            if feature and (end == 1 or feature in tree.imported):
                readings.append((feature, ".".join(parts[end:]) if parts[end:] else None))
        if not readings:
            raise statement.error(tree.unknown(self._file.prefix + ".".join(parts)))
        valid = [
            (x, key) for x, key in readings if key is None or x in tree.attributes.get(key, ())
        ]
        if not valid:
            name, key = tree.names[readings[-1][0]], str(readings[-1][1])
            raise statement.error(f"{excerpt(name)} has no attribute {excerpt(key)}")
        if len(valid) > 1:
            cause = "may be an attribute or an imported feature; choose another alias"
            raise statement.error(f"{excerpt('.'.join(parts))} {cause}")
        return valid[0]

    def _sum(self) -> Number:
        """`sum(key)`, or with a feature before or after the key, that over its subtree."""
        statement, tree = self._statement, self._tree
        statement.take()
        first = ".".join(statement.dotted("an attribute"))
        readings: set[tuple[str, int | None]] = {(first, self._file.root)}
        cause = f"no feature has the attribute {excerpt(first)}"
        if statement.accept(","):
            second = ".".join(statement.dotted("an attribute or a feature"))
            readings = {(first, self._feature(second)), (second, self._feature(first))}
            cause = f"of {excerpt(first)} and {excerpt(second)}, just one must be the attribute "
            cause += "and the other a feature"
        elif (every := tree.attributes.get(first)) and len(every) > len(
            tree.holders(first, self._file.root)
        ):
            raise statement.error(
                f"features outside this imported file have {excerpt(first)} too; "
                "name the subtree, as in sum(Root, price), or move the constraint"
            )
        valid = [(key, root) for key, root in readings if root and key in tree.attributes]
        if len(valid) != 1:
            raise statement.error(cause)
        statement.expect(")", ")")
        return self._total(valid[0][0], tree.holders(*valid[0]))

    def _total(self, key: str, features: list[int]) -> Number:
        total = {}
        for feature in self._statement.budget.watch(features):
            if (value := self._tree.attributes[key][feature]) is None:
                where = self._tree.places[feature].called_from(self._statement.text)
                raise self._statement.error(f"on {where}, {excerpt(key)} is not a number")
            total[frozenset([feature])] = value
        return Number(total)

    def _reduce(self, binding: int) -> None:
        """Apply the waiting operators that bind at least so tightly. All group to the left."""
        while self._operators and _BINDING[self._operators[-1]] >= binding:
            self._statement.budget.check()
            self._values.append(self._applied(self._operators.pop()))

    def _applied(self, operator: str) -> Condition | Number:
        if operator == "!":
            return ~self._truth("what follows !")
        if operator == "negative":
            return self._scaled(self._number("-"), Fraction(-1))
        if _BINDING[operator] < _BINDING["!"]:
            then, first = (self._truth(f"each side of {operator}") for _ in range(2))
            join = {"&": first.__and__, "|": first.__or__, "=>": first.implies, "<=>": first.iff}
            joined: Condition = join[operator](then)
            return joined
        right, left = self._number(operator), self._number(operator)
        if operator == "/":
            if not (divisor := _constant(right)):
                raise self._statement.error("division is read only by a constant other than 0")
            return self._scaled(left, 1 / divisor)
        if operator == "*":
            return self._product(left, right)
        total = self._plus(left, right if operator == "+" else self._scaled(right, Fraction(-1)))
        return total if operator in ("+", "-") else self._compared(total, operator)

    def _scaled(self, number: Number, factor: Fraction) -> Number:
        if not factor:
            return Number({_CONSTANT: factor})
        return Number(number.terms, self._short(number.factor * factor))

    def _plus(self, left: Number, right: Number) -> Number:
        """The shorter sum is added into the longer, so that no nesting takes quadratic time."""
        if len(left.terms) < len(right.terms):
            left, right = right, left
        terms, ratio = left.terms, right.factor / left.factor
        for features, value in self._statement.budget.watch(right.terms.items()):
            terms[features] = self._short(terms.get(features, 0) + ratio * value)
        return left

    def _product(self, left: Number, right: Number) -> Number:
        for one, other in ((left, right), (right, left)):
            if (factor := _constant(one)) is not None:
                return self._scaled(other, factor)
        terms: dict[frozenset[int], Fraction] = {}
        for first, a in left.terms.items():
            for second, b in self._statement.budget.watch(right.terms.items()):
                terms[first | second] = self._short(terms.get(first | second, 0) + a * b)
        return self._scaled(Number(terms, left.factor), right.factor)

    def _short(self, value: Fraction) -> Fraction:
        self._require_short(max(abs(value.numerator), value.denominator))
        return value

    def _require_short(self, number: int) -> None:
        place = self._statement.text.place(self._statement.next.line)
        digits = int(number.bit_length() / _BITS_PER_DIGIT)
        limits.require(digits, limits.WEIGHT_DIGITS, "digits in one number", place)

    def _compared(self, difference: Number, operator: str) -> Condition:
        scale, budget = 1, self._statement.budget
        for value in budget.watch(difference.terms.values()):
            self._require_short(scale := math.lcm(scale, value.denominator))
        scale *= 1 if difference.factor > 0 else -1  # Against 0, only the factor's sign matters.
        terms = [
            (int(value * scale), term_of(sorted(features)) if features else 1)
            for features, value in budget.watch(difference.terms.items())
            if value
        ]
        return compare(weighted_sum(*terms), operator.replace("==", "="), 0)

    def _truth(self, what: str) -> Condition:
        if isinstance(value := self._values.pop(), Number):
            raise self._statement.error(f"{what} is a condition, not a number; compare the number")
        return value

    def _number(self, operator: str) -> Number:
        if not isinstance(value := self._values.pop(), Number):
            raise self._statement.error(
                f"{operator} takes numbers, such as Feature.price, not features or conditions; "
                'a name that holds this sign goes in "..."'
            )
        return value


def _constant(number: Number) -> Fraction | None:
    """The value, if it depends on no feature."""
    return number.terms[_CONSTANT] * number.factor if number.terms.keys() == {_CONSTANT} else None
