"""Which encoding suits each integer, by how it is used."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from math import inf

from fptkc.budget import Budget
from fptkc.constraints.ranges import Spans
from fptkc.modelling.domains import Domain
from fptkc.modelling.expressions import Comparison, Element, Expression, Function, Remainder
from fptkc.modelling.forms import FEW
from fptkc.modelling.integers import Accepted, Distinct, Integer, Listed
from fptkc.modelling.lowering import linear_terms

_SHORT = 16
"""Up to this many values, a bit for each threshold costs less than a helper for one of them."""

_COLOURS = 4
"""So many colours fill two bits, which makes plans narrower. With eight, cliques need one-hot."""

_LOOKED_UP = 4096
"""An index with a bit for each of up to so many values makes a table's entry a sum."""

_EXCLUDED = 8
"""A disequality that excludes more differences than this stays one sum."""


def encodings(
    domains: Iterable[Domain],
    nodes: Iterable[Expression],
    indicated: Collection[str],
    budget: Budget,
) -> dict[str, str]:
    """An encoding for each variable, given all nodes over them. The `indicated` are one-hot."""
    uses: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for node in nodes:
        budget.check()
        if isinstance(node, Comparison):
            terms = linear_terms(node.operands[0])[0]
            spans, modulus = node.data
            if len(terms) == 1:
                is_point = not modulus and all(low == high for low, high in spans)
                use = "value" if is_point or excluded(spans) else "bound"
            elif len(terms) == 2 and not modulus and (points := excluded(spans)):
                use = "differs" if points == [0] else "each"
            else:
                use = "sum"
            groups = [(use, terms)]
            for element in (atom for _, atom in terms if isinstance(atom, Element)):
                groups.append((use, [(1, e) for e in element.operands[len(element.data) :]]))
        elif isinstance(node, Element | Distinct | Listed | Accepted | Function | Remainder):
            read = node.operands[: len(node.data)] if isinstance(node, Element) else node.operands
            sums, use = [linear_terms(operand)[0] for operand in budget.watch(read)], "each"
            if isinstance(node, Function | Remainder):
                is_unary = len({id(atom) for terms in sums for _, atom in terms}) == 1
                use = "bound" if is_unary or node.data in ("min", "max") else "sum"
            elif isinstance(node, Element) and len(sums) == 1:
                use = use if any(x.operands or x.is_valued for x in node.operands[1:]) else "table"
            groups = [(use if len(terms) == 1 else "sum", terms) for terms in sums]
        else:
            continue
        for use, terms in groups:
            for _, atom in terms:
                if isinstance(atom, Integer):
                    uses[atom.name][use] += 1
    return {d.name: "one-hot" if d.name in indicated else _suited(d, uses[d.name]) for d in domains}


def excluded(spans: Spans) -> list[int]:
    """The integers outside the spans, if there are just a few."""
    ordered = sorted(spans)
    if not ordered or ordered[0][0] != -inf:
        return []
    points: list[int] = []
    reached = ordered[0][1]
    for low, high in ordered[1:]:
        if low > reached:
            if len(points) + low - reached - 1 > _EXCLUDED:
                return []
            points += range(reached + 1, low)
        reached = max(reached, high)
    return points if reached == inf else []


def _suited(domain: Domain, uses: Counter[str]) -> str:
    size = domain.size
    if size == 1:  # A projection goes by bits, and the other encodings would have none.
        return "one-hot"
    if domain.encoding:
        return domain.encoding
    if size <= 2:
        return "order"
    if isinstance(domain.values, tuple) or (uses["table"] and size <= _LOOKED_UP):
        return "one-hot"
    if size > FEW:
        return "binary"
    if size == _COLOURS and uses["differs"] == uses.total():
        return "binary"
    if uses["each"] or uses["differs"] or 2 * uses["value"] > size:
        return "one-hot"
    if size <= _SHORT and (uses["value"] or uses["bound"]):
        return "order"
    return "order" if 4 * uses["bound"] > size else "binary"
