"""`fptkc estimate`: bounds and an estimate, where an exact count is out of reach."""

import json
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack

from fptkc.arithmetic.bounds import Bounds
from fptkc.arithmetic.reals import text
from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked
from fptkc.errors import LimitError
from fptkc.estimates.result import Estimate
from fptkc.estimates.rounds import Rounds
from fptkc.questions.subject import OfTheory

EXAMPLE = "fptkc estimate examples/roster.cons --timeout 10"


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "unweighted", "unprojected")
    parser.add_argument(
        "--confidence",
        type=float,
        default=0.99,
        metavar="P",
        help="the probability with which low and high hold the count (default: 0.99)",
    )
    options.add_scheduler(parser)


def run(arguments: Namespace, budget: Budget) -> None:
    asked = Asked(arguments, budget)
    asked.theory()  # It refuses a compiled form, whose exact count is quick.
    weights = asked.weights()
    subject = asked.subject()
    assert isinstance(subject, OfTheory)
    rounds = Rounds(subject, weights if asked.resolver.is_weighted else None, arguments.confidence)
    try:
        with ExitStack() as stack:
            if arguments.scheduler is not None:
                from fptkc.engines.slices.cluster import connect

                tuning = subject.question.method.tuning
                client = stack.enter_context(connect(arguments.scheduler, budget, tuning))
                subject.question = subject.question.by(executor=client)
            rounds.run()
    except (KeyboardInterrupt, LimitError):
        _print(arguments, rounds)
        if budget.seconds_left() > 0:
            raise
    else:
        _print(arguments, rounds)


def _print(arguments: Namespace, rounds: Rounds) -> None:
    arguments.bar.close()  # From now on no limit cuts the answer short.
    found = rounds.result()
    options.answer(arguments, [_json(found)] if arguments.json else _lines(found))


def _lines(found: Estimate) -> list[str]:
    """Each line begins with its name, so that no script takes one for a count."""
    if found.exact and found.at_least == found.at_most:
        return [f"exact     {found.at_least:f}"]
    low, high = map(text, Bounds(found.low, found.high).shortened())
    at_least, at_most = map(text, Bounds(found.at_least, found.at_most).shortened())
    return [
        f"estimate  {'none' if found.value is None else text(found.value)}",
        f"low       {low}  (confidence {found.confidence})",
        f"high      {high}  (confidence {found.confidence})",
        f"at least  {at_least}  (proven)",
        f"at most   {at_most}  (proven)",
    ]


def _json(found: Estimate) -> str:
    """The numbers are strings, since JSON readers round large ones."""
    numbers = {x: getattr(found, x) for x in ("value", "low", "high", "at_least", "at_most")}
    fields = {name: None if x is None else str(x) for name, x in numbers.items()}
    return json.dumps({**fields, "confidence": found.confidence, "exact": found.exact})
