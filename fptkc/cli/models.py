"""`fptkc models`: every model once, printed as it is found."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import islice

from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.cli import options
from fptkc.cli.assignments import assumed_in, print_models
from fptkc.cli.circuits import load_circuit
from fptkc.errors import InputError

EXAMPLE = "fptkc models model.cons --limit 10"


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unprojected")
    parser.add_argument(
        "--limit", metavar="N", type=int, default=sys.maxsize, help="stop after N models"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.limit < 0:
        raise InputError(f"--limit must be 0 or more, not {arguments.limit}")
    circuit = load_circuit(arguments, budget)
    found = queries.models(circuit._smoothed(budget), assumed_in(arguments, circuit), budget)
    print_models(arguments, circuit, islice(found, min(arguments.limit, sys.maxsize)))
