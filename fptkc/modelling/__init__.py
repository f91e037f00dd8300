"""Systems written in Python: variables, expressions over them, and their native constraints."""

from typing import TYPE_CHECKING

from fptkc import lazy

if TYPE_CHECKING:
    from fptkc.modelling.automata import automaton
    from fptkc.modelling.functions import (
        accepted_by,
        all_of,
        any_of,
        at_least,
        at_most,
        between,
        exactly,
        table,
        xor,
    )
    from fptkc.modelling.integers import all_different, element
    from fptkc.modelling.model import Model

__all__ = [
    "Model",
    "accepted_by",
    "all_different",
    "all_of",
    "any_of",
    "at_least",
    "at_most",
    "automaton",
    "between",
    "element",
    "exactly",
    "table",
    "xor",
]

if not TYPE_CHECKING:
    __getattr__ = lazy.exports(__name__, __all__, "functions", "model", "integers", "automata")
