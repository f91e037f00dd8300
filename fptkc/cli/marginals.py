"""`fptkc marginals`: for each variable, the models in which it is true, from one pass."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from fptkc.arithmetic.reals import context, rounded
from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked, spelled
from fptkc.formats.numbers import format_integer
from fptkc.modelling.answers import Name
from fptkc.modelling.spelling import quote
from fptkc.questions.quotients import short

EXAMPLE = 'fptkc marginals model.cons --assume "a ~b"'

_COLUMNS = ("variable", "count", "probability")


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unweighted", "unprojected")
    parser.set_defaults(by_value=True)


def run(arguments: Namespace, budget: Budget) -> None:
    asked = Asked(arguments, budget)
    weights = asked.weights()
    subject = asked.subject()
    parts, total = subject.marginals(weights, exact=not weights)
    whole, divide = rounded(total), context().divide
    if not total:
        options.note(arguments, ["the count is 0, so nothing has a probability"])

    @lru_cache(maxsize=256)
    def cells(part: Any) -> tuple[str, str]:
        budget.check()
        count = f"{short(part):g}" if weights else format_integer(part, budget)
        return count, f"{short(divide(rounded(part), whole)):g}" if total else ""

    # A limit that is met halfway must not leave half a table behind.
    rows = list(zip(asked.resolver.names, map(cells, parts), strict=False))
    for name, table in subject.tables(parts, weights).items():
        rows += ((spelled(name, value), cells(part)) for value, part in table.items())
    options.answer(arguments, _json(rows) if arguments.json else _csv(rows))


def _csv(rows: list[tuple[Name, tuple[str, str]]]) -> Iterator[str]:
    yield ",".join(_COLUMNS)
    for variable, (count, probability) in rows:
        name = str(variable)
        if not name.isprintable():
            name = quote(name)
        # A spreadsheet would run such a cell as a formula; after an apostrophe it is text.
        if name.lstrip().startswith(tuple("=+-@＝＋－＠")):
            name = "'" + name
        if not set(name).isdisjoint(',;"'):
            name = '"' + name.replace('"', '""') + '"'
        yield f"{name},{count},{probability}"


def _json(rows: list[tuple[Name, tuple[str, str]]]) -> Iterator[str]:
    import json

    table = [(variable, count, probability or None) for variable, (count, probability) in rows]
    yield json.dumps([dict(zip(_COLUMNS, row, strict=True)) for row in table])
