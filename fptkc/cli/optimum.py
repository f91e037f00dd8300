"""`fptkc optimum`: the best value of a cost, how many solutions reach it, and one of them."""

from argparse import ArgumentParser, Namespace

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.assignments import Asked
from fptkc.cli.results import number_text
from fptkc.constraints.theory import Objective
from fptkc.errors import InputError
from fptkc.formats.numbers import format_integer
from fptkc.modelling.expressions import And, Expression, Reference, weighted_sum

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
            options.answer(arguments, _most_probable(asked))
            return
        given, option = _expression(objective), arguments.file
        maximize, places = objective.maximize, objective.places
    with options.naming_errors(option):
        cost = asked.resolver.cost(given)
    value = count = model = None
    if best := asked.subject().optimum(cost, maximize):
        value, count = _decimal(int(best.value), places, budget), format_integer(best.count, budget)
        model = next(asked.lines([best.model]))
    if arguments.json:
        fields = (f'"{value}"', count, model) if best else ("null", 0, "null")
        lines = ['{{"value": {}, "count": "{}", "model": {}}}'.format(*fields)]
    else:
        lines = (
            [f"value: {value}", f"count: {count}", f"model: {model}"] if best else ["no solution"]
        )
    options.answer(arguments, lines)


def _most_probable(asked: Asked) -> list[str]:
    arguments, resolver = asked.arguments, asked.resolver
    if not (asked.declared.weights or asked.declared.has_tables):
        raise InputError(f"{arguments.file} has no objective; give --minimize or --maximize")
    weights = resolver.weights(None)
    if (best := asked.subject().heaviest(weights)) is None:
        return ['{"weight": null, "model": null}' if arguments.json else "no solution"]
    asked.assumed = resolver.assumed = [v if best[v - 1] else -v for v in resolver.shown]
    weight = number_text(asked.subject().total(weights, False), False, asked.budget)
    model = next(asked.lines([best]))
    if arguments.json:
        return [f'{{"weight": "{weight}", "model": {model}}}']
    return [f"weight: {weight}", f"model: {model}"]


def _expression(objective: Objective) -> Expression:
    def product(literals: tuple[int, ...]) -> Expression:
        factors = tuple(Reference((), literal) for literal in literals)
        return factors[0] if len(factors) == 1 else And(factors)

    return weighted_sum(*((weight, product(literals)) for weight, literals in objective.terms))


def _decimal(number: int, places: int, budget: Budget) -> str:
    digits = format_integer(abs(number), budget).zfill(places + 1)
    point = len(digits) - places
    return "-" * (number < 0) + f"{digits[:point]}.{digits[point:]}".rstrip("0").rstrip(".")
