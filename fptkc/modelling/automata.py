"""An automaton as its author states it: the checks on its steps, and their numbering."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from fptkc.errors import InputError
from fptkc.modelling.arguments import flattened
from fptkc.modelling.cautions import warn
from fptkc.modelling.domains import label, nearest
from fptkc.modelling.expressions import Condition
from fptkc.modelling.integers import Accepted, operand_of, require_known
from fptkc.modelling.spelling import excerpt

Steps: TypeAlias = Mapping[tuple[int, Any], int | tuple[int, ...]]
"""For a state and a value, the next state, or several."""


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
