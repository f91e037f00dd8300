"""`fptkc count`: the number of solutions, or their total weight."""

from argparse import ArgumentParser, Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from fptkc.algebra.numbers import total_weight
from fptkc.budget import Budget
from fptkc.cli import inputs, options, results
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError, LimitError
from fptkc.solve import asking
from fptkc.solve.answers import Answer

if TYPE_CHECKING:
    from fptkc.questions.subject import Weights

EXAMPLE = 'fptkc count examples/roster.cons --assume "ann1 ~overtime" --timeout 60'


def configure(parser: ArgumentParser) -> None:
    options.add_file(parser, "assume", "json", "td", "vars", "unweighted", "unprojected")
    parser.add_argument(
        "--by-size", action="store_true", help="print `k count` for each number k of true variables"
    )
    parser.add_argument("--up-to", type=int, metavar="K", help="with --by-size: only k up to K")
    parser.add_argument("--exact", action="store_true", help="print a weighted count as p/q")
    parser.add_argument(
        "--mcc", action="store_true", help="print the Model Counting Competition's lines"
    )
    inputs.add_method(parser)
    options.add_scheduler(parser)


def run(arguments: Namespace, budget: Budget) -> None:
    if arguments.mcc and (arguments.json or arguments.by_size):
        raise InputError("--mcc has its own output; leave out --json and --by-size")
    if arguments.up_to is not None and (arguments.up_to < 0 or not arguments.by_size):
        raise InputError("--up-to needs --by-size, and a size of 0 or more")
    try:
        given = inputs.Input(arguments, budget)
        weights = {} if arguments.unweighted else given.declared.weights
        weighted = bool(weights) or (given.declared.has_tables and not arguments.unweighted)
        projected = given.declared.show is not None
        if weighted and arguments.exact:
            from fptkc.arithmetic.inexact import require_exact

            require_exact(weights)
        options.note(arguments, _what_applies(weighted, projected))
        with _bounded(given, weights if weighted else None):
            answer = _count(given, weights, weighted)
        if weighted and given.declared.has_tables and not answer.value:
            options.note(arguments, ["no solution has a weight: the evidence is impossible"])
        budget.report("writing the count")
        declared = (given.declared.task or "") if arguments.mcc else ""
        kind = "p" * (projected or ("p" in declared and not arguments.unprojected))
        kind += "w" * (weighted or ("w" in declared and not arguments.unweighted)) + "mc"
        exact = arguments.exact or not weighted
        if arguments.mcc:
            satisfiable = bool(answer.value) or (weighted and bool(_count(given, {}, False).value))
            lines = results.competition_lines(answer.value, kind, exact, satisfiable, budget)
        elif arguments.json:
            lines = [results.json_line(answer, kind, exact, budget)]
        elif arguments.by_size:
            lines = results.size_lines(answer.value, exact, budget)
        else:
            lines = [results.number_text(answer.value, exact, budget)]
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


def _bounded(given: inputs.Input, weights: "Weights | None") -> AbstractContextManager[None]:
    if not isinstance(theory := given.source, Theory) or given.arguments.by_size:
        return nullcontext()
    return asking.bounded(theory, weights)


def _count(given: inputs.Input, weights: "Weights", weighted: bool) -> Answer:
    found, arguments, budget = given.source, given.arguments, given.budget
    if isinstance(found, Theory):
        question = given.question(found)
        if weighted and found.coding and not (arguments.by_size or arguments.scheduler):
            from fptkc.questions.factored import Factored

            return Factored(given.new_resolver(), found, question).answer(weights, arguments.exact)
        if weighted:
            found, question = asking.without_tables(found, question, budget)
            weights = found.weights
        exact = arguments.exact or not weights
        numbers = total_weight(weights, found.multiplier, question.show, exact, budget)
        question = question.replace(algebra=numbers)
        if arguments.by_size:
            from fptkc.algebra.polynomials import by_size

            own = given.new_resolver().booleans, len(found.formula.scopes), arguments.up_to
            question = question.replace(algebra=by_size(numbers, *own, budget))
        if arguments.scheduler is None:
            return asking.count(found, question, budget)
        from fptkc.engines.slices.cluster import connect

        with connect(arguments.scheduler, budget, question.method.tuning) as executor:
            return asking.count(found, question.by(executor=executor), budget)
    if (
        arguments.engine not in ("auto", "compile")
        or arguments.join != "auto"
        or arguments.scheduler
        or arguments.without
        or arguments.tune
    ):
        raise InputError(
            f"{arguments.file} is compiled already; "
            "leave out --engine, --join, --scheduler, --without and --tune"
        )
    if arguments.by_size and found._engine == "eadt":
        raise InputError("an affine tree cannot be counted by size; give --by-size the system")
    budget.report("counting")
    subject = found._subject(resolver := given.new_resolver(), {})
    if arguments.by_size:
        sums = subject.sizes(resolver.booleans, weights, arguments.up_to)
        return Answer(sums, found._engine, None)
    return Answer(subject.total(weights, arguments.exact), found._engine, None)
