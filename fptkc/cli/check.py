"""`fptkc check`: which properties a circuit has, with a witness for each that it lacks."""

import json
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace

from fptkc.budget import Budget
from fptkc.circuit import (
    Gates,
    Violation,
    check_decomposable,
    check_deterministic,
    check_smooth,
    check_vtree,
    find_vtree,
)
from fptkc.cli import options
from fptkc.cli.inputs import Input
from fptkc.errors import TimeLimitError
from fptkc.files import read_text
from fptkc.formats import nnf, vtree
from fptkc.formats.detect import choices_for, detect
from fptkc.languages import separability

EXAMPLE = "fptkc check roster.nnf --vtree roster.vtree"

_BYTES_PER_VARIABLE = 300  # for its leaf of the vtree, even if no gate mentions it
_SECONDS_PER_TEST = 10
_WORDS = {False: "no", None: "undecided"}


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "json", "td", "vars", "unprojected")
    parser.set_defaults(unweighted=True)
    parser.add_argument(
        "--vtree", metavar="F.vtree", help="structured means by this vtree (default: by any)"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    given = vtree.read(read_text(arguments.vtree, budget), budget) if arguments.vtree else None
    text = read_text(arguments.file, budget)
    if detect(text) == "nnf":
        choices_for("nnf", text, options.choices(arguments))
        listing = nnf.read(text, budget, variables=arguments.vars)
        options.note(arguments, text.notes + listing.notes)
        gates, lines = listing.gates, listing.lines
        budget.afford(_BYTES_PER_VARIABLE * gates.variables)
        given = None if given is None else given.restrict(range(1, gates.variables + 1))
    else:
        # The text is already read, and standard input cannot be read twice.
        found = Input(arguments, budget, text)
        circuit = found.whole_circuit() if given is None else found.circuit()
        gates, lines = circuit._smoothed(budget), None
    structure = find_vtree(gates, budget) if given is None else check_vtree(gates, given, budget)
    faults = {
        "decomposable": check_decomposable(gates, budget),
        "deterministic": check_deterministic(gates, budget),
        "smooth": check_smooth(gates, budget),
        "structured": structure if isinstance(structure, Violation) else None,
    }
    is_ddnnf = not faults["decomposable"] and not faults["deterministic"]
    verdicts: dict[str, bool | None] = {name: not fault for name, fault in faults.items()}
    witnesses = {}
    tests: dict[str, Callable[[Gates, Budget], Violation | None]] = {
        "co-separable": separability.check_co,
        "ce-separable": separability.check_ce,
        "ct-separable": (lambda *_: None) if is_ddnnf else separability.check_ct,
        "dual-ct-separable": _check_dual,
        "lnnf": separability.check_lnnf,
    }
    for done, (name, test) in enumerate(tests.items()):
        # These can be far harder than the others, so each has its own time limit.
        budget.report("checking separability", done / len(tests))
        left = budget.seconds_left()
        seconds = (
            _SECONDS_PER_TEST if math.isinf(left) else max(left, 1e-3) / (len(tests) - done + 1)
        )
        try:
            faults[name] = test(gates, Budget(seconds, max(budget.bytes_left(), 1), budget.jobs))
            verdicts[name] = not faults[name]
        except TimeLimitError:
            verdicts[name] = None
            witnesses[name] = f"no answer in {seconds:.2g} s; a longer --timeout gives it more"
    for name, fault in faults.items():
        if fault:
            place = f"line {lines[fault.gate]}" if lines else f"gate {fault.gate}"
            witnesses[name] = f"{place}: {fault.cause}"
    if arguments.json:
        answer = [json.dumps({**verdicts, "witnesses": witnesses})]
    else:
        answer = [
            f"{name}: yes" if holds else f"{name}: {_WORDS[holds]} ({witnesses[name]})"
            for name, holds in verdicts.items()
        ]
    options.answer(arguments, answer)


def _check_dual(gates: Gates, budget: Budget) -> Violation | None:
    fault = separability.check_ct(separability.complement(gates), budget)
    return fault and replace(fault, cause=f"in the complement, {fault.cause}")
