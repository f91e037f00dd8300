"""The lines that describe a compiled form's variables: `vars`, `weight` and `multiplier`."""

import re
from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.files import Text
from fptkc.formats.cons.reader import read as read_cons
from fptkc.formats.cons.writer import write as write_cons
from fptkc.formats.numbers import format_integer, parse_integer
from fptkc.languages.base import Universe

_DECLARATION = re.compile(r"(?i)[ \t]*(?:(vars|weight)|multiplier)\b([^#]*)")


def write(universe: Universe) -> Iterator[str]:
    """The lines; `vars` and `weight` are those of a .cons file."""
    free = Formula.of(universe.variables, ())
    if universe.names or universe.weights:
        yield from write_cons(Theory(free, free.variables, universe.names, universe.weights))
    if universe.multiplier != 1:
        yield f"multiplier {format_integer(universe.multiplier)}\n"


def split(text: Text, budget: Budget) -> tuple[Text, Text]:
    """The text's declarations and its other lines, each with the lines numbered as before."""
    declarations, others = [], []
    for _, line in text.lines(budget):
        declares = _DECLARATION.match(line)
        declarations.append(line if declares else "")
        others.append("" if declares else line)
    return (
        Text(text.name, "\n".join(declarations).rstrip("\n"), text.notes, is_tidy=True),
        Text(text.name, "\n".join(others), text.notes, is_tidy=True),
    )


def read(declarations: Text, variables: int, budget: Budget) -> Universe:
    """What the first half of `split` says of a form whose header counts that many variables."""
    multiplier, lines, first = 1, [], 0
    for number, line in declarations.lines(budget):
        found = _DECLARATION.match(line)
        if found and not found[1]:
            multiplier *= parse_integer(found[2].strip(), declarations.place(number))
            if multiplier < 1:
                raise declarations.error(number, "the multiplier must be at least 1")
        elif found:
            first = first or number
        lines.append(line if found and found[1] else "")
    if not first:
        return Universe(variables, multiplier=multiplier, notes=declarations.notes)
    theory = read_cons(Text(declarations.name, "\n".join(lines), is_tidy=True), budget)
    if theory.visible != variables or len(theory.formula):
        cause = f"the `vars` lines must list the header's {variables} variables, and nothing else"
        raise declarations.error(first, cause)
    notes = declarations.notes + theory.notes
    return Universe.of(theory).replace(multiplier=multiplier, notes=notes)
