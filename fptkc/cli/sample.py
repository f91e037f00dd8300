"""`fptkc sample`: independent random models, uniform or by weight."""

from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked
from fptkc.errors import InputError

EXAMPLE = "fptkc sample examples/roster.cons -n 5 --seed 1"


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unweighted", "unprojected")
    parser.add_argument("-n", metavar="N", type=int, default=1, help="draw N models (default: 1)")


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.n < 0:
        raise InputError(f"-n must be 0 or more, not {arguments.n}")
    asked = Asked(arguments, budget)
    weights = asked.weights()
    drawn = asked.subject().samples(arguments.n, arguments.seed, weights)
    options.answer(arguments, asked.lines(drawn))
