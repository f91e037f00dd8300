"""Pictures of plans, decompositions, vtrees and compiled forms, as SVG.

Whatever can be drawn describes itself as plain `panels`, so this package knows none of the classes
above it.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.errors import InputError, LimitError
from fptkc.files import write_text

if TYPE_CHECKING:
    from fptkc.plot.panels import Panel

__all__ = ["svg", "write"]


class Drawable(ABC):
    """What has a picture."""

    @abstractmethod
    def _panels(self, budget: Budget) -> "Sequence[Panel]":
        """The parts of the picture, from the top down."""

    def _repr_svg_(self) -> str | None:
        return inline(self)


def svg(subject: Any, *, budget: Budget | None = None) -> str:
    """The picture of a plan, a graph, a decomposition, a vtree, an SDNNF or a compiled form."""
    if not hasattr(subject, "_panels"):
        raise InputError(
            f"a {type(subject).__name__} has no picture; "
            "draw a plan, an incidence graph, a decomposition, a vtree or a compiled form"
        )
    from fptkc.plot.render import render

    with budget or Budget() as budget:
        budget.report("drawing")
        return render(subject._panels(budget), budget)


def write(subject: Any, path: str | os.PathLike[str], *, budget: Budget | None = None) -> None:
    """Write the picture that `svg` gives to an .svg file, whole or not at all."""
    prepare(path)
    write_text(path, [svg(subject, budget=budget)])


def prepare(path: str | os.PathLike[str]) -> None:
    """Refuse now, before any long work, a picture that could not be written after it."""
    name = os.fsdecode(path)
    if not name.lower().endswith(".svg"):
        raise InputError(f"{name}: pictures are SVG; give a name that ends in .svg")
    if not os.path.isdir(os.path.dirname(name) or "."):
        raise InputError(f"{name}: cannot write it: its folder does not exist")


def inline(subject: Any, seconds: float = 10) -> str | None:
    """The picture for a notebook, which shows the text form when it gets None."""
    try:
        return svg(subject, budget=Budget(seconds))
    except LimitError:
        return None
