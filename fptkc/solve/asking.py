"""From a theory and a user's options to a question, and to its answer."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fptkc import engines
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.wire import Weights
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Join, Method, Question, Source
from fptkc.errors import InputError, LimitError
from fptkc.solve.answers import Answer, answer
from fptkc.solve.choosing import check_choice
from fptkc.tuning import TUNING, Tuning

if TYPE_CHECKING:
    from fptkc.td import TreeDecomposition

ENGINES = ("auto", "compile", *engines.MODULES)
"""What a user can force. "compile" counts on a circuit."""


def question_for(
    theory: Theory,
    budget: Budget,
    *,
    assumptions: Sequence[int] = (),
    show: frozenset[int] | None = None,
    engine: object = "auto",
    without: object = (),
    join: Join = "auto",
    decomposition: "TreeDecomposition | None" = None,
    seed: int = 0,
    executor: Any = None,
    tuning: Tuning = TUNING,
) -> Question:
    """The plain count under these options. The theory's own projection does not apply."""
    method = Method(_listed(engine), _listed(without), join, seed, executor=executor, tuning=tuning)
    check_choice(method)
    if decomposition is not None:
        from fptkc.td.incidence import of_incidence_graph

        decomposition = of_incidence_graph(decomposition, theory.formula, budget)
        forest = decomposition.elimination_forest(budget=budget)
        method = method.replace(forest=forest, decomposition=decomposition)
    if show is not None and sum(v <= theory.visible for v in show) == theory.visible:
        show = None  # Hiding only helpers changes no count.
    codes = theory.coding.codes.values() if theory.coding else ()
    declared = {bit: number for number, code in enumerate(codes) for bit in code.bits}
    algebra = Exact(factors=[theory.multiplier])
    return Question(algebra, assumptions, show, method, declared, _source(theory, assumptions))


def _source(theory: Theory, assumptions: Sequence[int]) -> Source | None:
    """None if there are no rules over integers, or if a stage has changed their constraints."""
    coding, formula = theory.coding, theory.formula
    if not (coding and coding.stated) or max(map(abs, assumptions), default=0) > theory.visible:
        return None
    own = coding.formula
    is_start = formula.scopes[: len(own.scopes)] == own.scopes
    is_same = is_start and all(formula.others.get(i) is each for i, each in own.others.items())
    return Source(coding, formula) if is_same else None


def _listed(given: object) -> tuple[object, ...]:
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def without_tables(
    theory: Theory, question: Question, budget: Budget, *, keeps_zeros: bool = False
) -> tuple[Theory, Question]:
    """The same, with any factors as weights of further variables."""
    if not theory.has_tables:
        return theory, question
    from fptkc.modelling.factors import lowered

    if question.method.forest is not None:
        raise InputError("factors are in no decomposition or vtree; leave it out, or write .cnf")
    theory = lowered(theory.replace(show=question.show), budget, keeps_zeros=keeps_zeros)
    return theory, question.replace(show=theory.show)


@contextmanager
def bounded(theory: Theory, weights: "Weights | None") -> Iterator[None]:
    """Around a count, or with `weights` a weighted one: a limit's error gets the proven bounds."""
    try:
        yield
    except LimitError as error:
        from fptkc.solve.bounds import publish

        publish(error, theory, weights)
        raise


def count(theory: Theory, question: Question, budget: Budget) -> Answer:
    """Answer a question whose value is a number or a polynomial."""
    if question.method.compiles:
        from fptkc.solve.routes import count_on_circuit

        return count_on_circuit(theory, question, budget)
    return answer(theory.formula, question, budget)
