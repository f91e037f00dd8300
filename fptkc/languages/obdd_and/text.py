"""Read an ROBDD[AND_i]: a header, the variables, the order, and a node a line.

Each node is checked and rebuilt as it is read, so any OBDD[AND_i] comes back canonical.
"""

import math
from collections.abc import Iterator
from itertools import chain

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.files.text import excerpt
from fptkc.formats.records import Line
from fptkc.languages import declarations
from fptkc.languages.obdd_and.diagram import VERSION, ObddAnd
from fptkc.languages.obdd_and.node_lists import node_list
from fptkc.languages.obdd_and.store import FALSE, Store

_SHAPES = {
    "false": "false 0",
    "true": "true 0",
    "decision": "decision VARIABLE LOW HIGH 0",
    "and": "and NODE NODE ... 0",
}


def read(text: Text, budget: Budget) -> ObddAnd:
    """The diagram of a file, which must be ordered, decomposable and within its bound."""
    shape = f"obdd-and {VERSION} VARIABLES NODES"
    described, (header, _, (_, variables, expected)), lines = declarations.read(text, shape, budget)
    if not expected:
        raise text.error(header, "a diagram has at least one node; mend the header")
    bound, levels, lines = _settings(text, lines, variables)
    if len(levels) < variables:
        missing = next(v for v in range(1, variables + 1) if v not in levels)
        raise text.error(header, f"the `order` lines lack variable {missing}; list them all")

    store, made, line = Store(bound, budget), list[int](), header
    for line, keyword, numbers in lines:
        try:
            made.append(_node(store, keyword, numbers, levels, made))
        except InputError as error:
            raise text.error(line, str(error)) from None
    if len(made) != expected:
        cause = f"the header promises {expected} nodes, but there are {len(made)}"
        raise text.error(line, f"{cause}; restore the file, or mend the header")
    return ObddAnd(node_list(store, made[-1]), tuple(levels), bound, described)


def _settings(
    text: Text, lines: Iterator[Line], variables: int
) -> tuple[float, dict[int, int], Iterator[Line]]:
    """The bound, each variable's level, and the lines that follow."""
    bound: float = math.inf
    levels: dict[int, int] = {}
    for line, keyword, numbers in lines:
        if keyword == "bound":
            if len(numbers) != 1 or numbers[0] < 0 or bound < math.inf:
                raise text.error(line, "expected one line `bound I`, with I from 0 up")
            bound = numbers[0]
        elif keyword == "order":
            for variable in numbers:
                if variable in levels or not 0 < variable <= variables:
                    cause = f"the order must list each of 1 to {variables} once"
                    raise text.error(line, f"{cause}; take out {variable}")
                levels[variable] = len(levels)
        else:
            return bound, levels, chain([(line, keyword, numbers)], lines)
    return bound, levels, lines


def _node(
    store: Store, keyword: str, numbers: list[int], levels: dict[int, int], made: list[int]
) -> int:
    if keyword not in _SHAPES:
        raise InputError(f"expected a node (false, true, decision or and), not {excerpt(keyword)}")
    length = {"decision": 4, "and": len(numbers)}.get(keyword, 1)
    if len(numbers) != length or numbers[-1:] != [0]:
        raise InputError(f"expected `{_SHAPES[keyword]}`")
    children = []
    for child in numbers[keyword == "decision" : -1]:
        if not 0 < child <= len(made):
            raise InputError(f"there is no node {child} before this one; list children first")
        children.append(made[child - 1])
    if keyword == "decision":
        if numbers[0] not in levels:
            raise InputError(f"there is no variable {numbers[0]}; use 1 to {len(levels)}")
        if levels[numbers[0]] >= min(store.tops[child] for child in children):
            raise InputError(f"variable {numbers[0]} must precede all below it in the order")
        return store.decision(levels[numbers[0]], *children)
    if keyword == "false" or FALSE in children:
        return FALSE
    factors = [part for child in children for part in store.parts(child)]
    if len(store.components(factors)) < len(factors):
        raise InputError("two children of this `and` share a variable, so it is not decomposable")
    if sum(store.large[factor] for factor in factors) > 1:
        raise InputError(
            f"two children of this `and` have more than {store.bound} variables; raise the bound"
        )
    return store.join(factors)
