"""Algorithm 1: compile by components and by generalised Shannon expansion.

A helper variable gets no decision. An equation that holds one is solved for it and substituted,
which quantifies it away, so the tree speaks of the visible variables alone.
"""

from collections.abc import Sequence
from typing import Literal

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.descent import Descent, finish
from fptkc.errors import InputError
from fptkc.languages.base import Source, theory_of
from fptkc.languages.eadt.equations import Equations
from fptkc.languages.eadt.extended import ALWAYS, AffineClauses, Ecnf
from fptkc.languages.eadt.filtering import Filter, Witnesses
from fptkc.languages.eadt.form import Eadt
from fptkc.languages.eadt.tree import AND, FALSE, TRUE, Builder, Tree
from fptkc.simplify.units import propagate

_LANGUAGES = ("eadt", "adt", "edt", "dt")
_DEEPEST_PAIRS = 5  # Implied equivalences are sought down to this depth, as in the paper.
_SOLVER_FROM = 8  # Parts of so many constraints or more get a SAT solver.

_Forced = list[tuple[Sequence[int], bool]]
"""Equations, in order: some variables, and their sum."""

_LEAST_SHARE = 0.5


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
    source: Source, budget: Budget, *, language: str = "eadt", clause_size: int = 2
) -> Eadt:
    """`compile_eadt` under a running budget."""
    if language not in _LANGUAGES:
        raise InputError(f"there is no language {language!r}; choose from {', '.join(_LANGUAGES)}")
    if not hasattr(clause_size, "__index__") or clause_size < 1:
        raise InputError(f"clause_size must be a whole number from 1 up, not {clause_size!r}")
    theory, universe = theory_of(source)
    budget.report(f"compiling to {language.upper()}")
    affine, splits = language in ("eadt", "adt"), language in ("eadt", "edt")
    numbering = AffineClauses(theory.formula.variables, theory.visible)
    compiler = _Compiler(numbering, clause_size if affine else 1, splits, budget)
    return Eadt(compiler.compile(theory.formula, affine), universe)


class _Compiler:
    def __init__(self, numbering: AffineClauses, bound: int, splits: bool, budget: Budget) -> None:
        self._numbering, self._bound, self._splits, self._budget = numbering, bound, splits, budget
        self._builder = Builder()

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
        children = []
        for part in formula.components(self._budget) if self._splits else [formula]:
            children.append((yield self._branch(part, solver, witnesses, depth)))
            if children[-1] == FALSE:
                return FALSE
        return self._demanding(forced, self._builder.gate(AND, children))

    def _branch(
        self, formula: Ecnf, solver: Filter | None, witnesses: Witnesses, depth: int
    ) -> Descent:
        """Lines 5 and 6, for one component."""
        if len(formula) < 2 and not formula.others:
            return self._any_of(formula.clauses[0]) if formula.clauses else TRUE
        # A tree needs no solver, and one variable cuts it where a sum of two would only shorten it.
        is_tree = self._splits and formula.is_tree(self._budget)
        if is_tree or len(formula) < _SOLVER_FROM:
            solver = None
        elif solver is None:
            return (yield self._expand(formula, 0, Filter(formula, self._budget), [], depth))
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


def _branching_variables(formula: Ecnf, bound: int, budget: Budget) -> list[int]:
    """The most frequent variables, at most `bound`, of the constraint that scores highest.

    Helpers are chosen only if nothing else is left.
    """
    numbering, scores = formula.numbering, formula.occurrences(budget)
    if min(scores) <= numbering.visible:
        scores.subtract({v: score for v, score in scores.items() if v > numbering.visible})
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
