"""From a theory and a user's options to a question, and to its answer."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fptkc import engines
from fptkc.algebra.base import Algebra
from fptkc.algebra.numbers import Exact, Rounded, uneven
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

_BYTES_PER_SIZE = 200  # for a variable's degree, and for its entry in the answer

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


def weighed(
    question: Question,
    weights: Weights,
    budget: Budget,
    *,
    exact: bool = True,
    sizes: Collection[int] | None = None,
    mentioned: int | None = None,
    up_to: int | None = None,
) -> Question:
    """A plain count under weights, and by the number of true literals among `sizes`.

    At most `mentioned` variables are in some constraint. No size above `up_to` is wanted.
    """
    assert isinstance(question.algebra, Exact)
    weights, factors = uneven(weights, question.show, budget)
    scaled = [*factors, *question.algebra.factors]
    algebra: Algebra[Any] = (Exact if exact else Rounded)(weights, scaled)
    if sizes is not None:
        from fptkc.algebra.polynomials import Polynomials, afford_binomials, sizes_of

        if up_to is not None and (not hasattr(up_to, "__index__") or up_to < 0):
            raise InputError(f"up_to must be a whole number, 0 or more, not {up_to!r}")
        up_to = None if up_to is None else int(up_to)
        if question.show is not None and not question.show.issuperset(map(abs, sizes)):
            raise InputError("sizes can be counted only over variables that are shown")
        if isinstance(sizes, range) and mentioned is not None:
            afford_binomials(len(sizes) - mentioned, budget, up_to)
        budget.afford(_BYTES_PER_SIZE * len(sizes))
        degrees, lowest = sizes_of(sizes, budget)
        algebra = Polynomials(degrees, weights, scaled, lowest, up_to)
    return question.replace(algebra=algebra)


def without_tables(
    theory: Theory, question: Question, budget: Budget, *, keeps_zeros: bool = True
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
