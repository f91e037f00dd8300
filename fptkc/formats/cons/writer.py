"""A theory as .cons text that reads back with the same variables, names, weights and counts."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from fptkc.budget import Budget
from fptkc.constraints import Clause, Constraint, Custom, Guarded, Linear, Modulo, Table, Xor
from fptkc.constraints.ranges import Ranges
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.formats.cons.rules import Statements, declarations, weights
from fptkc.formats.numbers import format_integer, format_weight
from fptkc.modelling.declared import Rules
from fptkc.modelling.draft import HELPERS, definitions
from fptkc.modelling.expressions import Expression, Literal
from fptkc.modelling.factors import Factor, lowered
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import quote

_WIDTH = 100
_LONGEST_HELPER = 200


def write(theory: Theory) -> Iterator[str]:
    """The lines of the file. Helper variables become `let` names, so they stay out of answers."""
    if (coding := theory.coding) is None or coding.formula is not theory.formula:
        return _booleans(lowered(theory, Budget()), Words(theory.names, theory.visible))
    return with_rules(coding.booleans, coding.rules)


def statements(
    booleans: Theory, rules: Rules, conditions: Expression, factors: Sequence[Factor] = ()
) -> Iterator[str]:
    """The lines for some of the conditions over integers, which are the operands."""
    words, naming = Words(booleans.names, booleans.visible, rules.domains), Naming.of(booleans)

    def leaf(node: Expression) -> str:
        number = node.number if isinstance(node, Literal) else node.data
        if isinstance(number, str):
            return words[naming.literal(number)]
        shift = booleans.visible - HELPERS if abs(number) > HELPERS else 0
        return words[number + shift if number > 0 else number - shift]

    return Statements(words.stem + "_", leaf, over_texts).lines(conditions, factors)


def over_texts(constraint: Constraint, texts: list[str]) -> str:
    """A constraint whose variable i is written as the i-th text."""
    own = Words({}, 0)
    for number, text in enumerate(texts, 1):
        own[number], own[-number] = text, "~" + text
    return own.constraint(constraint)


def spelled(theory: Theory, indices: Iterable[int]) -> str:
    """Some constraints as one text for people, with each helper replaced by what it stands for."""
    formula, words = theory.formula, Words(theory.names, theory.visible)
    constraints = list(formula)
    for helper, (_, value) in definitions(formula, theory.visible).items():
        if len(meaning := words.readable(value, inside=True)) <= _LONGEST_HELPER:
            words[helper], words[-helper] = f"({meaning})", f"~({meaning})"
    parts = [words.readable(constraints[index]) for index in indices]
    return parts[0] if len(parts) == 1 else " & ".join(f"({part})" for part in parts)


def with_rules(booleans: Theory, rules: Rules) -> Iterator[str]:
    """The lines for the Boolean part of a system, and for its integers, choices and factors."""
    yield from declarations(rules.domains.values())
    yield from _booleans(booleans, Words(booleans.names, booleans.visible, rules.domains))
    yield from statements(booleans, rules, rules.condition, rules.factors)
    yield from weights(rules)
    if booleans.show is not None and rules.shown:
        yield f"show {' '.join(quote(name) for name in rules.domains if name in rules.shown)}\n"


def _booleans(theory: Theory, words: "Words") -> Iterator[str]:
    if theory.multiplier != 1:
        raise InputError("a .cons file cannot hold this system's multiplier; write .cnf instead")
    formula, visible = theory.formula, theory.visible
    defined = definitions(formula, visible) if formula.variables > visible else {}
    if len(defined) < formula.variables - visible:
        raise InputError(
            "this system has helper variables that a .cons file cannot define; write .cnf instead"
        )
    # Of each run of unnamed variables, the two ends are enough to write its range.
    ends = {1, visible, *(named + step for named in theory.names for step in (-1, 0, 1))}
    yield from words.listing("vars", ((v, v) for v in sorted(ends) if 1 <= v <= visible))
    for helper, (_, value) in defined.items():
        yield f"let {words[helper]} = {words.part(value)}\n"
    used = {index for index, _ in defined.values()}
    for index, constraint in enumerate(formula):
        if index not in used:
            yield words.constraint(constraint) + "\n"
    if max(map(abs, [*theory.weights, *(theory.show or ())]), default=0) > visible:
        raise InputError("a .cons file cannot weigh or show a helper variable; write .cnf instead")
    for literal in sorted(theory.weights, key=lambda literal: (abs(literal), -literal)):
        yield f"weight {words[literal]} {format_weight(theory.weights[literal])}\n"
    if theory.show is not None:
        yield from words.listing("show", enumerate(sorted(theory.show)))


class Words(dict[int, str]):
    """How each literal is written, and from that each constraint."""

    def __init__(self, names: Mapping[int, str], visible: int, others: Iterable[str] = ()) -> None:
        self._names, self._visible = names, visible
        taken = set(names.values())
        if len(taken) < len(names):
            raise InputError("two variables have the same name, so a .cons file would merge them")
        self.stem = "h"
        """What the names of helpers start with. One more underscore gives further free names."""
        stems = {name.rstrip("0123456789") for name in taken.union(others)}
        while self.stem in stems or self.stem + "_" in stems:
            self.stem += "_"

    def __missing__(self, literal: int) -> str:
        self[literal] = word = "~" * (literal < 0) + self._variable(abs(literal))
        return word

    def _variable(self, variable: int) -> str:
        if variable > self._visible:
            return f"{self.stem}{variable - self._visible}"
        name = self._names.get(variable)
        return f"@{variable}" if name is None else quote(name)

    def listing(self, keyword: str, variables: Iterable[tuple[int, int]]) -> Iterator[str]:
        """Lines that list (position, variable) pairs, with ranges where the names count up."""
        line = keyword
        for item in _ranges((position, self._variable(v)) for position, v in variables):
            if len(line) + len(item) >= _WIDTH and line != keyword:
                yield line + "\n"
                line = keyword
            line += " " + item
        yield line + "\n"

    def readable(self, constraint: Constraint, inside: bool = False) -> str:
        """For people: what the language cannot hold goes by its kind and its variables."""
        try:
            return self.part(constraint) if inside else self.constraint(constraint)
        except InputError:
            return f"{constraint.kind}({', '.join(map(self.__getitem__, constraint.variables))})"

    def part(self, body: Constraint) -> str:
        """A constraint inside a statement, where `&` reads back as one constraint."""
        if isinstance(body, Linear) and body.ranges == ((0, 0),):
            return " & ".join(self[-literal] for literal in body.literals) or "true"
        return self.constraint(body)

    def constraint(self, constraint: Constraint) -> str:
        """A constraint as one statement."""
        if isinstance(constraint, Clause):
            return " | ".join(map(self.__getitem__, constraint.literals)) or "false"
        if isinstance(constraint, Xor):
            chain = " ^ ".join(map(self.__getitem__, constraint.literals))
            if chain:
                return chain if constraint.odd else chain + " = 0"
            return "false" if constraint.odd else "true"
        if isinstance(constraint, Linear):
            return _restriction(self._sum(constraint.terms), constraint.ranges, constraint.total)
        if isinstance(constraint, Modulo):
            allowed = _restriction(self._sum(constraint.terms), constraint.ranges, None)
            return f"{allowed} mod {format_integer(constraint.modulus)}"
        if isinstance(constraint, Guarded):
            arrow = "<->" if constraint.reified else "->"
            return f"{self[constraint.guard]} {arrow} ({self.part(constraint.body)})"
        if isinstance(constraint, Table):
            return self._table(constraint)
        if isinstance(constraint, Custom):
            total = self._sum((1, literal) for literal in constraint.literals)
            return _restriction(total, constraint.accepted_counts(), len(constraint.literals))
        from fptkc.formats.cons.graphs import written

        if text := written(constraint, self):
            return text
        raise InputError(f"a .cons file cannot hold a {constraint.kind} constraint; write .cnf")

    def _sum(self, terms: Iterable[tuple[int, int]]) -> str:
        words = (self[x] if w == 1 else f"{format_integer(w)} {self[x]}" for w, x in terms)
        return " + ".join(words) or "0"

    def _table(self, table: Table) -> str:
        if not table.literals:
            return "true" if table.holds({}) else "false"
        columns = ", ".join(map(self.__getitem__, table.literals))
        rows = ", ".join("".join("01"[bit] for bit in row) for row in table.listed_rows())
        return f"{'' if table.allowed else '~'}table({columns}: {rows})"


def _restriction(total: str, ranges: Ranges, top: int | None) -> str:
    """Say that a sum lies in the ranges. `top` is its largest value, or None under a modulus."""
    texts = [(format_integer(low), format_integer(high)) for low, high in ranges]
    if len(ranges) == 1:
        low, high = texts[0]
        if low == high:
            return f"{total} = {low}"
        if ranges[0][1] == top:
            return f"{total} >= {low}"
        if top is not None:
            return f"{total} <= {high}" if low == "0" else f"{low} <= {total} <= {high}"
    return f"{total} in {{{', '.join(a if a == b else f'{a}..{b}' for a, b in texts)}}}"


def _ranges(words: Iterable[tuple[int, str]]) -> Iterator[str]:
    """Shorten each run of three or more words such as x1 x2 x3, given with their positions."""
    numbered = re.compile(r"([^\"]*[^0-9\"-])(0|[1-9][0-9]{0,15})(\]?)")

    def run(entry: tuple[int, str]) -> object:
        found = numbered.fullmatch(entry[1])
        if not found or re.search("[0-9]{18}", found[1]):
            return entry[0]
        return found[1], int(found[2]) - entry[0], found[3]

    for _, group in groupby(words, run):
        entries = iter(group)
        start, first = next(entries)
        end, last = max(entries, default=(start, first))
        yield from [f"{first}..{last}"] if end - start > 1 else [first, last][: end - start + 1]
