"""Reading what both text formats have: a header, and `vars`, `weight` and `multiplier` lines."""

import re
from collections.abc import Iterator

from fptkc import limits
from fptkc.budget import Budget
from fptkc.files import Text
from fptkc.formats.cons.reader import read as read_cons
from fptkc.formats.numbers import parse_integer
from fptkc.formats.records import Line, records
from fptkc.languages.base import Universe

_DECLARATION = re.compile(r"(?i)[ \t]*(?:(vars|weight)|multiplier)\b([^#]*)")


def read(text: Text, header: str, budget: Budget) -> tuple[Universe, Line, Iterator[Line]]:
    """The variables, the header, and the lines after it that are no declarations.

    `header` gives the format's name, its version, and then a word for each further number.
    """
    name, version, *fields = header.split()
    later = re.search(rf"(?im)^[ \t]*{name}[ \t]+(\d{{1,9}})\b", text.content)
    if later and int(later[1]) > int(version):
        cause = f"this is version {later[1]} of the {name} format, and fptkc reads {version}"
        raise text.error(text.line_at(later.start()), f"{cause}; upgrade fptkc")
    # Both kinds of line keep their numbers, for the messages.
    multiplier, declarations, others, first = 1, [], [], 0
    for number, line in text.lines(budget):
        found = _DECLARATION.match(line)
        if found and not found[1]:
            multiplier *= parse_integer(found[2].strip(), text.place(number))
            if multiplier < 1:
                raise text.error(number, "the multiplier must be at least 1")
        elif found:
            first = first or number
        declarations.append(line if found and found[1] else "")
        others.append("" if found else line)

    rest = records(text.replace(content="\n".join(others)), budget)
    start, keyword, numbers = found_header = next(rest, (1, "", []))
    is_whole = len(numbers) == 1 + len(fields) and min(numbers) >= 0
    if keyword != name or not is_whole or numbers[0] != int(version):
        raise text.error(start, f"the header must read `{header}`")
    limits.require(variables := numbers[1], limits.VARIABLES, "variables", text.place(start))
    if not first:
        return Universe(variables, multiplier=multiplier, notes=text.notes), found_header, rest
    theory = read_cons(Text(text.name, "\n".join(declarations).rstrip("\n"), is_tidy=True), budget)
    if theory.visible != variables or len(theory.formula):
        cause = f"the `vars` lines must list the header's {variables} variables, and nothing else"
        raise text.error(first, cause)
    universe = Universe.of(theory).replace(multiplier=multiplier, notes=text.notes + theory.notes)
    return universe, found_header, rest
