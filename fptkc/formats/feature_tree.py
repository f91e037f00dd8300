"""A feature model in any format: its tree, and the theory of its configurations."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Constraint, clause, guarded, linear
from fptkc.constraints.origins import Origins, Stretch
from fptkc.constraints.sums import TRUE
from fptkc.constraints.theory import Theory
from fptkc.files.text import Text, excerpt
from fptkc.modelling.draft import Draft
from fptkc.modelling.expressions import Condition
from fptkc.modelling.lowering import Lowering
from fptkc.modelling.names import Names
from fptkc.record import Record


class Place(Record):
    """A line of a text."""

    text: Text
    line: int

    def called_from(self, text: Text) -> str:
        """The line as a message about that text calls it."""
        return f"line {self.line}" + f" of {self.text.name}" * (self.text is not text)


class Group(Record):
    """If the `parent` is selected, so are `low` to `high` of the `members`. None is no bound."""

    parent: int
    place: Place
    members: list[int]
    low: int = 0
    high: int | None = None


class FeatureTree:
    """Features, numbered from 1 for the root. One that is `mandatory` comes with its parent."""

    def __init__(self) -> None:
        self.names = Names()
        self.places: dict[int, Place] = {}
        self.groups: list[Group] = []
        self.mandatory: set[int] = set()

    def add(self, name: str, place: Place) -> int:
        """The number of a new feature."""
        text, line = place.text, place.line
        if other := self.names.number(name):
            where = self.places[other].called_from(text)
            raise text.error(line, f"{excerpt(name)} is a feature on {where} too")
        feature = len(self.places) + 1
        limits.require(feature, limits.VARIABLES, "variables", text.place(line))
        self.names.add(feature, name)
        self.places[feature] = place
        return feature

    def unknown(self, name: str) -> str:
        """The cause to give for a name that no feature has."""
        hint = self.names.suggestion(name) or "add it to the tree"
        return f"{excerpt(name)} is not a feature; {hint}"

    def theory(self, conditions: Iterable[tuple[Place, Condition]], budget: Budget) -> Theory:
        """Each feature is a variable, and each line a rule. Conditions go by features' numbers."""
        draft, bounds, places = Draft(), [0], []
        for place, constraint in budget.watch(self._structure()):
            if constraint != TRUE:
                draft.add(constraint)
                bounds.append(draft.size)
                places.append(place)
        lowering = Lowering(draft, lambda leaf: int(leaf.data), budget)
        for place, condition in conditions:
            lowering.require(condition)
            bounds.append(draft.size)
            places.append(place)
        stretches, start, count = [], 0, len(self.places)
        for file, run in groupby(places, lambda place: place.text.name):
            lines = [place.line for place in run]
            stretches.append(Stretch(bounds[start : start + len(lines) + 1], lines, file))
            start += len(lines)
        return Theory(draft.formula(count), count, self.names, origins=Origins(*stretches))

    def _structure(self) -> Iterator[tuple[Place, Constraint]]:
        """What the tree requires, and where."""
        yield self.places[1], clause([1])
        for group in self.groups:
            parent, place, members = group.parent, group.place, group.members
            if not members:
                raise place.text.error(
                    place.line, "this group has no features; indent them under it"
                )
            bounds = group.low, len(members) if group.high is None else group.high
            yield place, guarded(parent, linear(((1, member) for member in members), [bounds]))
            for member in members:
                yield self.places[member], clause([-member, parent])
                if member in self.mandatory:
                    yield self.places[member], clause([-parent, member])
