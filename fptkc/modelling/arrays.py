"""The class of arrays of expressions, under the name by which pickles find it."""

from typing import TYPE_CHECKING

from fptkc.modelling.elementwise import Elementwise
from fptkc.modelling.expressions import array_type

if TYPE_CHECKING:
    Array = Elementwise
else:
    Array = array_type()
