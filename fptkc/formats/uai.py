"""Graphical models in the format of the UAI competitions, and their evidence files."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.formats.numbers import parse_entry
from fptkc.modelling.declared import Rules
from fptkc.modelling.domains import Domain
from fptkc.modelling.encoding import encoded, listable
from fptkc.modelling.expressions import And, within
from fptkc.modelling.factors import Entries, Factor, shape_of
from fptkc.modelling.integers import Integer


def read(text: Text, budget: Budget, evidence: Text | None = None) -> Theory:
    """The variables are the integers x0, x1 and so on. Tables count as they are written."""
    words = _Words(text, budget)
    words.take(1, "the kind of network")
    variables = []
    for index in budget.watch(range(words.number("the number of variables"))):
        size = words.number(f"the size of variable {index}", 1, limits.VALUES)
        variables.append(Integer(0, Domain(f"x{index}", range(size))))
    scopes, last = [], len(variables) - 1
    for index in budget.watch(range(words.number("the number of factors"))):
        length = words.number(f"the length of scope {index}")
        what = f"a variable of scope {index}"
        scopes.append(tuple(variables[words.number(what, 0, last)] for _ in range(length)))
    factors = []
    for index, scope in budget.watch(enumerate(scopes)):
        cells = math.prod(shape_of(scope))
        words.number(f"the length of table {index}", cells, cells)
        factors.append(Factor(scope, Entries(words.entries(cells, f"table {index}"))))
    words.require_end("the last table")
    return network(variables, factors, evidence, budget)


def network(
    variables: Sequence[Integer], factors: Sequence[Factor], evidence: Text | None, budget: Budget
) -> Theory:
    """The theory of these factors, with a constraint for each observation of an evidence file."""
    conditions, places = [], dict[int, tuple[str | int, str]]()
    if evidence and (words := _Words(evidence, budget)).words:
        if len(words.words) % 2 == 0:  # The form of 2010.
            words.number("the number of samples, or else a number is missing,", 1, 1)
        for index in range(words.number("the number of observations")):
            seen = variables[words.number("a variable", 0, len(variables) - 1)]
            value = words.number(f"the value of {seen!r}", 0, seen.data.size - 1)
            conditions.append(within(seen, ((value, value),)))
            places[index] = f"{seen!r} = {seen.values[value]}", ""
        words.require_end("the last observation")
    domains = {variable.name: variable.data for variable in variables}
    rules = Rules(domains, And(tuple(conditions)), places=places, factors=factors)
    return encoded(Theory(Formula.of(0, ()), 0), rules, budget, (), listable(domains))


class _Words:
    """A cursor in the words of a text. Lines matter only to errors."""

    def __init__(self, text: Text, budget: Budget) -> None:
        budget.afford(30 * len(text.content))
        self._text, self._content = text, re.sub(r"(?m)(?:#|^[cC%]).*", "", text.content)
        self.words, self._taken, self._budget = self._content.split(), 0, budget

    def take(self, count: int, what: str) -> list[str]:
        if self._taken + count > len(self.words):
            raise self._error(len(self.words) - 1, f"the file is cut short at {what}")
        self._taken += count
        return self.words[self._taken - count : self._taken]

    def number(self, what: str, low: int = 0, high: int = limits.VARIABLES) -> int:
        [word] = self.take(1, what)
        if not (word.isdecimal() and len(word) < 19 and low <= int(word) <= high):
            wanted = low if low == high else f"from {low} to {high}"
            raise self._error(self._taken - 1, f"{what} must be {wanted}, not {excerpt(word)}")
        return int(word)

    def entries(self, count: int, what: str) -> list[Any]:
        numbers: list[Any] = []
        for word in self._budget.watch(self.take(count, what)):
            try:
                numbers.append(parse_entry(word))
            except InputError as error:
                raise self._error(self._taken - count + len(numbers), f"{what}: {error}") from None
        return numbers

    def require_end(self, what: str) -> None:
        if self._taken < len(self.words):
            raise self._error(self._taken, f"{excerpt(self.words[self._taken])} follows {what}")

    def _error(self, index: int, cause: str) -> InputError:
        offset = next(islice(re.finditer(r"\S+", self._content), index, None)).start()
        return self._text.error(self._content.count("\n", 0, offset) + 1, cause)
