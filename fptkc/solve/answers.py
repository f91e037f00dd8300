"""The answer to a question: each component gets a portfolio, and the algebra multiplies."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from importlib import import_module
from typing import Any, NamedTuple, NoReturn

from fptkc import engines
from fptkc.budget import Allotment, Budget
from fptkc.constraints import Formula
from fptkc.engines.base import Attempt, Engine, Form, Proposal
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.simplify.components import Subformula
from fptkc.solve.forms import Forms
from fptkc.solve.parts import take_apart
from fptkc.solve.portfolio import Portfolio
from fptkc.solve.report import log


class Answer(NamedTuple):
    """The value, the engines that gave it, and the most width and memory that any needed."""

    value: Any
    engine: str
    width: int | None
    bytes: float = 0


def answer(formula: Formula, question: Question, budget: Budget) -> Answer:
    """Sum the question's algebra over the formula."""
    algebra, parts = question.algebra, take_apart(formula, question, budget)
    values, names, width, size = [], set(), 0, 0.0
    for component in parts.components if parts else ():
        asked = question.on(component.variables)
        winner = portfolio_for(component, asked, budget).run() or refuse(asked)
        values.append(winner.value(asked.algebra))
        names.add(winner.engine)
        width, size = max(width, winner.width), max(size, winner.bytes)
        winner.release()
        if asked.algebra.is_zero(values[-1]):
            parts = None
            break
    value = algebra.multiply(values, parts.loose, budget) if parts else algebra.zero()
    return Answer(value, joined_names(names), width, size)


def count_slice(formula: Formula, question: Question, budget: Budget) -> tuple[Any, float]:
    """What a worker does with its slice."""
    found = answer(formula, question, budget)
    return found.value, found.bytes


def portfolio_for(component: Subformula, question: Question, budget: Budget) -> Portfolio:
    """The portfolio of the engines that may take a component. The question is in its numbers."""
    formula, shared = component.formula, Allotment(budget)
    log(budget, f"component of {formula.variables:,} variables")
    forms = Forms(formula, question, shared)

    def divide(whole: Attempt) -> Attempt | None:
        if not (question.method.slices and question.algebra.sliceable):
            return None
        from fptkc.engines.slices.attempt import Sliced

        return Sliced(whole, forms.simplest, question, count_slice, shared)

    chosen = [
        _loaded(name, question, shared)
        if name in engines.AT_ONCE
        else _OnDemand(name, question, shared)
        for name in _names_for(question)
    ]
    return Portfolio([engine for engine in chosen if engine], forms, divide, question, shared)


def _names_for(question: Question) -> list[str]:
    method = question.method
    if method.engine == "dp" and question.show is not None:
        return ["dp", "subsets"]  # Simplifying may yet remove the projection.
    if method.engine != "auto":
        return [method.engine]
    steered = method.forest is not None or (method.join != "auto" and question.algebra.subtracts)
    # A join or a decomposition asks for the tables, if they can do the job at all.
    return ["dp"] if steered and question.show is None else list(engines.MODULES)


def _loaded(name: str, question: Question, budget: Budget) -> Engine | None:
    kind: type[Engine] = import_module(engines.MODULES[name]).ENGINE
    if question.algebra.reads in kind.reads:
        return kind(question, budget)
    if question.algebra.numbers is None:
        return None
    from fptkc.engines.recounting import Recounting

    return Recounting(kind, count_slice, question, budget)


class _OnDemand(Engine):
    """An engine that is imported only once the work ahead pays for that."""

    def __init__(self, name: str, question: Question, budget: Budget) -> None:
        super().__init__(question, budget)
        self._engine = cache(partial(_loaded, name, question, budget))

    def propose(self, form: Form) -> Iterator[Proposal]:
        def make() -> Iterable[Attempt | Proposal]:
            return engine.propose(form) if (engine := self._engine()) else ()

        price = self.tuning.asking_price + self.tuning.asking_per_sum * len(form.formula.others)
        yield Proposal(price, make)


def refuse(question: Question) -> NoReturn:
    """Say that the forced engine has nothing to propose."""
    task = "project" if question.show is not None else "take"
    raise InputError(
        f"the engine {question.method.engine} cannot {task} this system; use the engine auto"
    )


def joined_names(names: Iterable[str]) -> str:
    """The engines of several components, joined by `+`."""
    return "+".join(sorted(set(names))) or "dp"
