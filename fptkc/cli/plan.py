"""`fptkc plan`: how a system would be counted, and what that would take."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from fptkc import plot
from fptkc.algebra.numbers import total_weight
from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.solve.asking import without_tables
from fptkc.solve.plan import plan

EXAMPLE = "fptkc plan examples/roster.cons --memory 4G"

_FIELDS = ("variables", "constraints", "fixed", "free", "width", "engine", "seconds", "bytes")


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "unweighted", "unprojected")
    inputs.add_method(parser)
    parser.add_argument(
        "--plot", metavar="F.svg", help="draw the table sizes and the decomposition"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.plot is not None:
        plot.prepare(arguments.plot)
    given = inputs.Input(arguments, budget)
    theory = given.theory()
    question = given.question(theory)
    if not arguments.unweighted:
        if theory.coding and not (arguments.json or arguments.plot):
            from fptkc.engines.tables.dense_way import Dense

            if (dense := Dense(theory, question, budget)).plan(theory.weights, "sums", False):
                options.answer(arguments, [str(dense)])
                return
        theory, question = without_tables(theory, question, budget)
    if theory.weights and not arguments.unweighted:
        algebra = total_weight(theory.weights, theory.multiplier, question.show, False, budget)
        question = question.replace(algebra=algebra)
    made = plan(theory, question, budget)
    if arguments.plot:
        plot.write(made, arguments.plot, budget=budget)
    if arguments.json:
        fields = {name: getattr(made, name) for name in _FIELDS}
        fields["components"] = [asdict(component) for component in made.components]
        options.answer(arguments, [json.dumps(fields).replace('"seconds": NaN', '"seconds": null')])
    else:
        options.answer(arguments, [str(made)])
