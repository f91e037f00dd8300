"""gzip, bzip2 and xz, a block at a time, so that limits hold however far a file unpacks."""

from collections.abc import Iterable, Iterator
from typing import Any

from fptkc.errors import InputError

BLOCK = 1 << 20
SUFFIXES = (".gz", ".bz2", ".xz")

_UNREAD = {
    b"PK\x03\x04": "a zip archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard file",
    b"7z\xbc\xaf": "a 7-Zip archive",
}


def is_numpy(head: bytes) -> bool:
    """Whether these bytes open a .npy file, or a zip archive whose first member is one."""
    member = head[30:][: int.from_bytes(head[26:28], "little")]
    return head.startswith(b"\x93NUMPY") or (head[:4] == b"PK\x03\x04" and member[-4:] == b".npy")


def packing_of(head: bytes, name: str) -> str | None:
    """The suffix of the compression that a file with these first bytes uses, if any."""
    if head[:4] in _UNREAD and not is_numpy(head):
        raise InputError(f"{name}: this is {_UNREAD[head[:4]]}; unpack it, or use gz, bz2 or xz")
    if head.startswith(b"\x1f\x8b"):
        return ".gz"
    if head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return ".bz2"
    return ".xz" if head.startswith(b"\xfd7zXZ\0") else None


def unpacked(blocks: Iterable[bytes], suffix: str, name: str) -> Iterator[bytes]:
    """Decompress one stream or several in a row.

    The library's file objects would not do: they pass over a damaged later stream in silence.
    """
    _, new_decompressor, damage = _codec(suffix)
    stream = None
    for block in blocks:
        more = True
        while more:
            if stream is None:
                if not (block := block.lstrip(b"\0")):
                    break
                stream = new_decompressor()
            try:
                piece = stream.decompress(block, BLOCK)
            except damage as error:
                raise InputError(f"{name}: the {suffix} data is damaged ({error})") from None
            yield piece
            if stream.eof:
                block, stream = stream.unused_data, None
            else:
                block, more = getattr(stream, "unconsumed_tail", b""), len(piece) == BLOCK
    if stream is not None:
        raise InputError(f"{name}: the {suffix} data is cut short; fetch the file again")


def packed(blocks: Iterable[bytes], suffix: str) -> Iterator[bytes]:
    """Compress the blocks into one stream."""
    stream = _codec(suffix)[0]()
    yield from map(stream.compress, blocks)
    yield stream.flush()


def _codec(suffix: str) -> tuple[Any, Any, type[Exception]]:
    """The makers of a compressor and a decompressor, and the error that bad data raises."""
    if suffix == ".gz":
        import zlib

        return lambda: zlib.compressobj(wbits=31), lambda: zlib.decompressobj(31), zlib.error
    if suffix == ".bz2":
        import bz2

        return bz2.BZ2Compressor, bz2.BZ2Decompressor, OSError
    import lzma

    return lambda: lzma.LZMACompressor(preset=3), lzma.LZMADecompressor, lzma.LZMAError
