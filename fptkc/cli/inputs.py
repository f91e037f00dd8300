"""From a command's FILE and shared options to a theory or a compiled form, and a question."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.constraints.theory import Theory
from fptkc.engines.question import JOINS, Question
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.loading import Compiled, load
from fptkc.solve.asking import ENGINES, question_for


def add_method(parser: ArgumentParser) -> None:
    """Add the options that force a way of counting."""
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="force an engine")
    parser.add_argument(
        "--join",
        choices=JOINS,
        default="auto",
        help="join tables by pairs of rows or by transforms",
    )


def load_input(arguments: Namespace, budget: Budget) -> "Theory | Compiled":
    """Read FILE, and pass on the notes about it."""
    return input_of(read_text(arguments.file, budget), arguments, budget)


def input_of(text: Text, arguments: Namespace, budget: Budget) -> "Theory | Compiled":
    """`load_input`, for a FILE whose text is in hand."""
    found = load(text, getattr(arguments, "vars", None), budget)
    options.note(arguments, found.notes)
    if not isinstance(found, Theory) and getattr(arguments, "td", None):
        raise InputError(f"{arguments.file} is compiled already; leave out --td")
    return found


def load_theory(arguments: Namespace, budget: Budget) -> Theory:
    """Read FILE, which must hold constraints."""
    found = load_input(arguments, budget)
    if not isinstance(found, Theory):
        raise InputError(f"{arguments.file} is compiled already; this command takes constraints")
    return found


def variables_of(found: "Theory | Compiled") -> tuple[int, Mapping[int, str]]:
    """How many variables the user has in what FILE holds, and their names."""
    if isinstance(found, Theory):
        return found.visible, found.names
    from fptkc.compiled import Circuit

    if isinstance(found, Circuit):
        return found.gates.variables, found._names
    return found._universe.variables, found._universe.names


def assumptions(arguments: Namespace, variables: int, names: Mapping[int, str]) -> list[int]:
    """The literals of --assume."""
    return literals_of("--assume", getattr(arguments, "assume", []), variables, names)


def literals_of(
    option: str, given: list[str], variables: int, names: Mapping[int, str]
) -> list[int]:
    """The literals of an option that may be repeated."""
    if not given:
        return []
    from fptkc.modelling.naming import Naming

    try:
        return Naming(variables, names).literals(" ".join(given))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def question_of(theory: Theory, arguments: Namespace, budget: Budget) -> Question:
    """The plain count under the options that the command has."""
    decomposition = None
    if getattr(arguments, "td", None):
        from fptkc.formats.pace import read_decomposition
        from fptkc.td.graphs import BYTES_PER_VERTEX, incidence_graph

        budget.afford(BYTES_PER_VERTEX * theory.formula.variables)
        graph = incidence_graph(theory.formula, budget=budget)
        decomposition = read_decomposition(read_text(arguments.td, budget), budget, graph=graph)
    return question_for(
        theory,
        budget,
        assumptions=assumptions(arguments, theory.visible, theory.names),
        show=None if getattr(arguments, "unprojected", False) else theory.show,
        engine=getattr(arguments, "engine", "auto"),
        join=getattr(arguments, "join", "auto"),
        decomposition=decomposition,
        seed=arguments.seed or 0,
    )
