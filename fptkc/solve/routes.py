"""From a theory to one circuit: directly, or through its Tseitin CNF."""

from fptkc.algebra.circuits import Circuits, Compilation
from fptkc.algebra.on_gates import evaluate
from fptkc.budget import Budget
from fptkc.circuit.gates import forget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.solve.answers import Answer, answer

_BYTES_PER_VARIABLE = 300  # for its gates and its leaf of the vtree, while that is built
ROUTES = ("direct", "tseitin")


def compile_theory(theory: Theory, question: Question, via: str, budget: Budget) -> Answer:
    """The `Compilation` of the models that make the question's assumptions true."""
    method, formula = question.method, theory.formula
    if via not in ROUTES:
        raise InputError(f"there is no route {via!r}; choose from {', '.join(ROUTES)}")
    if question.show is not None:
        raise InputError(
            "a circuit cannot be projected; to compile all variables, leave out the projection "
            "(--unprojected)"
        )
    if method.executor is not None:
        raise InputError(
            "a circuit is compiled in this process; leave out the scheduler or executor"
        )
    if method.engine == "search" and via == "tseitin":
        raise InputError("the Tseitin route runs on the tables; leave out the route or the engine")
    question = question.by(engine="auto" if method.engine == "compile" else method.engine)
    budget.report("compiling")
    budget.afford(_BYTES_PER_VARIABLE * theory.visible)
    if via == "direct":
        algebra = Circuits(formula.variables, theory.visible)
        return answer(formula, question.replace(algebra=algebra), budget)

    from fptkc.encode.encoding import encode
    from fptkc.td import TreeDecomposition, incidence_graph

    given = method.forest and TreeDecomposition.from_forest(
        incidence_graph(formula, budget=budget), *method.forest, budget=budget
    )
    encoding = encode(formula, given, keep_clauses=True, budget=budget)
    cnf, question = encoding.formula, question.by(forest=encoding.elimination_forest(budget=budget))
    found = answer(cnf, question.replace(algebra=Circuits(cnf.variables, cnf.variables)), budget)
    gates, vtree = found.value
    vtree = vtree and vtree.restrict(range(1, theory.visible + 1))
    return found._replace(value=Compilation(forget(gates, theory.visible, budget), vtree))


def count_on_circuit(theory: Theory, question: Question, budget: Budget) -> Answer:
    """What the engine "compile" does."""
    found = compile_theory(theory, question, "direct", budget)
    value = evaluate(found.value.gates, question.algebra, (), budget)
    return Answer(value, "compile", found.width)
