"""From a path to `Text`: read, unpack, decode and tidy, a block at a time under the budget."""

import codecs
import io
import math
import os
import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.files.compression import BLOCK, is_numpy, packing_of, unpacked
from fptkc.files.text import Text, tidied

_HEAD = 256
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(
    path: "str | os.PathLike[str]", budget: Budget | None = None, *, may_be_empty: bool = False
) -> Text:
    """Read a file, or standard input for "-". Compression and encoding are told by content."""
    budget = budget or Budget()
    budget.report("reading")
    name = os.fsdecode(path)
    try:
        if name == "-":
            name = "<stdin>"
            return _text(name, _blocks(_standard_input(), budget), budget, may_be_empty)
        if "\0" in name:
            raise InputError(f"{name!r} is not a file name")
        with open(name, "rb") as file:
            _require_size(os.fstat(file.fileno()).st_size, name)
            return _text(name, _blocks(file, budget), budget, may_be_empty)
    except FileNotFoundError:
        raise InputError(f"{name}: no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError(f"{name}: this is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}") from None


def _standard_input() -> Any:
    if sys.stdin is None:
        raise InputError("standard input is closed; name a file")
    return getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())


def _blocks(file: Any, budget: Budget) -> Iterator[bytes]:
    may_stall = budget.timeout < math.inf and os.name == "posix" and not file.seekable()
    while True:
        budget.check()
        if may_stall:
            import select

            if not select.select([file], [], [], 0.05)[0]:
                continue
        if not (block := file.read1(BLOCK)):
            return
        yield block


def _peek(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the blocks again."""
    head = b""
    while len(head) < _HEAD and (block := next(blocks, None)) is not None:
        head += block
    return head[:_HEAD], chain([head], blocks)


def _require_size(size: int, name: str) -> None:
    limits.require(size, limits.TEXT_BYTES, "bytes of text", name)


def _limited(blocks: Iterable[bytes], name: str, budget: Budget) -> Iterator[bytes]:
    size = 0
    for block in blocks:
        size += len(block)
        _require_size(size, name)
        budget.check()
        yield block


def _text(name: str, blocks: Iterator[bytes], budget: Budget, may_be_empty: bool) -> Text:
    head, blocks = _peek(blocks)
    if suffix := packing_of(head, name):
        blocks = unpacked(blocks, suffix, name)
    head, blocks = _peek(_limited(blocks, name, budget))
    if is_numpy(head):
        return Text(name, "", binary=_joined(blocks, budget))
    if encoding := _wide_encoding(head):
        blocks = _as_utf8(blocks, encoding, name)
    pieces: list[str] = []
    notes: tuple[str, ...] = ()
    for lines in _whole_lines(blocks, name):
        budget.afford(2 * len(lines))
        try:
            pieces.append(tidied(lines.decode()))
        except UnicodeDecodeError as error:
            if not notes:
                before = sum(piece.count("\n") for piece in pieces)
                line = before + len(lines[: error.start + 1].splitlines())
                notes = (
                    f"{name}:{line}: this is not UTF-8, so it is read as Windows-1252; "
                    "save the file as UTF-8 if it is in another code page",
                )
            pieces.append(tidied("".join(map(_decode_line, lines.splitlines(keepends=True)))))
    if not may_be_empty and all(not piece or piece.isspace() for piece in pieces):
        raise InputError(f"{name}:1: the file is empty")
    budget.afford(sum(map(len, pieces)) * (1 if all(map(str.isascii, pieces)) else 2))
    return Text(name, "".join(pieces), notes, is_tidy=True)


def _joined(blocks: Iterable[bytes], budget: Budget) -> bytes:
    whole = io.BytesIO()
    for block in blocks:
        budget.afford(2 * len(block))
        whole.write(block)
    return whole.getvalue()


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by where the zero halves of ASCII characters fall."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(head) // 16):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_utf8(blocks: Iterable[bytes], encoding: str, name: str) -> Iterator[bytes]:
    try:
        yield from map(str.encode, codecs.iterdecode(blocks, encoding))
    except UnicodeError:
        raise InputError(
            f"{name}: this starts like {encoding[:6].upper()} text but is cut short or damaged; "
            "save it again as UTF-8"
        ) from None


def _whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Regroup the blocks so that no character, quoted name or CR LF is split."""
    held: list[bytes] = []
    for block in blocks:
        if b"\0" in block:
            raise InputError(f"{name}: this is binary data, not text; name a file of constraints")
        if cut := block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1:
            lines, held = b"".join([*held, block[:cut]]), []
            yield lines
        held.append(block[cut:])
    lines, held = b"".join(held), []
    yield lines.rstrip(b"\x1a")  # DOS editors end a file with Ctrl-Z.


def _decode_line(line: bytes) -> str:
    """Lines are judged one by one, so that a name is the same in a file pasted from two sources."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    # Unassigned bytes stay distinct, and 0x85 must not end the line as it does in Latin-1.
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in line)
