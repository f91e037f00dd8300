"""A component as the user's variables and conditions, in place of their bits and helpers.

The other components' variables are hidden where the conditions mention them. The solutions are a
product of the components', so projecting on this one's variables gives exactly its own.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, islice, product
from math import inf, prod
from typing import Any

from fptkc.algebra.base import Loose
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula
from fptkc.constraints.ranges import COMPARISONS
from fptkc.engines.domains.terms import MOST_VALUES, Term, Terms, UnsuitedError
from fptkc.modelling import expressions as nodes
from fptkc.modelling.domains import Code
from fptkc.modelling.encoding import Coding
from fptkc.modelling.expressions import Expression
from fptkc.modelling.integers import Distinct, Integer, Labelled, Listed, labels_of
from fptkc.modelling.lowering import linear_terms
from fptkc.modelling.naming import Naming
from fptkc.modelling.walking import bottom_up
from fptkc.record import Record
from fptkc.structure.sums import sum_of

_MOST_ENTRIES = 1 << 18  # of a table


class Variable(Record):
    """The `positions` that propagation left it, and each bit's number in the component, or 0."""

    name: str
    term: Term
    code: Code
    positions: Sequence[int]
    bits: Sequence[int]

    def true_bits(self, position: int) -> list[int]:
        """Those of its `bits` that a position makes true."""
        if self.code.encoding == "binary":
            return [v for i, v in enumerate(self.bits) if v and position >> i & 1]
        return [v for v in self.bits[position * self.is_one_hot : position + self.is_one_hot] if v]

    @property
    def is_one_hot(self) -> bool:
        """Whether each position has a bit of its own."""
        return self.code.encoding == "one-hot"


class ValueModel:
    """`variables` under `conditions` that must be 1, and lists of terms that are `distinct`.

    The `formula` begins with the coding's. Of its variables the component has its `own`.
    """

    def __init__(
        self, coding: Coding, formula: Formula, own: Sequence[int], loose: Loose, budget: Budget
    ) -> None:
        self.terms, self.variables = Terms(budget.check), list[Variable]()
        self.conditions, self.distinct = list[Term](), list[Sequence[Term]]()
        self._coding, self._fixed = coding, set(loose.fixed)
        self._others = set[int]().union(*loose.parts).difference(own)
        self._numbers = {old: new for new, old in enumerate(own, 1)}
        self._codes = {v: (name, code) for name, code in coding.codes.items() for v in code.bits}
        self._positions, self._known = dict[int, Term](), dict[int, Term]()
        booleans, end = coding.booleans, len(coding.formula)
        self._naming = Naming(booleans.visible, booleans.names)
        last_bit = max(self._codes, default=booleans.visible)
        helpers = last_bit + booleans.formula.variables - booleans.visible
        for v in budget.watch(own):
            if not helpers < v <= coding.formula.variables:  # The rules' helpers are not needed.
                self._position(v)
        for node in budget.watch(_joined(coding.rules.condition, nodes.And)):
            self._require_node(node)
        added = islice(formula, end, None) if len(formula) > end else ()
        for constraint in budget.watch([*islice(formula, len(booleans.formula)), *added]):
            self._require(self._constraint(constraint))

    def _code(self, v: int) -> tuple[str, Code]:
        name = self._coding.booleans.names.get(v, f"@{v}")
        return self._codes.get(v) or (name, Code("order", 2, range(v, v + 1)))

    def _position(self, v: int) -> Term:
        """The variable that has this bit. A free bit is false, since the caller counts it."""
        name, code = self._code(v)
        if code.bits[0] in self._positions:
            return self._positions[code.bits[0]]
        bits = [self._numbers.get(x, 0) for x in code.bits]
        is_hidden = any(x in self._others for x in code.bits)
        if is_hidden and any(bits):
            raise UnsuitedError(f"the bits of {name} lie in several components")
        true = [i for i, x in enumerate(code.bits) if x in self._fixed]
        unset = [i for i, x in enumerate(code.bits) if x in self._numbers or x in self._others]
        positions: Sequence[int] = true or unset
        if code.encoding == "order":
            positions = range(len(true), len(true) + len(unset) + 1)
        elif code.encoding == "binary":
            ones, spare = (sum(1 << i for i in each) for each in (true, unset))
            span = range(ones, min(ones + spare + 1, code.size, ones + MOST_VALUES + 1))
            positions = [p for p in span if p & ~spare == ones] if span[-1] < MOST_VALUES else span
        if unset and positions[-1] >= MOST_VALUES:
            raise UnsuitedError(f"{name} has more than {MOST_VALUES:,} values")
        term = self.terms.sum((), positions[0])
        if unset:
            term = self.terms.variable(positions[0], positions[-1])
            self.variables.append(Variable(name, term, code, positions, bits))
        self._positions[code.bits[0]] = term
        return term

    def _bit(self, literal: int) -> Term:
        code, position = self._code(abs(literal))[1], self._position(abs(literal))
        i, kind = abs(literal) - code.bits[0], code.encoding
        is_binary, is_order = kind == "binary", kind == "order"
        bits = (p >> i & 1 if is_binary else p > i if is_order else p == i for p in position.values)
        return self.terms.lookup(position, [int(bit == (literal > 0)) for bit in bits])

    def _constraint(self, constraint: Constraint) -> Term:
        if (found := sum_of(constraint)) is None:
            raise UnsuitedError(f"it takes no long {constraint.kind}")
        total = self.terms.sum((c, self._bit(v)) for v, c in found.terms.items())
        return self._test(total, found.ranges, found.modulus)

    def _require_node(self, node: Expression) -> None:
        if not isinstance(node, Distinct) or node.data:
            self._require(self._term(node))
            return
        items = self._items(node)[0]
        varying = [item for item in items if item.scope]
        ends = [end for x in varying for end in (x.low, x.high)]
        if is_set := varying and max(ends) - min(ends) < 4 * MOST_VALUES:
            self.distinct.append([self.terms.sum([(1, x)], -varying[0].offset) for x in varying])
        for a, b in combinations(items, 2) if not is_set or varying != items else ():
            if not (is_set and a.scope and b.scope):
                self._require(self._differ(a, b))

    def _require(self, term: Term) -> None:
        """A sum at one of its bounds has each operand at a bound."""
        total = term.operands[0] if term.kind == "within" else term
        bounds = ((total.low, total.low),), ((total.high, total.high),)
        if term.kind == "!=":
            self.distinct.append(term.operands)
        elif total is not term and total.kind == "sum" and term.data in bounds:
            for c, x in total.pairs:
                end = x.high if (c > 0) == (term.data == bounds[1]) else x.low
                self._require(self.terms.within(x, [(end, end)]))
        elif not term.low:
            self.conditions.append(term)

    def _term(self, node: Expression) -> Term:
        if id(node) not in self._known:
            self._known[id(node)] = self._translated(node)
        return self._known[id(node)]

    def _translated(self, node: Expression) -> Term:
        terms, data = self.terms, node.data
        if isinstance(node, Integer):
            position = self._position(self._coding.codes[node.name].bits[0])
            values = data.values[position.low : position.high + 1]
            return terms.lookup(position, values) if data.is_numeric else terms.sum([(1, position)])
        if isinstance(node, nodes.Literal):
            return self._bit(node.number)
        if isinstance(node, nodes.Reference):
            return self._bit(data if isinstance(data, int) else self._naming.literal(data))
        if isinstance(node, nodes.Sum):
            pairs, offset = linear_terms(node)
            return terms.sum(((c, self._term(x)) for c, x in pairs), offset)
        if isinstance(node, nodes.And | nodes.Or):
            parts = [self._term(x) for x in _joined(node, type(node))]
            return self._at_least(len(parts) if isinstance(node, nodes.And) else 1, *parts)
        if isinstance(node, Distinct):
            items, ignored = self._items(node)
            exempt = {x: terms.within(x, [(v, v) for v in ignored]) for x in items}
            cases = ((self._differ(a, b), exempt[a]) for a, b in combinations(items, 2))
            apart = [self._at_least(1, *each) for each in cases]
            return self._at_least(len(apart), *apart)
        operands = [self._term(x) for x in node.operands]
        if isinstance(node, nodes.Comparison | nodes.Not):
            return self._test(operands[0], *(data or ([(0, 0)], None)))
        if isinstance(node, nodes.Element):
            index, entries = self._index(operands, data), operands[len(data) :]
            if not any(x.scope for x in entries) and index.high - index.low < _MOST_ENTRIES:
                return terms.lookup(index, [entries[i % len(entries)].low for i in index.values])
            tests = ((terms.within(index, [(i, i)]), x) for i, x in enumerate(entries))
            return terms.sum((1, terms.function("*", *each)) for each in tests)
        if isinstance(node, Listed):
            return self._listed(node, operands)
        if isinstance(node, nodes.Parity):
            return self._test(terms.sum((1, x) for x in operands), [(1, 1)], 2)
        if isinstance(node, nodes.Remainder):
            return terms.function("%", operands[0], terms.sum((), data))
        if isinstance(node, nodes.Function | Labelled):
            return operands[0] if isinstance(node, Labelled) else terms.function(data, *operands)
        raise UnsuitedError("it takes no automaton, and no table of conditions")

    def _test(self, term: Term, spans: Iterable[Any], modulus: int | None) -> Term:
        value = self.terms.function("%", term, self.terms.sum((), modulus)) if modulus else term
        return self.terms.within(value, spans)

    def _at_least(self, least: int, *parts: Term) -> Term:
        return self.terms.within(self.terms.sum((1, x) for x in parts), [(least, inf)])

    def _differ(self, first: Term, second: Term) -> Term:
        return self.terms.within(self.terms.sum([(1, first), (-1, second)]), COMPARISONS["!="])

    def _index(self, indices: Sequence[Term], shape: Sequence[int]) -> Term:
        return self.terms.sum((prod(shape[i + 1 :]), indices[i]) for i in range(len(shape)))

    def _items(self, node: Expression) -> tuple[list[Term], Sequence[int]]:
        """The items of a `Distinct` and the values that it ignores. Labels become numbers."""
        numbers, items = dict[Any, int](), []
        for operand in node.operands:
            item = self._term(operand)
            if labels := labels_of(operand):
                own = [numbers.setdefault(label, len(numbers)) for label in labels]
                item = self.terms.lookup(item, [own[i % len(own)] for i in item.values])
            items.append(item)
        ignored = node.data or ()
        return items, [numbers[x] for x in ignored if x in numbers] if numbers else ignored

    def _listed(self, node: Expression, items: list[Term]) -> Term:
        """An entry for each combination of the items' values."""
        shape, rows = [x.high - x.low + 1 for x in items], set(node.data)
        if prod(shape) > _MOST_ENTRIES:
            raise UnsuitedError(f"a table's items have over {_MOST_ENTRIES:,} combinations")
        columns = zip(items, map(labels_of, node.operands), strict=True)
        values = [[own[i % len(own)] if own else i for i in x.values] for x, own in columns]
        table = [int(row in rows) for row in product(*values)]
        index = self._index([self.terms.sum([(1, x)], -x.low) for x in items], shape)
        return self.terms.lookup(index, [table[i % len(table)] for i in index.values])


def _joined(root: Expression, kind: type) -> list[Expression]:
    """The parts of a nest of one kind of node."""
    return [x for x in bottom_up(root, lambda x: isinstance(x, kind)) if not isinstance(x, kind)]
