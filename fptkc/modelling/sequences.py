"""Conditions on the values of a list of forms: all different, a table, an automaton."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.ranges import COMPARISONS
from fptkc.modelling.expressions import And, Condition, Or, Sum, constant, within
from fptkc.modelling.forms import FEW, Helpers, LinearForm, combined, literal, member
from fptkc.modelling.integers import Steps, triples
from fptkc.record import Record

Layer: TypeAlias = dict[int, dict[Any, int]]
"""For each state before an item, the state after each of the item's values."""

_WINDOW = 8
"""A window holds all its values in the tables at once, so a longer one is wider than a state."""

_CLAUSES, _EFFORT = 2, 64
"""For each step of the automaton: the windows that may replace it, and the work to find them."""


class Item(Record):
    """A form, and the position of each label if it is a choice."""

    form: LinearForm
    labels: Mapping[Any, int] | None

    def values(self) -> Iterable[Any]:
        """All values that it may take, and perhaps more."""
        low, high = self.form.bounds()
        return self.labels or dict.fromkeys(self.form.table() or range(low, high + 1))

    def may_be(self, value: Any) -> bool:
        """False if it cannot take the value."""
        if self.labels:
            return value in self.labels
        low, high = self.form.bounds()
        return isinstance(value, int) and low <= value <= high

    def equals(self, value: Any) -> Condition:
        """It has a value that it may take."""
        number = self.labels[value] if self.labels else int(value)
        return member(self.form, ((number, number),))


def distinct(items: list[Item], ignored: Sequence[Any], helpers: Helpers) -> Condition:
    """At most one item has each value that is not `ignored`; exactly one, if none is to spare."""
    watch = helpers.budget.watch
    if not all(item.labels or item.form.table() or _is_small(item.form) for item in items):
        points = tuple((value, value) for value in ignored)
        exempt = [[member(item.form, points)] if points else [] for item in watch(items)]
        clauses = []
        for (i, first), (_, second) in watch(combinations(enumerate(items), 2)):
            differ = member(combined((1, first.form), (-1, second.form)), COMPARISONS["!="])
            clauses.append(Or((*exempt[i], differ)) if points else differ)
        return And(tuple(clauses))
    holders: dict[Any, list[Condition]] = {}
    for item in (_in_one_code(item, helpers) for item in items):
        for value in watch(item.values()):
            holders.setdefault(value, []).append(item.equals(value))
    spare = [holders.pop(value) for value in ignored if value in holders]
    if len(holders) < len(items) and not spare:
        return constant(False)
    spans = ((int(len(holders) == len(items) and not spare), 1),)
    return And(tuple(within(Sum(tuple(h), (1,) * len(h) + (0,)), spans) for h in holders.values()))


def trie(rows: Iterable[Sequence[Any]]) -> tuple[dict[tuple[int, Any], int], set[int]]:
    """The steps and the accepting states of an automaton for these rows."""
    steps: dict[tuple[int, Any], int] = {}
    accepting = set()
    for row in rows:
        state = 0
        for value in row:
            state = steps.setdefault((state, value), len(steps) + 1)
        accepting.add(state)
    return steps, accepting


def accepted(
    items: list[Item],
    automaton: tuple[Steps, Iterable[int]],
    helpers: Helpers,
    is_required: bool,
) -> Condition:
    """The automaton accepts: by forbidden windows if they are few, else by a helper for each state.

    If the condition `is_required`, the state from which all is rejected is left out.
    """
    budget, define = helpers.budget, helpers.lowering.define
    layers = _layers(items, *automaton, budget)
    if layers is None:
        return constant(False)
    reads, are_all = [], []
    for given, layer in zip(items, layers, strict=True):
        item = _in_one_code(given, helpers)
        values = dict.fromkeys(value for moves in layer.values() for value in moves)
        reads.append({value: define(item.equals(value)) for value in budget.watch(values)})
        is_listed = item.labels or _is_small(item.form)
        are_all.append(bool(is_listed) and len(values) == len(list(item.values())))
    clauses = _windows(layers, reads, budget)
    if clauses is not None:
        clauses += (list(own.values()) for own, ok in zip(reads, are_all, strict=True) if not ok)
        return _conjunction(clauses)
    clauses, before = [], [list[int]()]  # For each state, the literals that all hold in it.
    for layer, own, is_all in zip(layers, reads, are_all, strict=True):
        size = 1 + max(target for moves in layer.values() for target in moves.values())
        states = size + (not is_required)
        code = helpers.code("one-hot" if states > 2 else "order", states)
        after = [code.literals(state) for state in range(states)]
        for state, holding in enumerate(budget.watch(before)):
            moves, elsewhere = layer.get(state, {}), [-x for x in holding]
            clauses += ([*elsewhere, -own[v], x] for v, to in moves.items() for x in after[to])
            if not is_all or len(moves) < len(own):
                rejected = [] if is_required else after[size]
                clauses.append([*elsewhere, *(own[value] for value in moves), *rejected])
        before = after
    if is_required:
        return _conjunction(clauses)
    for clause in clauses:
        helpers.draft.add_clause(clause)
    return And(tuple(map(literal, before[0])))


def _conjunction(clauses: Iterable[list[int]]) -> Condition:
    return And(tuple(Or(tuple(map(literal, clause))) for clause in clauses))


def _windows(
    layers: list[Layer], reads: list[dict[Any, int]], budget: Budget
) -> list[list[int]] | None:
    """Clauses against the runs of values that are rejected in any state; None if there are many.

    From each missing step it goes back, for as long as the outcome depends on the state.
    """
    clauses: list[list[int]] = []
    steps = sum(len(moves) for layer in layers for moves in layer.values())
    effort = _EFFORT * steps
    for end, layer in enumerate(layers):
        for value, last in reads[end].items():
            pending = [(end, [-last], {state: value in moves for state, moves in layer.items()})]
            while pending:
                start, clause, survives = pending.pop()
                if all(survives.values()):
                    continue
                if not any(survives.values()):
                    clauses.append(clause)
                    continue
                budget.check()
                earlier = layers[start - 1]
                effort -= len(earlier) * len(reads[start - 1])
                if effort < 0 or len(clause) == _WINDOW or len(clauses) > _CLAUSES * steps:
                    return None
                for other, read in reads[start - 1].items():
                    led = ((state, moves.get(other)) for state, moves in earlier.items())
                    known = {state: survives[to] for state, to in led if to in survives}
                    pending.append((start - 1, [-read, *clause], known))
    return clauses


def _layers(
    items: list[Item], steps: Steps, accepting: Iterable[int], budget: Budget
) -> list[Layer] | None:
    """The automaton unrolled, with only states on accepting paths, and equal futures merged.

    A state here is the set of all that a word can lead to, so that each word has one path.
    """
    leaving: dict[int, list[tuple[Any, int]]] = {}
    for state, value, target in budget.watch(triples(steps)):
        leaving.setdefault(state, []).append((value, target))
    layers: list[Layer] = []
    reached = {frozenset([0]): 0}
    for item in items:
        table = None if item.labels else item.form.table()
        may_be = item.may_be if table is None else set(table).__contains__
        before, reached, layer = reached, {}, {}
        for states, number in before.items():
            budget.check()
            targets: dict[Any, set[int]] = {}
            for value, target in (step for state in states for step in leaving.get(state, ())):
                if may_be(value):
                    targets.setdefault(value, set()).add(target)
            layer[number] = {
                v: reached.setdefault(frozenset(to), len(reached)) for v, to in targets.items()
            }
        limits.require(len(reached), limits.STATES, "sets of states that an automaton can be in")
        layers.append(layer)
    final = frozenset(accepting)
    merged = {number: 0 for states, number in reached.items() if states & final}
    for index in reversed(range(len(layers))):
        futures: dict[frozenset[tuple[Any, int]], int] = {}
        earlier, layer = {}, {}
        for state, moves in budget.watch(layers[index].items()):
            if live := {v: merged[target] for v, target in moves.items() if target in merged}:
                earlier[state] = futures.setdefault(frozenset(live.items()), len(futures))
                layer[earlier[state]] = live
        merged, layers[index] = earlier, layer
    return layers if merged else None


def _is_small(form: LinearForm) -> bool:
    low, high = form.bounds()
    return high - low < FEW


def _in_one_code(item: Item, helpers: Helpers) -> Item:
    """The item, with a one-hot helper if it is a sum: one constraint then gives all its values."""
    if len(item.form.parts) > 1 and _is_small(item.form):
        return Item(helpers.recoded(item.form, "one-hot"), item.labels)
    return item


def apart(form: LinearForm, points: list[int], is_equal: bool) -> Condition:
    """A form over two codes is, or is not, one of the points: a clause or two for each value."""
    (first, left), (second, right) = form.parts
    partners: dict[int, list[int]] = {}
    for position, value in enumerate(LinearForm(((second, right),)).table() or ()):
        partners.setdefault(value, []).append(second.literals(position)[0])
    clauses = []
    for position, value in enumerate(LinearForm(((first, left),), form.offset).table() or ()):
        other = literal(-first.literals(position)[0])
        found = [x for point in points for x in partners.get(point - value, ())]
        if is_equal:
            clauses.append(Or((other, *map(literal, found))))
        else:
            clauses += (Or((other, literal(-x))) for x in found)
    return And(tuple(clauses))
