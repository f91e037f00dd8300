"""`fptkc diagnose`: the fewest faults that explain an observation, and what they predict."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from itertools import chain

from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.compiled import Name
from fptkc.reasoning import diagnose

EXAMPLE = 'fptkc diagnose examples/bridge.cons --healthy "sa sb ab at bt" --assume "~sa"'


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unprojected")
    parser.set_defaults(unweighted=True)
    parser.add_argument(
        "--healthy",
        metavar="LITERALS",
        action="append",
        required=True,
        help='the literals that say a part works, as in "ok1 ok2" or "~broken"',
    )


def run(arguments: Namespace, budget: Budget) -> None:
    given = inputs.Input(arguments, budget)
    naming, assumed = given.naming, given.assumed
    with options.naming_errors("--healthy"):
        healthy = naming.literals(" ".join(arguments.healthy))
    circuit = given.whole_circuit()
    found = diagnose(circuit, healthy, assume=assumed, budget=budget)
    diagnoses = found._overturned(budget) if found else ()
    values = enumerate(map(found.entailed.get, circuit.variables) if found else (), 1)
    predicted = [v if value else -v for v, value in values if value is not None]
    predicted = [literal for literal in predicted if abs(literal) <= naming.count]

    def named(literals: Iterable[int]) -> dict[Name, bool]:
        return {naming.names.get(abs(x), abs(x)): x > 0 for x in literals}

    def spelled(literals: Iterable[int]) -> str:
        return " ".join(map(naming.spell, literals)) or "(none)"

    if arguments.json:
        fields = {
            "faults": found.cardinality if found else None,
            "diagnoses": list(map(named, diagnoses)),
            "predicted": named(predicted),
        }
        options.answer(arguments, [json.dumps(fields)])
    elif found:
        first, last = f"faults: {found.cardinality}", f"predicted: {spelled(predicted)}"
        middle = (f"diagnosis: {spelled(faults)}" for faults in diagnoses)
        options.answer(arguments, chain([first], middle, [last]))
    else:
        options.answer(arguments, ["no diagnosis: no set of faults explains the observation"])
