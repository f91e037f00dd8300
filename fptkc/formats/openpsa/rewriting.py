"""Rewrites of a fault tree that keep its function and narrow its decompositions.

Trees repeat the same causes under gate after gate, and a table would need a column for each cause.
So nested gates of one kind are merged, arguments that cannot matter are dropped, and common
factors are pulled out. Then each set of arguments that several gates have in common becomes a gate
of its own, which is one column.

`simplify/` does none of these. Without sharing, the Aralia trees edfpa14q and cea9601 are too wide
to count. Without merging or context the first takes 5 or 8 times the work, and without factors the
second takes 3 times.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from fptkc.formats.openpsa.gates import TRUE, Copy, Gates
from fptkc.formats.openpsa.sharing import shared

_ROUNDS = 8  # at most; each pulls out one more level of factors
_MOST_COPIED = 100  # The arguments of a larger gate are not copied into each of its users.
_MOST_KNOWN = 100  # literals of which a gate is told that they are false


def narrowed(gates: Gates, top: int) -> tuple[Gates, int]:
    """Other gates, and among them a literal that is equivalent to `top`."""
    for _ in range(_ROUNDS):
        before = gates.bodies
        gates, top = _factored(*_in_context(*_merged(gates, top)))
        if gates.bodies == before:
            break
    return shared(*_merged(gates, top))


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


def _in_context(old: Gates, top: int) -> tuple[Gates, int]:
    """a | f(a) becomes a | f(false), if every path from the top to f passes such an a.

    Only the earlier arguments of a disjunction are taken as false in the later ones. So the first
    true argument stays true, and no two are dropped on the strength of each other.
    """
    order, copy = old.below(top), Copy(old)
    uses, kept = _uses(old, order), dict[int, list[int]]()
    known = {abs(top): set[int]()}
    for gate in old.budget.watch(reversed(order)):
        if (false := known.pop(gate, None)) is None:
            continue
        disjuncts = old.disjuncts(gate)
        is_true = any(-x in false for x in disjuncts)
        kept[gate] = [TRUE] if is_true else [x for x in disjuncts if x not in false]
        for x in old.budget.watch(kept[gate] if disjuncts else old.bodies[gate].variables):
            if abs(x) in old.bodies:
                known[abs(x)] = known.get(abs(x), false) & false
            if disjuncts and uses[abs(x)] > 1 and len(false) < _MOST_KNOWN:
                false.add(x)
    for gate in old.budget.watch(reversed(kept)):
        copy.add(gate, map(copy.of, kept[gate]))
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
