"""What a picture is made of: panels of plain data, which are drawn one below the other."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from fptkc.record import Record

_LONGEST_NAME = 24


class Node(Record):
    """A box with text. Its colour shows its `cost` if the diagram has a scale, else its `kind`."""

    text: str
    kind: str
    cost: float = 0


class Edge(Record):
    """A line down from a parent. That to the low child of a decision is dashed."""

    parent: int
    child: int
    dashed: bool = False


class Diagram(Record):
    """An acyclic graph with parents before children. The legend calls the nodes' costs `scale`.

    If `logarithmic`, a cost is log2 of what the legend shows.
    """

    title: str
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    scale: str = ""
    logarithmic: bool = False


class Profile(Record):
    """Log2 of a table's rows at each step from `ends[i]` to `ends[i + 1]`, at its largest."""

    title: str
    ends: Sequence[int]
    log_rows: Sequence[float]


class Census(Record):
    """For each kind, how many nodes lie in each band of `band` depths."""

    title: str
    band: int
    counts: Mapping[str, Sequence[int]]


class Remark(Record):
    """Lines of text, set as they stand."""

    title: str
    text: str


Panel: TypeAlias = Diagram | Profile | Census | Remark


def legible(name: object, longest: int = _LONGEST_NAME) -> str:
    """A name on one short line, with escapes for what does not print or XML cannot hold."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    if len(text) > longest:
        # The end stays, since that is where the names of one family differ.
        return text[: longest // 2] + "…" + text[1 - longest // 2 :]
    return text if text.strip() else f'"{text}"'


def amount(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun, as in "1 bag" and "1,200 bags"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
