"""A model over values as instructions for one order of its variables.

Each term is computed as soon as its variables have values, and sums one variable at a time. A
condition strikes values from its last variable as soon as the others are known, if a small table
can tell which. What a subtree reads from above is its context, under which its sum is cached.
"""

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, chain, groupby, pairwise, product
from math import gcd, prod
from operator import or_
from typing import Any, TypeAlias

from fptkc.arithmetic.gf2 import ones
from fptkc.arithmetic.wire import packed
from fptkc.budget import Budget
from fptkc.engines.domains.model import ValueModel, Variable
from fptkc.engines.domains.terms import Term, outside, reach, tabulated
from fptkc.record import Record

_NAMES = "sum lookup within != * // % min max require cover mask exclude insert"
_OPERATIONS = {name: code for code, name in enumerate(_NAMES.split())}
_LARGEST_TABLE, _ALL_TABLES = 1 << 14, 1 << 18  # entries that Python works out
_MOST_EQUATIONS, _LARGEST_FACTOR = 100, 1000
_DIGITS = bytes.maketrans(b"\0\1", b"01")

Form: TypeAlias = tuple[int, int, int, int, int]
"""The registers a and b and the numbers c, d and k of c * r[a] + d * r[b] + k."""
Slot: TypeAlias = tuple[int, int, int]


class Level(Record):
    """See native/domains/program.hpp. `own` has the slots of its value and its domain."""

    own: list[Slot]
    first: int
    is_hidden: bool
    instructions: list[tuple[int, ...]]
    context: list[Slot]
    children: list[int]


class Program(Record):
    """For each group of variables, `classes` has the words of one set, and the sets."""

    levels: list[Level]
    initial: "array[int]"
    tables: "array[int]"
    classes: list[tuple[int, bytes]]


class Compiler:
    """Level i has variable i - 1 of the `order`, of which the first are `shown`.

    The `groups` have classes of interchangeable values. `masks` keeps tables for the next order.
    """

    def __init__(
        self,
        model: ValueModel,
        order: Sequence[Variable],
        groups: Sequence[tuple[list[Variable], list[list[int]]]],
        masks: dict[Any, Any],
    ) -> None:
        self._model, self._terms, self._order = model, model.terms, order
        self._groups = {x.term: i for i, (members, _) in enumerate(groups) for x in members}
        self._masks, self._entries = masks, 0
        classes = [[sum(1 << p for p in each) for each in own] for _, own in groups]
        self._levels = {each.term: level for level, each in enumerate(order, 1)}
        self._words = [max(each).bit_length() + 63 >> 6 for each in classes]
        self._classes = [(n, packed(x, n)) for n, x in zip(self._words, classes, strict=True)]
        self._initial, self._tables = array("Q", [0]), array("q")
        self._slots: dict[int, Slot] = {}
        self._instructions: list[list[tuple[int, ...]]] = [[] for _ in range(len(order) + 1)]
        self._reads: list[set[int]] = [set() for _ in self._instructions]
        self._written: dict[int, int] = {}  # the level of each register that is no constant
        self._staged, self._registers = dict[Term, Term](), dict[Any, int]()
        # By level: at which earlier level and by which instruction its variable loses values.
        self._losses: list[list[tuple[int, str, Form, int]]] = [[] for _ in self._instructions]

    def program(self, shown: int, has_implied: bool, budget: Budget) -> Program:
        """With the equations that elimination gives, if it `has_implied` ones."""
        model = self._model
        conditions = [*model.conditions, *(self._implied() if has_implied else ())]
        for condition in budget.watch(dict.fromkeys(conditions)):
            self._require(self._stage(condition, is_required=True))
        for items in budget.watch(model.distinct):
            self._distinct(items)
        root = [self._slot(0), self._slot(1, contents=1)]
        own = [root, *map(self._variable, budget.watch(self._order))]
        scopes = [reduce(or_, (x.scope for x in items)) for items in model.distinct]
        above, children = [0] * len(own), [list[int]() for _ in own]
        for scope in budget.watch(filter(None, scopes + [x.scope for x in conditions])):
            levels = sum(1 << self._levels[model.variables[i].term] for i in ones(scope))
            above[levels.bit_length() - 1] |= levels
        made, firsts = [], [0, *accumulate((x.term.high + 1 for x in self._order), initial=1)]
        for level in budget.watch(reversed(range(len(own)))):
            slots = [self._slots[x] for x in own[level]]
            reads = {x for x in self._reads[level] if self._written.get(x, level) < level}
            if level:  # Its parent is the last variable that shares a condition with its subtree.
                rest = above[level] & ~(1 << level)
                parent = max(rest.bit_length() - 1, 0)
                above[parent] |= rest
                children[parent].insert(0, level)
                self._reads[parent] |= reads
            domain, _, group = slots[1]
            context = [self._slots[x] for x in (reads | {domain} if group >= 0 else reads)]
            context.sort(key=lambda slot: (slot[2] == group, slot[2], slot))
            steps, is_hidden = self._instructions[level], level > shown
            made.append(Level(slots, firsts[level], is_hidden, steps, context, children[level]))
        return Program(made[::-1], self._initial, self._tables, self._classes)

    def _level(self, term: Term) -> int:
        if term not in self._levels:
            self._levels[term] = max(map(self._level, term.operands), default=0)
        return self._levels[term]

    def _implied(self) -> Iterator[Term]:
        """Combinations of the equations that end as early as can be: their echelon form."""
        terms, pivots = self._terms, dict[Term, Term]()
        tests = (x for x in self._model.conditions if x.kind == "within" and len(x.data) == 1)
        equations = [x for x in tests if x.data[0][0] == x.data[0][1]]
        for equation in equations if len(equations) <= _MOST_EQUATIONS else ():
            row = given = terms.sum([(1, equation.operands[0])], -equation.data[0][0])
            while row.operands and max(abs(c) for c, _ in row.pairs) <= _LARGEST_FACTOR:
                c, last = max(row.pairs, key=lambda pair: self._level(pair[1]))
                if (pivot := pivots.setdefault(last, row)) is row:
                    yield from [terms.within(row, [(0, 0)])] * (row is not given)
                    break
                d = next(d for d, x in pivot.pairs if x is last)
                before, row = row, terms.sum([(d // gcd(c, d), row), (-c // gcd(c, d), pivot)])
                if self._level(row) >= self._level(before):
                    break

    def _stage(self, term: Term, is_required: bool = False) -> Term:
        """An equal term, none of whose parts has more than two operands."""
        if not term.operands or (term in self._staged and not is_required):
            return self._staged.get(term, term)
        if term.kind == "sum":
            made = self._chain(term, lambda partial, *_: partial)
        else:
            if term.kind == "within" and term.operands[0].kind == "sum":
                operands = [self._chain(term.operands[0], self._clamping(term, is_required))]
            else:
                operands = [*map(self._stage, term.operands)]
            if len(operands) > 2:  # A minimum or a maximum.
                *earlier, last = sorted(term.operands, key=self._level)
                operands = [
                    self._stage(self._terms.function(term.kind, *earlier)),
                    self._stage(last),
                ]
            made = self._terms.plain(term.kind, tuple(operands), term.data, term.low, term.high)
        self._staged[term] = made
        return made

    def _chain(self, total: Term, shortened: Callable[[Term, int, int], Term]) -> Term:
        """Partial sums. That of each level is `shortened`, given the bounds of the rest."""
        pairs = [(c, self._stage(x)) for c, x in total.pairs]
        pairs.sort(key=lambda pair: self._level(pair[1]))
        held, (low, high) = pairs[:1], (total.low, total.high)
        for (c, x), (d, y) in pairwise(pairs):
            least, most = reach([(c, x)])
            low, high = low - least, high - most
            made = partial = self._terms.linear(held)
            if self._level(x) < self._level(y):
                made = shortened(partial, low, high)
            held = [*(held if made is partial and len(held) == 1 else [(1, made)]), (d, y)]
        return self._terms.linear(held, total.offset)

    def _clamping(self, test: Term, is_required: bool) -> Callable[[Term, int, int], Term]:
        """Partial sums that decide the test alike become one. Those that fail it are refused."""
        terms, inside = self._terms, test.data
        others = outside(test.operands[0], inside)
        below, beyond = min(inside[0], others[0])[1], max(inside[-1], others[-1])[0]

        def clamped(partial: Term, low: int, high: int) -> Term:
            least, most = inside[0][0] - high, inside[-1][1] - low
            if is_required and (partial.low < least or partial.high > most):
                self._require(terms.plain("within", (partial,), ((least, most),), 0, 1))
            ends = [min(max(x, below - high), beyond - low) for x in (partial.low, partial.high)]
            if ends == [partial.low, partial.high]:
                return partial
            a, b = (partial.operands, partial.data) if _is_linear(partial) else ((partial,), (1, 0))
            return terms.plain("sum", a, b, *ends)

        return clamped

    def _shape(self, term: Term, level: int, inputs: list[Term], known: dict[Term, int]) -> int:
        """The same number for all terms that do the same with their `inputs` from above a level."""
        if term not in known:
            if term.scope and self._level(term) < level:
                inputs.append(term)
                how: object = len(inputs)
            else:
                below = [self._shape(x, level, inputs, known) for x in term.operands]
                how = term.kind, term.kind == "variable" or term.data, *below
            known[term] = self._masks.setdefault((how, term.low, term.high), len(self._masks))
        return known[term]

    def _require(self, condition: Term) -> None:
        level, inputs = self._level(condition), list[Term]()
        key = self._shape(condition, level, inputs, {})
        own = self._order[level - 1].term if level else condition
        read, words = [*inputs, own], self._width(own)
        rows, is_new = prod(x.high - x.low + 1 for x in read), (key, words) not in self._registers
        if not level or rows > _LARGEST_TABLE or (is_new and self._entries > _ALL_TABLES):
            self._emit(level, "require", self._form(condition))
            return
        if key not in self._masks:
            digits, size = bytes(tabulated(condition, read)).translate(_DIGITS), len(own.values)
            sets = (int(digits[i : i + size][::-1], 2) for i in range(0, rows, size))
            self._masks[key] = [each << own.low for each in sets]
        if is_new:
            self._entries += rows
            self._registers[key, words] = len(self._tables)
            self._tables.frombytes(packed(self._masks[key], words))
        when, start = max(map(self._level, inputs), default=0), self._registers[key, words]
        a = b = c = d = 0
        for x in reversed(inputs):  # The place in the table, by two inputs at a time.
            b, d = (self._emit(when, "sum", (a, b, c, d, 0), -1 << 62, 1 << 62), 1) if d else (a, c)
            a, c = self._register(x), words
            start, words = start - words * x.low, words * len(x.values)
        self._losses[level].append((when, "mask", (a, b, c, d, start), 0))

    def _distinct(self, given: Sequence[Term]) -> None:
        """A set of the values so far, which a variable plus earlier terms loses at once."""
        is_plain = all(x.kind == "variable" for x in given)
        base = 0 if is_plain else min(x.low for x in given)
        words = max(self._width(x) if is_plain else (x.high - base >> 6) + 1 for x in given)
        group = self._groups.get(given[0], -1) if is_plain else -1
        used = empty = self._slot(words, group, 0)
        given = sorted(given, key=self._level)
        last = self._level(given[-1])
        covers = max(x.high for x in given) < base + 63 and self._covers(given, base)
        for level, run in groupby(given, self._level):
            before, items, own = used, list(run), self._order[level - 1].term
            for item in items:
                rest = self._terms.sum([(1, item), (-1, own)], -base)
                if before != empty and (1, own) in item.pairs and self._level(rest) < level:
                    when, shift = max(self._written[before], self._level(rest)), self._stage(rest)
                    self._losses[level].append((when, "exclude", self._form(shift), before))
                    if level == last and len(items) == 1:
                        return
                a, b, c, d, k = self._form(self._stage(item))
                used = self._emit(level, "insert", (a, b, c, d, k - base), used, words)
            if covers and level < last:
                blocked, everything, *table = covers
                self._emit(level, "cover", (blocked[level], used, 0, 0, everything), *table)

    def _covers(self, items: Sequence[Term], base: int) -> tuple[list[int], int, int, int] | None:
        """For items that must take all their values, and each read two of some distinct variables.

        A value that is left needs two values of theirs that no finished variable has. This gives
        the set of those by level, the items' values, and the ends of a table of pairs and values.
        """
        pairs = [[self._model.variables[i].term for i in ones(x.scope)] for x in items]
        ends = {x: self._level(item) for item, own in zip(items, pairs, strict=True) for x in own}
        are_small = all(x.high < 63 and x not in self._groups for x in ends)
        is_suited = are_small and {*map(len, pairs)} == {2}
        if not (is_suited and any(ends.keys() <= set(each) for each in self._model.distinct)):
            return None
        found = set[tuple[int, int]]()
        for item, (x, y) in zip(items, pairs, strict=True):
            rows = zip(product(x.values, y.values), tabulated(item, [x, y]), strict=True)
            found.update((1 << a | 1 << b, 1 << v - base) for (a, b), v in rows if a != b)
            if (everything := sum({bit for _, bit in found})).bit_count() > len(items):
                return None
        blocked = [self._slot(1, contents=0)]
        for level in range(1, len(self._order) + 1):
            blocked.append(blocked[-1])
            for x in (x for x in ends if ends[x] == level):
                blocked[-1] = self._emit(level, "insert", self._form(x), blocked[-1], 1)
        self._tables.extend(x for row in found for x in row)
        return blocked, everything, len(self._tables) - 2 * len(found), len(self._tables)

    def _width(self, variable: Term) -> int:
        """The words of a set of its values."""
        group = self._groups.get(variable)
        return (variable.high >> 6) + 1 if group is None else self._words[group]

    def _variable(self, variable: Variable) -> list[int]:
        """The registers of its value and of its last domain."""
        term, level = variable.term, self._levels[variable.term]
        words, everything = self._width(term), sum(1 << p for p in variable.positions)
        domain = self._slot(words, self._groups.get(term, -1), everything)
        for when, name, form, used in sorted(dict.fromkeys(self._losses[level])):
            domain = self._emit(when, name, form, domain, words, used)
        self._reads[level].add(domain)
        return [self._register(term), domain]

    def _form(self, term: Term) -> Form:
        return self._unclamped(term) if _is_linear(term) else (self._register(term), 0, 1, 0, 0)

    def _unclamped(self, total: Term) -> Form:
        (c, a), (d, b), *_ = *((c, self._register(x)) for c, x in total.pairs), (0, 0), (0, 0)
        return a, b, c, d, total.offset

    def _register(self, term: Term) -> int:
        if term in self._registers:
            return self._registers[term]
        level, kind, tables = self._level(term), term.kind, self._tables
        if kind == "variable":
            made = self._slot(0, self._groups.get(term, -1))
            self._written[made] = level
        elif not term.operands:
            made = self._slot(0, contents=term.low % (1 << 64))
        elif kind == "sum":
            made = self._emit(level, kind, self._unclamped(term), term.low, term.high)
        elif kind in ("lookup", "within"):
            *form, k = self._form(term.operands[0])
            if (kind, term.data) not in self._registers:
                self._registers[kind, term.data] = len(tables)
                tables.extend(term.data if kind == "lookup" else chain(*term.data))
            start = self._registers[kind, term.data]
            k += start - term.operands[0].low if kind == "lookup" else 0
            made = self._emit(level, kind, (*form, k), start, start + 2 * len(term.data))
        else:
            a, b = map(self._register, term.operands)
            made = self._emit(level, kind, (a, b, 0, 0, 0))
        self._registers[term] = made
        return made

    def _slot(self, words: int, group: int = -1, contents: int | None = None) -> int:
        """New registers for a number or a set, or those that hold such constant `contents`."""
        if (words, group, contents) not in self._registers or contents is None:
            self._registers[words, group, contents] = first = len(self._initial)
            self._initial.frombytes(packed([contents or 0], max(words, 1)))
            self._slots[first] = first, words, group
        return self._registers[words, group, contents]

    def _emit(
        self, level: int, name: str, form: Sequence[int], p: int = 0, q: int = 0, used: int = 0
    ) -> int:
        key = level, name, form, p, q, used
        if key not in self._registers:
            is_set = name in ("mask", "exclude", "insert")
            out = self._slot(*self._slots[p][1:]) if is_set else self._slot(0)
            self._registers[key], self._written[out] = out, level
            self._reads[level].update(form[:2], (p * is_set, used))
            code, used_words = _OPERATIONS[name], self._slots[used][1] if used else 0
            self._instructions[level].append((code, out, *form, p, q, used, used_words))
        return self._registers[key]


def _is_linear(term: Term) -> bool:
    """Whether it is a sum that its bounds do not clamp."""
    return term.kind == "sum" and (term.low, term.high) == reach(term.pairs, term.offset)
