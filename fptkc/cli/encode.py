"""`fptkc encode`: a CNF with exactly the same count, for any other counter."""

from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.encode.encoding import encode, merged_decomposition
from fptkc.files.writing import write_together
from fptkc.formats import pace
from fptkc.formats.dimacs import writer
from fptkc.modelling.factors import lowered

EXAMPLE = "fptkc encode examples/roster.cons -o roster.cnf --td-out cnf.td"


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "td", "vars")
    parser.add_argument(
        "-o", "--output", metavar="F.cnf", default="-", help="write here, not to standard output"
    )
    parser.add_argument(
        "--td-out", metavar="F.td", help="also write a decomposition of the CNF's incidence graph"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    td_out = arguments.td_out
    found = inputs.Input(arguments, budget)
    theory = lowered(found.constraints(clauses=True), budget)
    given, merged = found.decomposition(theory), None
    if theory.formula.others or td_out is not None:
        encoding = encode(theory.formula, given, budget=budget)
        theory = theory.replace(formula=encoding.formula)
        if td_out is not None:
            merged = merged_decomposition(encoding, budget)
    budget.report("writing")
    arguments.bar.close()
    outputs = [] if merged is None else [(td_out, budget.watch(pace.write_decomposition(merged)))]
    write_together([*outputs, (arguments.output, budget.watch(writer.write(theory, budget)))])
