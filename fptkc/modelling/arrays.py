"""The class of arrays of expressions, under the name by which pickles find it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fptkc.modelling.signatures import Array as Array
else:
    from fptkc.modelling.elementwise import Array as Array
