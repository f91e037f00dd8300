"""A table with a row for each variable, as CSV or as JSON."""

from collections.abc import Iterator, Sequence

from fptkc.modelling.answers import Name
from fptkc.modelling.spelling import quote


def lines(
    columns: Sequence[str], rows: Sequence[tuple[Name, Sequence[str]]], as_json: bool
) -> Iterator[str]:
    """The first column holds the names. An empty cell is JSON's null."""
    if as_json:
        import json

        table = [(variable, *(x or None for x in cells)) for variable, cells in rows]
        yield json.dumps([dict(zip(columns, row, strict=True)) for row in table])
        return
    yield ",".join(columns)
    for variable, cells in rows:
        yield ",".join((cell(str(variable)), *cells))


def cell(name: str) -> str:
    """A name as CSV holds it."""
    if not name.isprintable():
        name = quote(name)
    # A spreadsheet would run such a cell as a formula; after an apostrophe it is text.
    if name.lstrip().startswith(tuple("=+-@＝＋－＠")):
        name = "'" + name
    return name if set(name).isdisjoint(',;"') else '"' + name.replace('"', '""') + '"'
