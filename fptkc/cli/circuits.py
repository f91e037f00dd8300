"""From a command's FILE to the circuit that it queries.

Of a system, only the models that --assume leaves are compiled. A command must still apply the
assumptions, since FILE may be a circuit already.
"""

from argparse import Namespace
from collections.abc import Sequence

from fptkc.budget import Budget
from fptkc.circuit.unused import Used
from fptkc.cli import inputs, options
from fptkc.compiled import Circuit
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.loading import Compiled, circuit_of


def circuit_for(found: "Theory | Compiled", arguments: Namespace, budget: Budget) -> Circuit:
    """What FILE holds, as a circuit."""
    if isinstance(found, Theory):
        return _compiled(found, inputs.question_of(found, arguments, budget), arguments, budget)
    return inputs.as_circuit(found, arguments.file, budget)


def used_circuit_for(
    found: "Theory | Compiled", literals: Sequence[int], arguments: Namespace, budget: Budget
) -> tuple[Circuit, Used]:
    """`circuit_for`, less the unused variables. `literals` must hold those of --assume."""
    if isinstance(found, Theory) and inputs.question_of(found, arguments, budget).show is not None:
        raise InputError("this command takes no projection; leave it out (--unprojected)")
    if not isinstance(found, Theory) or arguments.td:
        return circuit_for(found, arguments, budget)._without_unused(literals, budget)
    used = Used.among(found.formula.variables, budget, found.formula.scopes, literals)
    theory = Theory(used.formula(found.formula, budget), used.up_to(found.visible))
    question = inputs.question_of(found, arguments, budget)
    question = question.replace(assumptions=list(map(used.new, question.assumptions)))
    return _compiled(theory, question, arguments, budget), used


def _compiled(theory: Theory, question: Question, arguments: Namespace, budget: Budget) -> Circuit:
    circuit = circuit_of(theory, question, "direct", budget)
    options.note(arguments, circuit.notes)
    return circuit
