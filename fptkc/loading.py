"""From text to a theory or a compiled form, and from a theory to a circuit."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from fptkc.algebra.base import renumbered
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.formats.detect import choices_for, detect, read_theory
from fptkc.solve.asking import without_tables

if TYPE_CHECKING:
    from fptkc.circuit import Vtree
    from fptkc.compiled import Circuit
    from fptkc.languages import Eadt, ObddAnd

Compiled: TypeAlias = "Circuit | Eadt | ObddAnd"

_UNSTRUCTURED = "the search made this circuit, so it is a d-DNNF that is not structured by a vtree"
_RENUMBERED = (
    "the shown variables are numbered from 1 in the circuit; "
    'those without a name have their old number as one, such as "{}"'
)


def load(
    text: Text, variables: int | None, budget: Budget, *, unweighted: bool = False, **choices: Any
) -> "Theory | Compiled":
    """What the text holds. `variables` is a d4 circuit's number; the rest is for `read_theory`."""
    kind = detect(text)
    choices_for(kind, text, choices)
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
    return read_theory(text, budget, unweighted=unweighted, **choices)


def circuit_of(
    theory: Theory,
    question: Question,
    via: str,
    budget: Budget,
    system: int | None = None,
    vtree: "Vtree | None" = None,
) -> "Circuit":
    """The theory compiled, with its names and weights. `system` is the tag of its variables.

    Under a projection the circuit has only the shown variables, numbered from 1 in their order.
    """
    from fptkc.compiled import Circuit
    from fptkc.solve.own_vtree import following
    from fptkc.solve.routes import compile_theory, shown_in

    if vtree is not None:
        theory, question = following(vtree, theory, question, via, budget)
    theory, question = without_tables(theory, question, budget, keeps_zeros=True)
    compiled = compile_theory(theory, question, via, budget).value
    notes = [] if compiled.vtree is not None else [_UNSTRUCTURED]
    if question.show is not None:
        shown = shown_in(theory, question)
        # Variable objects go by their names. One that has none would go by its old number, and
        # mean another variable, so then the tag must refuse those that have moved.
        last = theory.coding.booleans.visible if theory.coding else theory.visible
        moved = (v for new, old in enumerate(shown, 1) if new != old <= last for v in (new, old))
        if all(v in theory.names for v in budget.watch(moved)):
            system = None
        theory, renamed = _projected(theory, shown, last, budget)
        notes += [_RENUMBERED.format(renamed[0])] if renamed else []
    # A given vtree is the same as the circuit's own, but for the order of siblings.
    return Circuit._of(compiled.gates, theory.replace(notes=notes), system, vtree or compiled.vtree)


def _projected(
    theory: Theory, shown: Sequence[int], last: int, budget: Budget
) -> tuple[Theory, list[str]]:
    """The names and weights in the circuit's numbers, and the names that had to be made up.

    The variables after the `last` are bits, which go without names.
    """
    names = {new: theory.names[old] for new, old in enumerate(shown, 1) if old in theory.names}
    taken, made = set(names.values()), []
    for new, old in budget.watch(enumerate(shown, 1)):
        if new != old <= last and new not in names:
            names[new] = str(old)
            while names[new] in taken:
                names[new] += "'"
            made.append(names[new])
    weights = renumbered(theory.weights, shown)
    names = dict(sorted(names.items()))
    coding = theory.coding and theory.coding.projected(shown, names)
    return theory.replace(names=names, weights=weights, coding=coding), made
