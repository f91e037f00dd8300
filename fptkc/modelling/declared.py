"""The part of a system that speaks of integers and choices, as its author builds it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.modelling.domains import Domain
from fptkc.modelling.expressions import And, Expression, Literal, Reference
from fptkc.modelling.integers import Choice
from fptkc.modelling.naming import ByPosition, Naming
from fptkc.modelling.rewriting import rewritten
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fptkc.modelling.factors import Factor


class Rules(Record):
    """Integers and choices by name, a conjunction of conditions, weights, those shown, factors.

    `shown` counts only where the Boolean part has a projection. `places` has the name or the line
    of some conditions by their index, with the file.
    """

    domains: Mapping[str, Domain] = EMPTY
    condition: Expression = And()
    weights: ByPosition = EMPTY
    shown: frozenset[str] = frozenset()
    places: Mapping[int, tuple[str | int, str]] = EMPTY
    factors: "Sequence[Factor]" = ()


class Declared:
    """Rules that can grow."""

    def __init__(self, rules: Rules) -> None:
        self.domains = dict(rules.domains)
        self.conditions = list(rules.condition.operands)
        self.weights, self.shown = rules.weights, rules.shown
        self.places = dict(rules.places)
        self.factors = list(rules.factors)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"factors": []} | state)  # An earlier release had none.

    def rules(self) -> Rules:
        """The rules so far."""
        whole = And(tuple(self.conditions))
        places, factors = self.places.copy(), self.factors.copy()
        return Rules(self.domains.copy(), whole, self.weights, self.shown, places, factors)


def checked(
    root: Expression,
    naming: Naming,
    resolve: Callable[[Expression], int],
    budget: Budget | None = None,
) -> Expression:
    """An expression ready for encoding, over the right variables. `resolve` sees each literal."""

    def check(leaf: Expression) -> None:
        if isinstance(leaf, Literal | Reference):
            resolve(leaf)
        else:
            naming.domain(leaf)

    return rewritten(root, budget, check)


def expressions_in(arguments: Iterable[object]) -> Iterator[Expression]:
    """The expressions over integers in lists and arrays. Iterators are left unread."""
    for item in arguments:
        if isinstance(item, list | tuple) or getattr(item, "dtype", None) == "object":
            yield from expressions_in(getattr(item, "flat", item))  # type: ignore[arg-type]
        elif isinstance(item, Choice):
            yield item.position
        elif isinstance(item, Expression) and item.is_valued:
            yield item
