"""The standard streams. A failing standard error costs no answer, and a lost answer is an error."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fptkc.errors import InputError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Lossy(io.FileIO):
    """A file that drops what it cannot write."""

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data) or len(bytes(data))
        except OSError:
            return len(bytes(data))


def prepare() -> None:
    """Give the process all three streams, in the state that the commands rely on."""
    # A file opened later would take a closed stream's number. These fail on use, as that would.
    for number, flag in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_RDONLY)):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, flag), True)
    if sys.stdin is None:
        sys.stdin = io.TextIOWrapper(io.BufferedReader(io.FileIO(0, closefd=False)), "utf-8")
    # Under `python -u`, a write that the watchdog's signal cuts short would lose its rest.
    if sys.stdout is None or isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        sys.stdout = _by_lines(io.FileIO(1, "w", closefd=False), sys.stdout)
    elif isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.stderr = _by_lines(_Lossy(2, "w", closefd=False), sys.stderr)


def _by_lines(raw: io.FileIO, old: object) -> io.TextIOWrapper:
    encoding = getattr(old, "encoding", "utf-8")
    return io.TextIOWrapper(
        io.BufferedWriter(raw), encoding, "backslashreplace", line_buffering=True
    )


def tell(message: str) -> None:
    """Print on standard error, with escapes for the characters that could steer a terminal."""
    if not message.isprintable():
        message = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message)
    print(message, file=sys.stderr)


@contextmanager
def printing() -> Iterator[None]:
    """Flush standard output at the end, and name it if writing fails."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"standard output: cannot write it: {error.strerror or error}") from None


def reader_has_left() -> bool:
    """Whether standard output is a pipe that nobody reads any more, as after `| head`."""
    import select

    watcher = select.poll()
    watcher.register(1, select.POLLOUT)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in watcher.poll(0))
