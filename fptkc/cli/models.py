"""`fptkc models`: every model once, printed as it is found."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import islice

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked
from fptkc.errors import InputError

EXAMPLE = "fptkc models examples/bicycle.cons --limit 10"


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unprojected")
    parser.set_defaults(unweighted=True)
    parser.add_argument(
        "--limit", metavar="N", type=int, default=sys.maxsize, help="stop after N models"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.limit < 0:
        raise InputError(f"--limit must be 0 or more, not {arguments.limit}")
    asked = Asked(arguments, budget)
    found = islice(asked.subject().models(), min(arguments.limit, sys.maxsize))
    options.answer(arguments, asked.lines(found))
