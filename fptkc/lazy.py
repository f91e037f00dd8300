"""Packages whose public names are imported on first use, so that a count starts quickly."""

from collections.abc import Callable
from importlib import import_module


def exports(package: str, names: list[str], *modules: str) -> Callable[[str], object]:
    """A `__getattr__` for a package, which finds its `names` in the first module that has them.

    It also finds the package's own modules and packages.
    """

    def find(name: str) -> object:
        for part in modules if name in names else ():
            if hasattr(module := import_module(f"{package}.{part}"), name):
                setattr(import_module(package), name, getattr(module, name))
                return getattr(module, name)
        if name.isidentifier() and not name.startswith("_"):
            try:
                return import_module(f"{package}.{name}")
            except ModuleNotFoundError as error:
                if error.name != f"{package}.{name}":
                    raise
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
