"""`fptkc marginals`: for each variable, the models in which it is true, from one pass."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import lru_cache

from fptkc.budget import Budget
from fptkc.circuit.weighted import to_decimal
from fptkc.cli import options
from fptkc.cli.assignments import assumed_in, weights_of
from fptkc.cli.circuits import load_circuit
from fptkc.compiled import Name
from fptkc.formats.numbers import format_integer
from fptkc.modelling.spelling import quote

EXAMPLE = 'fptkc marginals model.cons --assume "a ~b"'

_COLUMNS = ("variable", "count", "probability")


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unweighted", "unprojected")


def run(arguments: Namespace, budget: Budget) -> None:
    circuit = load_circuit(arguments, budget)
    weights = weights_of(arguments, circuit)
    graph, divisor = circuit._weighed(weights, assumed_in(arguments, circuit), budget)
    total = graph.total()
    if not total:
        options.note(arguments, ["the count is 0, so nothing has a probability"])

    @lru_cache(maxsize=256)
    def cells(part: int) -> tuple[str, str]:
        budget.check()
        scaled = part * circuit._multiplier
        count = f"{to_decimal(scaled, divisor):g}" if weights else format_integer(scaled, budget)
        return count, f"{to_decimal(part, total):g}" if total else ""

    # A limit that is met halfway must not leave half a table behind.
    rows = list(zip(circuit.variables, map(cells, graph.marginals(budget)), strict=True))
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
