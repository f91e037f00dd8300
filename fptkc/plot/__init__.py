"""Pictures of plans, decompositions, vtrees and compiled forms, as SVG.

Whatever can be drawn describes itself as plain `panels`, so this package knows none of the classes
above it. Only `render` imports Matplotlib, which the extra `plot` installs.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.errors import InputError, LimitError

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


def svg(subject: Drawable, *, budget: Budget | None = None) -> str:
    """The picture of a `Plan`, `TreeDecomposition`, `Vtree`, `Circuit`, `Eadt` or `ObddAnd`."""
    if not hasattr(subject, "_panels"):
        raise InputError(
            f"a {type(subject).__name__} has no picture; "
            "draw a plan, a decomposition, a vtree or a compiled form"
        )
    _require_extra()
    with budget or Budget() as budget:
        budget.report("drawing")
        panels = subject._panels(budget)
        from fptkc.plot.render import render

        return render(panels, budget)


def write(subject: Drawable, path: str | os.PathLike[str], *, budget: Budget | None = None) -> None:
    """Write the picture that `svg` gives to an .svg file, whole or not at all."""
    from fptkc.files import write_text

    prepare(path)
    write_text(path, [svg(subject, budget=budget)])


def prepare(path: str | os.PathLike[str]) -> None:
    """Refuse now, before any long work, a picture that could not be written after it."""
    name = os.fsdecode(path)
    if not name.lower().endswith(".svg"):
        raise InputError(f"{name}: pictures are SVG; give a name that ends in .svg")
    if not os.path.isdir(os.path.dirname(name) or "."):
        raise InputError(f"{name}: cannot write it: its folder does not exist")
    _require_extra()


def inline(subject: Drawable, seconds: float = 10) -> str | None:
    """The picture for a notebook, which shows the text form when it gets None."""
    try:
        return svg(subject, budget=Budget(seconds)) if find_spec("matplotlib") else None
    except LimitError:
        return None


def _require_extra() -> None:
    if not find_spec("matplotlib"):
        raise InputError(
            'pictures need Matplotlib, which is not installed; run pip install ".[plot]" '
            "in a clone of fptkc"
        )
