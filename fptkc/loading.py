"""From text to a theory or a compiled form, and from a theory to a circuit."""

from importlib import import_module
from typing import TYPE_CHECKING, TypeAlias

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.formats.detect import detect, read_theory

if TYPE_CHECKING:
    from fptkc.compiled import Circuit
    from fptkc.languages import Eadt, ObddAnd

Compiled: TypeAlias = "Circuit | Eadt | ObddAnd"

_UNSTRUCTURED = "the search made this circuit, so it is a d-DNNF that is not structured by a vtree"


def load(text: Text, variables: int | None, budget: Budget) -> "Theory | Compiled":
    """What the text holds. `variables` is the number of variables of a d4 circuit."""
    kind = detect(text)
    if kind == "nnf":
        from fptkc.compiled.storage import read_circuit

        return read_circuit(text, budget, variables=variables)
    if variables is not None:
        raise InputError(
            f"{text.name} is not a circuit and says what its variables are; leave out --vars"
        )
    if kind in ("eadt", "obdd_and"):
        form: Compiled = import_module(f"fptkc.languages.{kind}.text").read(text, budget)
        return form
    return read_theory(text, budget)


def circuit_of(
    theory: Theory, question: Question, via: str, budget: Budget, system: int | None = None
) -> "Circuit":
    """The theory compiled, with its names and weights. `system` is the tag of its variables."""
    from fptkc.compiled import Circuit
    from fptkc.solve.routes import compile_theory

    compiled = compile_theory(theory, question, via, budget).value
    return Circuit(
        compiled.gates,
        names=theory.names,
        weights=theory.weights,
        vtree=compiled.vtree,
        multiplier=theory.multiplier,
        system=system,
        notes=() if compiled.vtree is not None else [_UNSTRUCTURED],
    )._trusted()
