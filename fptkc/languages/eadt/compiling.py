"""Algorithm 1: compile by components and by generalised Shannon expansion.

A helper variable gets no decision. An equation that holds one is solved for it and substituted,
which quantifies it away, so the tree speaks of the visible variables alone.
"""

from collections.abc import Hashable, Sequence
from typing import Literal

from fptkc.budget import Budget
from fptkc.circuit.unused import Used
from fptkc.constraints import Formula, Guarded, Linear
from fptkc.errors import InputError
from fptkc.languages.base import Source, theory_of
from fptkc.languages.descent import Descent, finish
from fptkc.languages.eadt.equations import Equations
from fptkc.languages.eadt.extended import ALWAYS, AffineClauses, Ecnf
from fptkc.languages.eadt.filtering import Filter, Witnesses
from fptkc.languages.eadt.form import Eadt
from fptkc.languages.eadt.tree import AND, FALSE, TRUE, Builder, Tree
from fptkc.simplify.units import propagate

_LANGUAGES = ("eadt", "adt", "edt", "dt")
_DEEPEST_PAIRS = 5  # Implied equivalences are sought down to this depth, as in the paper.
_SHRINKAGE_FOR_NEW_SOLVER = 4

_Forced = list[tuple[Sequence[int], bool]]
"""Equations, in order: some variables, and their sum."""

_LEAST_SHARE = 0.5

_MOST_LITERALS = 1 << 22  # in all the keys: some tens of megabytes


def compile_eadt(
    source: Source,
    *,
    language: Literal["eadt", "adt", "edt", "dt"] = "eadt",
    clause_size: int = 2,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Eadt:
    """Compile a System or a Formula to a tree, which can take exponential time and space.

    "adt" has no AND nodes, "edt" decides on single variables, and "dt" does both. `clause_size`
    bounds the affine clauses that the compiler makes up; the source's XORs enter whole.

    >>> list(fptkc.languages.compile_eadt(fptkc.parse("a ^ b ^ c")).nodes())
    [(0, 'decision', 'a ^ b ^ c'), (1, 'false', 'false'), (2, 'true', 'true')]
    """
    with Budget(timeout, memory) as budget:
        return compile_source(source, budget, language=language, clause_size=clause_size)


def compile_source(
    source: Source,
    budget: Budget,
    *,
    language: str = "eadt",
    clause_size: int = 2,
    solver_from: int = 8,
) -> Eadt:
    """`compile_eadt` under a running budget. Parts of size `solver_from` up get a SAT solver."""
    if language not in _LANGUAGES:
        raise InputError(f"there is no language {language!r}; choose from {', '.join(_LANGUAGES)}")
    if not hasattr(clause_size, "__index__") or clause_size < 1:
        raise InputError(f"clause_size must be a whole number from 1 up, not {clause_size!r}")
    theory, universe = theory_of(source)
    budget.report(f"compiling to {language.upper()}")
    affine, splits = language in ("eadt", "adt"), language in ("eadt", "edt")
    used = Used.among(theory.formula.variables, budget, theory.formula.scopes)
    numbering = AffineClauses(len(used.kept), used.up_to(theory.visible))
    compiler = _Compiler(numbering, clause_size if affine else 1, splits, solver_from, budget)
    tree = compiler.compile(used.formula(theory.formula, budget), affine)
    if used.dropped:
        nodes = (node._replace(clause=tuple(map(used.old, node.clause))) for node in tree.nodes)
        tree = Tree(tuple(budget.watch(nodes)), tree.root)
    return Eadt(tree, universe)


class _Compiler:
    def __init__(
        self, numbering: AffineClauses, bound: int, splits: bool, solver_from: int, budget: Budget
    ) -> None:
        self._numbering, self._bound, self._splits, self._budget = numbering, bound, splits, budget
        self._builder, self._known, self._solver_from = Builder(), _Known(), solver_from

    def compile(self, formula: Formula, affine: bool) -> Tree:
        budget, root = self._budget, FALSE
        if propagated := propagate(formula, (), budget):
            fixed, rest = propagated
            extended = Ecnf(self._numbering, affine)
            for constraint in budget.watch(rest):
                extended.add(constraint, budget)
            root = finish(self._expand(extended, 0, None, [], 0), budget)
            shown = [x for x in fixed if abs(x) <= self._numbering.visible]
            root = self._demanding([((abs(x),), x > 0) for x in shown], root)
        return self._builder.finish(root, budget)

    def _expand(
        self, formula: Ecnf, decided: int, solver: Filter | None, witnesses: Witnesses, depth: int
    ) -> Descent:
        """Lines 1 to 4, for the formula in which the literal `decided`, if any, is true."""
        facts: list[tuple[int, int]] | None = []
        if solver:
            pairs = self._bound > 1 and depth <= _DEEPEST_PAIRS
            facts = solver.implied(formula.occurrences(self._budget), witnesses, pairs)
        simplified = None if facts is None else self._simplified(formula, decided, facts)
        if simplified is None:
            return FALSE
        formula, forced = simplified
        children, known, mark = [], self._known, self._known.mark
        for part in formula.components(self._budget) if self._splits else [formula]:
            if (node := known.get(part)) is None:
                node = yield self._branch(part, solver, witnesses, depth)
                known.add(part, node)
            if node == FALSE:
                # The solver sees all the parts, so beside one without a model its facts are void.
                known.forget_since(mark)
                return FALSE
            children.append(node)
        return self._demanding(forced, self._builder.gate(AND, children))

    def _branch(
        self, formula: Ecnf, solver: Filter | None, witnesses: Witnesses, depth: int
    ) -> Descent:
        """Lines 5 and 6, for one component."""
        if len(formula) < 2 and not formula.others:
            return self._any_of(formula.clauses[0]) if formula.clauses else TRUE
        if (one := self._short_at_most_one(formula)) is not None:
            return self._halved(one.literals, one.ranges[0][0] == 1)
        # A tree needs no solver, and one variable cuts it where a sum of two would only shorten it.
        is_tree = self._splits and formula.is_tree(self._budget)
        if is_tree or len(formula) < self._solver_from:
            solver = None
        elif solver is None:
            return (yield self._expand(formula, 0, Filter(formula, self._budget), [], depth))
        elif len(formula) * _SHRINKAGE_FOR_NEW_SOLVER < solver.size:
            solver = Filter(formula, self._budget)
        variables = _branching_variables(formula, 1 if is_tree else self._bound, self._budget)
        on_helpers = variables[0] > self._numbering.visible
        literal, path = self._numbering.literal(variables), solver.path if solver else []
        children = []
        for decided in (-literal, literal):
            path.append(decided)
            is_odd = decided > 0
            kept = [each for each in witnesses if len(each.intersection(variables)) % 2 == is_odd]
            children.append((yield self._expand(formula, decided, solver, kept, depth + 1)))
            path.pop()
            if on_helpers and children[-1] != FALSE:
                return TRUE
        return self._builder.decide(variables, False, *children)

    def _simplified(
        self, formula: Ecnf, decided: int, facts: list[tuple[int, int]]
    ) -> tuple[Ecnf, _Forced] | None:
        """Substitute the decision, the facts, and all extended clauses of one affine clause."""
        numbering, budget = self._numbering, self._budget
        forced: _Forced = []
        true = [decided] if decided else []
        true += [b if a == ALWAYS else numbering.parity((a, b), odd=False) for a, b in facts]
        while () not in formula.clauses:
            true += [clause[0] for clause in formula.clauses if len(clause) == 1]
            if not true:
                formula.drop_unread(budget)
                return formula, forced
            solved = Equations(visible=numbering.visible)
            for literal in true:
                budget.check()
                variables = numbering.variables(literal)
                free, constant = solved.reduced(variables)
                value = (literal > 0) != constant
                if not free:
                    if value:
                        return None
                    continue
                solved.push(free, value)
                if literal == decided or max(free) > numbering.visible:
                    continue
                if len(free) <= len(variables) or max(variables) > numbering.visible:
                    forced.append((tuple(free), value))
                else:
                    forced.append((tuple(variables), literal > 0))
            formula, true, decided = formula.substituted(solved, budget), [], 0
        return None

    def _demanding(self, forced: _Forced, node: int) -> int:
        for variables, value in self._budget.watch(reversed(forced)):
            node = self._builder.decide(variables, value, node, FALSE)
        return node

    def _any_of(self, clause: tuple[int, ...]) -> int:
        """One extended clause. Its literals are independent, so a helper in it can meet it."""
        if max(self._numbering.variables_of(clause)) > self._numbering.visible:
            return TRUE
        node = FALSE
        for literal in self._budget.watch(sorted(clause, key=abs, reverse=True)):
            node = self._builder.decide(self._numbering.variables(literal), literal > 0, TRUE, node)
        return node

    def _short_at_most_one(self, formula: Ecnf) -> Linear | None:
        """The formula as one at-most-one or exactly-one, half of which fits an affine clause."""
        if formula.clauses or len(formula) > 1 or not isinstance(only := formula.others[0], Linear):
            return None
        if only.total != len(only.literals) or not 0 < only.total // 2 <= self._bound:
            return None
        if max(only.variables) > self._numbering.visible:
            return None
        sides = (only, only.flipped())
        return next((side for side in sides if side.ranges in (((0, 1),), ((1, 1),))), None)

    def _halved(self, literals: Sequence[int], needs_one: bool) -> int:
        """At most one literal is true. The parity of a half says where, so the size is n log n."""
        if len(literals) == 1:
            return self._demanding([((abs(x),), x > 0) for x in literals if needs_one], TRUE)
        left, right = literals[: len(literals) // 2], literals[len(literals) // 2 :]
        branches = (
            self._demanding([((abs(x),), x < 0) for x in false], self._halved(rest, needed))
            for false, rest, needed in ((right, left, False), (left, right, needs_one))
        )
        is_odd = sum(x < 0 for x in left) % 2 == 0
        return self._builder.decide(map(abs, left), is_odd, *branches)


def _branching_variables(formula: Ecnf, bound: int, budget: Budget) -> list[int]:
    """The most frequent variables, at most `bound`, of the constraint that scores highest.

    Helpers are chosen only if nothing else is left.
    """
    numbering, scores = formula.numbering, dict[int, float](formula.occurrences(budget))
    if min(scores) <= numbering.visible < max(scores):
        _pass_down(formula, scores, budget)
    of_literal = {
        literal: sum(map(scores.__getitem__, numbering.variables(literal)))
        for literal in budget.watch(formula.literals(budget))
    }.__getitem__
    scopes = formula.scopes()
    totals = [sum(map(of_literal, scope)) for scope in budget.watch(scopes)]
    highest = max(totals)
    # Among equals, the middle one is the likeliest to cut a chain of constraints in half.
    equals = [scope for scope, total in zip(scopes, totals, strict=True) if total == highest]
    best = equals[len(equals) // 2]
    ranked = sorted(set(numbering.variables_of(best)), key=lambda v: (-scores[v], v))
    # Summed with a far rarer variable, the first would never get a value of its own.
    return [v for v in ranked[:bound] if scores[v] > _LEAST_SHARE * scores[ranked[0]]]


def _pass_down(formula: Ecnf, scores: dict[int, float], budget: Budget) -> None:
    """Give each helper's score to the variables that define it."""
    numbering = formula.numbering
    definitions = [
        (abs(other.guard), other.body)
        for other in formula.others
        if isinstance(other, Guarded)
        and numbering.visible < abs(other.guard) <= numbering.last_variable
    ]
    for helper, body in budget.watch(sorted(definitions, key=lambda pair: -pair[0])):
        variables = list(numbering.variables_of(body.variables))
        for variable in variables:
            scores[variable] += (scores[helper] - 1) / len(variables)
    scores.update((variable, 0) for variable in list(scores) if variable > numbering.visible)


class _Known:
    """The nodes of the latest components, whose entries can be taken back. `mark` counts those."""

    def __init__(self) -> None:
        self._nodes: dict[Hashable, int] = {}
        self.mark = self._literals = 0

    def get(self, formula: Ecnf) -> int | None:
        """The formula's node, if it is known."""
        return self._nodes.get(_key(formula))

    def add(self, formula: Ecnf, node: int) -> None:
        """Keep a node. A full cache starts anew."""
        self._literals += 16 + len(formula.ties) + sum(map(len, formula.scopes()))
        if self._literals > _MOST_LITERALS:
            self._nodes, self._literals = {}, 0
        self._nodes.setdefault(_key(formula), node)
        self.mark += 1

    def forget_since(self, mark: int) -> None:
        """Take back all entries made since `mark` had that value."""
        for _ in range(min(self.mark - mark, len(self._nodes))):
            self._nodes.popitem()
        self.mark = mark


def _key(formula: Ecnf) -> Hashable:
    return tuple(formula.clauses), tuple(formula.others), frozenset(formula.ties)
