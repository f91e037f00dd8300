"""Integers and choices as expressions, and the conditions over lists of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

from fptkc.constraints.ranges import COMPARISONS
from fptkc.errors import InputError
from fptkc.modelling.arguments import field_order, flattened, integer, scalar, warn
from fptkc.modelling.domains import Domain, label, nearest
from fptkc.modelling.expressions import (
    And,
    Comparison,
    Condition,
    Expression,
    Function,
    Or,
    Same,
    Sum,
    array_type,
    as_expression,
    compare,
    conditions,
    logical,
    selected,
    weighted_sum,
)
from fptkc.modelling.spelling import excerpt, quote

Steps: TypeAlias = Mapping[tuple[int, Any], int | tuple[int, ...]]
"""For a state and a value, the next state, or several."""


class Integer(Expression):
    """A variable whose `data` is its `Domain`. Under a `Choice` it is the position of the label."""

    __slots__ = ()
    _needs_encoding = True

    def __init__(self, system: int, domain: Domain) -> None:
        super().__init__((), domain)
        self.system = system

    @property
    def name(self) -> str:
        """The variable's name."""
        return str(self.data.name)

    @property
    def values(self) -> Any:
        """The values that it may take."""
        return self.data.values

    @logical
    def __eq__(self, other: Any) -> Condition:  # type: ignore[override]
        same = isinstance(other, Integer) and (self.system, self.data) == (other.system, other.data)
        return Same((Or(),)) if same else compare(self, "=", other)

    def __hash__(self) -> int:
        return hash((self.system, self.name))

    def __repr__(self) -> str:
        return quote(self.name)

    __str__ = __repr__


class Labelled(Expression):
    """The operand as a position among the labels of `data`, a `Domain` that is no variable's."""

    __slots__ = ()
    _needs_encoding = True


class Choice:
    """A variable or an array's entry whose values are labels. It can equal a label or a choice."""

    __slots__ = ("position",)
    __array_priority__ = 100

    def __init__(self, position: Integer | Labelled) -> None:
        self.position = position

    @property
    def name(self) -> str:
        """The variable's name."""
        return str(self.position.data.name)

    @property
    def values(self) -> Any:
        """The labels that it may take."""
        return self.position.data.values

    @staticmethod
    def selected(
        entries: Sequence[Any], shape: tuple[int, ...], indices: Sequence[Any]
    ) -> "Choice":
        """The entry at these indices, among choices and labels."""
        if any(isinstance(entry, Expression) for entry in entries):
            raise InputError("an index selects among choices or numbers, but not both at once")
        lists = [e.values if isinstance(e, Choice) else [label(e)] for e in entries]
        number = {v: i for i, v in enumerate(dict.fromkeys(v for own in lists for v in own))}
        positions = [
            selected([number[v] for v in own], (len(own),), [entry])
            if isinstance(entry, Choice)
            else number[own[0]]
            for entry, own in zip(entries, lists, strict=True)
        ]
        domain = Domain("element", tuple(number))
        return Choice(Labelled((selected(positions, shape, indices),), domain))

    def isin(self, labels: Iterable[object]) -> Condition:
        """The value is one of these labels."""
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError('isin takes a list of labels, such as ["red", "green"]')
        return self._at(self.position.data.positions(labels))

    def _at(self, positions: Iterable[int]) -> Condition:
        spans = tuple((i, i) for i in sorted(positions))
        return Comparison(self.position.operands or (self.position,), (spans, None))

    @logical
    def __eq__(self, other: Any) -> Condition:  # type: ignore[override]
        if isinstance(other, Expression):
            self._refuse()
        if not isinstance(other, Choice):
            return self.isin([other])
        if self.values == other.values and not (self.position.operands or other.position.operands):
            if isinstance(same := self.position == other.position, Same):
                return same
            difference = Sum((self.position, other.position), (1, -1, 0))
            return Comparison((difference,), (COMPARISONS["="], None))
        theirs = set(other.values)
        shared = [value for value in self.values if value in theirs]
        if not shared:
            raise InputError(f"{self!r} and {other!r} share no label, so they are never equal")
        places = zip(*(c.position.data.positions(shared) for c in (self, other)), strict=True)
        return Or(tuple(self._at([i]) & other._at([j]) for i, j in places))

    @logical
    def __ne__(self, other: Any) -> Any:  # type: ignore[override]
        return ~(self == other)

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError(
            f"{self!r} has labels, and is neither a number nor a condition; "
            f"compare it with one, as in {quote(self.name)} == {excerpt(repr(self.values[0]))}"
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __mod__ = __floordiv__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __and__ = __or__ = __xor__ = __rand__ = __ror__ = _refuse
    __invert__ = __neg__ = __abs__ = __bool__ = __truediv__ = __rshift__ = __lshift__ = _refuse

    __array_function__ = Expression.__array_function__

    def __hash__(self) -> int:
        return hash(self.position)

    def __repr__(self) -> str:
        return f"<choice {quote(self.name)}>"


class Distinct(Condition):
    """No two operands have the same value, unless `data` lists it."""

    __slots__ = ()
    _needs_encoding = True


class Listed(Condition):
    """The operands' values form one of the rows in `data`."""

    __slots__ = ()
    _needs_encoding = True


class Accepted(Condition):
    """`data` holds `Steps` and the accepting states. The start is state 0."""

    __slots__ = ()
    _needs_encoding = True


def variable(system: int, domain: Domain) -> Integer | Choice:
    """The variable as its author sees it."""
    made = Integer(system, domain)
    return made if domain.is_numeric else Choice(made)


def labels_of(node: Expression) -> tuple[Any, ...] | None:
    """The labels that a node's values stand for, if it is a choice's position."""
    has_labels = isinstance(node, Integer | Labelled) and not node.data.is_numeric
    return tuple(node.data.values) if has_labels else None


def element(array: Any, *index: object) -> Any:
    """`array[index]`, where the indices may be expressions, choices, or arrays of them.

    The entries are numbers, expressions, conditions, choices or labels, in lists or an array. An
    index that can leave the array is refused. A choice indexes in the order of its labels, or a
    dictionary by label.
    """
    import numpy

    from fptkc.modelling.indexing import indexed

    if hasattr(array, "iloc") and any(list(a) != list(range(len(a))) for a in array.axes):
        raise InputError(
            "pandas indexes this by labels; give its .to_numpy() to index by position, "
            "or its .to_dict() to index by a choice"
        )
    if isinstance(array, Mapping) and len(index) == 1 and isinstance(choice := index[0], Choice):
        for missing in (value for value in choice.values if value not in array):
            raise InputError(
                f"the dictionary lacks {excerpt(repr(missing))}, a label of {choice!r}"
            )
        array = [array[value] for value in choice.values]
    field_order(array)
    table = numpy.array(array.toarray() if hasattr(array, "tocsr") else array, dtype=object)
    if not table.ndim or not index or any(isinstance(x, list | numpy.ndarray) for x in table.flat):
        raise InputError(
            "element takes a list, or rows of one length, and an index, as in element([3, 1], i)"
        )
    key = index[0] if len(index) == 1 else index
    if any(isinstance(x, Choice | str | tuple) for x in table.flat):
        return array_type()._result(indexed(table, key, Choice.selected))
    table = numpy.asarray(array_type()._mapped(as_expression, table))
    return array_type()._result(indexed(table, key, selected))


def all_different(*items: object, ignoring: Any = ()) -> Condition:
    """No two have the same value. They are integers, expressions and numbers, or else choices.

    Any number of them may have the value `ignoring`, or a value in that list.

    >>> s = fptkc.System()
    >>> s.count(assume=fptkc.all_different(s.integers("p", 4, 1, 4)))
    24
    """
    given = list(flattened(items))
    choices = [item for item in given if isinstance(item, Choice)]
    if not choices:
        ignored = tuple(dict.fromkeys(map(integer, flattened([ignoring]))))
        return Distinct(tuple(map(operand_of, given)), ignored)
    is_label = isinstance(ignoring, tuple) and any(ignoring in c.values for c in choices)
    is_list = isinstance(ignoring, Iterable) and not isinstance(ignoring, str) and not is_label
    ignored = tuple(dict.fromkeys(map(label, ignoring if is_list else [ignoring])))
    labels = [label(item) for item in given if not isinstance(item, Choice)]
    if any(isinstance(item, Expression) for item in labels):
        raise InputError("all_different takes choices or numbers, but not both at once")
    require_known([*labels, *ignored], operands := tuple(map(operand_of, choices)))
    labels, made = [value for value in labels if value not in ignored], Distinct(operands, ignored)
    if len(taken := set(labels)) < len(labels):
        return Or()
    unequal = (~c.isin(taken.intersection(c.values)) for c in choices)
    return And((made, *unequal)) if labels else made


def min_of(*items: object) -> Expression:
    """The least of some expressions and numbers."""
    return _extreme("min", items)


def max_of(*items: object) -> Expression:
    """The greatest of some expressions and numbers."""
    return _extreme("max", items)


def table_of_values(items: Iterable[object], rows: Iterable[Any]) -> Condition:
    """`table`, where some column is no condition."""
    operands = tuple(map(operand_of, items))
    listed = []
    for row in rows:
        values = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else None
        if values is None or len(values) != len(operands):
            raise InputError(f"each row of this table is a tuple of {len(operands)} values")
        listed.append(tuple(map(label, values)))
    for column, operand in enumerate(operands):
        require_known((row[column] for row in listed), [operand])
    return Listed(operands, tuple(dict.fromkeys(listed)))


def operand_of(item: object) -> Expression:
    """An item of a list: an expression, a number, a name, or a choice by its position."""
    if isinstance(item, Choice):
        return item.position
    if isinstance(item, str):
        return conditions([item])[0]
    return item if isinstance(item, Expression) else weighted_sum((1, scalar(item)))


def _extreme(name: str, items: Iterable[object]) -> Expression:
    if not (operands := tuple(weighted_sum((1, item)) for item in flattened(items))):
        raise InputError(f"{name} needs at least one value")
    return Function(operands, name)


def require_known(values: Iterable[object], operands: Iterable[Expression]) -> None:
    """Refuse a value that is a label of no operand, unless it is a number and they may be too."""
    lists = dict.fromkeys(map(labels_of, operands))
    labels = dict.fromkeys(value for listed in lists for value in listed or ())
    for value in values if lists else ():
        if value not in labels and not (None in lists and isinstance(value, int)):
            fix = nearest(value, labels) if labels else "these values are integers"
            raise InputError(f"there is no value {excerpt(repr(value))}; {fix}")


def automaton(
    items: Iterable[object], steps: Iterable[Any], start: object, accepting: Iterable[object]
) -> Condition:
    """Reading the values in order can lead from `start` to one of the `accepting` states.

    `steps` is a dictionary {(state, value): next state}, or a list of triples (state, value, next
    state), which may give several next states. A missing step rejects, and a word counts once. The
    items are integers, choices or conditions.

    >>> s, no_two_ones = fptkc.System(), {("a", 0): "a", ("a", 1): "b", ("b", 0): "a"}
    >>> s.count(assume=fptkc.automaton(s.vars("x", 10), no_two_ones, "a", ["a", "b"]))
    144
    """
    if isinstance(accepting, str) or not isinstance(accepting, Iterable):
        raise InputError("the accepting states go in a list or a set, even if there is only one")
    operands, final = tuple(map(operand_of, flattened([items]))), list(accepting)
    listed = _steps(steps)
    _require_single(listed, {start, *final})
    known = dict.fromkeys([*(step[0] for step in listed), *(step[2] for step in listed)])
    if listed and start not in known:
        raise InputError(f"no step names the start {excerpt(repr(start))}; {nearest(start, known)}")
    if unknown := [state for state in final if listed and state not in known]:
        state = next((state for state in unknown if isinstance(state, str)), unknown[0])
        cause = f"no step names the accepting state {excerpt(repr(state))}; {nearest(state, known)}"
        if isinstance(state, str):
            raise InputError(cause)
        warn(cause)  # A program that computes its states may list some that never occur.
    number = {state: i for i, state in enumerate(dict.fromkeys([start, *known]))}
    targets: dict[tuple[int, Any], set[int]] = {}
    for state, value, target in listed:
        targets.setdefault((number[state], label(value)), set()).add(number[target])
    require_known((value for _, value in targets), operands)
    moves = {key: tuple(sorted(to)) if len(to) > 1 else to.pop() for key, to in targets.items()}
    return Accepted(operands, (moves, frozenset(number[s] for s in final if s in number)))


def triples(steps: Steps) -> Iterator[tuple[int, Any, int]]:
    """Each step as a state, a value and one next state."""
    for (state, value), to in steps.items():
        yield from ((state, value, target) for target in (to if isinstance(to, tuple) else [to]))


def _steps(steps: Any) -> list[tuple[Any, ...]]:
    if isinstance(steps, Mapping):
        steps = [(*key, to) if type(key) is tuple else () for key, to in steps.items()]
    rows = steps if isinstance(steps, Iterable) else [()]
    listed = [tuple(s) if isinstance(s, Iterable) and not isinstance(s, str) else () for s in rows]
    if any(len(step) != 3 for step in listed):
        raise InputError(
            "the steps of an automaton go in a dictionary {(state, value): state}, "
            "or in a list of triples (state, value, state)"
        )
    return listed


def _require_single(steps: list[tuple[Any, ...]], ends: set[object]) -> None:
    """Refuse a next state that is a collection of states. Other tuples are states themselves."""
    live = ends.union(step[0] for step in steps)
    for _, _, to in steps:
        is_group = isinstance(to, tuple | frozenset) and to not in live and not live.isdisjoint(to)
        if is_group or isinstance(to, list | set):
            cause = (
                f"the next state {excerpt(repr(to))} looks like several; give the steps as a list "
                "of triples (state, value, state), one for each next state"
            )
            if not is_group or live.issuperset(to):
                raise InputError(cause)
            warn(cause)
