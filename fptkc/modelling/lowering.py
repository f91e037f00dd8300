"""From conditions to native constraints.

A flat condition becomes one constraint, and one under a literal becomes a guarded or reified
constraint. Each deeper part gets a helper variable that is equivalent to it, so that every
solution extends to the helpers in exactly one way and no count changes.
"""

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

from fptkc import constraints, limits
from fptkc.budget import Budget
from fptkc.constraints import Clause, Constraint
from fptkc.constraints.base import Plain
from fptkc.constraints.ranges import shifted
from fptkc.constraints.sums import TRUE
from fptkc.modelling.arguments import require_short
from fptkc.modelling.draft import HELPERS, Draft
from fptkc.modelling.expressions import (
    And,
    Comparison,
    Expression,
    Literal,
    Not,
    Or,
    Parity,
    Reference,
    Sum,
)
from fptkc.modelling.walking import bottom_up

Part: TypeAlias = tuple[Expression, int]
"""A condition with a sign: 1 for itself, -1 for its negation."""

Recipe: TypeAlias = tuple[list[Part], Callable[[list[int]], Plain]]
"""The parts of a condition, and how its constraint is made from their literals."""

_LEAVES = (Literal, Reference)
_SHORT = 64


class Lowering:
    """Adds conditions to a `draft`. `resolve` gives the signed number of a leaf."""

    def __init__(
        self, draft: Draft, resolve: Callable[[Expression], int], budget: Budget | None = None
    ) -> None:
        self._draft, self._resolve = draft, resolve
        self._check = budget.check if budget else lambda: None
        # Holding on to a node keeps its id from being used again.
        self._by_node: dict[int, tuple[int, Expression]] = {}
        self._by_body: dict[Plain, int] = {}
        self._shared: set[int] = set()
        self.definitions: set[int] = set()
        """The places in the draft of the constraints that define helpers."""

    def require(self, condition: Expression) -> None:
        """Add constraints that hold exactly where the condition does."""
        if self._add_flat(condition):
            return
        self._find_shared(condition)
        for conjunct, sign in self._disjuncts((condition, -1)):
            for constraint in self._constraints((conjunct, -sign)):
                if constraint != TRUE:
                    self._draft.add(constraint)

    def define(self, condition: Expression) -> int:
        """A literal that is equivalent to the condition."""
        if condition.operands:
            self._find_shared(condition)
        return self._literal(_stripped(condition, 1))

    def _add_flat(self, condition: Expression) -> bool:
        """Add a short clause or a sum of literals, the usual cases, without looking for sharing."""
        if isinstance(condition, Comparison):
            parts, make = _comparison(condition)
            if not all(isinstance(node, _LEAVES) for node, _ in parts):
                return False
            if (made := make([self._literal(part) for part in parts])) != TRUE:
                self._draft.add(made)
            return True
        leaves, stack = [], [condition]
        for _ in range(_SHORT):
            node = stack.pop()
            if isinstance(node, Or):
                stack += node.operands[::-1]
            elif isinstance(node, _LEAVES):
                leaves.append(node)
            else:
                break
            if not stack:
                self._draft.add_clause([self._resolve(leaf) for leaf in leaves])
                return True
        return False

    def _find_shared(self, root: Expression) -> None:
        """Note the nodes with several uses: merging them into each user could take for ever."""
        nodes = [node for node in bottom_up(root, self._is_open) if self._is_open(node)]
        uses = Counter(id(o) for node in nodes for o in node.operands if o.operands)
        self._shared = {key for key, count in uses.items() if count > 1}
        for node in reversed(nodes):
            if isinstance(node, Not) and id(node) in self._shared:
                self._shared.add(id(node.operands[0]))

    def _is_open(self, node: Expression) -> bool:
        """Whether the node has no literal yet. Every walk asks this, so it watches the budget."""
        self._check()
        return not isinstance(node, _LEAVES) and id(node) not in self._by_node

    def _constraints(self, part: Part) -> tuple[Constraint, ...]:
        node, sign = part
        if not self._is_open(node) or id(node) in self._shared:
            return (Clause((self._literal(part),)),)
        parts, make = self._recipe(part)
        inner = [p for p in parts if self._is_open(p[0])]
        logical = isinstance(node, Parity | (Or if sign > 0 else And))
        if logical and len(parts) == 2 and len(inner) == 1 and id(inner[0][0]) not in self._shared:
            guard = self._literal(parts[parts[0] is inner[0]])
            body_parts, body = self._recipe(inner[0])
            made = body([self._literal(p) for p in body_parts])
            if not isinstance(node, Parity):
                return (constraints.guarded(-guard, made),)
            # `make` of nothing tells whether an even number of the two parts is wanted.
            return constraints.reified(guard if make([]) == TRUE else -guard, made)
        return (make([self._literal(p) for p in parts]),)

    def _literal(self, part: Part) -> int:
        """The literal of a part, once the helpers below it are defined, the deepest first."""
        root, sign = part
        if isinstance(root, _LEAVES):
            self._check()
            return sign * self._resolve(root)
        stack: list[tuple[Expression, Recipe | None]] = [(root, None)]
        while stack:
            node, recipe = stack.pop()
            if not self._is_open(node):
                continue
            if recipe is None:
                recipe = self._recipe((node, 1))
                stack.append((node, recipe))
                stack += ((operand, None) for operand, _ in reversed(recipe[0]))
            else:
                body = recipe[1]([self._literal(p) for p in recipe[0]])
                self._by_node[id(node)] = self._helper(body), node
        return sign * self._by_node[id(root)][0]

    def _helper(self, body: Plain) -> int:
        if isinstance(body, Clause) and len(body.literals) == 1:
            return body.literals[0]
        if body not in self._by_body:
            self._draft.helpers += 1
            self._by_body[body] = helper = HELPERS + self._draft.helpers
            self.definitions.add(self._draft.size)
            self._draft.add(*constraints.reified(helper, body))
        return self._by_body[body]

    def _recipe(self, part: Part) -> Recipe:
        node, sign = part
        make: Callable[[list[int]], Plain]
        if isinstance(node, Parity):
            parts, odd = self._parity(node)
            return parts, lambda literals: constraints.xor(literals, odd == (sign > 0))
        if isinstance(node, And | Or):
            side = 1 if isinstance(node, Or) else -1
            parts = self._disjuncts((node, side), node)
            make, sign = constraints.clause, sign * side
            if any(isinstance(p, And | Or) and not p.operands for p, _ in parts):
                parts, make = [], lambda literals: TRUE
        elif isinstance(node, Comparison):
            parts, make = _comparison(node)
        else:
            parts, make = [_stripped(operand, 1) for operand in node.operands], node.data
        return parts, make if sign > 0 else lambda literals: make(literals).negated()

    def _merges(self, node: Expression) -> bool:
        return id(node) not in self._shared and id(node) not in self._by_node

    def _disjuncts(self, part: Part, root: Expression | None = None) -> list[Part]:
        """Parts whose disjunction is this part. False constants vanish; true ones stay."""
        parts, stack = [], [part]
        while stack:
            node, sign = _stripped(*stack.pop())
            if isinstance(node, Or if sign > 0 else And) and (
                node is root or not node.operands or self._merges(node)
            ):
                stack += ((operand, sign) for operand in reversed(node.operands))
            else:
                parts.append((node, sign))
        return parts

    def _parity(self, root: Expression) -> tuple[list[Part], bool]:
        """The parts of a chain of XORs, and whether an odd number of them must be true."""
        parts, stack, odd = [], [root], True
        while stack:
            node, sign = _stripped(stack.pop(), 1)
            odd ^= sign < 0
            if isinstance(node, Parity) and (node is root or self._merges(node)):
                stack += reversed(node.operands)
            elif isinstance(node, And | Or) and not node.operands:
                odd ^= isinstance(node, And)
            else:
                parts.append((node, 1))
        return parts, odd


def _stripped(node: Expression, sign: int) -> Part:
    while isinstance(node, Not):
        node, sign = node.operands[0], -sign
    return node, sign


def _comparison(node: Expression) -> Recipe:
    terms, offset = linear_terms(node.operands[0])
    parts, factors = [_stripped(inner, 1) for _, inner in terms], [factor for factor, _ in terms]
    spans, modulus = shifted(node.data[0], -offset), node.data[1]
    if modulus is not None:
        return parts, lambda xs: constraints.modulo(zip(factors, xs, strict=True), modulus, spans)
    reach = sum(map(abs, factors))
    ranges = [(max(low, -reach), min(high, reach)) for low, high in spans]
    return parts, lambda xs: constraints.linear(zip(factors, xs, strict=True), ranges)


def linear_terms(root: Expression) -> tuple[list[tuple[int, Expression]], int]:
    """An expression as (coefficient, node) terms, none of them a sum, and a constant.

    The coefficients are pushed down the sums, parents first, so that shared sums are read once.
    """
    if not isinstance(root, Sum):
        return [(1, root)], 0
    nodes = bottom_up(root, lambda inner: isinstance(inner, Sum))
    factors, offset = dict.fromkeys(map(id, nodes), 0) | {id(root): 1}, 0
    for inner in reversed(nodes):
        if isinstance(inner, Sum):
            factor = factors.pop(id(inner))
            if factor.bit_length() > limits.BITS:
                require_short(factor, max(inner.data, key=abs))
            offset += factor * inner.data[-1]
            for coefficient, operand in zip(inner.data, inner.operands, strict=False):
                factors[id(operand)] += factor * coefficient
    return [(factors[id(inner)], inner) for inner in nodes if not isinstance(inner, Sum)], offset
