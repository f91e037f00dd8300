"""The cheapest program for a theory: dense tables, the moves of sparse tables, or a circuit."""

import math
from contextlib import suppress

from fptkc.batches.contraction import Contraction, steps_of
from fptkc.batches.program import Leaves, Program, of_gates
from fptkc.batches.runner import BYTES_PER_LANE
from fptkc.batches.tables import tables_of
from fptkc.budget import Budget, format_bytes, format_seconds
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import LimitError
from fptkc.solve.asking import without_tables
from fptkc.solve.plan import plan
from fptkc.solve.routes import compile_theory, shown_in

_WAYS = {"dp": "replayed tables", "search": "circuit"}
_CHEAP = 300  # products a row, which take no longer than its inputs and answers
_SECONDS_PER_PRODUCT = 3e-10
_ROWS = 1000  # A rival may take as long to compile as so many rows take by the best program.
_LEAST_SECONDS, _PATIENCE = 0.3, 10.0  # for a rival, and for a search that has no timeout
_GATE_BYTES_PER_SECOND = 1e9  # of the tables' forecast for a count
_LIVE_CELLS = 6  # three tables of the largest size, in two lanes
_FEW_ZEROS = 0.1  # With a smaller share of them, nothing sparse beats dense tables.


def program_for(theory: Theory, question: Question, leaves: Leaves, budget: Budget) -> Program:
    """Refuses a theory that is too wide, with its forecast. A forced engine has no rival."""

    def compiled(question: Question, seconds: float) -> Program:
        own = budget.within(seconds, f"no circuit was found in {seconds:g} s")
        plain, question = without_tables(theory, question, own)
        made = compile_theory(plain, question, "direct", own).value
        weighed = leaves.replace(weights={**leaves.weights, **plain.factor_weights})
        program = of_gates(made.gates, shown_in(plain, question), weighed, (), budget)
        return program.replace(way=_WAYS["dp" if made.vtree else "search"])

    if question.method.engines != ("auto",) or question.method.without or question.method.forest:
        return compiled(question, math.inf)
    best, forecast, is_sparse = _dense(theory, question, leaves, budget)
    if best is None:
        seconds = _PATIENCE if budget.timeout == math.inf else math.inf
        try:
            if is_sparse:
                sparse = question.by(engine=tuple(_WAYS))
                narrow = plan(*without_tables(theory, sparse, budget, keeps_zeros=True), budget)
                size = narrow.seconds * _GATE_BYTES_PER_SECOND
                seconds = math.inf if size < budget.bytes_left() else seconds
                forecast += [f"sparse tables have width {narrow.width}"]
                forecast += [f"their moves would need {format_bytes(size)}"] if size > 0 else []
            best = compiled(question, seconds if is_sparse else _LEAST_SECONDS)
        except LimitError as error:
            causes = "; ".join([*forecast, str(error)])
            raise type(error)(
                f"the model is too wide to prepare within the limits: {causes}"
            ) from None
    for engine, way in _WAYS.items():
        if is_sparse and best.cost > _CHEAP and best.way != way:
            seconds = _LEAST_SECONDS + _ROWS * _SECONDS_PER_PRODUCT * best.cost
            with suppress(LimitError):
                rival = compiled(
                    question.by(engine=engine), min(seconds, _PATIENCE, budget.seconds_left() / 4)
                )
                best = min(best, rival, key=lambda program: program.cost)
    return best


def _dense(
    theory: Theory, question: Question, leaves: Leaves, budget: Budget
) -> tuple[Program | None, list[str], bool]:
    """Dense tables if they fit, or else their forecast; and whether a sparse way may be cheaper."""
    budget.report("planning dense tables")
    found = question.show is None and tables_of(theory, question.assumptions, leaves, budget)
    if not found:
        return None, [], True
    tables, constants, zeros = found
    product, is_sparse = Contraction(tables, budget).cheapest(), zeros > _FEW_ZEROS
    if not product:
        return None, ["dense tables would need more memory than any machine has"], is_sparse
    size = _LIVE_CELLS * BYTES_PER_LANE * product.largest
    if size > budget.bytes_left() or product.largest >= 2**31:
        time = format_seconds(product.cost * _SECONDS_PER_PRODUCT)
        return None, [f"dense tables would need {format_bytes(size)}, and {time} a row"], is_sparse
    program = Program("dense tables", constants, steps_of(product, budget), product.cost)
    return program, [], is_sparse
