"""The paper's route from constraints to a CNF of the same count and of bounded width."""

from fptkc.encode.encoding import Encoding, encode
from fptkc.encode.from_monoid import constraint_sdnnf
from fptkc.encode.sdnnf import Sdnnf, dnf_sdnnf, obdd_sdnnf
from fptkc.encode.tseitin_cnf import TseitinCnf, tseitin
from fptkc.encode.vtrees import constraint_vtrees

__all__ = [
    "Encoding",
    "Sdnnf",
    "TseitinCnf",
    "constraint_sdnnf",
    "constraint_vtrees",
    "dnf_sdnnf",
    "encode",
    "obdd_sdnnf",
    "tseitin",
]
