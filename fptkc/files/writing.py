"""Write files whole or not at all: into neighbours, which then take their places."""

import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from fptkc.errors import InputError
from fptkc.files.compression import SUFFIXES, packed

_BATCH = 1 << 16
_STANDARD_OUTPUT = ("-", "/dev/stdout")

Output = tuple[str | os.PathLike[str], Iterable[str]]
"""A path, and the chunks of text that go there."""


def write_text(path: "str | os.PathLike[str]", chunks: Iterable[str]) -> None:
    """Write the chunks, which bring their own line ends, as UTF-8. "-" is standard output.

    A name that ends in .gz, .bz2 or .xz is compressed. If anything fails, an old file is as it was.
    """
    write_together([(path, chunks)])


def write_together(outputs: Iterable[Output]) -> None:
    """`write_text` for files that belong together: if one fails, all old files are as they were.

    The files are made in the order given and take their places in the opposite order, so a later
    one can describe an earlier one and be in place before it. Streams are written in between.
    """
    streams: list[tuple[str, Iterable[bytes]]] = []
    drafts: list[_Draft] = []
    try:
        for path, chunks in outputs:
            name, blocks = os.fsdecode(path), _encoded(chunks)
            if not name or "\0" in name:
                raise InputError(f"{name!r} is not a file name")
            if (suffix := os.path.splitext(name)[1].lower()) in SUFFIXES:
                blocks = packed(blocks, suffix)
            if is_stream(name):
                streams.append((name, blocks))
                continue
            draft = _Draft(name)
            if any(draft.target == other.target for other in drafts):
                raise InputError(f"{name}: two outputs would go to this file; name another")
            drafts.append(draft)
            with _explained(name):
                draft.fill(blocks)
        for name, content in streams:
            with _explained(name):
                _pour(name, content)
        _install(drafts[::-1])
    finally:
        for draft in drafts:
            draft.discard()


class _Draft:
    """The new content of a file, in a hidden neighbour."""

    def __init__(self, name: str) -> None:
        self.name, self.target = name, os.path.realpath(name)
        stem = os.path.join(os.path.dirname(self.target), f".fptkc-{os.urandom(8).hex()}")
        self.new, self.old = stem + ".tmp", stem + ".old"

    @property
    def is_installed(self) -> bool:
        return not os.path.lexists(self.new)

    def fill(self, blocks: Iterable[bytes]) -> None:
        old = os.stat(self.target) if os.path.lexists(self.target) else None
        if old and not os.access(self.target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        with open(self.new, "xb") as file:
            if old:
                with suppress(OSError, AttributeError):
                    os.chown(self.new, old.st_uid, old.st_gid)
                os.chmod(self.new, stat.S_IMODE(old.st_mode))
            file.writelines(blocks)
            file.flush()
            os.fsync(file.fileno())

    def keep_old(self) -> None:
        if os.path.exists(self.target):
            try:
                os.link(self.target, self.old)
            except OSError:  # Some file systems have no hard links.
                import shutil

                shutil.copy2(self.target, self.old)

    def restore_old(self) -> None:
        if os.path.exists(self.old):
            os.replace(self.old, self.target)
        else:
            os.unlink(self.target)

    def discard(self) -> None:
        for path in (self.new, self.old):
            with suppress(OSError):
                os.unlink(path)


def _install(drafts: list[_Draft]) -> None:
    """Put the drafts in place. Until the last one is there, the others can be taken back."""
    try:
        for draft in drafts:
            with _explained(draft.name):
                if draft is not drafts[-1]:
                    draft.keep_old()
                os.replace(draft.new, draft.target)
    except BaseException:
        for draft in reversed(drafts):
            if draft.is_installed and not drafts[-1].is_installed:
                with suppress(OSError):
                    draft.restore_old()
        raise


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except FileNotFoundError:
        raise InputError(f"{name}: cannot write it: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"{name}: cannot write it: {error.strerror or error}") from None
    except UnicodeEncodeError as error:
        character = error.object[error.start]
        raise InputError(f"{name}: UTF-8 cannot hold {character!r}; rename its variable") from None


def _encoded(chunks: Iterable[str]) -> Iterator[bytes]:
    batch, size = [], 0
    for chunk in chunks:
        batch.append(chunk)
        size += len(chunk)
        if size >= _BATCH:
            yield "".join(batch).encode()
            batch, size = [], 0
    yield "".join(batch).encode()


def _pour(name: str, blocks: Iterable[bytes]) -> None:
    if name not in _STANDARD_OUTPUT:
        with open(name, "ab") as stream:
            stream.writelines(blocks)
        return
    if sys.stdout is None:
        raise InputError("standard output is closed; name a file")
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.writelines(blocks)
    else:
        sys.stdout.writelines(map(bytes.decode, blocks))
    sys.stdout.flush()


def is_stream(name: str) -> bool:
    """Whether the name is a pipe, a device or an open descriptor, none of which can be replaced."""
    if name.startswith(("/dev/stderr", "/dev/fd/", "/proc/self/fd/")) or name.endswith(os.sep):
        return True
    return name in _STANDARD_OUTPUT or (os.path.exists(name) and not os.path.isfile(name))
