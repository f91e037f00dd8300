"""`fptkc importance`: how much each event matters to the weighted count, from one gradient.

The count P is linear in an event's probability p: P = p P1 + (1 - p) P0, where P1 and P0 are the
derivatives by the weights of its two literals, and so the chances with the event true and false.
"""

from argparse import ArgumentParser, Namespace
from fractions import Fraction
from typing import Any

from fptkc.arithmetic.inexact import require_exact
from fptkc.arithmetic.reals import context, rounded
from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked, table_lines
from fptkc.cli.results import number_text
from fptkc.errors import InputError

EXAMPLE = "fptkc importance examples/bridge.cons --exact"

_COLUMNS = ("event", "probability", "birnbaum", "criticality", "risk_achievement", "risk_reduction")
_SURE_DIGITS = 11  # of the larger of two numbers that are each within 1e-12 of the truth


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "json", "td", "vars", "unprojected")
    precision = parser.add_mutually_exclusive_group()
    precision.add_argument("--exact", action="store_true", help="print each measure as p/q")
    precision.add_argument(
        "--fast", action="store_true", help="work in floats; small differences get fewer digits"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    asked = Asked(arguments, budget)
    resolver, weights = asked.resolver, asked.resolver.weights(None)
    events = [
        (v, x) for v, x in zip(resolver.booleans, resolver.names, strict=True) if v in weights
    ]
    if not events:
        raise InputError(
            f"{arguments.file} gives no event a probability, so none has an importance"
        )
    for v, _ in budget.watch(events):
        if not 0 <= weights[v] == 1 - weights[-v] <= 1:
            spelled = resolver.naming.spell(v)
            raise InputError(f"{arguments.file}: the weights of {spelled} are not p and 1 - p")
    if arguments.exact:
        require_exact(weights)
    found = asked.subject().gradient(weights, exact=not arguments.fast)
    if not (total := found.total):
        options.note(arguments, ["the probability is 0, so some ratios have no value"])

    def ratio(above: Any, below: Any, digits: int = 15) -> str:
        budget.check()
        if not below:
            return "inf" if above else ""
        if arguments.exact:
            return number_text(Fraction(above, below), True, budget)
        return number_text(context(digits).divide(rounded(above), rounded(below)), False, budget)

    rows = []
    for v, name in events:
        p, true, false = weights[v], found.by_literal[v], found.by_literal[-v]
        birnbaum, digits = _difference(true, false) if arguments.fast else (true - false, 15)
        measures = ratio(birnbaum, 1, digits), ratio(birnbaum * p, total, digits)
        rows.append((name, (ratio(p, 1), *measures, ratio(true, total), ratio(total, false))))
    options.answer(arguments, table_lines(_COLUMNS, rows, arguments.json))


def _difference(first: Any, second: Any) -> tuple[Fraction, int]:
    """Of two rounded numbers, with the number of its digits that are sure; 0 if none is."""
    first, second = rounded(first), rounded(second)
    found = context().subtract(first, second)
    digits = _SURE_DIGITS - (max(first, second).adjusted() - found.adjusted())
    return (Fraction(found), digits) if found and digits > 0 else (Fraction(0), 1)
