"""Rewrites of a fault tree that keep its function and narrow its decompositions.

Trees repeat the same causes under gate after gate, and a table would need a column for each cause.
So nested gates of one kind are merged, and common factors are pulled out. Then each set of
arguments that several gates have in common becomes a gate of its own, which is one column.

`simplify/` sees no gates. Without sharing, the Aralia trees edfpa14q and cea9601 are too wide to
count. Without merging the first takes twice the work, and without factors the second five times.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from fptkc.formats.openpsa.gates import Copy, Gates
from fptkc.simplify.sharing import Groups

_ROUNDS = 8  # at most; each pulls out one more level of factors
_MOST_COPIED = 100  # The arguments of a larger gate are not copied into each of its users.


def narrowed(gates: Gates, top: int) -> tuple[Gates, int]:
    """Other gates, and among them a literal that is equivalent to `top`."""
    for _ in range(_ROUNDS):
        before = gates.bodies
        gates, top = _factored(*_merged(gates, top))
        if gates.bodies == before:
            break
    return _shared(*_merged(gates, top))


def _uses(gates: Gates, order: Sequence[int]) -> Counter[int]:
    return Counter(v for gate in gates.budget.watch(order) for v in gates.bodies[gate].variables)


def _merged(old: Gates, top: int) -> tuple[Gates, int]:
    """a | (b | c) becomes a | b | c."""
    order, copy = old.below(top), Copy(old)
    uses = _uses(old, order)
    # These are never built, or a chain of them would take quadratic time.
    inner = {x for gate in order for x in old.disjuncts(gate) if uses[x] == 1 and old.disjuncts(x)}
    for gate in old.budget.watch(order):
        if gate in inner:
            continue
        pending, found = list(old.disjuncts(gate)), list[int]()
        for x in old.budget.watch(pending):
            if x in inner:
                pending += old.disjuncts(x)
            else:
                below = copy.new.disjuncts(copy.of(x))
                found += below if 0 < len(below) <= _MOST_COPIED else [copy.of(x)]
        copy.add(gate, found)
    return copy.new, copy.of(top)


def _factored(old: Gates, top: int) -> tuple[Gates, int]:
    """(a & b) | (a & c) becomes a & (b | c), unless something else needs the conjunctions."""
    order, copy = old.below(top), Copy(old)
    uses, new = _uses(old, order), copy.new
    for gate in old.budget.watch(order):
        # A conjunction is held as the set of its factors' negations.
        terms: dict[int, set[int]] = {}
        holders = defaultdict(list)
        for x in old.budget.watch(old.disjuncts(gate)):
            term = copy.of(x)
            terms[term] = set((uses[abs(x)] == 1 and new.disjuncts(-term)) or [-term])
        for term, factors in terms.items():
            for factor in sorted(factors):
                holders[factor].append(term)
        found = []
        for listed in old.budget.watch(sorted(holders.values(), key=len, reverse=True)):
            if len(group := [term for term in listed if term in terms]) > 1:
                common = set.intersection(*(terms[term] for term in group))
                rest = new.any_of([-new.any_of(terms.pop(term) - common) for term in group])
                found.append(-new.any_of([*common, -rest]))
        copy.add(gate, [*found, *terms])
    return copy.new, copy.of(top)


def _shared(old: Gates, top: int) -> tuple[Gates, int]:
    """(a | b | c) and (a | b | d) get one gate for a | b."""
    order, copy = old.below(top), Copy(old)
    arguments = {gate: set(old.disjuncts(gate)) for gate in order}
    members = Groups(arguments, old.inputs + len(old.bodies) + 1, old.budget).members
    for gate in old.budget.watch(order):
        needed = list(arguments[gate])
        for x in needed:
            needed += members.get(x, ()) if x not in copy.images else ()
        for x in sorted(x for x in needed if x in members and x not in copy.images):
            copy.add(x, map(copy.of, members[x]))
        copy.add(gate, map(copy.of, arguments[gate]))
    return copy.new, copy.of(top)
