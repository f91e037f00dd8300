"""The public `ObddAnd`: one canonical diagram, with its queries and transformations (Table 1)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Unpack

from fptkc.budget import Budget
from fptkc.compiled import Circuit
from fptkc.errors import InputError
from fptkc.languages.base import DecisionForm, Universe
from fptkc.languages.obdd_and.conjunction import conjoin
from fptkc.languages.obdd_and.node_lists import gates_of, load, load_reordered, negation, node_list
from fptkc.languages.obdd_and.store import FALSE, NodeList, Store, kind_of
from fptkc.modelling.answers import Name
from fptkc.questions.options import Limits, Options, listing_options
from fptkc.questions.public import Questions
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject

VERSION = 1  # of the text format
_VARIABLES_A_LINE = 20


@listing_options
class ObddAnd(DecisionForm, Questions):
    """A reduced ordered BDD whose every node is decomposed as finely as its `bound` allows.

    Get one from `compile_obdd_and` or `fptkc.read`. For one order and one bound, a function has
    exactly one diagram, so `==` compares node for node. A transformation of two diagrams gives a
    result in the order and at the bound of the first. Questions go to its `to_circuit()`.
    """

    _engine = "obdd-and"
    _circuit: Circuit | None = None

    def __init__(
        self, listing: NodeList, order: tuple[int, ...], bound: float, universe: Universe
    ) -> None:
        super().__init__(universe)
        self._listing, self._order, self._bound = listing, order, bound

    def __repr__(self) -> str:
        return (
            f"<ObddAnd: bound {self._bound}, {len(self._order)} variables, "
            f"{len(self)} nodes, {self.size} edges>"
        )

    def __len__(self) -> int:
        return len(self._listing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ObddAnd) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self._listing)

    def __getstate__(self) -> dict[str, Any]:
        return {key: self.__dict__[key] for key in ("_order", "_bound", "_universe", "_listing")}

    @property
    def bound(self) -> float:
        """At most one child of an AND has more variables than this."""
        return self._bound

    @property
    def order(self) -> tuple[Name, ...]:
        """The variables from the root down."""
        return tuple(self._universe.names.get(v, v) for v in self._order)

    @property
    def size(self) -> int:
        """The paper's measure: the number of edges."""
        return sum(map(len, self._listing)) - len(self._listing)

    def nodes(self) -> Iterator[tuple[int, str, str]]:
        """Each node's number, kind and label, such as `(0, "decision", "a")`, parents first.

        The other kinds are "and", "true" and "false", and are their own labels.
        """
        for number, node in enumerate(reversed(self._listing)):
            if node[0] >= 0:
                yield number, "decision", self._universe.label(self._order[node[0]])
            else:
                yield number, kind_of(node), kind_of(node)

    def edges(self) -> Iterator[tuple[int, int, bool | None]]:
        """Each parent and child, with the value of the parent's variable if it has one."""
        for number, (label, *children) in enumerate(reversed(self._listing)):
            for value, child in enumerate(children):
                yield number, len(self) - 1 - child, bool(value) if label >= 0 else None

    def is_equivalent(self, other: ObddAnd, **limits: Unpack[Limits]) -> bool:
        """Whether the two have the same models. In one order, it takes polynomial time."""
        with Budget(**limits) as budget:
            _, first, second = self._beside(other, max(self._bound, _checked(other)._bound), budget)
            return first == second

    def implies(self, other: ObddAnd, **limits: Unpack[Limits]) -> bool:
        """Whether every model of this is one of the other. It is coNP-complete above bound 0."""
        with Budget(**limits) as budget:
            store, first, second = self._beside(other, self._bound, budget)
            return conjoin(store, [first, second], len(self._order)) == first

    def decompose(self, bound: float = math.inf, **limits: Unpack[Limits]) -> ObddAnd:
        """The diagram at a bound that is no smaller, in polynomial time (Algorithm 1)."""
        if checked_bound(bound) < self._bound:
            raise InputError(f"the bound {bound} is below {self._bound}; use convert_down")
        return self._at(checked_bound(bound), Budget(**limits))

    def convert_down(self, bound: float = 0, **limits: Unpack[Limits]) -> ObddAnd:
        """The diagram at a bound that is no greater, which may be exponential (Algorithm 2)."""
        if checked_bound(bound) > self._bound:
            raise InputError(f"the bound {bound} is above {self._bound}; use decompose")
        return self._at(checked_bound(bound), Budget(**limits))

    def reorder(self, order: object, **limits: Unpack[Limits]) -> ObddAnd:
        """The diagram with these variables first and the rest as they were. It may explode."""
        chosen = completed_order(self._universe, order, self._order)
        with Budget(**limits) as budget:
            store = Store(self._bound, budget)
            listed = node_list(store, self._load(store, chosen))
            return ObddAnd(listed, chosen, self._bound, self._universe)

    def conjoin(self, other: ObddAnd, **limits: Unpack[Limits]) -> ObddAnd:
        """The models of both. It takes polynomial time at bound 0, and is NP-hard above."""
        with Budget(**limits) as budget:
            store, first, second = self._beside(other, self._bound, budget)
            both = conjoin(store, [first, second], len(self._order))
            return self._from(store, both, self._universe.shared_with(other._universe))

    def negate(self, **limits: Unpack[Limits]) -> ObddAnd:
        """The other assignments. It goes by way of bound 0, so it may be exponential."""
        with Budget(**limits) as budget:
            plain = Store(0, budget)
            return self._from(plain, negation(plain, self._load(plain)))._at(self._bound, budget)

    def disjoin(self, other: ObddAnd, **limits: Unpack[Limits]) -> ObddAnd:
        """The models of either. It goes by way of bound 0, so it may be exponential."""
        with Budget(**limits) as budget:
            plain, first, second = self._beside(other, 0, budget)
            universe = self._universe.shared_with(other._universe)
            either = self._from(plain, self._disjunction(plain, first, second), universe)
            return either._at(self._bound, budget)

    def forget(self, variables: object, **limits: Unpack[Limits]) -> ObddAnd:
        """Quantify variables away, which frees them. Only one at bound 0 is polynomial."""
        with Budget(**limits) as budget:
            plain = Store(0, budget)
            node = self._load(plain)
            for variable in map(abs, self._naming.literals(variables)):
                low, high = (self._restricted(plain, node, [x]) for x in (-variable, variable))
                node = self._disjunction(plain, low, high)
            return self._from(plain, node)._at(self._bound, budget)

    def to_circuit(self, **limits: Unpack[Limits]) -> Circuit:
        """The same function as a d-DNNF of linear size, with all the queries of a `Circuit`."""
        with Budget(**limits) as budget:
            return self._as_circuit(budget)

    def _lines(self) -> Iterator[str]:
        order = self._order
        yield f"obdd-and {VERSION} {len(order)} {len(self)}\n"
        yield from self._declaring_lines()
        if self._bound < math.inf:
            yield f"bound {self._bound}\n"
        for start in range(0, len(order), _VARIABLES_A_LINE):
            yield f"order {' '.join(map(str, order[start : start + _VARIABLES_A_LINE]))}\n"
        for node in self._listing:
            variable = [order[node[0]]] if node[0] >= 0 else []
            numbers = [*variable, *(child + 1 for child in node[1:]), 0]
            yield f"{kind_of(node)} {' '.join(map(str, numbers))}\n"

    @cached_property
    def _levels(self) -> dict[int, int]:
        return {variable: level for level, variable in enumerate(self._order)}

    def _as_circuit(self, budget: Budget) -> Circuit:
        """It is kept for the next question."""
        if self._circuit is None:
            gates = gates_of(self._listing, self._order, budget)
            self._circuit = Circuit._of(gates, self._declarations(), self._universe.system)
        return self._circuit

    def _subject(self, resolver: Resolver, options: Options) -> Subject:
        return self._as_circuit(resolver.budget)._subject(resolver, options)

    def _count(self, assumed: list[int], budget: Budget) -> int:
        return self._as_circuit(budget)._count(assumed, budget)

    def _under(self, term: list[int] | None, keep: bool, budget: Budget) -> ObddAnd:
        store = Store(self._bound, budget)
        if term is None:
            return self._from(store, FALSE)
        units = [store.literal(self._levels[abs(x)], x > 0) for x in term if keep]
        rest = self._restricted(store, self._load(store), term)
        return self._from(store, store.join([rest, *units]))

    def _load(self, store: Store, order: tuple[int, ...] | None = None) -> int:
        store.budget.report("transforming the diagram")
        if order is None or order == self._order:
            return load(store, self._listing)
        levels = {variable: level for level, variable in enumerate(order)}
        return load_reordered(store, self._listing, [levels[v] for v in self._order])

    def _from(self, store: Store, root: int, universe: Universe | None = None) -> ObddAnd:
        listed = node_list(store, root)
        return ObddAnd(listed, self._order, store.bound, universe or self._universe)

    def _at(self, bound: float, budget: Budget) -> ObddAnd:
        with budget:
            store = Store(bound, budget)
            return self._from(store, self._load(store))

    def _beside(self, other: ObddAnd, bound: float, budget: Budget) -> tuple[Store, int, int]:
        """A store in this order, with the nodes of both diagrams."""
        self._universe.shared_with(_checked(other)._universe)
        store = Store(bound, budget)
        return store, self._load(store), other._load(store, self._order)

    def _restricted(self, store: Store, node: int, term: list[int]) -> int:
        fixed = sum(1 << self._levels[abs(x)] for x in store.budget.watch(term))
        true = sum(1 << self._levels[x] for x in store.budget.watch(term) if x > 0)
        return store.restrict(node, 0, fixed, true)

    def _disjunction(self, plain: Store, first: int, second: int) -> int:
        negations = [negation(plain, first), negation(plain, second)]
        return negation(plain, conjoin(plain, negations, len(self._order)))


def checked_bound(bound: Any) -> float:
    """A bound as an int, or infinity."""
    if hasattr(bound, "__index__") and bound >= 0:
        return int(bound)
    if isinstance(bound, float) and bound == math.inf:
        return math.inf
    raise InputError(f"the bound must be a whole number from 0 up, or math.inf, not {bound!r}")


def completed_order(universe: Universe, first: object, rest: Iterable[int]) -> tuple[int, ...]:
    """The variables that a user lists, and then those of `rest` that are still missing."""
    order: dict[int, None] = {}
    for literal in universe.naming.literals(first):
        if literal < 0 or literal in order:
            spelled = universe.naming.spell(literal)
            raise InputError(f"an order lists variables once each, unnegated; take out {spelled}")
        order[literal] = None
    return tuple(order | dict.fromkeys(rest))


def _checked(other: object) -> ObddAnd:
    if not isinstance(other, ObddAnd):
        raise InputError(f"expected another ObddAnd, not a {type(other).__name__}")
    return other
