"""The part of a system that speaks of integers and choices, as its author builds it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.modelling.arguments import flattened
from fptkc.modelling.domains import Domain
from fptkc.modelling.expressions import And, Expression, Literal, Reference
from fptkc.modelling.integers import Choice, Integer
from fptkc.modelling.naming import Naming, broadcast, exact_weight, weight_pairs
from fptkc.modelling.rewriting import rewritten
from fptkc.modelling.spelling import composed, quote
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fractions import Fraction

ByPosition: TypeAlias = Mapping[str, Sequence["Fraction"]]
"""For some variables by name, the weight of each value in order."""


class Rules(Record):
    """Integers and choices by name, a conjunction of conditions, weights, and those shown.

    `shown` counts only where the Boolean part has a projection. `places` has the name or the line
    of some conditions by their index, with the file.
    """

    domains: Mapping[str, Domain] = EMPTY
    condition: Expression = And()
    weights: ByPosition = EMPTY
    shown: frozenset[str] = frozenset()
    places: Mapping[int, tuple[str | int, str]] = EMPTY


class Declared:
    """Rules that can grow."""

    def __init__(self, rules: Rules) -> None:
        self.domains = dict(rules.domains)
        self.conditions = list(rules.condition.operands)
        self.weights, self.shown = rules.weights, rules.shown
        self.places = dict(rules.places)

    def rules(self) -> Rules:
        """The rules so far."""
        whole = And(tuple(self.conditions))
        return Rules(self.domains.copy(), whole, self.weights, self.shown, self.places.copy())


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
            domain_of(leaf, naming)

    return rewritten(root, budget, check)


def domain_of(key: object, naming: Naming) -> Domain | None:
    """The domain of an integer, a choice or its name; None for all else."""
    if isinstance(key, str):
        return naming.domains.get(composed(key))
    if not isinstance(key := key.position if isinstance(key, Choice) else key, Integer):
        return None
    domain = naming.domains.get(key.name)
    # A variable read from text has no system. One read from a file goes by its name.
    is_foreign = naming.system is not None and key.system not in (0, naming.system)
    if not domain or domain.values != key.values or is_foreign:
        raise InputError(f"{key!r} belongs to another system; use this one's variables")
    return domain


def split_variables(variables: object, naming: Naming) -> tuple[frozenset[int], frozenset[str]]:
    """The numbers of the Boolean ones among some variables, and the names of the others."""
    if isinstance(variables, str) and not naming.domains:
        return frozenset(map(abs, naming.literals(variables))), frozenset()
    # Numbered after the Booleans, the others are found by their names like any variable.
    wider, names = naming.with_domains(), list(naming.domains)
    if not isinstance(variables, str):
        items = flattened([variables])
        variables = [domain.name if (domain := domain_of(x, naming)) else x for x in items]
        naming.literals([x for x in variables if not isinstance(x, str)])
    numbers = frozenset(map(abs, wider.literals(variables)))
    others = frozenset(names[v - naming.count - 1] for v in numbers if v > naming.count)
    return frozenset(v for v in numbers if v <= naming.count), others


def split_weights(
    weights: Any, naming: Naming, budget: Budget
) -> "tuple[dict[int, Fraction], ByPosition]":
    """Exact weights by signed number, and by position."""
    booleans, by_position = [], dict[str, Sequence["Fraction"]]()
    for key, value in budget.watch(single_weights(weights)):
        if not (domain := domain_of(key, naming)):
            booleans.append((key, value))
            continue
        if not isinstance(value, Mapping):
            raise InputError(
                f"the weights of {quote(domain.name)} go in a dictionary by value, "
                f"such as {{{domain.values[0]!r}: 0.2}}"
            )
        given = {domain.position(v): exact_weight(w) for v, w in value.items()}
        listed = domain.weights(given, any(isinstance(w, float) for w in value.values()))
        if by_position.setdefault(domain.name, listed) != listed:
            raise InputError(f"{quote(domain.name)} has two different weights; keep one")
    return naming.literal_weights(booleans, budget), by_position


def single_weights(weights: Any) -> Iterator[tuple[Any, Any]]:
    """Each variable or literal that is weighed, with what it is given."""
    return (single for pair in weight_pairs(weights) for single in broadcast(*pair))


def expressions_in(arguments: Iterable[object]) -> Iterator[Expression]:
    """The expressions over integers in lists and arrays. Iterators are left unread."""
    for item in arguments:
        if isinstance(item, list | tuple) or getattr(item, "dtype", None) == "object":
            yield from expressions_in(getattr(item, "flat", item))  # type: ignore[arg-type]
        elif isinstance(item, Choice):
            yield item.position
        elif isinstance(item, Expression) and item.is_valued:
            yield item
