"""One file of a UVL model: its sections, and the files that it imports."""

import os
import re

from fptkc.budget import Budget
from fptkc.files import Text, read_text
from fptkc.files.text import excerpt
from fptkc.formats.uvl.tokens import Statement, statements

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_LEVELS = ("boolean", "arithmetic", "type", "sat", "smt")


class File:
    """A file, once for each alias that it is imported under. Its features' names take the `prefix`.

    `imports` has the path and the line of each alias that the tree has not used yet.
    """

    def __init__(self, text: Text, budget: Budget, prefix: str = "") -> None:
        self.text, self.prefix = text, prefix
        self.root = 0
        sections = _sections(text, budget)
        for statement in sections.get("include", ()):
            if statement.keyword not in _LEVELS:
                raise statement.error(
                    "expected a language level, such as Boolean.group-cardinality"
                )
        if not sections.get("features"):
            raise text.error(1, "there is no feature; indent the root under `features`")
        self.features = iter(sections["features"])
        self.constraints = sections.get("constraints", [])
        self.imports: dict[str, tuple[str, Statement]] = {}
        for statement in sections.get("imports", ()):
            self._declare(statement)

    def _declare(self, statement: Statement) -> None:
        """Take `folder.file`, or `folder.file as alias`."""
        parts = alias = statement.dotted("the name of a model")
        if statement.keyword == "as":
            statement.take()
            alias = statement.dotted("an alias")
        statement.expect('`as` or the end of the line (a name with signs goes in "...")', "end")
        if self.text.name in ("<stdin>", "<string>"):
            raise statement.error(
                "an import is a file beside the model; read the model from a file"
            )
        if any(re.search(r"[/\\:]|^\.*$", part) for part in parts):
            raise statement.error(
                "an import lies in the model's folder or below; write folder.file"
            )
        if not os.path.isfile(
            path := os.path.join(os.path.dirname(self.text.name), *parts) + ".uvl"
        ):
            raise statement.error(f"the imported file {path} is missing")
        if (name := ".".join(alias)) in self.imports:
            raise statement.error(f"two imports are called {excerpt(name)}; rename one with `as`")
        self.imports[name] = path, statement

    def imported(self, alias: str, reference: Statement, importers: "list[File]") -> "File":
        """The file behind an alias that the tree refers to. This one is the last of `importers`."""
        if alias not in self.imports:
            raise reference.error(
                f"{excerpt(alias)} is no import, or is in the tree already; import a file once for "
                'each use, and put a name that holds a dot in "..."'
            )
        path, statement = self.imports.pop(alias)
        names = [file.text.name for file in importers]
        if os.path.realpath(path) in map(os.path.realpath, names):
            raise statement.error(f"the imports form a cycle: {' imports '.join([*names, path])}")
        return File(read_text(path, statement.budget), statement.budget, f"{self.prefix}{alias}.")

    def notes(self) -> list[str]:
        """Warnings about the file, once its tree is read."""
        return [*self.text.notes] + [
            f"{self.text.place(statement.next.line)}: the tree does not use the import "
            f"{excerpt(alias)}, so it adds no features"
            for alias, (_, statement) in self.imports.items()
        ]


def _sections(text: Text, budget: Budget) -> dict[str, list[Statement]]:
    """The statements under each heading. The first line says how far headings are indented."""
    sections: dict[str, list[Statement]] = {}
    section, margin = "", None
    for statement in statements(text, budget):
        margin = len(statement.indent) if margin is None else margin
        is_outermost = len(statement.indent) <= margin
        # A constraint need not be indented, and may open with a feature called `Include`.
        may_be_name = section == "constraints" and "features" in sections
        heading = statement.next.text if may_be_name and statement.keyword else statement.keyword
        if is_outermost and heading in _SECTIONS:
            if (section := heading) in sections:
                raise statement.error(f"there is a `{section}` section already; join the two")
            sections[section] = []
            statement.take()
            if section == "namespace":
                statement.expect("the namespace's name", "word", "quoted", "number", "end")
            else:
                statement.expect(f"indented lines below `{section}`", "end")
        elif section in ("", "namespace") or (is_outermost and section != "constraints"):
            raise statement.error(f"expected an indented line, or one of {', '.join(_SECTIONS)}")
        else:
            sections[section].append(statement)
    return sections
