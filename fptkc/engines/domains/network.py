"""A formula as a network: domains, and which pairs and triples of their options conflict.

A set of options is an integer, with a lane of `width` bits for each domain. An option that stands
in several domains has a bit in each.
"""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate, chain, product
from operator import and_, or_

from fptkc.arithmetic.gf2 import ones
from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula
from fptkc.constraints.formula import runs
from fptkc.record import Record
from fptkc.simplify.units import propagate
from fptkc.structure.domains import (
    MOST_DOMAINS,
    MOST_OPTIONS,
    Domain,
    Literals,
    Option,
    domains_of,
    in_binary,
)
from fptkc.structure.groups import at_most_one, recovered
from fptkc.tuning import Tuning


class Network(Record):
    """See native/domains/network.hpp. Each variable is `owned` by the options of one domain.

    Under a projection, the options of the domains that are `shown` tell the shown variables.
    A network with `marks` lists its solutions; see native/domains/checked.hpp.
    """

    width: int
    options: "array[int]"
    compatible: "array[int]"
    triples: "array[int]"
    owned: list[list[int]]
    shown: "array[int]"
    looks: int = 0
    in_order: bool = False
    marks: Sequence[bytes] = ()

    def listing(self, show: frozenset[int]) -> "Network":
        """For a network without a projection: the one that counts its solutions on `show`."""
        owned = [[x for x in literals if abs(x) in show] for literals in self.owned]
        lanes = (self.options[i : i + self.width] for i in range(0, len(self.options), self.width))
        shown = array("B", [any(x >= 0 and owned[x] for x in lane) for lane in lanes])
        true = {x for literals in owned for x in literals if x > 0}
        bits, size = {v: 1 << i for i, v in enumerate(true)}, len(true) // 64 * 8 + 8
        marks = [sum(bits.get(x, 0) for x in each).to_bytes(size, "little") for each in owned]
        return self.replace(owned=owned, shown=shown, marks=marks)


def network_of(
    formula: Formula, tuning: Tuning, budget: Budget, show: frozenset[int] | None = None
) -> Network | None:
    """None if the formula is too large, or is not mostly about two or three domains at a time."""
    if (propagated := propagate(formula, (), budget)) is None:
        return Network(8, array("i", [-1] * 8), array("B"), array("i"), [], array("B", [1]))
    fixed, rest = propagated
    unfixed = formula.variables - len(fixed)
    if unfixed > tuning.domains_most_variables:
        return None
    rest = recovered(rest if fixed else formula, budget, one_hot_only=True)
    if (found := domains_of(rest, budget)) is None:
        return None
    free = set(range(1, formula.variables + 1))
    free.difference_update(map(abs, fixed), *(each.variables for each in found))
    domains = [*found, *in_binary(sorted(free))]
    if 2 * sum(len(each.variables) == 1 for each in domains) > unfixed:
        return None
    scopes = enumerate(budget.watch(runs(rest.scopes)))
    clauses = [tuple(run) for index, run in scopes if index not in rest.others]
    owner = {v: lane for lane, each in reversed(list(enumerate(domains))) for v in each.variables}
    splits = [_split(clause, owner) for clause in budget.watch(clauses)]
    wide = [clause for clause, split in zip(clauses, splits, strict=True) if not split]
    if len(wide) > len(domains) or any(len(clause) > MOST_OPTIONS for clause in wide):
        return None
    domains += [
        _projected(x, show)
        for x in domains
        if show and set() < show & {*x.variables} < {*x.variables}
    ]
    domains += *map(_first_true, wide), Domain((), [frozenset()])  # The last owns what is fixed.
    shown = [show is None or set() < {*each.variables} <= show for each in domains]
    if len(domains) > MOST_DOMAINS:
        return None
    tuples = tuning.domains_most_tuples
    conflicts, listed = _Conflicts(domains, budget), []
    for constraint in budget.watch(rest.others.values()):
        group, is_exact = at_most_one(constraint)
        if group and not is_exact:
            conflicts.add_at_most_one(group)
        if group and (not is_exact or len(group) <= MOST_OPTIONS):  # The latter is a domain.
            continue
        if (split := _split(constraint.variables, owner)) is None:
            return None
        sides = [_values(domains[owner[part[0]] if part else -1], part) for part in split]
        if (tuples := tuples - math.prod(map(len, sides))) < 0:
            return None
        listed.append(_failures(constraint, sides, budget))
    for split in budget.watch(filter(None, chain(splits, *listed))):
        if len(split) == 2:
            conflicts.add_clause(*split)
        else:
            conflicts.add_triples([(domains[owner[abs(part[0])]], part) for part in split])
            if conflicts.tuples > tuples:
                return None
    owner = {v: i for i, x in reversed(list(enumerate(domains))) if shown[i] for v in x.variables}
    return conflicts.network(owner, [x for x in fixed if show is None or abs(x) in show], shown)


def _projected(domain: Domain, show: frozenset[int]) -> Domain:
    """The domain of its shown variables."""
    variables = tuple(v for v in domain.variables if v in show)
    return Domain(variables, list(map(frozenset, sorted(_values(domain, variables)))))


def _first_true(clause: Literals) -> Domain:
    """A clause as a domain of its own: which of its literals is the first true one."""
    options = [frozenset([x, *(-y for y in clause[:i])]) for i, x in enumerate(clause)]
    return Domain((), options)


def _split(literals: Sequence[int], owner: dict[int, int]) -> Sequence[Literals] | None:
    """The literals by domain, in two or three parts, unless there are more domains."""
    if len(literals) <= 2:
        return tuple(literals[:1]), tuple(literals[1:])
    parts = defaultdict[int, Literals](tuple)
    for literal in literals:
        parts[owner[abs(literal)]] += (literal,)
    return None if len(parts) > 3 else [*parts.values(), ()][: max(len(parts), 2)]


def _values(domain: Domain, variables: Literals) -> set[Literals]:
    return {tuple(v if v in option else -v for v in variables) for option in domain.options}


def _failures(
    constraint: Constraint, sides: list[set[Literals]], budget: Budget
) -> Iterator[list[Literals]]:
    """A clause against each choice of values under which the constraint fails."""
    for values in budget.watch(product(*sides)):
        if not constraint.holds({abs(x): x > 0 for part in values for x in part}):
            yield [tuple(-x for x in part) for part in values]


class _Conflicts:
    def __init__(self, domains: list[Domain], budget: Budget) -> None:
        self._domains, self._budget = domains, budget
        self._width = max(8, 1 << (max(len(each.options) for each in domains) - 1).bit_length())
        self._all = (1 << self._width * len(domains)) - 1
        self._bits = defaultdict[Option, int](int)
        for lane, domain in enumerate(budget.watch(domains)):
            for bit, option in enumerate(domain.options, lane * self._width):
                self._bits[option] |= 1 << bit
        self._having = defaultdict[int, int](int)  # by literal: the options that make it true
        for option, bits in budget.watch(self._bits.items()):
            for literal in option:
                self._having[literal] |= bits
        # The options that conflict with any option that makes all these literals false.
        self._against = defaultdict[Literals, int](int)
        for literal, bits in self._having.items():
            self._against[literal,] = bits
        self._failing = list[list[list[Option]]]()  # for each clause on three domains
        self.tuples = 0

    def add_clause(self, first: Literals, second: Literals) -> None:
        self._against[first] |= self._falsifying(second)
        self._against[second] |= self._falsifying(first)

    def add_triples(self, parts: list[tuple[Domain, Literals]]) -> None:
        """A clause on three domains. One option may stand in several of them."""
        failing = [[x for x in each.options if x.isdisjoint(part)] for each, part in parts]
        self.tuples += math.prod(map(len, failing))
        self._failing.append(failing)

    def add_at_most_one(self, literals: Literals) -> None:
        for side in (literals, literals[::-1]):
            earlier = accumulate((self._having[x] for x in side), or_)
            for literal, bits in zip(side[1:], earlier, strict=False):
                self._against[-literal,] |= bits

    def _falsifying(self, literals: Literals) -> int:
        if len(literals) == 1:
            return self._having[-literals[0]]
        return reduce(and_, (self._having[-x] for x in literals), self._all)

    def network(self, owner: dict[int, int], fixed: list[int], shown: list[bool]) -> Network:
        """An option that conflicts with itself is left out."""
        width, against, watch = self._width, self._against, self._budget.watch
        forbidden = {frozenset(x) for failing in self._failing for x in watch(product(*failing))}
        places = [x for each in self._domains for x in [*each.options, *[None] * width][:width]]
        conflicts = {
            option: reduce(or_, (against[-x,] for x in option), 0) for option in watch(self._bits)
        }
        for literals, bits in watch(list(against.items())):
            for place in ones(self._falsifying(literals)) if len(literals) != 1 else ():
                if (option := places[place]) is not None:
                    conflicts[option] |= bits
        for each in watch(forbidden):
            for option in each if len(each) < 3 else ():
                conflicts[option] |= sum(self._bits[x] for x in each - {option} or each)
        live = [option for option, bits in self._bits.items() if not conflicts[option] & bits]
        numbers = {option: number for number, option in enumerate(live)}
        self._budget.afford(2 * len(live) * len(places) // 8)
        rows, owned = bytearray(), []
        for option in watch(live):
            lanes = {place // width for place in ones(self._bits[option])}
            closed = sum((1 << width) - 1 << lane * width for lane in lanes)
            rows += (self._all ^ (conflicts[option] | closed)).to_bytes(len(places) // 8, "little")
            owned.append([x for x in option if owner.get(abs(x)) in lanes] if option else fixed)
        options = array("i", [-1 if x is None else numbers.get(x, -1) for x in places])
        triples = sorted(
            sorted(numbers[x] for x in each)
            for each in watch(forbidden)
            if len(each) == 3 and each <= numbers.keys()
        )
        return Network(
            width, options, array("B", rows), array("i", chain(*triples)), owned, array("B", shown)
        )
