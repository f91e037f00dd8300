"""Extended CNF: clauses whose literals are affine clauses, beside constraints of other kinds.

An affine clause of several variables gets a number above those of the variables. So it is a literal
like any other, and every kind of constraint can read it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, product

from fptkc.budget import Budget
from fptkc.circuit.union_find import leader
from fptkc.constraints import Clause, Constraint, Guarded, Xor
from fptkc.constraints.base import Plain
from fptkc.constraints.guards import substituted
from fptkc.constraints.sums import TRUE
from fptkc.languages.eadt.equations import Equations

ALWAYS = 1 << 40
"""The literal that is true."""


class AffineClauses:
    """The numbers of the affine clauses. Variables above `visible` are helpers."""

    def __init__(self, variables: int, visible: int) -> None:
        self.last_variable, self.visible = variables, visible
        self._numbers: dict[frozenset[int], int] = {}
        self._members: list[frozenset[int]] = []

    def literal(self, variables: Collection[int], constant: bool = False) -> int:
        """The literal for the sum of the variables and the constant."""
        if len(variables) < 2:
            number = next(iter(variables), -ALWAYS)
        else:
            members = frozenset(variables)
            if members not in self._numbers:
                self._members.append(members)
                self._numbers[members] = self.last_variable + len(self._members)
            number = self._numbers[members]
        return -number if constant else number

    def variables(self, literal: int) -> Collection[int]:
        """The variables that a literal sums."""
        index = abs(literal) - self.last_variable
        return self._members[index - 1] if index > 0 else (abs(literal),)

    def variables_of(self, literals: Iterable[int]) -> Iterator[int]:
        """The variables of each literal in turn."""
        return chain.from_iterable(map(self.variables, literals))

    def parity(self, literals: Iterable[int], odd: bool) -> int:
        """The literal that says that an odd, or an even, number of these are true."""
        members: set[int] = set()
        for literal in literals:
            members.symmetric_difference_update(self.variables(literal))
            odd ^= literal < 0
        return self.literal(members, not odd)


class Ecnf:
    """A conjunction. XORs become extended clauses if it is `affine`, and otherwise stay `others`.

    `ties` are the affine clauses that variables decided above have been replaced by. They demand
    nothing, but a query may fix one, so its variables must stay in one component.
    """

    def __init__(self, numbering: AffineClauses, affine: bool) -> None:
        self.numbering, self.affine = numbering, affine
        self.clauses: list[tuple[int, ...]] = []
        self.others: list[Constraint] = []
        self.ties: set[int] = set()

    def __len__(self) -> int:
        return len(self.clauses) + len(self.others)

    def scopes(self) -> list[tuple[int, ...]]:
        """The literals of each clause, and then of each other constraint."""
        return self.clauses + [other.variables for other in self.others]

    def literals(self, budget: Budget) -> Counter[int]:
        """How often each literal occurs."""
        return Counter(chain.from_iterable(budget.watch(self.scopes())))

    def occurrences(self, budget: Budget) -> Counter[int]:
        """How often each variable occurs."""
        counts: Counter[int] = Counter()
        for literal, count in budget.watch(self.literals(budget).items()):
            for variable in self.numbering.variables(literal):
                counts[variable] += count
        return counts

    def is_tree(self, budget: Budget) -> bool:
        """Whether a component has several constraints, and no cycle through them and variables."""
        counts = self.occurrences(budget)
        return len(self) > 1 and counts.total() < len(self) + len(counts)

    def add(self, constraint: Constraint, budget: Budget) -> None:
        """Conjoin a constraint of any kind."""
        if isinstance(constraint, Clause):
            self._add_clause(constraint.literals)
        elif not constraint.variables:
            self._add_clause([ALWAYS] if constraint.holds({}) else [])
        elif isinstance(constraint, Xor) and self.affine:
            self._add_clause([self.numbering.parity(constraint.literals, constraint.odd)])
        elif isinstance(constraint, Guarded):
            self._add_guarded(constraint)
        elif isinstance(constraint, Plain):
            self.others.append(constraint)
        else:
            # Such a kind cannot merge its variables, so its failing rows are spelled out.
            for clause in failures(constraint, budget):
                self._add_clause(clause)

    def substituted(self, solved: Equations, budget: Budget) -> "Ecnf":
        """Replace each pivot by its row."""
        numbering, images = self.numbering, {}
        for number in budget.watch(self.ties.union(map(abs, self.literals(budget)))):
            if not solved.rows.keys().isdisjoint(variables := numbering.variables(number)):
                image = numbering.literal(*solved.reduced(variables))
                images[number], images[-number] = image, -image
        result = Ecnf(numbering, self.affine)
        changed = set(images)
        true = {literal for literal, image in images.items() if image == ALWAYS}
        for clause in budget.watch(self.clauses):
            if changed.isdisjoint(clause):
                result.clauses.append(clause)
            elif true.isdisjoint(clause):
                result._add_clause([images.get(literal, literal) for literal in clause])
        result.clauses = list(dict.fromkeys(result.clauses))
        for other in self.others:
            if changed.isdisjoint(other.variables):
                result.others.append(other)
            else:
                budget.check()
                for image_of_other in _substituted(other, images):
                    result.add(image_of_other, budget)
        new = (row for pivot, row in solved.rows.items() if pivot <= numbering.visible)
        ties = chain((images.get(tie, tie) for tie in self.ties), map(numbering.literal, new))
        result.ties = {tie for tie in map(abs, ties) if numbering.last_variable < tie < ALWAYS}
        return result

    def drop_unread(self, budget: Budget) -> None:
        """Drop the constraints that a helper can meet by itself, since nothing else reads it."""
        numbering, size = self.numbering, -1
        while numbering.visible < numbering.last_variable and size != len(self):
            size, counts = len(self), self.occurrences(budget)
            lone = {v for v, count in counts.items() if count == 1 and v > numbering.visible}
            self.clauses = [
                clause
                for clause in budget.watch(self.clauses)
                if lone.isdisjoint(numbering.variables_of(clause))
            ]
            self.others = [
                other
                for other in budget.watch(self.others)
                if lone.isdisjoint(numbering.variables_of(_switches(other)))
            ]

    def components(self, budget: Budget) -> list["Ecnf"]:
        """The parts that share no variable."""
        literals = budget.watch(self.ties.union(self.literals(budget)))
        links = [(literal, *self.numbering.variables(literal)) for literal in literals]
        leaders = {member: member for link in budget.watch(links) for member in link}
        for scope in budget.watch(chain(links, self.scopes())):
            first = leader(leaders, scope[0])
            for member in scope:
                if leaders[member] != first:
                    leaders[leader(leaders, member)] = first
        if sum(member == above for member, above in leaders.items()) == 1:
            return [self]
        parts = defaultdict[int, Ecnf](lambda: Ecnf(self.numbering, self.affine))
        for clause in budget.watch(self.clauses):
            parts[leader(leaders, clause[0])].clauses.append(clause)
        for other in budget.watch(self.others):
            parts[leader(leaders, other.variables[0])].others.append(other)
        for tie in self.ties:
            parts[leader(leaders, tie)].ties.add(tie)
        return list(parts.values())

    def _add_guarded(self, constraint: Guarded) -> None:
        guard, body = constraint.guard, constraint.body
        if self.affine and isinstance(body, Xor) and not constraint.reified:
            self._add_clause([-guard, self.numbering.parity(body.literals, body.odd)])
        elif self.affine and isinstance(body, Clause) and len(body.literals) == 1:
            parity = self.numbering.parity([guard, *body.literals], odd=False)
            self._add_clause([parity] if constraint.reified else [-guard, *body.literals])
        else:
            self.others.append(constraint)

    def _add_clause(self, literals: Iterable[int]) -> None:
        """Keep a clause unless it is valid, with only its linearly independent literals."""
        kept = set(literals)
        kept.discard(-ALWAYS)
        if ALWAYS in kept or len(numbers := set(map(abs, kept))) < len(kept):
            return
        if len(kept) > 2 and max(numbers) > self.numbering.last_variable:
            all_false = Equations()
            for literal in sorted(kept, key=abs):
                free, constant = all_false.reduced(self.numbering.variables(literal))
                if free:
                    all_false.push(free, constant != (literal < 0))
                elif constant != (literal < 0):
                    return
                else:
                    kept.remove(literal)
        self.clauses.append(tuple(sorted(kept)))


def failures(constraint: Constraint, budget: Budget) -> Iterator[list[int]]:
    """A clause against each assignment under which the constraint fails."""
    for row in budget.watch(product(*((-v, v) for v in constraint.variables))):
        if not constraint.holds({abs(x): x > 0 for x in row}):
            yield [-x for x in row]


def _switches(constraint: Constraint) -> tuple[int, ...]:
    """The literals that can each meet the constraint, whatever the others are."""
    if isinstance(constraint, Guarded):
        return (constraint.guard,)
    return constraint.literals if isinstance(constraint, Xor) else ()


def _substituted(constraint: Constraint, images: Mapping[int, int]) -> Iterable[Constraint]:
    def image(literal: int) -> int:
        return images.get(literal, literal)

    fixed = {v: image(v) > 0 for v in constraint.variables if abs(image(v)) == ALWAYS}
    rest = constraint.conditioned(fixed) if fixed else constraint
    if rest == TRUE or images.keys().isdisjoint(rest.variables):
        return [rest]
    return substituted(rest, image)
