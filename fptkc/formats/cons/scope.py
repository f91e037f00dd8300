"""The variables of a .cons file: declared by `vars` lines, or else by their first use."""

import re
from functools import cached_property
from itertools import chain
from typing import Any

from fptkc import limits
from fptkc.errors import InputError, LimitError
from fptkc.formats.cons.tokens import Source
from fptkc.modelling.names import Names, Run
from fptkc.modelling.spelling import excerpt, is_bare, quote


class Scope(dict[str, int]):
    """Gives each name its number. As a dictionary it serves the native scanner."""

    def __init__(self, source: Source) -> None:
        self.source, self.names, self.count = source, Names(), 0
        self.is_declared = False
        self._defined: dict[str, int] = {}
        self.valued: dict[str, Any] = {}
        """Integers and choices by name, and what `let` has named that is no literal."""
        self.arrays: dict[tuple[str, int], Any] = {}
        """The parser's `Array` for a stem and its number of members."""
        self._stems: dict[str, list[str]] | None = None

    def __missing__(self, word: str) -> int:
        """The literal that a plain name or `@3` is; 0 for all that the parser should look at."""
        try:
            if word[0] == "@":
                is_number = word.isascii() and word[1:].isdigit() and len(word) < 20
                literal = self.numbered(int(word[1:])) if is_number else 0
            else:
                is_plain = is_bare(word) and word.lower() not in ("let", "factor")
                literal = self.literal(word) if is_plain else 0
        except (InputError, LimitError):
            return 0
        self[word] = literal
        return literal

    def declare(self, run: Run) -> None:
        """Declare the variables of a range."""
        self.names.add_run(self._take(len(run.numbers)), run)

    def declare_one(self, name: str) -> int:
        """Declare one variable."""
        self.names.require_new(name, self.valued)
        self.names.add(self._take(1), name)
        return self.count

    def declare_numbered(self, numbers: range) -> None:
        """Declare variables without names, which must stand at their own numbers."""
        if self._take(len(numbers)) != numbers.start:
            place = self.count - len(numbers) + 1
            raise InputError(f"@{numbers.start} is declared as variable {place}; write @{place}")

    def define(self, name: str, literal: int) -> None:
        """Let a name stand for a literal, without being a variable."""
        self._require_new(name)
        self._defined[name] = literal
        if self.is_declared:
            self._note_member(name)

    def define_valued(self, name: str, value: object) -> None:
        """Let a name stand for an integer, a choice or an expression."""
        if getattr(value, "name", None) == name:
            self.names.require_new(name, self.valued)
        self._require_new(name)
        self.valued[name] = value
        self._note_member(name)

    def is_known(self, name: str) -> bool:
        """Whether the name stands for something already."""
        return name in self.valued or name in self._defined or bool(self.names.number(name))

    def members(self, stem: str) -> list[str]:
        """The declared names that consist of this stem and indices."""
        if self._stems is None:
            self._stems = {}
            booleans = chain(self.names.values(), self._defined) if self.is_declared else ()
            for name in self.source.budget.watch(chain(booleans, self.valued)):
                self._note_member(name)
        return self._stems.get(stem, [])

    def is_array(self, name: str) -> bool:
        """Whether a name is no variable's, and stands for an array or a part of one."""
        if self.is_known(name) or name in self.source.quoted:
            return False
        return bool(self.members(name.partition("[")[0]))

    def require_no_array(self, name: str) -> None:
        """Refuse to make a Boolean of `x` where a list may stand, if the file has `x[0]` too."""
        if name in self._indexed:
            self.require_known(name)

    def require_known(self, name: str) -> None:
        """Refuse to make a Boolean of a name that stands where an array is expected."""
        if self.is_declared or self.is_known(name) or name in self.source.quoted:
            return
        if "[" not in name and not self.members(name):
            raise InputError(
                f"the array {excerpt(name)} is not declared; list its members in a vars, integer "
                "or choice line, or put a Boolean of this name in quotes"
            )

    def value(self, name: str) -> Any:
        """What a name stands for in an expression."""
        if name in self.valued:
            return self.valued[name]
        from fptkc.modelling.expressions import Reference

        return Reference((), self.literal(name))

    def literal(self, name: str) -> int:
        """The number of a variable, or the literal that `let` gave the name."""
        return self._defined.get(name) or self.variable(name)

    def variable(self, name: str) -> int:
        """The number of a variable."""
        if number := self.names.number(name):
            return number
        if name in self._defined:
            raise InputError(f"{excerpt(quote(name))} comes from `let`; name a variable here")
        if name in self.valued:
            raise InputError(f"{excerpt(quote(name))} is not a Boolean variable; name one here")
        if self.is_declared:
            others = Names(dict(enumerate(self.valued)))
            fix = self.names.suggestion(name) or others.suggestion(name) or "add it to a vars line"
            raise InputError(f"{excerpt(quote(name))} is not declared; {fix}")
        if self.valued and name not in self.source.quoted:
            self._require_plain(name)
        return self.declare_one(name)

    def numbered(self, number: int) -> int:
        """The variable `@number`."""
        if not (self.is_declared and 0 < number <= self.count):
            raise InputError(f"@{number} is not declared; numbers need a line like `vars @1..@9`")
        return number

    @cached_property
    def _indexed(self) -> set[str]:
        found = re.finditer(r"\b(\w++)\[", self.source.content)
        return {stem[1] for stem in self.source.budget.watch(found)}

    def _note_member(self, name: str) -> None:
        if self._stems is not None and "[" in name and is_bare(name):
            self._stems.setdefault(name.partition("[")[0], []).append(name)

    def _require_plain(self, name: str) -> None:
        """Refuse to make a Boolean of what reads as a part of an array."""
        stem, _, index = name.partition("[")
        if members := self.members(stem):
            cause = f"the array {stem} runs from {members[0]} to {members[-1]}"
        elif word := next((w for w in re.findall(r"\w+", index) if w in self.valued), None):
            cause = f"to index by {word}, declare the members of {stem} first"
        else:
            return
        raise InputError(
            f"{excerpt(name)} is not declared; {cause}, and a Boolean of this name needs quotes"
        )

    def _require_new(self, name: str) -> None:
        if self.is_known(name):
            raise InputError(
                f"{excerpt(quote(name))} is taken; `let` needs a new name, before its first use"
            )

    def _take(self, amount: int) -> int:
        limits.require(self.count + amount, limits.VARIABLES, "variables")
        self.count += amount
        return self.count - amount + 1
