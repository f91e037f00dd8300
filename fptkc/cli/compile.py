"""`fptkc compile`: a system as a circuit, for repeated queries."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from fptkc import plot
from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.constraints import clause
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import write_text
from fptkc.solve.choosing import requiring
from fptkc.solve.routes import ROUTES

if TYPE_CHECKING:
    from fptkc.languages.base import DecisionForm

EXAMPLE = "fptkc compile examples/roster.cons -o roster.nnf --vtree-out roster.vtree"

_OWN_OPTIONS = {
    "d-sdnnf": ("via", "vtree", "vtree_out", "td"),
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
    parser.add_argument("--vtree", metavar="F.vtree", help="follow this vtree")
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
    given = inputs.Input(arguments, budget)
    theory = given.theory()
    compiled: plot.Drawable
    if arguments.to == "d-sdnnf":
        question = given.question(theory)
        if arguments.vtree_out is not None:
            question = requiring(question, "vtree") or question
        compiled = circuit = given.compiled(theory, question, arguments.via or "direct")
        circuit._write(arguments.output, arguments.vtree_out, budget)
    else:
        formula = theory.formula.extended(clause([x]) for x in given.assumed)
        compiled = form = _decision_form(theory.replace(formula=formula), arguments, budget)
        budget.report("writing")
        write_text(arguments.output, budget.watch(form._lines()))
    if arguments.plot:
        plot.write(compiled, arguments.plot, budget=budget)


def _decision_form(theory: Theory, arguments: Namespace, budget: Budget) -> "DecisionForm":
    from fptkc.languages.eadt import compiling
    from fptkc.languages.obdd_and import compiler

    if arguments.to != "obdd-and":
        return compiling.compile_source(theory, budget, language=arguments.to)
    bound = math.inf if arguments.bound is None else arguments.bound
    order = " ".join(arguments.order or ())
    return compiler.compile_source(theory, budget, bound=bound, order=order)


def _bound(word: str) -> float:
    if word.lower() in ("inf", "infinity", "∞"):
        return math.inf
    if not word.isdecimal():
        raise ArgumentTypeError(f"expected a whole number from 0 up, or inf, not {word!r}")
    return int(word)
