"""What an Open-PSA model defines, and which definition each name refers to."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.text import excerpt, tidied
from fptkc.formats.numbers import is_integer, parse_integer
from fptkc.formats.xml_elements import Element
from fptkc.modelling.spelling import composed
from fptkc.record import Record

EVENTS = ("gate", "basic-event", "house-event", "event")
"""The tags that refer to an event."""

MISSION_TIME = ("system-mission-time", "mission-time")
"""The tags for the mission time: the standard one, and XFTA's."""

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_SKIPPED = (
    *("define-event-tree", "define-rule", "define-initiating-event", "define-consequence"),
    *("define-initiating-event-group", "define-consequence-group"),
    *("define-extern-library", "define-extern-function", "define-substitution", "define-alignment"),
)
_NOT_READ = {
    "define-substitution": "substitutions are not read; write them as gates",
    "define-alignment": "phases are not read; set the house events and the mission time of one",
    "include": "includes are not read; name the file with --also, or also= in Python",
}


class _Scope(Record):
    """A container's dotted path, ending in a dot, and whether its members are private."""

    path: str
    private: bool


class Definitions:
    """The `gates` of a model in order, and the `names` by which all its definitions are known.

    A private name has the path of its container before it. Parameters have names of their own.
    Each common-cause group has `members`, and those have their `groups`. What is no part of a fault
    tree is `skipped`. A definition that clashes with another has its error in `clashes`, which is
    raised if it is used.
    """

    def __init__(self, roots: Sequence[Element], budget: Budget) -> None:
        self.gates: list[Element] = []
        self.names: dict[Element, str] = {}
        self.members: dict[Element, list[Element]] = {}
        self.groups: dict[Element, Element] = {}
        self.skipped: list[Element] = []
        self.clashes: dict[Element, InputError] = {}
        self._known: dict[tuple[bool, str], Element] = {}
        self._private: dict[str, str] = {}
        self._paths: dict[Element, str] = {}
        groups = []
        pending = [(child, _Scope("", False)) for root in roots for child in root.children][::-1]
        while pending:
            budget.check()
            element, scope = pending.pop()
            if element.tag in _CONTAINERS:
                if element.tag != "model-data":
                    path = f"{scope.path}{composed(element['name'])}."
                    limits.require(len(path), limits.PATH, "characters in a path", element.place)
                    scope = _Scope(path, _is_private(element, scope))
                pending += ((child, scope) for child in reversed(element.children))
                continue
            if element.tag in _DEFINITIONS:
                self._define(element, scope)
            elif element.tag == "define-ccf-group":
                groups.append((element, _Scope(scope.path, _is_private(element, scope))))
            elif element.tag in _SKIPPED:
                self.skipped.append(element)
            else:
                raise unsupported(element, "here; a model holds fault trees and their data")
            inside = list(element.children)
            for each in budget.watch(inside):
                inside += each.children
                self._paths[each] = scope.path
        for group, scope in budget.watch(groups):
            self._define_group(group, scope)

    def _define(self, element: Element, scope: _Scope) -> None:
        name = composed(element["name"])
        path = scope.path + name
        if _is_private(element, scope):
            self._private[name], name = path, path
        self.add(element, name, path)
        if element.tag == "define-gate":
            self.gates.append(element)

    def add(self, element: Element, *names: str) -> None:
        """Make a definition known by these names. It is shown by the first."""
        self.names[element] = names[0]
        for name in names:
            other = self._known.setdefault((element.tag == "define-parameter", name), element)
            if other is not element:
                cause = f"{excerpt(name)} is defined {_where(other, element)} too; keep one"
                self.clashes[other] = self.clashes[element] = element.error(cause)
                return

    def _define_group(self, group: Element, scope: _Scope) -> None:
        """A group defines its members, unless they are declared without a probability."""
        self.names[group] = scope.path * scope.private + composed(group["name"])
        self.members[group] = []
        if not (lists := [x for x in group.children if x.tag == "members" and x.children]):
            raise group.error("a group needs <members>")
        for listed in (member for each in lists for member in each.children):
            if listed.tag not in ("basic-event", "event"):
                raise listed.error(f"the members of a group are basic events, not <{listed.tag}>")
            name = listed["name"]
            member = self.event(scope.path + name) or (None if scope.private else self.event(name))
            if not member and "." in name:
                raise listed.error(f"the basic-event {excerpt(name)} is not defined")
            if not member or member.tag != "define-basic-event":
                member = Element("define-basic-event", {"name": name}, listed.text, listed.line)
                self._define(member, scope)
            elif member.children or member in self.groups:
                cause = f"has a probability {_where(self.groups.get(member, member), listed)} too"
                self.clashes[member] = listed.error(f"the member {excerpt(name)} {cause}; keep one")
            self.groups[member] = group
            self.members[group].append(member)

    def tops(self) -> list[Element]:
        """The gates that no gate refers to."""
        inside = list(self.gates)
        for each in inside:
            inside += each.children
        references = (x for x in inside if x.tag in EVENTS and x.attributes.get("name", "").strip())
        used = {gate for x in references for gate in self._candidates(x, composed(x["name"]))}
        return [gate for gate in self.gates if gate not in used]

    def event(self, name: str) -> Element | None:
        """The event with this public name or full path."""
        return self._known.get((False, composed(name)))

    def below(self, element: Element) -> Sequence[Element]:
        """What an element's value depends on: a reference's definition, or else its children."""
        if element in self.clashes:
            raise self.clashes[element]
        if element.tag not in (*EVENTS, "parameter"):
            return element.children
        element.require_children(0)
        name, kind = composed(element["name"]), element.tag
        if kind == "event":
            kind = element.attributes.get("type", kind).strip().lower()
        if len(candidates := self._candidates(element, name)) > 1:
            raise element.error(f"several definitions are called {excerpt(name)}; give its path")
        found = candidates.pop() if candidates else self._declare(element, name, kind)
        if found in self.clashes:
            raise self.clashes[found]
        if kind != "event" and found.tag != f"define-{kind}":
            actual = f"{found.tag.removeprefix('define-')} {_where(found, element)}"
            raise element.error(f"{excerpt(name)} is a {actual}, not a {kind}")
        return [found]

    def _candidates(self, reference: Element, name: str) -> set[Element]:
        """A name of the reference's own container comes first, and then all those around it."""
        path, is_parameter = self._paths[reference], reference.tag == "parameter"
        if own := self._known.get((is_parameter, path + name)):
            return {own}
        outer = ["", *(path[: i + 1] for i, sign in enumerate(path) if sign == ".")]
        return {found for each in outer if (found := self._known.get((is_parameter, each + name)))}

    def _declare(self, reference: Element, name: str, kind: str) -> Element:
        """A basic event needs no definition, unless it is given by a path."""
        if name in self._private:
            raise reference.error(f"{excerpt(name)} is private; write {self._private[name]!r}")
        if kind not in ("event", "basic-event") or "." in name:
            hint = "if another file defines it, name that with --also, or also= in Python"
            raise reference.error(f"the {kind} {excerpt(name)} is not defined; {hint}")
        made = Element("define-basic-event", {"name": name}, reference.text, reference.line)
        self.add(made, name)
        return made


def bottom_up(
    roots: Iterable[Element], below: Callable[[Element], Sequence[Element]], budget: Budget
) -> Iterator[Element]:
    """Each element once, after those `below` it, without recursion. A cycle is refused."""
    is_done: dict[Element, bool] = {}
    stack: list[tuple[Element | None, Iterator[Element]]] = [(None, iter(roots))]
    while stack:
        budget.check()
        if (element := next(stack[-1][1], None)) is None:
            if finished := stack.pop()[0]:
                is_done[finished] = True
                yield finished
        elif element not in is_done:
            is_done[element] = False
            stack.append((element, iter(below(element))))
        elif not is_done[element]:
            path = [each for each, _ in stack if each and each.tag.startswith("define-")]
            names = [excerpt(each["name"]) for each in (*path[path.index(element) :], element)]
            shown = names if len(names) < 9 else [*names[:6], "...", names[-1]]
            raise element.error(f"the definitions run in a cycle: {' -> '.join(shown)}")


def unsupported(element: Element, where: str) -> InputError:
    """The refusal of an element, by its name."""
    known = _NOT_READ.get(element.tag.rpartition(":")[2])
    return element.error(
        f"<{element.tag}>: {known}" if known else f"<{element.tag}> is not read {where}"
    )


def whole_number(element: Element, attribute: str) -> int:
    """The value of an attribute that counts something."""
    if not is_integer(value := tidied(element[attribute]).strip()) or value[0] == "-":
        raise element.error(f"{attribute} is a whole number from 0 up, not {excerpt(value)}")
    return parse_integer(value, element.place)


def _where(other: Element, here: Element) -> str:
    return f"on line {other.line}" if other.text is here.text else f"at {other.place}"


def _is_private(element: Element, scope: _Scope) -> bool:
    role = element.attributes.get("role", "").strip().lower()
    if role not in ("", "public", "private"):
        raise element.error(f"the role {excerpt(role)} is neither public nor private")
    return role == "private" if role else scope.private
