"""The public `Eadt`: the queries of Table 1 and the transformations of Table 2."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn, Unpack

from fptkc.arithmetic.reals import to_decimal
from fptkc.arithmetic.wire import Number, ratio, whole_weights
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.languages.base import DecisionForm, Universe, as_term
from fptkc.languages.eadt import tree as trees
from fptkc.languages.eadt.decomposability import find_fault
from fptkc.languages.eadt.queries import count, models, total_weight
from fptkc.languages.eadt.tree import AND, DECISION, FALSE, OR, TRUE, Builder, Tree
from fptkc.questions.options import Limits, Options, listing_options
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject, Weights

VERSION = 1  # of the text format
LETTERS = ("f", "t", "d", "a", "o")  # By kind.
_KINDS = ("false", "true", "decision", "and", "or")


@listing_options
class Eadt(DecisionForm):
    """A tree that decides on XORs of variables, with affine decomposable AND and OR nodes.

    Get one from `compile_eadt` or `fptkc.read`. Operations on two trees, and `forget`, are
    NP-hard with AND or OR nodes, and so take only an ADT or a DT. A weighted count can take
    exponential time if some decisions have more than two variables.
    """

    _engine = "eadt"

    def __init__(self, tree: Tree, universe: Universe) -> None:
        super().__init__(universe)
        self._tree = tree

    def __repr__(self) -> str:
        nodes, variables = self._tree.measures[0], self._universe.variables
        return f"<{self.language.upper()}: {variables} variables, {nodes} nodes, size {self.size}>"

    @property
    def language(self) -> str:
        """The smallest of "dt", "adt", "edt" and "eadt" that this tree is in."""
        is_affine = any(len(node.clause) > 1 for node in self._tree.nodes)
        return "e" * self._tree.has_gates + "a" * is_affine + "dt"

    @property
    def size(self) -> int:
        """The paper's measure: the edges, plus the variables of each decision."""
        return sum(self._tree.measures) - 1

    def nodes(self) -> Iterator[tuple[int, str, str]]:
        """Each node's number, kind and label, such as `(0, "decision", "a ^ b")`, root first.

        The other kinds are "and", "or", "true" and "false", and are their own labels.
        """
        spell = self._universe.label
        for number, (kind, clause, _) in enumerate(self._tree.preorder()):
            yield number, _KINDS[kind], " ^ ".join(map(spell, clause)) or _KINDS[kind]

    def edges(self) -> Iterator[tuple[int, int, bool | None]]:
        """Each parent and child, with the value of the parent's affine clause if it has one."""
        open_edges: list[tuple[int, bool | None]] = []
        for number, (kind, _, children) in enumerate(self._tree.preorder()):
            if open_edges:
                parent, value = open_edges.pop()
                yield parent, number, value
            values = [True, False] if kind == DECISION else [None] * len(children)
            open_edges += ((number, value) for value in values)

    def is_affine_decomposable(self, **limits: Unpack[Limits]) -> bool:
        """Whether the children of each AND and OR are independent, given the decisions above."""
        with Budget(**limits) as budget:
            return find_fault(self._tree, budget) is None

    def negate(self, **limits: Unpack[Limits]) -> Eadt:
        """The tree of the assignments that are no models. It has the same size."""
        with Budget(**limits) as budget:
            return Eadt(trees.negated(self._tree, budget), self._universe)

    def conjoin(self, other: Eadt, **limits: Unpack[Limits]) -> Eadt:
        """The models of both ADTs. The size can reach the product of theirs."""
        with Budget(**limits) as budget:
            return self._grafted(TRUE, other, "conjoin", budget)

    def disjoin(self, other: Eadt, **limits: Unpack[Limits]) -> Eadt:
        """The models of either ADT. The size can reach the product of theirs."""
        with Budget(**limits) as budget:
            return self._grafted(FALSE, other, "disjoin", budget)

    def forget(self, variables: object, **limits: Unpack[Limits]) -> Eadt:
        """Quantify variables of an ADT existentially. They stay in the universe, unconstrained.

        Each one can square the size, so forgetting many can take exponential time.
        """
        tree = self._without_gates("forget")
        with Budget(**limits) as budget:
            for variable in dict.fromkeys(map(abs, self._naming.literals(variables))):
                tree = trees.forgotten(tree, variable, budget)
            return Eadt(tree, self._universe)

    def implies(self, other: Eadt, **limits: Unpack[Limits]) -> bool:
        """Whether every model of this ADT is a model of the other."""
        with Budget(**limits) as budget:
            both = self._grafted(TRUE, other, "implies", budget)
            return both._count([], budget) == self._count([], budget)

    def is_equivalent(self, other: Eadt, **limits: Unpack[Limits]) -> bool:
        """Whether the two ADTs have the same models."""
        with Budget(**limits) as budget:
            both = self._grafted(TRUE, other, "is_equivalent", budget)
            return both._count([], budget) == self._count([], budget) == other._count([], budget)

    def _lines(self) -> Iterator[str]:
        yield f"eadt {VERSION} {self._universe.variables}\n"
        yield from self._declaring_lines()
        for kind, clause, children in self._tree.preorder():
            numbers = (len(children),) if kind in (AND, OR) else clause
            yield " ".join([LETTERS[kind].upper(), *map(str, numbers)]) + "\n"

    def _count(self, assumed: list[int], budget: Budget) -> int:
        return count(self._tree, self._universe.variables, assumed, budget)

    def _subject(self, resolver: Resolver, options: Options) -> Subject:
        if options.keys() - {"assume", "timeout", "memory"} or len(resolver.conditions()):
            raise InputError("an affine tree takes only literals and limits; ask the system")
        return _OfTree(resolver, self)

    def _under(self, term: list[int] | None, keep: bool, budget: Budget) -> Eadt:
        if term is None:
            return Eadt(Builder().finish(FALSE, budget), self._universe)
        return Eadt(trees.restricted(self._tree, term, budget, keep=keep), self._universe)

    def _without_gates(self, operation: str) -> Tree:
        if self._tree.has_gates:
            raise InputError(
                f"{operation} takes trees without AND and OR nodes, since with them no polynomial "
                'method is known; compile with language="adt"'
            )
        return self._tree

    def _grafted(self, leaf: int, other: Eadt, operation: str, budget: Budget) -> Eadt:
        if not isinstance(other, Eadt):
            raise InputError(f"{operation} takes another tree, not a {type(other).__name__}")
        universe = self._universe.shared_with(other._universe)
        first, second = self._without_gates(operation), other._without_gates(operation)
        return Eadt(trees.grafted(first, leaf, second, budget), universe)


class _OfTree(Subject):
    def __init__(self, resolver: Resolver, form: Eadt) -> None:
        super().__init__(resolver, resolver.variables, resolver.theory.multiplier)
        self._form, self._term = form, as_term(resolver.assumed)

    def value(self, algebra: object) -> NoReturn:
        raise InputError("an affine tree is only counted, weighed and listed; ask the system")

    def total(self, weights: Weights, exact: bool = True) -> Number:
        if self._term is None:
            return 0
        if not weights:
            return self._form._count(self._term, self.budget) * self.multiplier
        whole, divisor = whole_weights(weights, self.budget)
        total = total_weight(self._form._tree, self.variables, self._term, whole, self.budget)
        return (ratio if exact else to_decimal)(total * self.multiplier, divisor)

    def models(self) -> Iterator[bytes]:
        if self._term is not None:
            yield from models(self._form._tree, self.variables, self._term, self.budget)
