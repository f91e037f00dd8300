"""`fptkc count`: the number of solutions, or their total weight."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from time import monotonic
from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.cli import inputs, options, results
from fptkc.constraints.theory import Theory
from fptkc.counting import answers
from fptkc.counting.answers import Answer
from fptkc.dp.measure import Measure
from fptkc.errors import InputError, LimitError

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.loading import Compiled

EXAMPLE = 'fptkc count roster.cons --assume "a ~b" --timeout 60'

_BYTES_PER_SIZE = 200  # for a variable in the tally, and for its line of the answer


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unweighted", "unprojected")
    parser.add_argument(
        "--by-size", action="store_true", help="print `k count` for each number k of true variables"
    )
    parser.add_argument("--exact", action="store_true", help="print a weighted count as p/q")
    parser.add_argument(
        "--mcc", action="store_true", help="print the Model Counting Competition's lines"
    )
    inputs.add_method(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="spread the work over a Dask cluster"
    )


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.mcc and (arguments.json or arguments.by_size):
        raise InputError("--mcc has its own output; leave out --json and --by-size")
    try:
        found = inputs.load_input(arguments, budget)
        weighted = bool(found.weights) and not arguments.unweighted
        projected = (
            isinstance(found, Theory) and found.show is not None and not arguments.unprojected
        )
        options.note(arguments, _what_applies(weighted, projected))
        answer = _count(found, found.weights if weighted else {}, arguments, budget)
        budget.report("writing the count")
        declared = (found.task or "") if arguments.mcc and isinstance(found, Theory) else ""
        kind = "p" * (projected or ("p" in declared and not arguments.unprojected))
        kind += "w" * (weighted or ("w" in declared and not arguments.unweighted)) + "mc"
        result = results.Result(answer, kind, arguments.exact or not weighted, budget)
        if arguments.mcc:
            satisfiable = bool(answer.counts[0]) or (
                weighted and bool(_count(found, {}, arguments, budget).counts[0])
            )
            lines = results.competition_lines(result, satisfiable)
        elif arguments.json:
            lines = [results.json_line(result, arguments.by_size, monotonic() - budget.started)]
        else:
            lines = results.size_lines(result) if arguments.by_size else [result.total]
    except (LimitError, MemoryError):
        if arguments.mcc:
            options.answer(arguments, ["s UNKNOWN"])
        raise
    options.answer(arguments, lines)


def _what_applies(weighted: bool, projected: bool) -> list[str]:
    if weighted and projected:
        return ["the file's weights and projection apply (see --unweighted and --unprojected)"]
    if weighted:
        return ["the file's weights apply; --unweighted leaves them out"]
    return ["the file's projection applies; --unprojected leaves it out"] if projected else []


def _measure(
    weights: "Mapping[int, Fraction]", sized: "range | frozenset[int]", arguments: Namespace
) -> Measure:
    tally = frozenset(sized if arguments.by_size else ())
    return Measure(weights, tally, exact=arguments.exact or arguments.by_size or not weights)


def _count(
    found: "Theory | Compiled",
    weights: "Mapping[int, Fraction]",
    arguments: Namespace,
    budget: Budget,
) -> Answer:
    if not isinstance(found, Theory):
        return _count_compiled(found, weights, arguments, budget)
    request = inputs.request_for(found, arguments, budget)
    sized = range(1, found.visible + 1) if request.show is None else request.show
    request = request.replace(measure=_measure(weights, sized, arguments))
    if arguments.scheduler is None:
        return answers.count(found, request, budget)
    from fptkc.counting.cluster import connect

    with connect(arguments.scheduler, budget) as executor:
        return answers.count(found, request.replace(executor=executor), budget)


def _count_compiled(
    found: "Compiled", weights: "Mapping[int, Fraction]", arguments: Namespace, budget: Budget
) -> Answer:
    from fptkc.compiled import Circuit

    if (
        arguments.engine not in ("auto", "compile")
        or arguments.join != "auto"
        or arguments.scheduler
    ):
        raise InputError(
            f"{arguments.file} is compiled already; leave out --engine, --join and --scheduler"
        )
    variables, names = inputs.variables_of(found)
    assumed = inputs.assumptions(arguments, variables, names)
    multiplier = found._multiplier if isinstance(found, Circuit) else 1
    if arguments.by_size:
        budget.report("counting by size")
        budget.afford(_BYTES_PER_SIZE * variables)
    elif isinstance(found, Circuit):
        found, used = found._without_unused([*assumed, *weights], budget)
        assumed, multiplier = list(map(used.new, assumed)), multiplier << used.dropped
        weights = {used.new(literal): weight for literal, weight in weights.items()}
    measure = _measure(weights, range(1, variables + 1), arguments)
    if not isinstance(found, Circuit):
        from fptkc.cli import forms

        return forms.count(found, measure, assumed, budget)
    gates = found._smoothed(budget)
    return Answer(answers.count_gates(gates, measure, assumed, multiplier, budget), "circuit", None)
