"""SymPy's Boolean formulas, in and out."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sympy
from sympy.logic import boolalg

from fptkc import limits
from fptkc.constraints import Clause, Constraint, Guarded, Xor
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.modelling.draft import definitions
from fptkc.modelling.expressions import Condition, constant
from fptkc.modelling.functions import all_of, any_of, at_most, xor

_SIZE = 200_000
_DEPTH = 100
"""SymPy walks a formula as a tree and by recursion, so it cannot hold much larger ones."""

_CONNECTIVES: dict[type, Callable[[list[Condition]], Condition]] = {
    boolalg.BooleanTrue: lambda _: constant(True),
    boolalg.BooleanFalse: lambda _: constant(False),
    boolalg.Not: lambda xs: ~xs[0],
    boolalg.And: all_of,
    boolalg.Or: any_of,
    boolalg.Xor: xor,
    boolalg.Nand: lambda xs: ~all_of(xs),
    boolalg.Nor: lambda xs: ~any_of(xs),
    boolalg.Xnor: lambda xs: ~xor(xs),
    boolalg.Exclusive: lambda xs: at_most(xs, 1),
    boolalg.Implies: lambda xs: any_of(~xs[0], xs[1]),
    boolalg.Equivalent: lambda xs: all_of(xs[0].iff(x) for x in xs[1:]),
    boolalg.ITE: lambda xs: all_of(any_of(~xs[0], xs[1]), any_of(xs[0], xs[2])),
}


def from_sympy(
    expression: Any, variables: Iterable[Any] | None, declare: Callable[[str], Condition]
) -> Condition:
    """The condition that the formula states, with a variable declared for each symbol."""
    root = sympy.sympify(expression) if isinstance(expression, bool) else expression
    nodes = list(_bottom_up(root))
    symbols = {node for node in nodes if isinstance(node, sympy.Symbol)}
    if variables is None:
        variables = sorted(symbols, key=lambda symbol: _natural(symbol.name))
    elif isinstance(variables, str) or not isinstance(variables, Iterable):
        raise InputError('`variables` is a list of symbols or names, such as ["p", "q"]')
    declared = {name: declare(name) for name in (getattr(v, "name", v) for v in variables)}
    if len({symbol.name for symbol in symbols}) < len(symbols):
        raise InputError("two different symbols have the same name; rename one")
    if missing := sorted(symbol.name for symbol in symbols if symbol.name not in declared):
        raise InputError(f"the formula uses {missing[0]}; add it to `variables`")
    done: dict[int, Condition] = {}
    for node in nodes:
        if isinstance(node, sympy.Symbol):
            done[id(node)] = declared[node.name]
        else:
            done[id(node)] = _CONNECTIVES[type(node)]([done[id(part)] for part in node.args])
    return done[id(root)]


def _bottom_up(root: Any) -> Iterator[Any]:
    seen, stack = set(), [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif id(node) not in seen:
            if not isinstance(node, sympy.Symbol) and type(node) not in _CONNECTIVES:
                raise InputError(
                    f"{type(node).__name__} is not a SymPy symbol or Boolean connective; "
                    "state sums and comparisons with System.add"
                )
            seen.add(id(node))
            stack += [(node, True), *((part, False) for part in node.args)]


def _natural(name: str) -> list[tuple[int, str]]:
    """A key that sorts x2 before x10."""
    return [(len(p) * (i % 2), p) for i, p in enumerate(re.split(r"([0-9]+)", name))]


def to_sympy(theory: Theory) -> Any:
    """A formula over the user's variables that has the theory's solutions."""
    if theory.multiplier != 1:
        raise InputError("a SymPy formula cannot hold this system's multiplier; write DIMACS")
    defined = definitions(theory.formula, theory.visible)
    if len(defined) < theory.formula.variables - theory.visible:
        raise InputError("this system has helper variables without a definition; write DIMACS")
    export = _Export(theory)
    for helper, (_, value) in defined.items():
        export.values[helper] = export.constraint(value)
    used = {index for index, _ in defined.values()}
    return sympy.And(*(export.constraint(c) for i, c in enumerate(theory.formula) if i not in used))


class _Export:
    """Builds formulas, and refuses one before it outgrows what SymPy can handle."""

    def __init__(self, theory: Theory) -> None:
        self.values: dict[int, Any] = {}
        self._names = theory.names
        self._taken = set(theory.names.values())
        self._measures: dict[Any, tuple[int, int]] = {}

    def constraint(self, constraint: Constraint) -> Any:
        if isinstance(constraint, Clause):
            return self._join(sympy.Or, *map(self._literal, constraint.literals))
        if isinstance(constraint, Xor):
            return self._join(
                sympy.Xor, *map(self._literal, constraint.literals), not constraint.odd
            )
        if isinstance(constraint, Guarded):
            connective = sympy.Equivalent if constraint.reified else sympy.Implies
            body = self.constraint(constraint.body)
            return self._join(connective, self._literal(constraint.guard), body)
        return self._decisions(constraint)

    def _decisions(self, constraint: Constraint) -> Any:
        """Decide the variables in turn, with one subformula for each reachable state."""
        states, layers, size = {constraint.start}, [], 0
        for position in range(len(constraint.variables)):
            elements = constraint.element(position, False), constraint.element(position, True)
            layers.append({s: [constraint.combine(s, e) for e in elements] for s in states})
            states = {target for targets in layers[-1].values() for target in targets}
            size += len(states)
            limits.require(size, _SIZE, "nodes for a SymPy formula")
        below = {state: sympy.sympify(constraint.accepts(state)) for state in states}
        for variable, layer in zip(constraint.variables[::-1], layers[::-1], strict=True):
            below = {s: self._decide(variable, below[a], below[b]) for s, (a, b) in layer.items()}
        return below[constraint.start]

    def _decide(self, variable: int, low: Any, high: Any) -> Any:
        if low == high:
            return low
        sides = (self._literal(variable), high), (self._literal(-variable), low)
        if sympy.true in (low, high):
            decided, (_, other) = sides if high is sympy.true else sides[::-1]
            return self._join(sympy.Or, decided[0], other)
        return self._join(sympy.Or, *(self._join(sympy.And, *side) for side in sides))

    def _literal(self, literal: int) -> Any:
        variable = abs(literal)
        if variable not in self.values:
            name = self._names.get(variable)
            if name is None:
                name = f"x{variable}"
                while name in self._taken:
                    name += "_"
            self.values[variable] = sympy.Symbol(name)
        value = self.values[variable]
        return value if literal > 0 else self._join(sympy.Not, value)

    def _join(self, connective: Any, *parts: Any) -> Any:
        formula = connective(*parts)
        measures = [self._measures.get(part, (1, 1)) for part in (*parts, *formula.args)]
        size = 1 + sum(size for size, _ in measures[: len(parts)])
        depth = 1 + max((depth for _, depth in measures[len(parts) :]), default=0)
        limits.require(size, _SIZE, "nodes for a SymPy formula")
        limits.require(depth, _DEPTH, "levels for a SymPy formula")
        self._measures[formula] = size, depth
        return formula
