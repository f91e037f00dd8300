"""The constraints on graphs, as native/dp/frontier.hpp takes them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import count

from fptkc._native import dp as native
from fptkc.constraints import Formula
from fptkc.constraints.packing import graphs_in

_OPAQUE, _COMPONENTS, _FORESTS, _CYCLES = range(4)


def native_graphs(formula: Formula) -> Iterator[native.Graph]:
    """One for each. Of a kind that only Python can step, the kernels learn the vertices."""
    earlier = set()
    for index, body in graphs_in(formula).items():
        from fptkc.constraints.connectivity import Components, Cycle

        rule, items, holders = body.rule, body.items, body.holders
        family, induced, accepted, terminals = _OPAQUE, False, [False] * 2, frozenset[int]()
        if isinstance(rule, Components | Cycle):
            accepted = [body.accepts((None, (n, frozenset()))) for n in range(rule.ceiling + 1)]
            family, terminals = _CYCLES, rule.terminals
        number, links = defaultdict[Hashable, int](count().__next__), []
        if isinstance(rule, Components):
            family, induced = _FORESTS if rule.acyclic else _COMPONENTS, rule.induced
            for u, v in rule.edges if induced else ():
                if u in holders and v in holders:
                    both = [*filter(None, {abs(items[u]), abs(items[v])})] or [holders[u]]
                    links.append((number[u], number[v], items[u], items[v], *both, 0)[:6])
        for item, variable in holders.items():
            ends = [number[vertex] for vertex in ([item] if induced else rule.scopes[item])]
            pairs = [ends] if family and not induced else [[end, -1] for end in ends]
            links += [(*pair, items[item], 0, variable, 0) for pair in pairs]
        repeats = (key := (family == _CYCLES, *links)) in earlier
        earlier.add(key)
        flags = [vertex in terminals for vertex in number]
        yield native.Graph(index, family, induced, repeats, accepted, flags, links)
