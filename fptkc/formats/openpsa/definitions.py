"""What an Open-PSA model defines, and which definition each name refers to."""

from collections.abc import Sequence
from typing import NamedTuple

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.text import excerpt
from fptkc.formats.xml_elements import Element
from fptkc.modelling.spelling import composed

EVENTS = ("gate", "basic-event", "house-event", "event")
"""The tags that refer to an event."""

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_NOT_READ = {
    "define-ccf-group": "common-cause groups are not read; write them as gates and basic events",
    "define-substitution": "substitutions are not read; write them as gates",
    "include": "includes are not read; put the whole model in one file",
    "define-event-tree": "event trees are not read; keep the fault trees only",
}


class _Scope(NamedTuple):
    """A container's dotted path, ending in a dot, and whether its members are private."""

    path: str
    private: bool


class Definitions:
    """The `gates` of a model in order, and the `names` by which all its definitions are known.

    A private name has the path of its container before it. Parameters have names of their own.
    """

    def __init__(self, root: Element, budget: Budget) -> None:
        self.gates: list[Element] = []
        self.names: dict[Element, str] = {}
        self._known: dict[tuple[bool, str], Element] = {}
        self._private: dict[str, str] = {}
        self._paths: dict[Element, str] = {}
        pending = [(child, _Scope("", False)) for child in reversed(root.children)]
        while pending:
            budget.check()
            element, scope = pending.pop()
            if element.tag in _CONTAINERS:
                if element.tag != "model-data":
                    path = f"{scope.path}{composed(element['name'])}."
                    limits.require(len(path), limits.PATH, "characters in a path", element.place)
                    scope = _Scope(path, _is_private(element, scope))
                pending += ((child, scope) for child in reversed(element.children))
            elif element.tag in _DEFINITIONS:
                self._define(element, scope, budget)
            else:
                raise unsupported(element, "here; a model holds fault trees and their data")

    def _define(self, element: Element, scope: _Scope, budget: Budget) -> None:
        name, is_parameter = composed(element["name"]), element.tag == "define-parameter"
        if element.children or element.tag in ("define-gate", "define-parameter"):
            element.require_children(1)
        path = scope.path + name
        if _is_private(element, scope):
            self._private[name], name = path, path
        for key in (name, path):
            if (other := self._known.setdefault((is_parameter, key), element)) is not element:
                raise element.error(f"{excerpt(key)} is defined on line {other.line} too; keep one")
        self.names[element] = name
        if element.tag == "define-gate":
            self.gates.append(element)
        inside = list(element.children)
        for each in budget.watch(inside):
            inside += each.children
            self._paths[each] = scope.path

    def event(self, name: str) -> Element | None:
        """The event with this public name or full path."""
        return self._known.get((False, composed(name)))

    def below(self, element: Element) -> Sequence[Element]:
        """What an element's value depends on: a reference's definition, or else its children."""
        if element.tag not in (*EVENTS, "parameter"):
            return element.children
        element.require_children(0)
        name, kind = composed(element["name"]), element.tag
        if kind == "event":
            kind = element.attributes.get("type", kind).strip().lower()
        found = self._find(element, name) or self._declare(element, name, kind)
        if kind != "event" and found.tag != f"define-{kind}":
            actual = found.tag.removeprefix("define-")
            raise element.error(f"{excerpt(name)} is a {actual} on line {found.line}, not a {kind}")
        return [found]

    def _find(self, reference: Element, name: str) -> Element | None:
        """A name of the reference's own container comes first. Any other must be unambiguous."""
        path, is_parameter = self._paths[reference], reference.tag == "parameter"
        if own := self._known.get((is_parameter, path + name)):
            return own
        outer = ["", *(path[: i + 1] for i, sign in enumerate(path) if sign == ".")]
        found = {self._known.get((is_parameter, each + name)) for each in outer} - {None}
        if len(found) > 1:
            raise reference.error(f"several definitions are called {excerpt(name)}; give its path")
        return next(iter(found), None)

    def _declare(self, reference: Element, name: str, kind: str) -> Element:
        """A basic event needs no definition."""
        if name in self._private:
            raise reference.error(f"{excerpt(name)} is private; write {self._private[name]!r}")
        if kind not in ("event", "basic-event"):
            raise reference.error(f"the {kind} {excerpt(name)} is not defined")
        made = Element("define-basic-event", {"name": name}, reference.text, reference.line)
        self._known[False, name], self.names[made] = made, name
        return made


def unsupported(element: Element, where: str) -> InputError:
    """The refusal of an element, by its name."""
    known = _NOT_READ.get(element.tag.rpartition(":")[2])
    return element.error(
        f"<{element.tag}>: {known}" if known else f"<{element.tag}> is not read {where}"
    )


def _is_private(element: Element, scope: _Scope) -> bool:
    role = element.attributes.get("role", "").strip().lower()
    if role not in ("", "public", "private"):
        raise element.error(f"the role {excerpt(role)} is neither public nor private")
    return role == "private" if role else scope.private
