"""What the commands do with the languages other than d-SDNNF. An ordinary count never loads it."""

import math
from argparse import Namespace

from fptkc.budget import Budget
from fptkc.cli.inputs import assumptions
from fptkc.constraints import clause
from fptkc.constraints.theory import Theory
from fptkc.files import write_text
from fptkc.languages.base import DecisionForm
from fptkc.languages.eadt import compiling
from fptkc.languages.obdd_and import compiler


def compile_to_file(theory: Theory, arguments: Namespace, budget: Budget) -> DecisionForm:
    """Compile the models that have the literals of --assume to the language of --to."""
    units = (clause([x]) for x in assumptions(arguments, theory))
    show = None if arguments.unprojected else theory.show
    theory = theory.replace(formula=theory.formula.extended(units), show=show)
    form: DecisionForm
    if arguments.to != "obdd-and":
        form = compiling.compile_source(theory, budget, language=arguments.to)
    else:
        bound = math.inf if arguments.bound is None else arguments.bound
        order = " ".join(arguments.order or ())
        form = compiler.compile_source(theory, budget, bound=bound, order=order)
    budget.report("writing")
    write_text(arguments.output, budget.watch(form._lines()))
    return form
