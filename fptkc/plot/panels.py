"""What a picture is made of: panels of plain data, which are drawn one below the other."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

from fptkc.record import Record

_LONGEST_NAME = 32
_MOST_STEPS = 400


Edge: TypeAlias = tuple[int, int, bool | None]
"""A parent and a child. The line is dashed if the third, the value of a decision, is False."""


class Diagram(Record):
    """Lines of text over an acyclic graph. A node is a kind and a text, and parents come first."""

    title: str
    nodes: Sequence[tuple[str, str]] = ()
    edges: Sequence[Edge] = ()


class Profile(Record):
    """Log2 of an amount at each step from `ends[i]` to `ends[i + 1]`, at its largest."""

    title: str
    ends: Sequence[int]
    log_rows: Sequence[float]
    across: str = "variables summed out"

    @staticmethod
    def of(title: str, logs: Sequence[float], across: str = across) -> "Profile":
        """A long list is cut into stretches, and each keeps its peak."""
        stretches = min(len(logs), _MOST_STEPS)
        ends = [0] + [len(logs) * (i + 1) // stretches for i in range(stretches)]
        return Profile(title, ends, [max(0, *logs[a:b]) for a, b in pairwise(ends)], across)


Panel: TypeAlias = Diagram | Profile


def legible(name: object) -> str:
    """A name on one short line, with escapes for what does not print or XML cannot hold."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    if len(text) > _LONGEST_NAME:
        # The end stays, since that is where the names of one family differ.
        return text[: _LONGEST_NAME // 2] + "…" + text[1 - _LONGEST_NAME // 2 :]
    return text if text.strip() else f'"{text}"'
