"""Kclause's names. In `c 7 CONFIG_X bool` the name is CONFIG_X, and the whole text finds it too."""

from collections.abc import Mapping

from fptkc.modelling.names import Names


class TypedNames(Names):
    """Names, and the longer texts that stand for the same variables."""

    def __init__(self, names: Mapping[int, str], texts: Mapping[str, int]) -> None:
        super().__init__(names)
        self._texts = texts

    def number(self, name: str) -> int | None:
        return super().number(name) or self._texts.get(name)
