"""`fptkc decompose`: a PACE decomposition of a graph, or of a system's incidence graph."""

from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.errors import InputError
from fptkc.files import read_text, write_text
from fptkc.formats import pace
from fptkc.formats.detect import choices_for, detect, read_theory
from fptkc.td.graphs import BYTES_PER_VERTEX, incidence_graph
from fptkc.td.heuristics import HEURISTICS, SECONDS, decompose
from fptkc.td.nice_form import nice

EXAMPLE = "fptkc decompose examples/roster.cons --heuristic min-fill -o roster.td"


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "-o", "--output", metavar="F.td", default="-", help="write here, not to standard output"
    )
    parser.add_argument(
        "--heuristic",
        choices=HEURISTICS,
        default="auto",
        help="auto (the default) searches; the others make one greedy pass",
    )
    parser.add_argument(
        "--seconds", metavar="S", type=float, help=f"how long auto searches (default: {SECONDS:g})"
    )
    parser.add_argument("--nice", action="store_true", help="write the nice form, its root last")


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.seconds is not None and arguments.heuristic != "auto":
        raise InputError(
            f"{arguments.heuristic} makes one pass; leave out --seconds or --heuristic"
        )
    text = read_text(arguments.file, budget)
    if detect(text) == "gr":
        choices_for("gr", text, options.choices(arguments))
        graph, notes = pace.read_graph(text, budget), text.notes
    else:
        theory = read_theory(text, budget, unweighted=True, **options.choices(arguments))
        budget.report("decomposing")
        budget.afford(BYTES_PER_VERTEX * theory.formula.variables)
        graph, notes = incidence_graph(theory.formula, budget=budget), theory.notes
    options.note(arguments, notes)
    found = decompose(
        graph,
        heuristic=arguments.heuristic,
        seconds=SECONDS if arguments.seconds is None else arguments.seconds,
        seed=arguments.seed or 0,
        budget=budget,
    )
    if arguments.nice:
        found = nice(found, budget=budget)
    arguments.bar.close()
    write_text(arguments.output, budget.watch(pace.write_decomposition(found)))
    if arguments.output != "-":
        options.note(arguments, [f"width {found.width}, {len(found.bags):,} bags"])
