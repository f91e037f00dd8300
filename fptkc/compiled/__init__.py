"""The public `Circuit`, its answers and its files."""

from fptkc.compiled.circuit import Circuit
from fptkc.compiled.literal_counts import LiteralCounts
from fptkc.modelling.answers import Name

__all__ = ["Circuit", "LiteralCounts", "Name"]
