"""From a theory to one circuit: directly, or through its Tseitin CNF."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fptkc.algebra.circuits import Circuits, Compilation
from fptkc.algebra.on_gates import evaluate
from fptkc.budget import Budget
from fptkc.circuit.gates import forget
from fptkc.constraints import Formula
from fptkc.constraints.sums import TRUE
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.solve.answers import Answer, answer
from fptkc.solve.choosing import requiring

if TYPE_CHECKING:
    from fptkc.encode import Encoding
    from fptkc.td import TreeDecomposition

_BYTES_PER_VARIABLE = 300  # for its gates and its leaf of the vtree, while that is built
ROUTES = ("direct", "tseitin")


def shown_in(theory: Theory, question: Question) -> Sequence[int]:
    """The theory's variables that its circuit has. Variable i of the circuit is entry i - 1."""
    return range(1, theory.visible + 1) if question.show is None else sorted(question.show)


def compile_theory(theory: Theory, question: Question, via: str, budget: Budget) -> Answer:
    """The `Compilation` of the models that make the question's assumptions true, projected."""
    method, formula, shown = question.method, theory.formula, shown_in(theory, question)
    if via not in ROUTES:
        raise InputError(f"there is no route {via!r}; choose from {', '.join(ROUTES)}")
    if method.executor is not None:
        raise InputError(
            "a circuit is compiled in this process; leave out the scheduler or executor"
        )
    if via == "tseitin" and not requiring(question, "vtree"):
        raise InputError("the Tseitin route runs on the tables; leave out the route or the engine")
    budget.report("compiling")
    budget.afford(_BYTES_PER_VARIABLE * len(shown))
    given = method.decomposition
    if via == "direct":
        if given:
            formula, question = _along(formula, given, question, True, budget)
        algebra = Circuits(formula.variables, shown)
        return answer(formula, question.replace(algebra=algebra), budget)

    from fptkc.encode.encoding import encode

    encoding = encode(formula, given, keep_clauses=True, budget=budget)
    cnf, question = _along(encoding.formula, encoding, question, bool(given), budget)
    if question.show is not None:
        return answer(cnf, question.replace(algebra=Circuits(cnf.variables, shown)), budget)
    algebra = Circuits(cnf.variables, range(1, cnf.variables + 1))
    found = answer(cnf, question.replace(algebra=algebra), budget)
    gates, vtree = found.value.gates, found.value.vtree and found.value.vtree.restrict(shown)
    return found.replace(value=Compilation(forget(gates, theory.visible, budget), vtree))


def _along(
    formula: Formula,
    shape: "TreeDecomposition | Encoding",
    question: Question,
    joins: bool,
    budget: Budget,
) -> tuple[Formula, Question]:
    """Each vertex that stands for a join becomes an empty constraint, at which tables meet."""
    forest = shape.elimination_forest(joins=joins, budget=budget)
    added = len(forest[0]) - formula.variables - len(formula)
    return formula.extended([TRUE] * added), question.by(forest=forest)


def count_on_circuit(theory: Theory, question: Question, budget: Budget) -> Answer:
    """What the engine "compile" does."""
    found = compile_theory(theory, question, "direct", budget)
    value = evaluate(found.value.gates, shown_in(theory, question), question.algebra, [], budget)
    return Answer(value, "compile", found.width)
