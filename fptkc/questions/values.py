"""Integers and choices in a question: from its arguments to bits, and from bits to its answer."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from fptkc import limits
from fptkc.errors import InputError
from fptkc.modelling.domains import Code, Domain
from fptkc.modelling.encoding import Coding, bit_weights
from fptkc.modelling.naming import ByNumber, ByPosition, Naming
from fptkc.modelling.spelling import NAME, composed, quote, unquote
from fptkc.questions.costs import Cost


class Values:
    """The integers and choices of a question's subject. `shown` names those that answers list."""

    def __init__(self, coding: Coding, naming: Naming, is_projected: bool) -> None:
        self.codes, self._domains, self._naming = coding.codes, coding.rules.domains, naming
        self.shown = [n for n in self._domains if not is_projected or n in coding.rules.shown]

    def bits(self) -> list[int]:
        """The variables that hold those that are shown."""
        return [bit for name in self.shown for bit in self.codes[name].bits]

    def weights(self, by_value: ByPosition) -> ByNumber:
        """Weights by position as those of the bits."""
        for name in (name for name in by_value if self.codes[name].encoding != "one-hot"):
            raise InputError(
                f"this circuit holds {quote(name)} in the {self.codes[name].encoding} encoding, "
                "which takes no weights; weigh it before compiling, or declare it one-hot"
            )
        return bit_weights(self.codes, by_value)

    def fixed(self, assignment: Mapping[Any, Any]) -> list[int]:
        """The literals of a dictionary from variables to their values."""
        found = []
        for key, value in assignment.items():
            if domain := self._naming.domain(key):
                found += self.codes[domain.name].literals(domain.position(value))
            else:
                found += self._naming.literals({key: value})
        return found

    def assignment(self, text: str) -> tuple[dict[str, Any], str]:
        """The words such as `n=3` and `c=red` in a list of literals, and the rest of the list."""
        found: dict[str, Any] = {}

        def take(word: re.Match[str]) -> str:
            name, value = unquote(word[1]), unquote(word[2]) if word[2] else int(word[3])
            if name not in self._domains or name in found or value in self._domains:
                return word[0]
            if value not in self._domains[name].values:
                return word[0]
            found[name] = value
            return ""

        word = rf"(?<![^\s,])({NAME})=(?:({NAME})|(-?[0-9]{{1,400}}))(?![^\s,])"
        return found, re.sub(word, take, composed(text))

    def of(self, model: bytes) -> Iterator[Any]:
        """The value of each shown variable."""
        for domain, code in self._shown():
            first = code.bits.start - 1
            yield domain.values[code.position(model[first : first + len(code.bits)])]

    def tables(
        self, by_bit: Mapping[int, Any], distribution: Callable[[Cost], Mapping[Any, Any]]
    ) -> dict[str, dict[Any, Any]]:
        """A number for each value: that of its bit if it has one, or else from a distribution."""
        tables = {}
        for domain, code in self._shown():
            numbers: Iterable[Any] = map(by_bit.__getitem__, code.bits)
            if code.encoding != "one-hot":
                limits.require(code.size, limits.VALUES, f"values of {quote(domain.name)} to list")
                found = distribution(Cost({bit: weight for weight, bit in code.terms()}))
                numbers = [found.get((position,), 0) for position in range(code.size)]
            tables[domain.name] = dict(zip(domain.values, numbers, strict=True))
        return tables

    def _shown(self) -> Iterator[tuple[Domain, Code]]:
        return ((self._domains[name], self.codes[name]) for name in self.shown)
