"""From a Boolean theory and rules over integers to one theory over Booleans and bits.

The rules stay as expressions, and are encoded anew whenever they or the question change, so each
encoding suits all that is known. The bits follow the Boolean variables, and the helpers the bits.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.ranges import shifted
from fptkc.constraints.theory import Theory
from fptkc.modelling import sequences, usage
from fptkc.modelling.declared import Rules
from fptkc.modelling.domains import Code, Domain
from fptkc.modelling.draft import HELPERS, Draft, moved
from fptkc.modelling.expressions import (
    And,
    Comparison,
    Condition,
    Element,
    Expression,
    Function,
    Literal,
    Not,
    Or,
    Remainder,
    Sum,
)
from fptkc.modelling.forms import FEW, Bit, Helpers, LinearForm, bit, combined, member
from fptkc.modelling.integers import Accepted, Distinct, Integer, Labelled, Listed, labels_of
from fptkc.modelling.lowering import Lowering, linear_terms
from fptkc.modelling.naming import Naming
from fptkc.modelling.walking import bottom_up
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fractions import Fraction

_BYTES_PER_BIT = 300  # for its part in the code's constraints


class Coding(Record, hidden=("formula", "booleans", "rules", "stated", "axes")):
    """Where a `formula` holds each integer, and the `booleans` and `rules` that it came from.

    For each of the rules' conditions, `stated` has the constraints that are no definitions. For
    each factor, `axes` has the code or the literal of each operand; once they are lowered there
    are `factor_weights` instead. The constraints at `own` only keep the codes to their values.
    """

    codes: Mapping[str, Code]
    formula: Formula
    booleans: Theory
    rules: Rules
    stated: Sequence[Sequence[int]] = ()
    axes: Sequence[Sequence[Code | int]] = ()
    factor_weights: "Mapping[int, Fraction]" = EMPTY
    own: range = range(0)

    # Expressions cannot be compared.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def projected(self, shown: Sequence[int], names: Mapping[int, str]) -> "Coding":
        """The shown variables alone, numbered from 1, where the Boolean ones have these names."""
        new, own = {old: new for new, old in enumerate(shown, 1)}, self.booleans
        codes = {
            name: Code.starting(new[code.bits[0]], code.encoding, code.size)
            for name, code in self.codes.items()
            if code.bits[0] in new
        }
        count = sum(old <= own.visible for old in shown)
        kept = (x for x in own.weights if abs(x) in new)
        weights = {new[abs(x)] * (1 if x > 0 else -1): own.weights[x] for x in kept}
        rules = Rules(
            {name: self.rules.domains[name] for name in codes},
            weights={name: w for name, w in self.rules.weights.items() if name in codes},
        )
        booleans = Theory(Formula.of(count, ()), count, names, weights)
        factors = {new[abs(x)] * (1 if x > 0 else -1): w for x, w in self.factor_weights.items()}
        return Coding(codes, Formula.of(len(shown), ()), booleans, rules, factor_weights=factors)

    def names(self) -> dict[int, str]:
        """Those of the Booleans, and for each bit what it says of its integer or choice."""
        names = dict(self.booleans.names)
        for name, code in self.codes.items():
            values = self.rules.domains[name].values
            sign = {"one-hot": "=", "order": ">"}.get(code.encoding)
            for i, v in enumerate(code.bits):
                names[v] = f"{name}{sign}{values[i]}" if sign else f"{name} bit {i}"
        return names

    def declarations(self, variables: int) -> "Coding":
        """The variables and their weights alone, each with its encoding stated, for a circuit."""
        own, rules = self.booleans, self.rules
        domains = {n: d._replace(encoding=self.codes[n].encoding) for n, d in rules.domains.items()}
        booleans = Theory(Formula.of(own.visible, ()), own.visible, own.names, own.weights)
        free, rules = Formula.of(variables, ()), Rules(domains, weights=rules.weights)
        return Coding(self.codes, free, booleans, rules, factor_weights=self.factor_weights)


def listable(domains: Mapping[str, Domain]) -> set[str]:
    """The variables that get a bit for each value when a question is about each value."""
    return {name for name, d in domains.items() if not d.encoding and d.size <= FEW}


def encoded(
    booleans: Theory,
    rules: Rules,
    budget: Budget,
    asked: Sequence[Expression] = (),
    indicated: Collection[str] = (),
    last: Theory | None = None,
) -> Theory:
    """One theory, whose encodings also suit the expressions that will be `asked` about.

    The `indicated` variables and the weighed ones get a bit for each value. The `last` theory of
    the same arguments is given again if its encodings are still the ones.
    """
    operands = [operand for factor in rules.factors for operand in factor.operands]
    columns = {x.data.name: x.data for x in operands if isinstance(x, Integer)}
    indicated = {*indicated, *(name for name in listable(columns) if columns[name].size > 2)}
    asked = [*asked, *(x for x in operands if not isinstance(x, Integer))]
    nodes = (
        x for root in (rules.condition, *asked) for x in bottom_up(root, lambda x: x.is_valued)
    )
    chosen = usage.encodings(rules.domains.values(), nodes, {*indicated, *rules.weights}, budget)
    if last and all(code.encoding == chosen[name] for name, code in last.coding.codes.items()):
        return last
    draft, codes, visible = Draft(), {}, booleans.visible
    draft.helpers = booleans.formula.variables - visible
    for name, domain in budget.watch(rules.domains.items()):
        codes[name] = code = Code.starting(visible + 1, chosen[name], domain.size)
        visible += len(code.bits)
        limits.require(visible, limits.VARIABLES, "variables and bits")
        budget.afford(_BYTES_PER_BIT * len(code.bits))
        for rule in budget.watch(code.rules()):
            draft.add(rule)
    naming = Naming(booleans.visible, booleans.names)

    def resolve(leaf: Expression) -> int:
        if isinstance(leaf, Literal):
            return leaf.number
        return leaf.data if isinstance(leaf.data, int) else naming.literal(leaf.data)

    encoder, first = Encoder(codes, draft, resolve, budget), len(booleans.formula)
    own = range(first, first + draft.size)

    def axis(operand: Expression) -> Code | int:
        if isinstance(operand, Integer):
            return codes[operand.data.name]
        literal = encoder.literal(operand)
        return literal + (visible - HELPERS) * ((literal > HELPERS) - (literal < -HELPERS))

    axes = [tuple(map(axis, factor.operands)) for factor in budget.watch(rules.factors)]
    stated = [[first + i for i in encoder.require(each)] for each in rules.condition.operands]
    formula = moved(booleans.formula, booleans.visible, visible)._joined(draft.formula(visible))
    weights = {**booleans.weights, **bit_weights(codes, rules.weights)}
    show = booleans.show
    if show is not None:
        show = show.union(*(codes[name].bits for name in rules.shown))
    coding = Coding(codes, formula, booleans, rules, stated, axes, own=own)
    return booleans.replace(
        formula=formula, visible=visible, weights=weights, show=show, coding=coding
    )


def bit_weights(
    codes: Mapping[str, Code], weights: "Mapping[str, Sequence[Fraction]]"
) -> "dict[int, Fraction]":
    """Weights by position as weights of the bits of one-hot codes."""
    found = {}
    for name, listed in weights.items():
        for variable, weight in zip(codes[name].bits, listed, strict=True):
            found[variable], found[-variable] = weight, weight**0
    return found


class Encoder:
    """Lowers expressions over integers into a draft. `resolve` gives a Boolean leaf's number."""

    def __init__(
        self,
        codes: Mapping[str, Code],
        draft: Draft,
        resolve: Callable[[Expression], int],
        budget: Budget,
    ) -> None:
        self._codes, self._budget = codes, budget
        self._lowering = Lowering(
            draft, lambda leaf: leaf.data if isinstance(leaf, Bit) else resolve(leaf), budget
        )
        self._helpers = Helpers(draft, self._lowering, budget)
        # Nodes are known by their ids, so the caller must hold on to them.
        self._forms: dict[int, LinearForm] = {}
        self._conditions: dict[int, Expression] = {}

    def require(self, condition: Expression) -> list[int]:
        """Add constraints that hold where the condition does; say which are no definitions."""
        added, draft = list[int](), self._helpers.draft
        for node, sign in self._budget.watch(_conjuncts(condition)):
            made = None
            if isinstance(node, Comparison) and node.is_valued and not node.data[1]:
                made = self._short(node, sign)
            elif isinstance(node, Listed | Accepted) and sign > 0:
                made = self._accepted(node, is_required=True)
            if made is None:
                made = self.condition(node) if sign > 0 else ~self.condition(node)
            start = draft.size
            # Clauses take a short cut if they come one by one.
            for part in made.operands if isinstance(made, And) else (made,):
                self._lowering.require(part)
            added += range(start, draft.size)
        return [index for index in added if index not in self._lowering.definitions]

    def fixed(self, condition: Expression) -> list[int] | None:
        """The bits that a comparison of one variable with a value fixes, if that says it all."""
        node, sign = (condition.operands[0], -1) if isinstance(condition, Not) else (condition, 1)
        if not isinstance(node, Comparison) or not isinstance(node.operands[0], Integer):
            return None
        made = self.condition(node)
        bits = made.operands if isinstance(made, And) and sign > 0 else [made]
        if all(isinstance(x, Bit) and abs(x.data) < HELPERS for x in bits):
            return [sign * x.data for x in bits]
        return None

    def condition(self, root: Expression) -> Expression:
        """An equal condition over Booleans and bits."""
        self._lower(root)
        return self._conditions.get(id(root), root)

    def literal(self, root: Expression) -> int:
        """A literal that is equivalent to a condition."""
        return self._lowering.define(self.condition(root))

    def form(self, root: Expression) -> LinearForm:
        """The value of a numeric expression."""
        if id(root) not in self._forms:
            self._lower(root)
        return self._form(root)

    def _lower(self, root: Expression) -> None:
        def is_open(node: Expression) -> bool:
            return (
                node.is_valued and id(node) not in self._forms and id(node) not in self._conditions
            )

        for node in bottom_up(root, is_open):
            if not is_open(node) or isinstance(node, Sum):
                continue
            self._budget.check()
            if isinstance(node, Condition):
                self._conditions[id(node)] = self._condition(node)
            elif isinstance(node, Integer):
                self._forms[id(node)] = self._variable(node.data)
            elif isinstance(node, Labelled):
                self._forms[id(node)] = self._form(node.operands[0])
            elif isinstance(node, Element):
                forms, axes = list(map(self._form, node.operands)), len(node.data)
                self._forms[id(node)] = self._helpers.element(node.data, forms[:axes], forms[axes:])
            else:
                operands = list(map(self._form, node.operands))
                if isinstance(node, Remainder):
                    operands.append(LinearForm((), node.data))
                name = node.data if isinstance(node, Function) else "%"
                self._forms[id(node)] = self._helpers.function(name, operands)

    def _form(self, root: Expression) -> LinearForm:
        """The form of a node whose parts are lowered."""
        if known := self._forms.get(id(root)):
            return known
        self._budget.check()
        terms, offset = linear_terms(root)
        forms = (
            self._forms.get(id(node))
            or bit(self._lowering.define(self._conditions.get(id(node), node)))
            for _, node in terms
        )
        return combined(*zip((c for c, _ in terms), forms, strict=True), offset=offset)

    def _variable(self, domain: Domain) -> LinearForm:
        code, values = self._codes[domain.name], domain.values
        if domain.size == 1:
            return LinearForm((), values[0] if domain.is_numeric else 0)
        if isinstance(values, range) or not domain.is_numeric:
            return LinearForm(((code, 1),), values[0] if domain.is_numeric else 0)
        if code.encoding == "binary":
            [(code, _)] = self._helpers.recoded(LinearForm(((code, 1),)), "one-hot").parts
        return LinearForm(((code, values),))

    def _condition(self, node: Expression) -> Expression:
        if isinstance(node, Comparison):
            return member(self._form(node.operands[0]), *node.data)
        if isinstance(node, Distinct):
            return sequences.distinct(self._items(node), node.data or (), self._helpers)
        if isinstance(node, Listed | Accepted):
            return self._accepted(node, is_required=False)
        if isinstance(node, Or) and (made := self._either_side(node)) is not None:
            return made
        return type(node)(tuple(self._conditions.get(id(o), o) for o in node.operands), node.data)

    def _either_side(self, node: Or) -> Expression | None:
        """Two comparisons of one wide difference as one, as in `(a + 5 <= b) | (b + 3 <= a)`."""
        sides = [o for o in node.operands if isinstance(o, Comparison) and not o.data[1]]
        atoms = (atom for side in sides for _, atom in linear_terms(side.operands[0])[0])
        is_wide = all(isinstance(atom, Integer) and atom.data.size > FEW for atom in atoms)
        if not (is_wide and len(sides) == len(node.operands) == 2):
            return None
        first, second = (self._form(side.operands[0]) for side in sides)
        if (both := combined((1, first), (1, second))).parts:
            return None
        mirrored = tuple((-high, -low) for low, high in sides[1].data[0])
        return member(first, sides[0].data[0] + shifted(mirrored, both.offset))

    def _items(self, node: Expression) -> list[sequences.Item]:
        return [
            sequences.Item(
                self.form(operand), (labels and {v: i for i, v in enumerate(labels)}) or None
            )
            for operand, labels in zip(node.operands, map(labels_of, node.operands), strict=True)
        ]

    def _accepted(self, node: Expression, is_required: bool) -> Expression:
        automaton = sequences.trie(node.data) if isinstance(node, Listed) else node.data
        items = self._items(node)
        return sequences.accepted(items, automaton, self._helpers, is_required)

    def _short(self, node: Expression, sign: int) -> Expression | None:
        """Units for a required test of a one-hot variable; clauses if two must agree or differ."""
        if len(linear_terms(node.operands[0])[0]) > 2:
            return None
        form, spans = self.form(node.operands[0]), node.data[0]
        if [code.encoding for code, _ in form.parts] == ["one-hot"]:
            bits = zip(form.parts[0][0].bits, form.table() or (), strict=True)
            out = [x for x, v in bits if any(a <= v <= b for a, b in spans) != (sign > 0)]
            is_fixed = len(out) == form.parts[0][0].size - 1  # One unit says that.
            return None if is_fixed else And(tuple(Bit((), -x) for x in out))
        if [code.encoding for code, _ in form.parts] != ["one-hot"] * 2:
            return None
        if points := usage.excluded(spans):
            return sequences.apart(form, points, is_equal=sign < 0)
        if len(spans) == 1 and spans[0][0] == spans[0][1]:
            return sequences.apart(form, [spans[0][0]], is_equal=sign > 0)
        return None


def _conjuncts(root: Expression) -> Iterator[tuple[Expression, int]]:
    """The parts of a condition that must each hold, with the sign 1, or fail, with -1."""
    stack, seen = [(root, 1)], set()
    while stack:
        node, sign = stack.pop()
        if (id(node), sign) in seen:
            continue
        seen.add((id(node), sign))
        if isinstance(node, Not):
            stack.append((node.operands[0], -sign))
        elif isinstance(node, And if sign > 0 else Or):
            stack += ((operand, sign) for operand in reversed(node.operands))
        else:
            yield node, sign
