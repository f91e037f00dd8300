"""Constraint kinds over numbered variables, and formulas of them."""

from fptkc.constraints.base import Constraint
from fptkc.constraints.custom import Custom, StateSystem, custom, state_system
from fptkc.constraints.formula import Formula
from fptkc.constraints.graphs import GraphKind, on_graph
from fptkc.constraints.guards import Guarded, guarded, reified
from fptkc.constraints.sums import Clause, Linear, Modulo, Xor, clause, linear, modulo, xor
from fptkc.constraints.tables import Table, table

__all__ = [
    "Clause",
    "Constraint",
    "Custom",
    "Formula",
    "GraphKind",
    "Guarded",
    "Linear",
    "Modulo",
    "StateSystem",
    "Table",
    "Xor",
    "clause",
    "custom",
    "guarded",
    "linear",
    "modulo",
    "on_graph",
    "reified",
    "state_system",
    "table",
    "xor",
]
