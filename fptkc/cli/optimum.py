"""`fptkc optimum`: the best value of a cost, how many solutions reach it, and one of them."""

import json
from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked
from fptkc.cli.results import number_text
from fptkc.errors import InputError
from fptkc.formats.numbers import format_integer
from fptkc.modelling.expressions import term_of, weighted_sum

EXAMPLE = 'fptkc optimum examples/roster.cons --minimize "8 cat1 + 6 cat2"'


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unprojected")
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument(
        "--minimize",
        metavar="EXPR",
        help="a cost, as in a .cons file (default: an OPB objective, or else the weights)",
    )
    goal.add_argument("--maximize", metavar="EXPR", help="the same, for the greatest value")


def run(arguments: Namespace, budget: Budget) -> None:
    arguments.unweighted = (arguments.minimize, arguments.maximize) != (None, None)
    asked = Asked(arguments, budget)
    maximize, places = arguments.maximize is not None, 0
    given = arguments.maximize if maximize else arguments.minimize
    option = "--maximize" if maximize else "--minimize"
    if given is None:
        if not (objective := asked.declared.objective):
            _most_probable(asked)
            return
        given = weighted_sum(*((c, term_of(literals)) for c, literals in objective.terms))
        option = arguments.file
        maximize, places = objective.maximize, objective.places
    with options.naming_errors(option):
        cost = asked.resolver.cost(given)
    if best := asked.subject().optimum(cost, maximize):
        value, count = _decimal(int(best.value), places, budget), format_integer(best.count, budget)
        _print(asked, best.model, value=value, count=count)
    else:
        _print(asked, None, value=None, count="0")


def _most_probable(asked: Asked) -> None:
    arguments, resolver = asked.arguments, asked.resolver
    if not (asked.declared.weights or asked.declared.has_tables):
        raise InputError(f"{arguments.file} has no objective; give --minimize or --maximize")
    weights = resolver.weights(None)
    weight = None
    if (best := asked.subject().heaviest(weights)) is not None:
        asked.assumed = resolver.assumed = [v if best[v - 1] else -v for v in resolver.shown]
        weight = number_text(asked.subject().total(weights, False), False, asked.budget)
    _print(asked, best, weight=weight)


def _print(asked: Asked, model: bytes | None, **fields: str | None) -> None:
    if asked.arguments.json:
        named = None if model is None else next(asked.resolver.models([model]))
        lines = [json.dumps({**fields, "model": named})]
    elif model is None:
        lines = ["no solution"]
    else:
        fields["model"] = next(asked.lines([model]))
        lines = [f"{name}: {text}" for name, text in fields.items()]
    options.answer(asked.arguments, lines)


def _decimal(number: int, places: int, budget: Budget) -> str:
    digits = format_integer(abs(number), budget).zfill(places + 1)
    point = len(digits) - places
    return "-" * (number < 0) + f"{digits[:point]}.{digits[point:]}".rstrip("0").rstrip(".")
