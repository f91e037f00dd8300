"""The class of arrays of expressions, under the name by which pickles find it."""

from typing import TYPE_CHECKING

from fptkc.modelling.expressions import array_type

if TYPE_CHECKING:
    from fptkc.modelling.signatures import Array as Array
else:
    Array = array_type()
