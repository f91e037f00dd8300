"""Text as every reader sees it: "\\n" line ends, and ASCII for the look-alikes people paste."""

import re
from collections.abc import Iterator

from fptkc._native.text import Lines
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.record import Record

_LOOK_ALIKES = {
    "\x85\u2028\u2029": "\n",
    "\f\v\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))): " ",
    "\xad\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff": "",
    "\u2010\u2011\u2012\u2013\u2014\u2212": "-",
    "×·⋅∗": "*",
    "˜∼": "~",
    "≤≦⩽": "<=",
    "≥≧⩾": ">=",
    "≠": "!=",
}
_QUOTED = r'"(?>[^"\\\n]|\\.)*+"?|[“„”][^“„”"\n]*+[“”]'
# XML has names in single quotes too, and a lone " in its prose or its comments opens nothing.
_XML = r"""=[ \t]*+'[^'\n<]*+'|>[^<>"]*+"[^<>]*+</|<!--[^<>]*+>"""


class Text(Record, hidden=("content", "is_tidy", "binary")):
    """An input, under the `name` that messages call it by, with `notes` on how it was decoded.

    The content is tidied unless `is_tidy` says that it has been. A NumPy file has no content, and
    its bytes are in `binary`.
    """

    name: str
    content: str
    notes: tuple[str, ...] = ()
    is_tidy: bool = False
    binary: bytes | None = None

    def _validate(self) -> None:
        if not self.is_tidy:
            vars(self).update(content=tidied(self.content), is_tidy=True)

    def place(self, line: int) -> str:
        """`FILE:LINE`, for a line counted from 1."""
        return f"{self.name}:{line}"

    def line_at(self, offset: int) -> int:
        """The line of an offset into the content. This takes linear time: it is for messages."""
        return self.content.count("\n", 0, offset) + 1

    def lines(self, budget: Budget) -> Iterator[tuple[int, str]]:
        """Each line's number and text. The budget must have room for a line and its words."""
        for number, line in enumerate(iter(Lines(self.content, budget).next, ""), 1):
            yield number, line.removesuffix("\n")

    def error(self, line: int, cause: str) -> InputError:
        """The error to raise for a fault in that line."""
        return InputError(f"{self.place(line)}: {cause}")


def tidied(lines: str) -> str:
    """Unify the line ends of whole lines, and replace look-alikes outside quotes."""
    if "\r" in lines:
        lines = lines.replace("\r\n", "\n").replace("\r", "\n")
    if lines.isascii() and "\f" not in lines and "\v" not in lines:
        return lines
    plain = {symbol: meant for symbols, meant in _LOOK_ALIKES.items() for symbol in symbols}
    plain |= {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # Full-width forms.

    def replace(found: re.Match[str]) -> str:
        piece = found[0]
        if piece[0] in '"=<>':
            return piece
        return plain[piece] if len(piece) == 1 else f'"{piece[1:-1]}"'

    return re.sub(f"{_QUOTED}|{_XML}|[{''.join(plain)}]", replace, lines)


def excerpt(token: str) -> str:
    """A piece of input as a message shows it: quoted, printable and short."""
    return repr(token if len(token) <= 40 else token[:37] + "...")
