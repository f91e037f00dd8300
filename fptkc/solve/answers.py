"""The answer to a question: each component gets a portfolio, and the algebra multiplies."""

from collections.abc import Iterable
from typing import Any

from fptkc.budget import Allotment, Budget
from fptkc.constraints import Formula
from fptkc.engines.base import Attempt
from fptkc.engines.question import Question
from fptkc.errors import LimitError
from fptkc.record import Record
from fptkc.simplify.components import Subformula
from fptkc.solve.choosing import engines_for
from fptkc.solve.forms import Forms
from fptkc.solve.parts import questions_of, take_apart
from fptkc.solve.portfolio import Portfolio
from fptkc.solve.report import log


class Answer(Record):
    """The value, the engines that gave it, and the most width and memory that any needed."""

    value: Any
    engine: str
    width: int | None
    bytes: float = 0


def answer(formula: Formula, question: Question, budget: Budget) -> Answer:
    """Sum the question's algebra over the formula."""
    algebra, parts = question.algebra, take_apart(formula, question, budget)
    found: list[Answer] = []
    for component, asked in questions_of(parts, formula, question):
        try:
            found.append(answer_component(component, asked, budget))
        except LimitError as error:
            if parts and error._partial:
                from fptkc.solve.bounds import of_parts

                values = [each.value for each in found]
                error._partial = of_parts(parts, question, values, error._partial)
            raise
        if asked.algebra.is_zero(found[-1].value):
            parts = None
            break
    values = [each.value for each in found]
    value = algebra.multiply(values, parts.loose, budget) if parts else algebra.zero()
    width, size = max([0, *(x.width or 0 for x in found)]), max([0, *(x.bytes for x in found)])
    return Answer(value, joined_names(each.engine for each in found), width, size)


def answer_component(component: Subformula, question: Question, budget: Budget) -> Answer:
    """The same for one component. The question is in its numbers."""
    portfolio = None
    try:
        portfolio = portfolio_for(component, question, budget)
        winner = portfolio.run()
        value, steps = winner.value(question.algebra), winner.form.steps
    except LimitError as error:
        from fptkc.solve.bounds import of_component

        error._partial = of_component(
            component, question, portfolio.bounds() if portfolio else None
        )
        raise
    value = question.algebra.restored(value, steps, budget) if steps else value
    found = Answer(value, winner.engine, winner.width, winner.bytes)
    winner.release()
    return found


def count_slice(formula: Formula, question: Question, budget: Budget) -> tuple[Any, float]:
    """What a worker does with its slice."""
    found = answer(formula, question, budget)
    return found.value, found.bytes


def portfolio_for(component: Subformula, question: Question, budget: Budget) -> Portfolio:
    """The portfolio of the engines that may take a component. The question is in its numbers."""
    formula, shared = component.formula, Allotment(budget)
    log(budget, f"component of {question.size(formula.variables)}")
    chosen = engines_for(count_slice, question, shared)
    forms = Forms(formula, question, shared)

    def in_slices(whole: Attempt) -> Attempt | None:
        if not (question.method.slices and question.algebra.sliceable):
            return None
        from fptkc.engines.slices.attempt import Sliced

        return Sliced(whole, forms.simplest, question.replace(source=None), count_slice, shared)

    return Portfolio(chosen, forms, in_slices, question, shared)


def joined_names(names: Iterable[str]) -> str:
    """The engines of several components, joined by `+`. Without any, no table was needed."""
    return "+".join(sorted(set(names))) or "dp"
