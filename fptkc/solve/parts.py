"""A formula taken apart: the literals that are forced, and components to count on their own."""

from array import array
from collections.abc import Iterator

from fptkc.algebra.base import Loose
from fptkc.budget import Budget
from fptkc.constraints import Formula, clause
from fptkc.engines.question import Question
from fptkc.record import Record
from fptkc.simplify.components import Subformula, components
from fptkc.simplify.units import propagate, tables_as_clauses


class Parts(Record):
    """The components, the smallest first, and the variables that are in none."""

    components: list[Subformula]
    loose: Loose


def questions_of(
    parts: Parts | None, formula: Formula, question: Question
) -> Iterator[tuple[Subformula, Question]]:
    """Each component with its question, which keeps the user's rules if they are this formula's."""
    source = question.source
    applies = source and source.formula is formula and not (source.loose or question.method.forest)
    for component in parts.components if parts else ():
        asked = question.on(component.variables)
        if applies and source and parts:
            asked = asked.replace(
                source=source.replace(variables=component.variables, loose=parts.loose)
            )
        yield component, asked


def take_apart(formula: Formula, question: Question, budget: Budget) -> Parts | None:
    """None if propagation finds no model. Along a given forest, the formula stays whole."""
    assumed = question.assumptions
    if question.method.forest is not None:
        everything = range(1, formula.variables + 1)
        whole = Subformula(formula.extended(clause([x]) for x in assumed), everything)
        return Parts([whole], Loose((), 0, [everything]))
    budget.report("simplifying")
    rest, used = formula, None
    if formula.variables > 4 * len(formula.scopes) + 1000:  # Unused variables must cost nothing.
        used = sorted({0, *map(abs, formula.scopes), *map(abs, assumed)})
        number = {sign * old: sign * new for new, old in enumerate(used) for sign in (1, -1)}
        others = {i: c.renamed(number.__getitem__) for i, c in budget.watch(formula.others.items())}
        rest = Formula(len(used) - 1, array("i", map(number.__getitem__, formula.scopes)), others)
        assumed = [number[x] for x in assumed]
    if (propagated := propagate(tables_as_clauses(rest, budget), assumed, budget)) is None:
        return None
    fixed, rest = propagated
    found = sorted(components(rest, budget), key=lambda part: len(part.formula.scopes))
    if used:
        fixed = array("i", [used[x] if x > 0 else -used[-x] for x in fixed])
        found = [Subformula(part.formula, [used[v] for v in part.variables]) for part in found]
    if question.show is None:
        free = formula.variables - len(fixed) - sum(len(part.variables) for part in found)
    else:
        free = len(question.show.difference(map(abs, fixed), *(part.variables for part in found)))
    return Parts(found, Loose(fixed, free, [part.variables for part in found]))
