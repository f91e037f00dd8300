"""The tree of a UVL model: its features with their attributes, and their groups."""

from bisect import bisect_left
from fractions import Fraction
from typing import TypeAlias

from fptkc import limits
from fptkc.files.text import excerpt
from fptkc.formats.feature_tree import FeatureTree, Group
from fptkc.formats.numbers import parse_integer, parse_weight
from fptkc.formats.uvl.files import File, Statement, Token

_GROUPS = {"mandatory": (0, None), "optional": (0, None), "or": (1, None), "alternative": (1, 1)}
_TYPES = ("boolean", "integer", "real", "string")
_IN_VALUES = {"number", "string", "-", "[", "]", ",", "end"}

Above: TypeAlias = list[tuple[Statement, int | Group]]
"""The lines that the next one may be indented under, each with its feature or its group."""


class Tree(FeatureTree):
    """Features are numbered in the order of the text, so a subtree is a range of numbers.

    An imported file's tree stands where its root is named. `attributes` has each key's values by
    feature, with None for one that is no number. A nested key is dotted. Constraints that stand
    among the attributes join those of their file.
    """

    def __init__(self, main: File) -> None:
        super().__init__()
        self.files = [main]
        self.imported: set[int] = set()
        self.attributes: dict[str, dict[int, Fraction | None]] = {}
        self._holders: dict[str, list[int]] = {}
        self._ends: dict[int, int] = {}
        self._open: list[tuple[File, Above]] = [(main, [])]
        while self._open:
            file, above = self._open[-1]
            if statement := next(file.features, None):
                self._close(above, statement)
                self._line(statement, file, above)
            else:
                self._open.pop()
                self._ends |= {x: len(self.places) for _, x in above if isinstance(x, int)}

    def holders(self, key: str, root: int) -> list[int]:
        """The features that have the attribute, among the root and all below it."""
        if key not in self._holders:
            self._holders[key] = sorted(self.attributes[key])
        every = self._holders[key]
        return every[bisect_left(every, root) : bisect_left(every, self._ends[root] + 1)]

    def _close(self, above: Above, statement: Statement) -> None:
        """Leave only what the statement is indented under."""
        indent, sibling = statement.indent, None
        while above and above[-1][0].indent.startswith(indent):
            line, closed = above.pop()
            sibling = line.indent
            if isinstance(closed, int):
                self._ends[closed] = len(self.places)
        if sibling not in (None, indent) or (above and not indent.startswith(above[-1][0].indent)):
            raise statement.error(
                "this indentation matches no line above it; use only tabs or only spaces"
            )

    def _line(self, statement: Statement, file: File, above: Above) -> None:
        heading, parent = above[-1] if above else (statement, None)
        if isinstance(parent, int):
            self.groups.append(group := _group(statement, parent))
            above.append((statement, group))
            return
        if file.root and not parent:
            raise statement.error("a model has one root feature; indent this one under a group")
        feature = self._feature(statement, file, above)
        if parent:
            parent.members.append(feature)
            if heading.tokens[0].text.lower() == "mandatory":
                self.mandatory.add(feature)

    def _feature(self, statement: Statement, file: File, above: Above) -> int:
        """Take a feature's line and, if it names an imported root, that root's line as well."""
        feature, expected = len(self.places) + 1, None
        lines = []
        while True:
            *path, name = _name(statement)
            if expected and expected[1] != name:
                cause = f"only the root of {file.text.name} can stand here, and that is "
                raise expected[0].error(cause + excerpt(name))
            file.root = file.root or feature
            above.append((statement, feature))
            lines.append((statement, file))
            if not path:
                break
            file = file.imported(".".join(path), statement, [each for each, _ in self._open])
            place = statement.text.place(statement.next.line)
            limits.require(len(file.prefix), limits.PATH, "characters in a path", place)
            self.files.append(file)
            self._open.append((file, above := []))
            statement, expected = next(file.features), (statement, name)
        self.add(file.prefix + name, lines[0][0].place)
        if file.prefix:
            self.imported.add(feature)
        for line, owner in lines:
            if line.accept("{"):
                self._attributes(line, feature, owner)
            line.expect('the end of the line (a name with spaces or signs goes in "...")', "end")
        return feature

    def _attributes(self, statement: Statement, feature: int, file: File) -> None:
        prefixes = [""]
        while prefixes:
            if statement.accept("}"):
                prefixes.pop()
            elif _opens_constraints(statement):
                file.constraints += _constraints(statement)
            else:
                key = prefixes[-1] + statement.name("an attribute's name")
                place = statement.text.place(statement.next.line)
                limits.require(len(key), limits.PATH, "characters in a path", place)
                if feature in (values := self.attributes.setdefault(key, {})):
                    raise statement.error(f"the attribute {excerpt(key)} is given twice")
                values[feature] = None
                if statement.accept("{"):
                    prefixes.append(f"{key}.")
                    continue
                values[feature] = _number(statement.rest(), place)
            if prefixes and statement.next.kind != "}":
                statement.expect("a comma or }", ",")


def _name(statement: Statement) -> list[str]:
    """The dotted name of a Boolean feature without a cardinality."""
    first, second = statement.tokens[:2]
    if first.kind == "[" or (first.kind == "word" and first.text in _GROUPS):
        raise statement.error("a group belongs under a feature; check the indentation")
    if statement.keyword in _TYPES and second.kind in ("word", "quoted"):
        if statement.keyword != "boolean":
            raise statement.error(f"features of type {first.text} are not read, only Boolean")
        statement.take()
    parts = statement.dotted("a feature")
    if statement.keyword == "cardinality":
        raise statement.error("feature cardinalities are not read; write out each instance")
    if not parts[-1]:
        raise statement.error("a feature needs a name")
    return parts


def _opens_constraints(statement: Statement) -> bool:
    """Whether the keyword is next. With capitals it is an attribute's name if a value follows."""
    if (keyword := statement.keyword) not in ("constraint", "constraints"):
        return False
    word, start = statement.next.text, statement.position
    if word == keyword:
        return True
    tokens = statement.rest().tokens[1:]
    statement.position = start
    others = [token for token in tokens if not _in_value(token)]
    if others and all(x.kind == "quoted" or x.text.lower() in ("true", "false") for x in others):
        raise statement.error(
            f'{word} may be an attribute or the keyword; write "{word}" or {keyword}'
        )
    return bool(others) and all(token.kind != "{" for token in tokens)


def _in_value(token: Token) -> bool:
    return token.text in ("true", "false") if token.kind == "word" else token.kind in _IN_VALUES


def _constraints(statement: Statement) -> list[Statement]:
    if statement.take().text.lower() == "constraint":
        return [statement.rest()]
    statement.expect("a list of constraints in [...]", "[")
    listed = []
    while not statement.accept("]"):
        listed.append(statement.rest())
        statement.accept(",")
    return listed


def _number(value: Statement, place: str) -> Fraction | None:
    """An attribute's value, if it is a number."""
    found = None
    if value.accept("["):
        while not value.accept("]"):
            value.rest()
            value.accept(",")
    elif (negative := value.accept("-")) or value.next.kind == "number":
        found = parse_weight("-" * negative + value.expect("a number", "number").text, place)
    elif value.keyword in ("true", "false"):
        value.take()
    else:
        value.expect("a number, a string, true or false", "string", "quoted", "end")
    value.expect("a comma or }", "end")
    return found


def _group(statement: Statement, parent: int) -> Group:
    keyword = statement.keyword
    high: int | None
    if keyword in _GROUPS:
        statement.take()
        low, high = _GROUPS[keyword]
    else:
        statement.expect(
            "a group at this indentation: mandatory, optional, or, alternative or [n..m]", "["
        )
        low = high = _bound(statement)
        if statement.accept(".."):
            high = None if statement.accept("*") else _bound(statement)
        statement.expect("]", "]")
        if high is not None and low > high:
            raise statement.error("this group's lower bound is above its upper one")
    statement.expect("the group's features on indented lines below it", "end")
    return Group(parent, statement.place, [], low, high)


def _bound(statement: Statement) -> int:
    token = statement.expect("a whole number", "number")
    return parse_integer(token.text, statement.text.place(token.line))
