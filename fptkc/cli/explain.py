"""`fptkc explain`: the fewest lines that already leave no solution."""

import json
from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import read_text
from fptkc.modelling.spelling import printable
from fptkc.questions.explaining import conflict, text_of

EXAMPLE = 'fptkc explain examples/roster.cons --assume "cat1 cat2"'


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json")
    parser.set_defaults(unweighted=True)


def run(arguments: Namespace, budget: Budget) -> None:
    text = read_text(arguments.file, budget)
    given = inputs.Input(arguments, budget, text)
    if not isinstance(theory := given.source, Theory):
        raise InputError(f"{arguments.file} is compiled and has no rules; give explain the system")
    rules = conflict(theory, len(given.declared.formula), given.question(theory), budget)
    wanted = {rule.label for rule in rules or ()}
    lines = {number: line.strip() for number, line in text.lines(budget) if number in wanted}
    rows = [
        (rule.label, lines[rule.label] if isinstance(rule.label, int) else text_of(rule, theory))
        for rule in rules or ()
    ]
    if not rows:
        cause = "there is a solution" if rules is None else "the assumptions contradict each other"
        options.note(arguments, [f"no lines conflict: {cause}"])
    if arguments.json:
        found = None if rules is None else [{"line": line, "text": words} for line, words in rows]
        options.answer(arguments, [json.dumps(found)])
    else:
        places = ((text.place(n) if isinstance(n, int) else text.name, words) for n, words in rows)
        options.answer(arguments, [printable(f"{place}: {words}") for place, words in places])
