"""Conditions over many literals. Each takes conditions of any depth, in lists or arrays too."""

from collections.abc import Iterable
from functools import partial
from math import inf
from typing import Any

from fptkc import constraints
from fptkc.constraints import GraphKind, StateSystem
from fptkc.errors import InputError
from fptkc.modelling.arguments import flattened, integer
from fptkc.modelling.expressions import (
    And,
    Condition,
    Or,
    Parity,
    Relation,
    Sum,
    conditions,
    within,
)


def any_of(*items: object) -> Condition:
    """At least one is true."""
    return Or(conditions(items))


def all_of(*items: object) -> Condition:
    """All are true."""
    return And(conditions(items))


def xor(*items: object) -> Condition:
    """An odd number are true. `~xor(...)` asks for an even number."""
    return Parity(conditions(items))


def at_most(items: Iterable[object], bound: int) -> Condition:
    """At most `bound` are true."""
    return within(_how_many(items), ((-inf, integer(bound)),))


def at_least(items: Iterable[object], bound: int) -> Condition:
    """At least `bound` are true."""
    return within(_how_many(items), ((integer(bound), inf),))


def exactly(items: Iterable[object], number: int) -> Condition:
    """Exactly `number` are true."""
    return between(items, number, number)


def between(items: Iterable[object], low: int, high: int) -> Condition:
    """At least `low` and at most `high` are true."""
    return _how_many(items).between(low, high)


def table(items: Iterable[object], rows: Iterable[Any]) -> Condition:
    """The values form one of the rows, each written like "011" or (0, 1, 1).

    With integers or choices among the items, each row is a tuple of values.
    """
    items = list(flattened([items]))
    if any(hasattr(item, "isin") and not isinstance(item, Condition) for item in items):
        from fptkc.modelling.integers import table_of_values

        return table_of_values(items, rows)
    operands = conditions(items)
    bits = {"0": 0, "1": 1, 0: 0, 1: 1}
    try:
        listed = [[bits[bit] for bit in row] for row in rows]
    except (KeyError, TypeError):
        raise InputError("the rows of a table hold only 0 and 1, as in 011") from None
    if any(len(row) != len(operands) for row in listed):
        raise InputError(f"each row of this table needs {len(operands)} values, one a column")
    return Relation(operands, partial(constraints.table, rows=listed))


def accepted_by(items: Iterable[object], system: StateSystem | GraphKind) -> Condition:
    """The values are accepted by a kind of your own: a `state_system` or a `GraphKind`."""
    if isinstance(system, GraphKind):
        return Relation(conditions([items]), partial(constraints.on_graph, system))
    if not isinstance(system, StateSystem):
        raise InputError("give the literals, then a kind made by fptkc.constraints.state_system")
    return Relation(conditions([items]), partial(constraints.custom, system))


def _how_many(items: Iterable[object]) -> Sum:
    if not isinstance(items, Iterable | Condition):
        raise InputError("the literals come first and then the number, as in at_most(x, 2)")
    operands = conditions([items])
    return Sum(operands, (1,) * len(operands) + (0,))
