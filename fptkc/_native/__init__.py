"""The compiled inner loops. Each module is built from the folder of its name in `native/`.

Python started in a clone imports the clone, which hides the installed package and its kernels. So
where this folder has no kernels, the installed ones are used, if they were built from the same C++.
"""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES

from fptkc.errors import InputError

_HERE = os.path.dirname(os.path.abspath(__file__))
_CLONE = os.path.dirname(os.path.dirname(_HERE))
_RECORD = "sources.sha256"  # CMake installs it with the kernels: a line for each C++ file.
_REMEDY = 'run pip install "." in the clone of fptkc'


class _KernelError(InputError, ImportError):
    """The kernels cannot be used. The command line reports it as it does bad input."""


def build_digest() -> str:
    """A digest of the package's code. Installs of the same source agree, whatever the machine."""
    from hashlib import sha256

    folder = __path__[0]
    kernels = _recorded(folder) or _digests(folder, *EXTENSION_SUFFIXES)
    lines = sorted(kernels | _digests(os.path.dirname(_HERE), ".py"))
    return sha256(os.fsencode("\n".join(lines))).hexdigest()[:12]


def _digests(top: str, *endings: str) -> set[str]:
    """The lines that `sha256sum` would print for the files with those endings below a folder."""
    from hashlib import sha256

    lines = set()
    for folder, folders, names in os.walk(top):
        folders[:] = [name for name in folders if name[0] != "."]
        for name in names:
            if name.endswith(endings) and name[0] != ".":
                with open(path := os.path.join(folder, name), "rb") as file:
                    lines.add(f"{sha256(file.read()).hexdigest()}  {path[len(top) + 1 :]}")
    return lines


def _recorded(folder: str) -> set[str]:
    try:
        with open(os.path.join(folder, _RECORD), encoding="utf-8") as file:
            return set(file.read().splitlines())
    except FileNotFoundError:
        return set()


def _modules(folder: str, *suffixes: str) -> set[str]:
    try:
        names = [name.partition(".") for name in os.listdir(folder)]
    except OSError:
        return set()
    return {stem for stem, dot, rest in names if dot + rest in suffixes}


def _find_kernels() -> str:
    """The one folder that all kernels come from, so that two builds are never mixed."""
    installed = (os.path.abspath(f"{entry or '.'}/fptkc/_native") for entry in sys.path)
    for folder in (_HERE, *installed):
        if built := _modules(folder, *EXTENSION_SUFFIXES):
            break
    else:
        raise _KernelError(f"fptkc's kernels are not built for {sys.executable}; {_REMEDY}")
    if missing := _modules(_HERE, ".pyi") - built:
        remedy = f"delete the others, and {_REMEDY}" if folder == _HERE else _REMEDY
        raise _KernelError(f"{folder} lacks the kernel {min(missing)}; {remedy}")
    if folder != _HERE:
        recorded = _recorded(folder)
        if not recorded or recorded != _digests(os.path.join(_CLONE, "native"), ".cpp", ".hpp"):
            raise _KernelError(
                f"the kernels in {folder} were not built from the C++ now in {_CLONE}; {_REMEDY}"
            )
    return folder


__path__ = [_find_kernels()]
