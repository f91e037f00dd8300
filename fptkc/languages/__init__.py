"""Compilation languages beside d-SDNNF, for comparing them on the same systems.

A language loads when it is first named, so that counting pays for none of them. Logical
separability is in `fptkc.languages.separability`.
"""

from typing import TYPE_CHECKING

from fptkc import lazy

if TYPE_CHECKING:
    from fptkc.languages.eadt.compiling import compile_eadt
    from fptkc.languages.eadt.form import Eadt
    from fptkc.languages.obdd_and.compiler import compile_obdd_and
    from fptkc.languages.obdd_and.diagram import ObddAnd

__all__ = ["Eadt", "ObddAnd", "compile_eadt", "compile_obdd_and"]

if not TYPE_CHECKING:
    __getattr__ = lazy.exports(
        __name__, __all__, "eadt.form", "obdd_and.diagram", "eadt.compiling", "obdd_and.compiler"
    )
