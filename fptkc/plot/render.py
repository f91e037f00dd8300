"""Panels as SVG. Lengths are in points. All text is monospaced, so that its width is known."""

import math
import unicodedata
from collections.abc import Sequence
from html import escape
from itertools import pairwise

from fptkc.budget import Budget
from fptkc.plot.layout import Point, lay_out
from fptkc.plot.panels import Diagram, Panel, Profile

_FONT = 9
_LINE = 1.3 * _FONT
_CELL = 0.61 * _FONT
_MARGIN = 8
_CHART = 400, 110
_INK, _WIRE, _GREY = "#1c2430", "#66707d", "#e6e9ed"
_BOLD = ' font-weight="bold"'
_STEPS = "leaf", "introduce", "forget", "join", "clone"
_FILLS = {
    **dict.fromkeys(["and", "join"], "#a9cdee"),
    **dict.fromkeys(["or", "constraint", "largest"], "#fbd08a"),
    **dict.fromkeys(["decision", "clone"], "#d5c6ee"),
    **dict.fromkeys(["true", "introduce"], "#b5e0b8"),
    **dict.fromkeys(["false", "forget"], "#f5bcb8"),
    "inner": _WIRE,
}


class _Page:
    """Elements on a page that grows to hold them. Each y is measured from `top`."""

    def __init__(self) -> None:
        self.elements: list[str] = []
        self.top = self.width = 0.0

    def text(self, x: float, y: float, text: str, anchor: float = 0, look: str = "") -> None:
        """One line, whose middle is at y. `anchor` is 0, 0.5 or 1, for its start, middle or end."""
        self.width = max(self.width, x + (1 - anchor) * _width(text))
        side = ("start", "middle", "end")[int(2 * anchor)]
        place = f'x="{x:.1f}" y="{self.top + y + _FONT / 3:.1f}" text-anchor="{side}"'
        # SVG would run spaces together.
        spaced = escape(text.replace("  ", "\xa0\xa0"), quote=False)
        self.elements.append(f"<text {place}{look}>{spaced}</text>")

    def box(self, x: float, y: float, size: Point, fill: str, rounding: float) -> None:
        self.width = max(self.width, x + size[0])
        self.elements.append(
            f'<rect x="{x:.1f}" y="{self.top + y:.1f}" width="{size[0]:.1f}" '
            f'height="{size[1]:.1f}" rx="{rounding:.1f}" fill="{fill}" stroke="{_WIRE}"/>'
        )

    def line(self, points: Sequence[Point], fill: str = "none", dashed: bool = False) -> None:
        self.width = max(self.width, *(x for x, _ in points))
        listed = " ".join(f"{x:.1f},{self.top + y:.1f}" for x, y in points)
        look = f'fill="{fill}" stroke="{_WIRE}"' + ' stroke-dasharray="3 2"' * dashed
        self.elements.append(f'<polyline points="{listed}" {look}/>')


def render(panels: Sequence[Panel], budget: Budget) -> str:
    """The SVG of the panels, one below the other."""
    page = _Page()
    for panel in budget.watch(panels):
        for row, line in enumerate(panel.title.split("\n")):
            page.text(0, _LINE / 2, line, look=_BOLD * (not row))
            page.top += _LINE
        page.top += _MARGIN
        if isinstance(panel, Profile):
            _profile(page, panel)
        elif panel.nodes:
            _diagram(page, panel, budget)
        page.top += 2 * _MARGIN
    budget.check()
    width, height = math.ceil(page.width) + 2 * _MARGIN, math.ceil(page.top)
    # A style sheet would leak into the notebook around the picture, so these are attributes.
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
        f'viewBox="0 0 {width} {height}">\n<rect width="100%" height="100%" fill="white"/>\n'
        f'<g transform="translate({_MARGIN} {_MARGIN})" fill="{_INK}" stroke-width="0.8" '
        f'font-size="{_FONT}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">'
    )
    return "\n".join([head, *page.elements, "</g>\n</svg>\n"])


def _profile(page: _Page, panel: Profile) -> None:
    (width, height), left = _CHART, 7 * _CELL
    last, peak = panel.ends[-1], math.ceil(max(1, *panel.log_rows))

    def at(step: float, exponent: float) -> Point:
        return left + width * step / last, height * (1 - exponent / peak)

    for exponent in _ticks(peak):
        page.line([at(0, exponent), at(last, exponent)], dashed=True)
        page.text(left - 4, at(0, exponent)[1], _power_of_two(exponent), 1)
    stairs = zip(pairwise(panel.ends), panel.log_rows, strict=True)
    outline = [at(step, exponent) for steps, exponent in stairs for step in steps]
    page.line([at(0, 0), *outline, at(last, 0), at(0, 0)], _FILLS["or"])
    for step in _ticks(last):
        page.text(at(step, 0)[0], height + _FONT, f"{step:,}", 0.5)
    page.text(left + width / 2, height + _FONT + _LINE, panel.across, 0.5)
    page.top += height + 2 * _LINE


def _diagram(page: _Page, panel: Diagram, budget: Budget) -> None:
    sizes = [_size(text) for _, text in panel.nodes]
    layout = lay_out(sizes, panel.edges, budget)
    for (_, _, value), path in zip(panel.edges, layout.paths, strict=True):
        page.line(path, dashed=value is False)
    for (kind, text), (x, y), size in zip(panel.nodes, layout.centres, sizes, strict=True):
        rounding = size[1] / 2 if kind in ("and", "or", "decision", "inner") else 3
        page.box(x - size[0] / 2, y - size[1] / 2, size, _FILLS.get(kind, _GREY), rounding)
        for row, line in enumerate(lines := text.splitlines()):
            look = _BOLD * (not row and kind in _STEPS)
            page.text(x, y + (row - (len(lines) - 1) / 2) * _LINE, line, 0.5, look)
    page.top += layout.height


def _ticks(high: int) -> range:
    """Up to six round numbers from 0."""
    steps = (digit * 10**power for power in range(20) for digit in (1, 2, 5))
    return range(0, high + 1, next(step for step in steps if high < 6 * step))


def _width(line: str) -> float:
    return _CELL * sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line)


def _size(text: str) -> Point:
    if not text:
        return 5, 5
    lines = text.split("\n")
    height = len(lines) * _LINE + 6
    return max(max(map(_width, lines)) + 10, height), height


def _power_of_two(exponent: int) -> str:
    if exponent < 14:
        return f"{2**exponent:,}"
    return "2" + str(exponent).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
