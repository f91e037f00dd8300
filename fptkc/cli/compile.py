"""`fptkc compile`: a system as a circuit, for repeated queries."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from fptkc import plot
from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.errors import InputError
from fptkc.loading import circuit_of
from fptkc.solve.choosing import requiring
from fptkc.solve.routes import ROUTES

EXAMPLE = "fptkc compile roster.cons -o roster.nnf --vtree-out roster.vtree"

_OWN_OPTIONS = {
    "d-sdnnf": ("via", "vtree_out", "td"),
    **dict.fromkeys(("eadt", "adt", "edt", "dt"), ()),
    "obdd-and": ("bound", "order"),
}


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "td", "unprojected")
    parser.set_defaults(by_value=True)
    parser.add_argument("-o", "--output", metavar="F.nnf", required=True, help="write here")
    parser.add_argument(
        "--via",
        choices=ROUTES,
        help="from the constraints' own tables (the default), or through their CNF",
    )
    parser.add_argument("--vtree-out", metavar="F.vtree", help="also write the vtree")
    parser.add_argument("--plot", metavar="F.svg", help="also draw the result")
    parser.add_argument("--to", choices=_OWN_OPTIONS, default="d-sdnnf", help="the target language")
    parser.add_argument(
        "--bound",
        metavar="I",
        type=_bound,
        help="for obdd-and: from 0, the plain ROBDD, to inf (the default)",
    )
    parser.add_argument(
        "--order",
        metavar="VARIABLES",
        action="append",
        help='for obdd-and: decide on these first, as in "a b" (default: a min-fill order)',
    )


def run(arguments: Namespace, budget: Budget) -> None:
    for language, names in _OWN_OPTIONS.items():
        for name in names:
            if language != arguments.to and getattr(arguments, name) is not None:
                option = name.replace("_", "-")
                raise InputError(f"--{option} applies only to --to {language}; leave it out")
    if arguments.plot is not None:
        plot.prepare(arguments.plot)
    theory = inputs.load_theory(arguments, budget)
    compiled: plot.Drawable
    if arguments.to == "d-sdnnf":
        question = inputs.question_of(theory, arguments, budget)
        if arguments.vtree_out is not None:
            question = requiring(question, "vtree") or question
        compiled = circuit = circuit_of(theory, question, arguments.via or "direct", budget)
        options.note(arguments, circuit.notes)
        circuit._write(arguments.output, arguments.vtree_out, budget)
    else:
        from fptkc.cli.forms import compile_to_file

        compiled = compile_to_file(theory, arguments, budget)
    if arguments.plot:
        plot.write(compiled, arguments.plot, budget=budget)


def _bound(word: str) -> float:
    if word.lower() in ("inf", "infinity", "∞"):
        return math.inf
    if not word.isdecimal():
        raise ArgumentTypeError(f"expected a whole number from 0 up, or inf, not {word!r}")
    return int(word)
