"""Draw panels with Matplotlib. Lengths are in points, and each panel gets the room it needs."""

import io
import math
import unicodedata
import warnings
from collections.abc import Sequence

from matplotlib import colormaps, style
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fptkc.budget import Budget
from fptkc.plot.layout import Point, lay_out
from fptkc.plot.panels import Census, Diagram, Node, Panel, Profile, Remark

_FONT = 9
_LINE = 1.3 * _FONT
_CELL = 0.61 * _FONT
_CHART = (430, 120)
_INK, _WIRE = "#1c2430", "#66707d"
_FILLS = {
    "and": "#a9cdee",
    "or": "#fbd08a",
    "decision": "#d5c6ee",
    "literal": "#e6e9ed",
    "group": "#a9cdee",
    "true": "#b5e0b8",
    "false": "#f5bcb8",
    "fork": _WIRE,
}
_STYLE = {
    "font.size": _FONT,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "font.monospace": ["DejaVu Sans Mono", "Menlo", "Consolas"],
    "text.color": _INK,
    "text.parse_math": False,  # A name may hold dollar signs.
    "axes.edgecolor": _WIRE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",  # Text stays text: the viewer has fonts for more scripts than we do.
    "svg.hashsalt": "fptkc",  # The same picture gives the same bytes.
}


class _Page:
    """A figure of one square inch, which grows downwards and is cropped to what it holds."""

    def __init__(self) -> None:
        self.figure, self.used = Figure(figsize=(1, 1), dpi=72), 0.0

    def write(self, text: str, **options: str) -> None:
        for line in text.split("\n"):
            self.used += _LINE
            # SVG would run a line's spaces together.
            self.figure.text(0, -self.used / 72, line.replace("  ", "\xa0\xa0"), fontdict=options)
        self.used += 10

    def axes(self, left: float, width: float, height: float, below: float) -> Axes:
        self.used += height + below
        return self.figure.add_axes((left / 72, (below - self.used) / 72, width / 72, height / 72))


def render(panels: Sequence[Panel], budget: Budget) -> str:
    """The SVG of the panels, one below the other."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        page = _Page()
        for panel in budget.watch(panels):
            page.write(panel.title, weight="bold")
            match panel:
                case Remark():
                    page.write(panel.text, family="monospace")
                case Profile():
                    _profile(page, panel)
                case Census():
                    _census(page, panel)
                case Diagram():
                    _diagram(page, panel, budget)
        budget.check()
        drawn = io.StringIO()
        metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        page.figure.savefig(drawn, format="svg", bbox_inches="tight", metadata=metadata)
    return drawn.getvalue()


def _profile(page: _Page, panel: Profile) -> None:
    axes = _chart(page, "variables summed out", "estimated rows")
    axes.stairs(panel.log_rows, panel.ends, fill=True, color=_FILLS["or"])
    axes.stairs(panel.log_rows, panel.ends, baseline=None, color="#b4531a")
    axes.set(xlim=(0, panel.ends[-1]), ylim=(0, math.ceil(1.05 * max(1, *panel.log_rows))))
    axes.yaxis.set_major_formatter(FuncFormatter(_power_of_two))


def _census(page: _Page, panel: Census) -> None:
    axes = _chart(page, "depth", "nodes" + f" in {panel.band:,} levels" * (panel.band > 1))
    floor = [0] * max(map(len, panel.counts.values()))
    ends = [index * panel.band - 0.5 for index in range(len(floor) + 1)]
    for kind, counts in panel.counts.items():
        top = [lower + count for lower, count in zip(floor, counts, strict=True)]
        fill = "#aab2bd" if kind == "literal" else _FILLS[kind]
        axes.stairs(top, ends, baseline=floor, fill=True, color=fill, label=kind)
        floor = top
    axes.set(xlim=(ends[0], ends[-1]), ylim=(0, 1.05 * max(floor)))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, reverse=True)


def _chart(page: _Page, across: str, up: str) -> Axes:
    axes = page.axes(48, *_CHART, below=42)
    axes.set(xlabel=across, ylabel=up, axisbelow=True)
    axes.grid(axis="y", color="#e6e9ed")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter("{x:,.0f}")
    return axes


def _diagram(page: _Page, panel: Diagram, budget: Budget) -> None:
    sizes = list(map(_size, panel.nodes))
    layout = lay_out(sizes, panel.edges, budget)
    fills = _shades(page, panel) if panel.scale else [_FILLS[node.kind] for node in panel.nodes]
    axes = page.axes(0, layout.width + 2, layout.height + 2, below=14)
    axes.set(xlim=(-1, layout.width + 1), ylim=(layout.height + 1, -1))
    axes.set_axis_off()
    for dashed, look in ((False, "-"), (True, "--")):
        paths = zip(panel.edges, layout.paths, strict=True)
        lines = [path for edge, path in paths if edge.dashed == dashed]
        axes.add_collection(LineCollection(lines, colors=_WIRE, lw=0.9, ls=look, zorder=0))
    boxes = zip(panel.nodes, layout.centres, sizes, fills, strict=True)
    for node, (x, y), (width, height), fill in boxes:
        budget.check()
        rounding = height / 2 if node.kind in ("and", "or", "decision", "fork") else 3
        box = FancyBboxPatch(
            (x - width / 2, y - height / 2), width, height, f"round,pad=0,rounding_size={rounding}"
        )
        box.set(facecolor=fill, edgecolor=_WIRE, linewidth=0.7)
        axes.add_artist(box)
        lines_of_text = node.text.splitlines()
        for row, line in enumerate(lines_of_text):
            baseline = y + (row - (len(lines_of_text) - 1) / 2) * _LINE + 0.33 * _FONT
            axes.text(x, baseline, line, family="monospace", ha="center")


def _shades(page: _Page, panel: Diagram) -> list[str]:
    """Draw the legend of the costs, and return each node's colour."""
    costs = [round(node.cost, 6) for node in panel.nodes]
    dearest = max(1, math.ceil(max(costs)))
    cheapest = max(0, min(math.floor(min(costs)), dearest - 2))
    # Dark text stays readable on the lighter part of the colour map.
    colours = ListedColormap([colormaps["YlOrRd"](step / 68) for step in range(40)])
    shades = ScalarMappable(Normalize(cheapest, dearest), colours)
    axes = page.axes(4, 200, 7, below=26)
    ticks = MaxNLocator(4, integer=True)
    spelling = FuncFormatter(_power_of_two) if panel.logarithmic else "{x:,.0f}"
    page.figure.colorbar(shades, axes, orientation="horizontal", ticks=ticks, format=spelling)
    axes.text(1.06, 0.5, panel.scale, transform=axes.transAxes, va="center")
    return [to_hex(colours((cost - cheapest) / (dearest - cheapest))) for cost in costs]


def _size(node: Node) -> Point:
    if not node.text:
        return 5, 5
    lines = node.text.split("\n")
    cells = max(sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line) for line in lines)
    height = len(lines) * _LINE + 6
    return height if cells == 1 else max(cells * _CELL + 10, height), height


def _power_of_two(exponent: float, position: object = None) -> str:
    if exponent < 14:
        return f"{2 ** round(exponent):,}"
    return "2" + str(round(exponent)).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
