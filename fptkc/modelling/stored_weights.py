"""A system's weights as a dictionary that `|` amends."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.modelling.answers import looked_up
from fptkc.modelling.expressions import Literal
from fptkc.modelling.integers import variable
from fptkc.modelling.naming import ByPosition, Naming


class StoredWeights(dict[Any, Any]):
    """Weights by literal. Where `a` and `~a` weigh p and 1 - p, only `a` is listed.

    So `weights | {a: 0.02}` changes a probability as a whole, and else one weight of the two.
    An integer or a choice has a dictionary by value, which `|` replaces as a whole.
    """

    def __init__(
        self, weights: Mapping[int, Fraction], naming: Naming, by_position: ByPosition
    ) -> None:
        self._naming = naming
        for name, listed in by_position.items():
            domain = naming.domains[name]
            self[variable(naming.system or 0, domain)] = dict(
                zip(domain.values, listed, strict=True)
            )
        for x, weight in weights.items():
            if x > 0 or not _is_probability(weights, x):
                self[Literal(naming.system or 0, x, naming.names.get(abs(x)))] = weight

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Iterable) and not isinstance(key, str):
            return looked_up(self.__getitem__, key)
        if domain := self._naming.domain(key):
            return super().__getitem__(variable(self._naming.system or 0, domain))
        try:
            number = self._naming.literal(key)
        except InputError:
            raise KeyError(key) from None
        literal = Literal(self._naming.system or 0, number, self._naming.names.get(abs(number)))
        if literal not in self and ~literal in self:
            return 1 - super().__getitem__(~literal)
        return super().__getitem__(literal)

    def __or__(self, changes: Any) -> "StoredWeights":
        naming, budget = self._naming, Budget()
        own, by_position = naming.weights(self, budget)
        given, changed = naming.stated_weights(changes, budget)
        kept = {x: w for x, w in own.items() if -x not in given or not _is_probability(own, x)}
        by_literal, _ = naming.weights(kept | given, budget)
        return StoredWeights(by_literal, naming, {**by_position, **changed})

    __ior__ = __or__


def _is_probability(weights: Mapping[int, Fraction], literal: int) -> bool:
    return 0 <= weights[literal] <= 1 and weights[literal] + weights[-literal] == 1
