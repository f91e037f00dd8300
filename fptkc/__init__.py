"""Exact model counting and knowledge compilation for Boolean constraint systems."""

from typing import TYPE_CHECKING

from fptkc import lazy
from fptkc.errors import Error, InputError, LimitError

if TYPE_CHECKING:
    from fptkc import circuit as circuit
    from fptkc import constraints as constraints
    from fptkc import dp as dp
    from fptkc import encode as encode
    from fptkc import languages as languages
    from fptkc import reasoning as reasoning
    from fptkc import simplify as simplify
    from fptkc import td as td
    from fptkc.budget import Budget
    from fptkc.compiled import Circuit
    from fptkc.estimates.result import Estimate
    from fptkc.modelling.factors import factor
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
    from fptkc.modelling.integers import all_different, automaton, element
    from fptkc.solve.plan import Plan
    from fptkc.system import System, parse, read

__version__ = "0.2.0"

__all__ = [
    "Budget",
    "Circuit",
    "Error",
    "Estimate",
    "InputError",
    "LimitError",
    "Plan",
    "System",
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
    "factor",
    "parse",
    "read",
    "table",
    "xor",
]

if not TYPE_CHECKING:
    _HOMES = "system", "modelling.functions", "modelling.integers"
    _LATER = "modelling.factors", "solve.plan", "estimates.result", "compiled"
    __getattr__ = lazy.exports(__name__, __all__, "budget", *_HOMES, *_LATER)
    __dir__ = __all__.copy
