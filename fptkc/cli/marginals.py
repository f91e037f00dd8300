"""`fptkc marginals`: for each variable, the models in which it is true, from one pass."""

from argparse import ArgumentParser, Namespace
from functools import lru_cache
from typing import Any

from fptkc.arithmetic.reals import context, rounded
from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked, spelled, table_lines
from fptkc.errors import InputError
from fptkc.formats.numbers import format_integer
from fptkc.questions.quotients import IMPOSSIBLE, short

EXAMPLE = 'fptkc marginals examples/bicycle.cons --assume "motor ~rack"'

_COLUMNS = ("variable", "count", "probability")


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unweighted", "unprojected")
    parser.add_argument("--given", metavar="ROWS.csv", help="answer for each row of evidence")
    parser.add_argument("--of", metavar="VARIABLES", help="with --given: only these variables")
    parser.set_defaults(by_value=True)


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.of is not None and arguments.given is None:
        raise InputError("--of picks the columns for --given; give that too, or leave it out")
    asked = Asked(arguments, budget)
    if arguments.given is not None:
        from fptkc.cli import given_rows

        given_rows.run(arguments, asked)
        return
    weights = asked.weights()
    subject, exact = asked.subject(), not asked.resolver.is_weighted
    parts, total = subject.marginals(weights, exact)
    whole, divide = rounded(total), context().divide
    if not total:
        options.note(arguments, [IMPOSSIBLE])

    @lru_cache(maxsize=256)
    def cells(part: Any) -> tuple[str, str]:
        budget.check()
        count = f"{short(part):g}" if not exact else format_integer(part, budget)
        return count, f"{short(divide(rounded(part), whole)):g}" if total else ""

    # A limit that is met halfway must not leave half a table behind.
    rows = list(zip(asked.resolver.names, map(cells, parts), strict=False))
    for name, table in subject.tables(parts, weights, exact).items():
        rows += ((spelled(name, value), cells(part)) for value, part in table.items())
    options.answer(arguments, table_lines(_COLUMNS, rows, arguments.json))
