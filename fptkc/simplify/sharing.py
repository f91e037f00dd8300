"""Literals that several clauses have in common become one defined variable, the most alike first.

Covering problems and fault trees repeat the same disjunction in clause after clause. A table then
needs one column for it, and not one for each of its literals.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from heapq import heappop, heappush
from itertools import chain

from fptkc.budget import Budget
from fptkc.constraints import Clause, Formula, clause, reified

_STEPS_PER_ARGUMENT = 300  # The search for pairs is quadratic at worst, so it ends after these.


def shared(formula: Formula, budget: Budget) -> Formula:
    """A formula with the same models, each extended in one way."""
    clauses = {i: set(x.literals) for i, x in enumerate(formula) if isinstance(x, Clause)}
    groups = Groups(clauses, formula.variables + 1, budget)
    made = [clause(sorted(literals, key=abs)) for literals in budget.watch(clauses.values())]
    gates = (reified(v, clause(sorted(own, key=abs))) for v, own in groups.members.items())
    parts = chain(made, formula.others.values(), *gates)
    return Formula.of(formula.variables + len(groups.members), budget.watch(parts))


class Groups:
    """Changes the `arguments` of disjunctions. From the `first` on, they stand for `members`."""

    def __init__(self, arguments: dict[int, set[int]], first: int, budget: Budget) -> None:
        self.arguments, self._first, self._budget = arguments, first, budget
        self.members: dict[int, Collection[int]] = {}
        self._users: dict[int, set[int]] = defaultdict(set)
        for user, own in budget.watch(arguments.items()):
            for x in own:
                self._users[x].add(user)
        self._steps = _STEPS_PER_ARGUMENT * sum(map(len, arguments.values()))
        self._join_twins()
        self._join_pairs()

    def _join_twins(self) -> None:
        """Join the arguments that have the very same users."""
        twins = defaultdict(set)
        for x, users in self._budget.watch(self._users.items()):
            twins[frozenset(users)].add(x)
        for own, members in self._budget.watch(twins.items()):
            if len(own) > 1 and len(members) > 1:
                self._join(members, set(own))

    def _join_pairs(self) -> None:
        """Take the best pair again and again, with all else that its users have in common."""
        queue = sorted((-1.0, x) for x, users in self._users.items() if len(users) > 1)
        while queue and self._steps > 0:
            self._budget.check()
            hoped, x = heappop(queue)
            score, partner = self._partner(x)
            if 0 < score < -hoped:
                heappush(queue, (-score, x))
            elif score:
                users = self._users[x] & self._users[partner]
                members = set.intersection(*(self.arguments[user] for user in users))
                for changed in (*members, self._join(members, users)):
                    heappush(queue, (-1.0, changed))

    def _partner(self, x: int) -> tuple[float, int]:
        """The argument whose users are most like these, and the share that both have."""
        together, users = Counter[int](), self._users
        for user in users[x] if len(users[x]) > 1 else ():
            together.update(self.arguments[user])
            self._steps -= len(self.arguments[user])
        pairs = ((y, both) for y, both in together.items() if both > 1 and y != x)
        scores = ((both / (len(users[x]) + len(users[y]) - both), y) for y, both in pairs)
        return max(scores, default=(0, 0))

    def _join(self, members: set[int], users: set[int]) -> int:
        group = self._first + len(self.members)
        self.members[group], self._users[group] = members, users
        for user in users:
            self.arguments[user] -= members
            self.arguments[user].add(group)
        for x in members:
            self._users[x] -= users
        return group
