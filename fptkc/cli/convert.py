"""`fptkc convert`: the same system, and so the same counts, in another format."""

from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.formats.detect import format_of, write_theory

EXAMPLE = "fptkc convert examples/roster.cons roster.opb"

_BYTES_PER_NAME = 100  # Every writer holds all the names at once.


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "vars")
    parser.add_argument(
        "output", metavar="OUT", help="ends in .cons, .cnf or .opb, then maybe .gz, .bz2 or .xz"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    kind = format_of(arguments.output)  # A wrong extension is refused before the reading.
    theory = inputs.Input(arguments, budget).constraints(clauses=kind != "cons")
    budget.report("writing")
    budget.afford(_BYTES_PER_NAME * len(theory.names))
    write_theory(theory, arguments.output, budget)
