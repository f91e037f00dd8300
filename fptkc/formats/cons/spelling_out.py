"""Some constraints as one text for people, with each helper replaced by what it stands for."""

from collections.abc import Iterable

from fptkc.constraints import Constraint
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.formats.cons.writer import _Words
from fptkc.modelling.definitions import definitions

_LONGEST_HELPER = 200


def spelled(theory: Theory, indices: Iterable[int]) -> str:
    """In the .cons language, as far as that can say it."""
    formula, words = theory.formula, _Words(theory)
    constraints = list(formula)

    def text(constraint: Constraint, inside: bool) -> str:
        try:
            return words.part(constraint) if inside else words.constraint(constraint)
        except InputError:
            return f"{constraint.kind}({', '.join(map(words.__getitem__, constraint.variables))})"

    for helper, (_, value) in definitions(formula, theory.visible).items():
        if len(meaning := text(value, True)) <= _LONGEST_HELPER:
            words[helper], words[-helper] = f"({meaning})", f"~({meaning})"
    parts = [text(constraints[index], False) for index in indices]
    return parts[0] if len(parts) == 1 else " & ".join(f"({part})" for part in parts)
