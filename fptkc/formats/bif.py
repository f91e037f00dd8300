"""Bayesian networks in the Bayesian Interchange Format. A node is a choice among its labels."""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import chain, product
from typing import Any

from fptkc.arithmetic.reals import rounded
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.formats.numbers import parse_entry
from fptkc.formats.uai import network
from fptkc.modelling.domains import Domain, among, nearest
from fptkc.modelling.factors import Entries, Factor
from fptkc.modelling.integers import Integer
from fptkc.modelling.naming import exact_weight
from fptkc.modelling.spelling import composed

_SLACK = Fraction(1, 1000)
_exact = lru_cache(1 << 12, typed=True)(exact_weight)
_QUOTED = r'"[^"\n]*+"'
_IGNORED = rf'({_QUOTED})|//.*|/\*(?s:.*?)\*/|(?<=[{{;])\s*+property\b(?>{_QUOTED}|[^";])*+;'
_BLOCK = re.compile(
    rf'(?i)\s*+(network|variable|probability)\b((?>{_QUOTED}|[^"{{}}])*+)'
    rf'{{((?>{_QUOTED}|[^"{{}}]++|{{[^{{}}]*+}})*+)}}\s*+;?'
)
_ROW = re.compile(rf'(?i)\s*+(table\b|default\b|\((?:{_QUOTED}|[^";])*\))([^;()]*+);')


def read(text: Text, budget: Budget, evidence: Text | None = None) -> Theory:
    """Rows are rounded in these files, so one that is within 0.001 of 1 is scaled to 1."""
    reader = _Reader(text.content, budget)
    try:
        factors = reader.factors()
    except InputError as error:
        raise text.error(reader.line(), str(error)) from None
    theory = network(list(reader.nodes.values()), factors, evidence, budget)
    notes = (f"{text.name}: rows that sum to nearly 1 are scaled to 1",) * reader.has_scaled
    coding = theory.coding.replace(booleans=theory.coding.booleans.replace(notes=notes))
    return theory.replace(notes=notes, coding=coding)


class _Reader:
    def __init__(self, content: str, budget: Budget) -> None:
        self._content, self._budget = composed(content), budget
        # A property may follow a comment.
        for _ in range(sum(mark in content for mark in ("//", "/*", "property"))):
            self._content = re.sub(
                _IGNORED, lambda x: x[1] or "\n" * x[0].count("\n") + " ", self._content
            )
        self.nodes: dict[str, Integer] = {}
        self.has_scaled, self._offset = False, 0
        self._rows: dict[tuple[Any, ...], Sequence[Any]] = {}

    def line(self) -> int:
        """That of the block or the row that is being read."""
        start = len(self._content) - len(self._content[self._offset :].lstrip())
        return self._content.count("\n", 0, start) + 1

    def factors(self) -> list[Factor]:
        blocks, places = list(self._blocks()), {}
        for block in (block for block in blocks if block[1].lower() == "variable"):
            self._offset = block.start()
            places[self._declare(block)] = block.start()
        factors: dict[str, Factor] = {}
        for block in (block for block in blocks if block[1].lower() == "probability"):
            self._offset = block.start()
            child, *parents = self._family(block[2])
            if child.name in factors:
                raise InputError(f"{child!r} has a second table; keep one")
            places[child.name] = block.start()
            factors[child.name] = Factor((*parents, child), self._table(block, child, parents))
        for name in (name for name in self.nodes if name not in factors):
            self._offset = places[name]
            raise InputError(f"{excerpt(name)} has no probability block; is the file cut short?")
        graph = {name: [x.data.name for x in f.operands[:-1]] for name, f in factors.items()}
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            self._offset = places[error.args[1][0]]
            raise InputError(f"the parents form a cycle: {' -> '.join(error.args[1])}") from None
        return list(factors.values())

    def _blocks(self) -> Iterator[re.Match[str]]:
        while block := _BLOCK.match(self._content, self._offset):
            self._budget.check()
            self._offset = block.end()
            yield block
        if rest := self._content[self._offset :].split(None, 1):
            if rest[0].lower().startswith(("network", "variable", "probability")):
                raise InputError("this block is never closed; is the file cut short?")
            raise InputError(f"expected `variable` or `probability`, not {excerpt(rest[0])}")

    def _declare(self, block: re.Match[str]) -> str:
        name = block[2].strip().strip('"')
        form = r"(?is)\s*type\s+discrete\s*\[\s*([0-9]{1,9})\s*\]\s*{(.*)}[\s;]*"
        if not name or not (found := re.fullmatch(form, block[3])):
            raise InputError("write a node like `variable X { type discrete [ 2 ] { yes, no }; }`")
        if name in self.nodes:
            raise InputError(f"{excerpt(name)} is declared twice; keep one")
        if len(labels := among(_names(found[2]))) != int(found[1]):
            raise InputError(f"{excerpt(name)} has {len(labels)} labels, but declares {found[1]}")
        self.nodes[name] = Integer(0, Domain(name, labels))
        return name

    def _family(self, head: str) -> list[Integer]:
        found = re.fullmatch(r"(?s)\s*\((.*)\)\s*", head)
        if not found or not (names := _names(found[1].replace("|", ","))):
            raise InputError("write a table's head like `probability ( X | P, Q )`")
        for name in (name for name in names if name not in self.nodes):
            raise InputError(f"there is no node {excerpt(name)}; {nearest(name, self.nodes)}")
        if len(set(names[1:])) < len(names) - 1:
            raise InputError(f"a parent of {excerpt(names[0])} is listed twice; keep one")
        return [self.nodes[name] for name in names]

    def _table(self, block: re.Match[str], child: Integer, parents: list[Integer]) -> Entries:
        size, count = child.data.size, math.prod(parent.data.size for parent in parents)
        self._budget.afford(count * (40 * size + 100))
        keys = list(product(*(parent.values for parent in parents)))
        rows: dict[tuple[str, ...] | None, Sequence[Any]] = {}
        self._offset = block.start(3)
        while found := _ROW.match(self._content, self._offset, block.end(3)):
            self._budget.check()
            numbers = tuple(map(parse_entry, found[2].replace(",", " ").split()))
            is_table = found[1].lower() == "table"
            if len(numbers) != (wanted := size * count if is_table else size):
                raise InputError(f"{child!r} needs {wanted} numbers here, not {len(numbers)}")
            for index, key in enumerate(keys if is_table else [_key(found[1], parents)]):
                if key in rows:
                    raise InputError(f"{child!r} has this row already; keep one")
                rows[key] = self._row(numbers[index::count] if is_table else numbers)
            self._offset = found.end()
        if self._content[self._offset : block.end(3)].strip():
            raise InputError("expected a row like `(a, b) 0.1, 0.9;`, `table ...;` or `default`")
        for key in (key for key in keys if key not in rows and None not in rows):
            self._offset = block.start()
            raise InputError(f"{child!r} has no row for ({', '.join(key)}), and no default")
        return Entries(list(chain(*(rows.get(key) or rows[None] for key in keys))), {size: True})

    def _row(self, numbers: tuple[Any, ...]) -> Sequence[Any]:
        if numbers not in self._rows:
            exact = {number: _exact(number) for number in set(numbers)}
            total = Fraction(sum(weight * numbers.count(x) for x, weight in exact.items()))
            if min(exact) < 0:
                raise InputError("a probability cannot be negative")
            if abs(total - 1) > _SLACK:
                raise InputError(f"this row sums to {rounded(total):.6g}, and not to 1")
            scaled = {number: number and weight / total for number, weight in exact.items()}
            self._rows[numbers] = numbers if total == 1 else [scaled[x] for x in numbers]
            self.has_scaled |= total != 1
        return self._rows[numbers]


def _names(text: str) -> list[str]:
    """Older files have quotes, and no commas."""
    pattern = r'[^\s,"](?:[^,"]*[^\s,"])?' if "," in text else r'[^\s"]+'
    return [name.strip('"') for name in re.findall(f"{_QUOTED}|{pattern}", text)]


def _key(text: str, parents: list[Integer]) -> tuple[str, ...] | None:
    """The parents' labels before a row; None for the default."""
    if text[0] != "(":
        return None
    labels = _names(text[1:-1] + "," * (len(parents) == 1))
    if len(labels) != len(parents):
        raise InputError(f"this row has {len(labels)} labels, for {len(parents)} parents")
    for parent, label in zip(parents, labels, strict=True):
        parent.data.position(label)
    return tuple(labels)
